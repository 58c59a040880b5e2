"""The commands that run on a config, each declared once.

The command line, its help and the choices of `sweep.command` come from this list. The work is in
the module of the same name in `experiments/`, which is imported only when it runs.
"""

from dataclasses import dataclass

_PHOTOS = ("photos", "illuminant", "charts", "corners", "flats")
_PARALLEL = ("workers", "scheduler")


@dataclass(frozen=True)
class Command:
    name: str
    summary: str
    example: str  # its arguments
    flags: tuple[str, ...] = ()  # of those in cli/experiments.py that not every command takes
    can_be_swept: bool = True


COMMANDS = (
    Command(
        "calibrate",
        "Start here: a profile from a photo of a chart, and its measured error.",
        "--photo chart.dng --report",
        ("filters", *_PHOTOS),
        can_be_swept=False,
    ),
    Command(
        "compare",
        "Compare the ways to better colour, and recommend one.",
        "--camera my-camera.csv --report",
        _PARALLEL,
        can_be_swept=False,
    ),
    Command(
        "estimate",
        "Estimate a camera's curves from photos of a chart.",
        "--photo chart.dng --illuminant D65",
        _PHOTOS,
        can_be_swept=False,
    ),
    Command(
        "solve-data",
        "Design a filter for given surfaces and lights.",
        "--camera my-camera.csv --set filter.min=0.2",
    ),
    Command(
        "solve-luther",
        "Design from the camera's curves, for the Luther condition.",
        "--set filter.min=0.2",
    ),
    Command(
        "solve-vora",
        "Design from the camera's curves, for the Vora-Value.",
        "--set filter.mean=0.5",
    ),
    Command("solve-noise", "Design for a given noise level.", "--set noise.snr_db=50"),
    Command(
        "sample",
        "Design from many random starts, as the TIP paper does.",
        "--set filter.basis=cosine --set filter.min=0.2 --set sampling.count=500",
        _PARALLEL,
    ),
    Command(
        "solve-coating",
        "Design a thin-film coating, to be made to order.",
        "--set filter.mean=0.5 --set coating.max_layers=8 --set coating.starts=4",
        _PARALLEL,
    ),
    Command(
        "pick",
        "Choose among gels or stock filters, alone and stacked.",
        "--set stock.folder=my-filters --set filter.mean=0.2",
    ),
    Command(
        "solve-light",
        "Find an LED lamp's drive levels, in place of a filter.",
        "--set leds=my-lamp.csv --set illuminants=D65",
        can_be_swept=False,
    ),
    Command(
        "verify",
        "Check a part against its design, or a profile, on a new chart photo.",
        "--camera my-camera.csv --filter my-filter.csv --photo through.dng --illuminant D65",
        ("filters", "profile", *_PHOTOS),
        can_be_swept=False,
    ),
    Command(
        "evaluate",
        "Score a filter, or the bare camera.",
        "--camera my-camera.csv --filter my-filter.csv",
        ("filters",),
    ),
    Command(
        "sweep",
        "Run an experiment over a grid of settings or cameras.",
        "--set 'sweep.over={filter.mean: [0.4, 0.6, 0.8]}'",
        _PARALLEL,
        can_be_swept=False,
    ),
)
