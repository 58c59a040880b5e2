"""`prefilter init` and `prefilter schema`."""

import json
import os
import shlex
from functools import partial
from math import ceil, floor
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from prefilter_cli.cli.options import Camera, Corners, Illuminant, Photos, Quiet
from prefilter_cli.cli.process import reporting_errors
from prefilter_cli.support.errors import InputError

if TYPE_CHECKING:
    from prefilter_cli.config.source import Source


@reporting_errors()
def init(
    camera: Camera = None,
    photos: Photos = None,
    illuminant: Illuminant = None,
    chart: Annotated[
        str | None,
        Option(
            "--chart",
            metavar="NAME|FILE",
            help="The chart in the photo, if not a current ColorChecker.",
        ),
    ] = None,
    corners: Corners = None,
    out: Annotated[Path, Option("--out", metavar="FILE", help="The config to write.")] = Path(
        "prefilter.yaml"
    ),
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="How to read the camera, as in camera.select=2."),
    ] = None,
    force: Annotated[bool, Option("--force", help="Replace the files if they exist.")] = False,
    quiet: Quiet = False,
) -> None:
    from prefilter_cli.cli.running import Delivery, default_folder, flag_overrides, photo_overrides
    from prefilter_cli.config.loading import load_config
    from prefilter_cli.config.source import AS_PHOTOGRAPHED
    from prefilter_cli.config.template import SCHEMA_FILE, starting_config
    from prefilter_cli.experiments import run_experiment
    from prefilter_cli.output import terminal
    from prefilter_cli.spectra import catalogue
    from prefilter_cli.spectra.resample import SMALL_GAP
    from prefilter_cli.study.cameras import leak_warnings, open_camera, read_cameras
    from prefilter_cli.study.chart import EDITIONS
    from prefilter_cli.study.chart_photos import named_light
    from prefilter_cli.study.inheriting import from_camera
    from prefilter_cli.study.inputs import Inputs
    from prefilter_cli.support.atomic import check_replacing, marked, write_files

    inputs_given = [Path(name) for name in (camera, chart, illuminant, *(photos or ())) if name]
    check_replacing([out], lambda _: False, force, inputs_given)  # a config is there to be edited
    check_replacing([out.parent / SCHEMA_FILE], marked(rb'.*"title": "prefilter config"'), force)
    if (chart or corners) and not photos:
        raise InputError("--chart and --corners describe a photo.\nAdd --photo, or remove them.")
    overrides = photo_overrides(
        photos,
        illuminant,
        [chart or EDITIONS[1]] * bool(photos),
        [corners] if corners else None,
        None,
    )
    if photos and camera:
        overrides.append(("chart.prior", "camera"))
    overrides += flag_overrides(settings, {"camera": camera})
    config = load_config(None, overrides)
    if config.model_fields_set - {"camera", "chart"}:
        raise InputError(f"init sets only the camera's keys.\nEdit the rest in {out} afterwards.")
    lights: list[Any] | None = None
    if config.chart.photos:
        known = dict.fromkeys(filter(None, map(named_light, config.chart.photos)))
        lights = [_as_written(light, out) for light in known] or [AS_PHOTOGRAPHED]
        estimate = out.parent / default_folder(out, "estimate")
        Delivery(estimate, json=False, quiet=quiet, report=True, force=force).run(
            partial(run_experiment, "estimate", config)
        )
        config = load_config(None, [("camera", estimate)])
    elif "illuminants" in dict(from_camera(config)):
        lights = []
    source, notes, warnings = config.camera[0], [], []
    start, stop = config.wavelengths.start, config.wavelengths.stop
    entry = catalogue.lookup(source.file, "camera")
    if not (entry and entry.sha256):  # public data is not downloaded just for this
        opened = open_camera(config.camera, Inputs.of(config))
        spectra = opened.spectra
        notes = [f"{opened.label}: {note}" for note in spectra.notes]
        first, last = (
            ceil((spectra.wavelengths[0] - SMALL_GAP) / 10) * 10,
            floor((spectra.wavelengths[-1] + SMALL_GAP) / 10) * 10,
        )
        if (first > start or last < stop) and not source.extrapolate:
            start, stop = max(start, first), min(stop, last)
            if stop - start < 150:
                raise InputError(
                    f"{opened.label} covers too little of 400–700 nm.\nCheck its wavelengths."
                )
            notes.append(f"the grid is narrowed to {start:g}–{stop:g} nm, which the camera covers")
        inputs = Inputs.of(load_config(config, [("wavelengths", {"start": start, "stop": stop})]))
        warnings = leak_warnings(read_cameras(config, (), inputs), inputs.grid)
    cameras = [_as_written(source, out) for source in config.camera]

    name = shlex.quote(str(out))
    text = starting_config(name, cameras[0] if len(cameras) == 1 else cameras, start, stop, lights)
    write_files(out.parent, {SCHEMA_FILE: _schema_text().encode(), out.name: text.encode()})
    for warning in warnings:
        terminal.tell("warning", warning)
    if not quiet:
        for note in notes:
            terminal.tell("note", note)
        terminal.say(f"Wrote {out}, and {SCHEMA_FILE} for your editor. Next:")
        terminal.say(
            f"  prefilter compare --config {name} --report      # what to buy, if anything"
        )
        terminal.say(f"  prefilter solve-data --config {name} --report   # the ideal filter")


def _as_written(source: "Source", config: Path) -> Any:
    """Return a source for a config file: by a relative path, if both are in the working folder."""
    path, here = Path(source.file), Path.cwd().resolve()
    is_near = path.is_relative_to(here) and config.resolve().is_relative_to(here)
    if is_near or path.is_relative_to(config.resolve().parent):
        relative = Path(os.path.relpath(path, config.resolve().parent))
        source = source.model_copy(update={"file": relative.as_posix()})
    return source.model_dump(mode="json")


def schema() -> None:
    print(_schema_text(), end="")


def _schema_text() -> str:
    from prefilter_cli.config.template import json_schema

    return json.dumps(json_schema(), indent=2) + "\n"
