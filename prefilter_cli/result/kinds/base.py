"""What every kind of result declares, and the tables and plots, as data, in which it is shown."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from prefilter_cli.result.model import Result, cautions_of
from prefilter_cli.result.summary import (
    STATISTICS,
    Counts,
    FormulaKey,
    Statistics,
    listed,
)
from prefilter_cli.support.cautions import DOUBTS, Caution, Code

FORMULA_NAMES: dict[FormulaKey, str] = {"delta_e_76": "ΔE*ab", "delta_e_2000": "ΔE00"}
STATISTIC_NAMES = ("mean", "median", "90 %", "95 %", "99 %", "max")


@dataclass(frozen=True)
class View:
    """A small table of text. Its first `labels` columns are names, and the rest numbers."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    is_wide: bool = False  # its last column is long text, which may wrap


@dataclass(frozen=True)
class Series:
    label: str  # empty to leave it out of the legend
    x: ArrayLike
    y: ArrayLike
    mark: Literal["line", "points", "joined", "steps", "bars", "band"] = "line"
    colour: str | None = None
    dash: int | None = None
    spread: ArrayLike | None = None  # a band's upper edge, or a bar's error
    width: float = 0.8  # of a bar, in steps of x


@dataclass(frozen=True)
class Plot:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    categories: Sequence[str] = ()  # names for x = 0, 1, …
    y_range: tuple[float | None, float | None] = (0, None)
    log: str = ""  # the axes that are logarithmic
    counts: bool = False  # x is a whole number
    spectrum: bool = False  # show the wavelengths' colours under the curves
    sideways: bool = False  # bars run across, so that their categories have room for long names


class Columns(NamedTuple):
    """Those of a table that are read back: the ones that hold names, and numbers."""

    names: str
    numbers: str


class Kind(ABC):
    """One kind of result: what it holds, what can be done with it, and how it is shown."""

    fields: ClassVar[tuple[str, ...]]  # of summary.json
    tables: ClassVar[Mapping[str, Columns]]
    loader: ClassVar[str] = "plain"  # how study/reopen.py reads its data again
    stands_for: ClassVar[Mapping[str, str]] = {}  # as an input: a filter or a camera, and its table
    no_part: ClassVar[str] = ""  # why there is nothing to make, if there is not, and what to do
    picture: ClassVar[tuple[str, str] | None] = None  # a PNG that it always has, and its plot
    has_swatches: ClassVar[bool] = True  # its report shows the simulated ColorChecker
    caution: ClassVar[str] = "All figures are simulated."

    def __init__(self, result: Result) -> None:
        self.result, self.summary = result, result.summary

    @abstractmethod
    def subject(self) -> str:
        """Return the camera and the data in a line."""

    @abstractmethod
    def verdict(self) -> str:
        """Return what was found, in a sentence or two."""

    def advice(self) -> Iterator[str]:
        """Yield the sentences that follow the verdict."""
        yield from ()

    @abstractmethod
    def views(self) -> Iterator[View]:
        """Yield its tables, for the terminal and the report alike."""

    @abstractmethod
    def plots(self) -> dict[str, Plot]:
        """Return its plots, by their files' names."""

    def sketches(self) -> dict[str, tuple[Sequence[float], Sequence[float]]]:
        """Return the curves, from 0 to 1, that the terminal draws, by title."""
        return {}

    def faults(self) -> Iterator[tuple[str, str]]:
        """Yield a file and what is wrong in it, beyond a missing field or column."""
        yield from ()

    def no_profile(self) -> str:
        """Return why it has no profile to apply or export, and what to do; or nothing."""
        return ""

    def doubts(self) -> list[Caution]:
        """Return the warnings that still matter once it is put to use."""
        return [caution for caution in cautions_of(self.summary) if caution.code in DOUBTS]

    @property
    def is_across_frame(self) -> bool:
        """Whether its config's coating.field, if any, is that of its filter."""
        return any(code is Code.NEEDS_FLAT for code, _ in cautions_of(self.summary))

    def next_step(self, folder: str) -> str:
        return ""

    def telling_plots(self) -> dict[str, Plot]:
        return {name: plot for name, plot in self.plots().items() if _shows_something(plot)}


