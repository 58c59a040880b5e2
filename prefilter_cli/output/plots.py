"""Draw charts. They are described as data, so that every picture shares one style."""

import io
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any, Literal

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter
from numpy.typing import ArrayLike

from prefilter_cli.output.screen_colours import spectrum
from prefilter_cli.support.names import printable

# Okabe and Ito's palette, which every kind of colour vision tells apart. Dashes serve print.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
_DASHES = ("-", "--", "-.", (0, (1, 1)), (0, (5, 1, 1, 1, 1, 1)))
_MARKERS = "osD^vP"
_SIZE = (5.0, 3.3)
_LEGEND_WIDTH = 58
_STYLE: dict[Any, Any] = {
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "text.parse_math": False,  # users' names may hold dollar signs
    "svg.hashsalt": "prefilter",
    "pdf.fonttype": 42,
}
_UNDATED: dict[str, Any] = {
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None},
    "png": {"Software": None},
}


@dataclass(frozen=True)
class Series:
    label: str  # empty to leave it out of the legend
    x: ArrayLike
    y: ArrayLike
    mark: Literal["line", "points", "joined", "steps", "bars", "band"] = "line"
    colour: str | None = None
    dash: int | None = None
    spread: ArrayLike | None = None  # a band's upper edge, or a bar's error


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    categories: Sequence[str] = ()  # names for x = 0, 1, …
    y_range: tuple[float | None, float | None] = (0, None)
    log: str = ""  # the axes that are logarithmic
    counts: bool = False  # x is a whole number
    spectrum: bool = False  # show the wavelengths' colours under the curves


def render(charts: Sequence[Chart], formats: Sequence[str], across: int = 3) -> dict[str, bytes]:
    """Return one figure of all the charts in each format: svg, pdf or png."""
    across = min(across, len(charts))
    down = ceil(len(charts) / across)
    many = max(len(each.categories) for each in charts) > 8
    size = (_SIZE[0] * across, (_SIZE[1] + 1.2 * many) * down)
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.simplefilter(
            "ignore", UserWarning
        )  # glyphs that a user's name has and the font lacks
        figure = Figure(size, layout="constrained")
        for index, chart in enumerate(charts, 1):
            _draw(figure.add_subplot(down, across, index), chart, titled=len(charts) > 1)
        files = {}
        for each in formats:
            stream = io.BytesIO()
            figure.savefig(stream, format=each, dpi=110, metadata=_UNDATED[each])
            files[each] = stream.getvalue()
    return files


def _draw(axes: Axes, chart: Chart, *, titled: bool) -> None:
    handles = [_mark(axes, series, index) for index, series in enumerate(chart.series)]
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label, title=chart.title if titled else "")
    for name in chart.log:
        axes.set(**{f"{name}scale": "log"})
        axis = axes.xaxis if name == "x" else axes.yaxis
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(NullFormatter())
    if "y" not in chart.log:
        axes.set_ylim(*chart.y_range)
    if chart.counts:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if chart.categories:
        turned = len(chart.categories) > 8 or max(map(len, chart.categories)) > 8
        names = [_short(each) for each in chart.categories]
        axes.set_xticks(
            range(len(names)), names, rotation=90 * turned, fontsize=8 if turned else None
        )
    if chart.spectrum:
        wavelengths = np.asarray(chart.series[0].x, dtype=float)
        span = (float(wavelengths[0]), float(wavelengths[-1]))
        top = axes.get_ylim()[1]
        band = spectrum(np.linspace(*span, 300))[None]
        axes.imshow(band, extent=(*span, -0.06 * top, -0.01 * top), aspect="auto", zorder=1.9)
        axes.set(xlim=span, ylim=(-0.06 * top, top))
    named = [
        (handle, _short(each.label))
        for handle, each in zip(handles, chart.series, strict=True)
        if each.label
    ]
    if len(named) > 1:
        widths = sorted(len(label) + 7 for _, label in named)  # in characters, with the handle
        across = len(named) if sum(widths) <= _LEGEND_WIDTH else max(_LEGEND_WIDTH // widths[-1], 1)
        axes.legend(
            *zip(*named, strict=True),
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=across,
            borderaxespad=0.1,
            columnspacing=1.2,
        )
        axes.set_title(axes.get_title(), pad=10 + 14 * ceil(len(named) / across))


def _mark(axes: Axes, series: Series, index: int) -> Any:
    colour = series.colour or COLOURS[index % len(COLOURS)]
    dash = _DASHES[(index if series.dash is None else series.dash) % len(_DASHES)]
    x, y = np.asarray(series.x, dtype=float), np.asarray(series.y, dtype=float)
    if series.mark == "bars":
        width = 0.8 if series.spread is None else 0.19
        return axes.bar(
            x,
            y,
            width,
            color=colour,
            yerr=series.spread,
            capsize=2,
            hatch=("", "//", "..", "xx")[index % 4],
            edgecolor="white",
        )
    if series.mark == "band":
        return axes.fill_between(
            x, y, np.asarray(series.spread), color=colour, alpha=0.3, linewidth=0
        )
    if series.mark == "steps":
        return axes.stairs(y, x, color=colour, linestyle=dash, linewidth=1.8)
    marker = None if series.mark == "line" else _MARKERS[index % len(_MARKERS)]
    style = "none" if series.mark == "points" else dash
    return axes.plot(
        x, y, color=colour, linestyle=style, marker=marker, markersize=4, linewidth=1.8
    )[0]


def _short(name: str) -> str:
    return printable(name if len(name) <= 30 else name[:29] + "…")
