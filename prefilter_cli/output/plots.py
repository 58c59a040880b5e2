"""Draw plots. They are described as data, so that every picture shares one style."""

import io
import warnings
from collections.abc import Sequence
from math import ceil
from textwrap import fill
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import TightLayoutEngine
from matplotlib.patheffects import Normal
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter
from rich.cells import cell_len, set_cell_size

from prefilter_cli.output.fonts import fonts_for
from prefilter_cli.output.screen_colours import spectrum
from prefilter_cli.result.kinds.base import COLOURS, Plot, Series
from prefilter_cli.support.names import printable

_DASHES = ("-", "--", "-.", (0, (1, 1)), (0, (5, 1, 1, 1, 1, 1)))
_MARKERS = "osD^vP"
_SIZE = (5.0, 3.3)
_LEGEND_WIDTH, _NAME_WIDTH = 58, 30  # characters
_STYLE: dict[Any, Any] = {
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.titley": 1,  # or else every drawing measures the axes to place the title
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "text.parse_math": False,  # users' names may hold dollar signs
    "svg.hashsalt": "prefilter",
}
_UNDATED: dict[str, Any] = {
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None},
    "png": {"Software": None},
}


def render(plots: Sequence[Plot], formats: Sequence[str], across: int = 3) -> dict[str, bytes]:
    """Return one figure of all the plots in each format: svg, pdf or png."""
    across = min(across, len(plots))
    down = ceil(len(plots) / across)
    size = (_SIZE[0] * across, (_SIZE[1] + 1.2 * any(map(_has_turned_names, plots))) * down)
    fonts = fonts_for(_text(plots))
    style: dict[Any, Any] = _STYLE | {"font.family": fonts.families}
    # Where no font here can outline a name, an SVG holds it as text, for its viewer to draw.
    style["svg.fonttype"] = "none" if fonts.lacking else "path"
    with matplotlib.rc_context(style), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # one for each glyph; see `undrawable`
        figure = Figure(size)
        for index, plot in enumerate(plots, 1):
            _draw(figure.add_subplot(down, across, index), plot, titled=len(plots) > 1)
        # Laid out here once. A figure with its own engine does so again for every file.
        TightLayoutEngine(pad=0.5).execute(figure)
        return {name: _saved(figure, name) for name in formats}


def undrawable(plots: Sequence[Plot]) -> str:
    """Return the characters that a PNG or a PDF of the plots shows as boxes."""
    return fonts_for(_text(plots)).lacking


def _text(plots: Sequence[Plot]) -> str:
    words = [plot.title for plot in plots if len(plots) > 1]
    for plot in plots:
        words += [plot.x_label, plot.y_label, *_categories(plot), *_legend(plot)]
    return "".join(words)


def _categories(plot: Plot) -> list[str]:
    if plot.sideways:
        return [fill(printable(name), _NAME_WIDTH) for name in plot.categories]
    return [_short(name) for name in plot.categories]


def _legend(plot: Plot) -> list[str]:
    """Return the labels to show. A lone one needs no legend."""
    labels = [_short(series.label) for series in plot.series if series.label]
    return labels if len(labels) > 1 else []


def _saved(figure: Figure, file_format: str) -> bytes:
    # A PDF's letters are outlines. Embedding a font takes longer than all the drawing, and
    # journals refuse the quick kind, Type 3.
    for text in figure.findobj(Text):
        text.set_path_effects([Normal()] if file_format == "pdf" else [])
    stream = io.BytesIO()
    figure.savefig(stream, format=file_format, dpi=110, metadata=_UNDATED[file_format])
    return stream.getvalue()


def _draw(axes: Axes, plot: Plot, *, titled: bool) -> None:
    marks = _draw_sideways(axes, plot) if plot.sideways else _draw_upright(axes, plot)
    rows = _draw_legend(axes, plot, marks)
    if titled:
        axes.set_title(plot.title, pad=10 + 14 * rows if rows else None)