def camera_and_data(result: Result, counts: Counts) -> str:
    shared = " with one matrix" if result.config.get("matrices") == "shared" else ""
    inputs = result.summary["inputs"]
    cameras = listed(inputs.get("cameras") or inputs.get("camera", []))
    camera = cameras[0]["name"] if len(cameras) == 1 else counted(len(cameras), "camera")
    if "optics" in inputs:
        camera += " behind " + " + ".join(record["name"] for record in listed(inputs["optics"]))
    return f"{camera}, {data_line(counts)}{shared}"


def markdown(view: View) -> str:
    rule = [":--" if index < view.labels else "--:" for index in range(len(view.header))]
    lines = (view.header, rule, *view.rows)
    return "\n".join(
        "| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines
    )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def data_line(counts: Counts) -> str:
    return f"{counted(counts['surfaces'], 'surface')}, {counted(counts['lights'], 'light')}"


def by_statistic(title: str, found: Mapping[str, Sequence[str]], *more: str) -> View:
    return View(
        title, ["", *found], list(zip((*STATISTIC_NAMES, *more), *found.values(), strict=True))
    )


def statistics_cells(found: Statistics) -> list[str]:
    return [f"{found[name]:.3f}" for name in STATISTICS]


def noise_level(result: Result, opening: str = "") -> str:
    """Return the noise of the result's config in words, if it has any."""
    noise = result.config.get("noise")
    if not isinstance(noise, dict):
        return ""
    electrons, snr = noise.get("electrons"), noise.get("snr_db")
    level = (
        f"{electrons:,.0f} electrons"
        if isinstance(electrons, int | float)
        else f"an SNR of {snr} dB"
    )
    exposure = "a matched" if noise.get("exposure") == "matched" else "a fixed"
    return f"{opening}{level.replace('.0 dB', ' dB')} and {exposure} exposure"


def stops_lost(channels: Sequence[float]) -> str:
    each_channel = ", ".join(
        f"{name} {stops:.1f}" for name, stops in zip("RGB", channels, strict=False)
    )
    return f"{fmean(channels):.1f} stops ({each_channel})"


# Okabe and Ito's palette, which every kind of colour vision tells apart. Dashes serve print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")

NM, ERROR = "Wavelength (nm)", "Mean ΔE*ab"
CHANNEL_COLOURS = (COLOURS[1], COLOURS[2], COLOURS[0])


def transmittances(
    title: str, wavelengths: Sequence[float], curves: Mapping[str, Sequence[float]]
) -> Plot:
    series = [Series(label, wavelengths, curve) for label, curve in curves.items()]
    return Plot(title, NM, "Transmittance", series, y_range=(0, 1.03), spectrum=True)


def headroom(series: Sequence[Series]) -> tuple[float, float | None]:
    return 0, 1.08 * max(float(np.max(one.y, initial=0)) for one in series) or None


def _shows_something(plot: Plot) -> bool:
    """Whether it has more than two dots, or a flat line, to show."""
    points = {
        point
        for series in plot.series
        for point in zip(np.ravel(series.x), np.ravel(series.y), strict=False)  # steps: one more x
    }
    is_flat = all(
        series.mark == "line" and np.allclose(series.y, np.ravel(series.y)[0], rtol=1e-9, atol=0)
        for series in plot.series
    )
    return len(points) > 2 and not is_flat


def input_records(result: Result) -> Iterator[dict[str, str]]:
    """Yield each input's config key, name, credit, licence and hash."""
    for key, records in result.summary["inputs"].items():
        for record in listed(records):
            yield {
                "key": key,
                "name": record["name"],
                "credit": record.get("credit", ""),
                "licence": record.get("licence", ""),
                "sha256": record["sha256"],
            }
