"""One page that shows a result and needs nothing else, and its plots as files for a paper."""

from base64 import b64encode
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined

from prefilter_cli.config import yaml_text
from prefilter_cli.output.plots import render
from prefilter_cli.output.screen_colours import css_colour
from prefilter_cli.result.details import ChartPicture
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.result.kinds.base import View, input_records
from prefilter_cli.result.kinds.design import Design, Sides, matrix
from prefilter_cli.result.model import Result, without_paths
from prefilter_cli.support.names import printable

_FORMATS = ("svg", "pdf")


def report_files(result: Result) -> dict[str, bytes]:
    """Return report.html and the files of plots/, by name."""
    written: dict[str, bytes] = {}
    figures = []
    kind = kind_of(result)
    for name, plot in kind.telling_plots().items():
        drawn = render([plot], _FORMATS)
        written |= {f"plots/{name}.{suffix}": content for suffix, content in drawn.items()}
        # As an image, not inline, an SVG can neither run a script nor clash with another's ids.
        figures.append({"caption": plot.title, "svg": b64encode(drawn["svg"]).decode()})

    shown, sides = list(kind.views()), Sides()
    if isinstance(kind, Design):
        shown, sides = [*shown, matrix(result)], kind.sides
    environment = Environment(
        finalize=_for_others,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    template = environment.from_string(
        files(__package__).joinpath("report.html").read_text("utf-8")
    )
    page = template.render(
        summary=result.summary,
        subject=kind.subject(),
        verdict=kind.verdict(),
        advice=list(kind.advice()),
        caution=kind.caution,
        figures=figures,
        views=[view for view in shown if not view.is_wide],
        wide_views=[view for view in shown if view.is_wide],
        swatches=list(_swatches(result, sides))
        if kind.has_swatches and "swatches" in result.details
        else [],
        charts=list(map(_chart, result.details.get("charts", ()))),
        worst=_worst(result, sides) if kind.has_swatches else None,
        sources=_sources(result),
        inputs=list(input_records(result)),
        config=yaml_text.write(result.portable_config),
    )
    return written | {"report.html": page.encode(errors="replace")}


def _for_others(value: object) -> object:
    """A report is sent on, so no path of this computer may be in it, nor a control code."""
    return printable(without_paths(value)) if type(value) is str else value


def _sources(result: Result) -> dict[tuple[str, str, str], list[str]]:
    """Return the inputs' names, gathered by their key, credit and licence."""
    names: dict[tuple[str, str, str], list[str]] = {}
    for record in input_records(result):
        source = (record["key"], record["credit"], record["licence"])
        names.setdefault(source, []).append(without_paths(record["name"]))
    return names


def _swatches(result: Result, sides: Sides) -> Iterator[dict[str, Any]]:
    found = result.details["swatches"]
    for index, name in enumerate(found["names"]):
        yield {
            "name": name,
            "light": found.get("light", "D65"),
            "true": css_colour(found["relative_xyz"]["true"][index]),
            "seen": [css_colour(found["relative_xyz"][side][index]) for side in sides],
            "errors": " → ".join(f"{found['delta_e_76'][side][index]:.1f}" for side in sides),
        }


def _chart(chart: ChartPicture) -> dict[str, Any]:
    """Return a photo's patches where they lie, each with its colours, error and share of light."""
    shading = chart.get("shading")
    widest = max(0.05, *(abs(share - 1) for share in shading or [1]))
    patches = [
        {
            "name": name,
            "place": f"{int(row) + 1} / {int(column) + 1}",
            "true": css_colour(chart["true"][index]),
            "seen": css_colour(chart["seen"][index]),
            "error": f"{chart['delta_e_76'][index]:.1f}",
            "light": f"{100 * (shading[index] - 1):+z.0f}" if shading else "",
            "grey": css_colour([0.25 * 3 ** ((shading[index] - 1) / widest)] * 3)
            if shading
            else "",
        }
        for index, (name, (row, column)) in enumerate(
            zip(chart["names"], chart["cells"], strict=True)
        )
    ]
    columns = int(max((column for _, column in chart["cells"]), default=0)) + 1
    return {
        "photo": chart["photo"],
        "columns": columns,
        "patches": patches,
        "is_shaded": bool(shading),
    }


def _worst(result: Result, sides: Sides) -> View | None:
    lines = [
        [surface["name"], *(f"{surface[side]:.2f}" for side in sides)]
        for surface in result.details.get("worst", [])
    ]
    title = "The worst surfaces: mean ΔE*ab over the lights"
    return View(title, ["surface", *sides], lines) if lines else None