def _draw_upright(axes: Axes, plot: Plot) -> list[Any]:
    marks = [_mark(axes, series, index) for index, series in enumerate(plot.series)]
    axes.set(xlabel=plot.x_label, ylabel=plot.y_label)
    for name in plot.log:
        axes.set(**{f"{name}scale": "log"})
        axis = axes.xaxis if name == "x" else axes.yaxis
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(NullFormatter())
    if "y" not in plot.log:
        axes.set_ylim(*plot.y_range)
    if plot.counts:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if names := _categories(plot):
        turned = _has_turned_names(plot)
        axes.set_xticks(
            range(len(names)), names, rotation=90 * turned, fontsize=8 if turned else None
        )
    if plot.spectrum:
        wavelengths = np.asarray(plot.series[0].x, dtype=float)
        span = (float(wavelengths[0]), float(wavelengths[-1]))
        top = axes.get_ylim()[1]
        band = spectrum(np.linspace(*span, 300))[None]
        axes.imshow(band, extent=(*span, -0.06 * top, -0.01 * top), aspect="auto", zorder=1.9)
        axes.set(xlim=span, ylim=(-0.06 * top, top))
    return marks


def _draw_sideways(axes: Axes, plot: Plot) -> list[Any]:
    marks = [
        axes.barh(series.x, series.y, series.width, **_bar_style(series, index))
        for index, series in enumerate(plot.series)
    ]
    axes.set(xlabel=plot.y_label, ylabel=plot.x_label, xlim=plot.y_range)
    axes.set_yticks(range(len(plot.categories)), _categories(plot), fontsize=9)
    axes.invert_yaxis()  # the first at the top, as in a table
    axes.yaxis.grid(visible=False)
    return marks


def _draw_legend(axes: Axes, plot: Plot, marks: Sequence[Any]) -> int:
    """Draw it above the axes, and return its number of rows."""
    if not (labels := _legend(plot)):
        return 0
    named = [mark for mark, series in zip(marks, plot.series, strict=True) if series.label]
    widths = [cell_len(label) + 7 for label in labels]  # in characters, with the handle
    across = len(labels) if sum(widths) <= _LEGEND_WIDTH else _LEGEND_WIDTH // max(widths) or 1
    # Matplotlib fills a legend column by column, but it is read row by row.
    order = sorted(range(len(labels)), key=lambda index: index % across)
    axes.legend(
        [named[index] for index in order],
        [labels[index] for index in order],
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=across,
        borderaxespad=0.1,
        columnspacing=1.2,
    )
    return ceil(len(labels) / across)


def _has_turned_names(plot: Plot) -> bool:
    is_crowded = len(plot.categories) > 8 or any(cell_len(name) > 8 for name in plot.categories)
    return is_crowded and not plot.sideways


def _colour(series: Series, index: int) -> str:
    return series.colour or COLOURS[index % len(COLOURS)]


def _bar_style(series: Series, index: int) -> dict[str, Any]:
    hatch = ("", "//", "..", "xx")[index % 4]
    return {"color": _colour(series, index), "hatch": hatch, "edgecolor": "white"}


def _mark(axes: Axes, series: Series, index: int) -> Any:
    colour = _colour(series, index)
    dash = _DASHES[(index if series.dash is None else series.dash) % len(_DASHES)]
    x, y = np.asarray(series.x, dtype=float), np.asarray(series.y, dtype=float)
    if series.mark == "bars":
        style = _bar_style(series, index)
        return axes.bar(x, y, series.width, yerr=series.spread, capsize=2, **style)
    if series.mark == "band":
        return axes.fill_between(
            x, y, np.asarray(series.spread), color=colour, alpha=0.3, linewidth=0
        )
    if series.mark == "steps":
        return axes.stairs(y, x, color=colour, linestyle=dash, linewidth=1.8)
    marker = None if series.mark == "line" else _MARKERS[index % len(_MARKERS)]
    line = "none" if series.mark == "points" else dash
    return axes.plot(
        x, y, color=colour, linestyle=line, marker=marker, markersize=4, linewidth=1.8
    )[0]


def _short(name: str) -> str:
    name = printable(name)
    return name if cell_len(name) <= _NAME_WIDTH else set_cell_size(name, _NAME_WIDTH - 1) + "…"
