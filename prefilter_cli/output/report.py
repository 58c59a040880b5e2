"""One page that shows a result and needs nothing else, and its plots as files for a paper."""

from base64 import b64encode
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

from jinja2 import Environment, StrictUndefined

from prefilter_cli.config import yaml_text
from prefilter_cli.output.charts import charts, searches
from prefilter_cli.output.plots import render
from prefilter_cli.output.screen_colours import css_colour
from prefilter_cli.output.views import View, advice, input_records, sides, subject, verdict, views
from prefilter_cli.output.views.scores import matrix
from prefilter_cli.result.model import Result, without_paths

_FORMATS = ("svg", "pdf")


def report_files(result: Result) -> dict[str, bytes]:
    """Return report.html and the files of plots/, by name."""
    written: dict[str, bytes] = {}
    figures = []
    for name, chart in charts(result).items():
        drawn = render([chart], _FORMATS)
        written |= {f"plots/{name}.{suffix}": content for suffix, content in drawn.items()}
        # As an image, not inline, an SVG can neither run a script nor clash with another's ids.
        figures.append({"caption": chart.title, "svg": b64encode(drawn["svg"]).decode()})

    shown = list(views(result))
    if "matrices" in result.tables:
        shown.append(matrix(result))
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
        subject=subject(result),
        verdict=verdict(result),
        advice=list(advice(result)),
        figures=figures,
        views=[view for view in shown if not view.is_wide],
        wide_views=[view for view in shown if view.is_wide],
        swatches=list(_swatches(result)) if "swatches" in result.details else [],
        worst=_worst(result),
        sources=_sources(result),
        inputs=list(input_records(result)),
        config=yaml_text.write(result.portable_config),
    )
    return written | {"report.html": page.encode(errors="replace")}


def sweep_picture(result: Result) -> dict[str, bytes]:
    """Return the one plot that a sweep always writes: accuracy against light lost."""
    if "sweep" not in result.tables:
        return {}
    return {"sweep.png": render([searches.trade_off(result)], ["png"])["png"]}


def _for_others(value: object) -> object:
    """A report is sent on, so no path of this computer may be in it."""
    return without_paths(value) if type(value) is str else value


def _sources(result: Result) -> dict[tuple[str, str, str], list[str]]:
    """Return the inputs' names, gathered by their key, credit and licence."""
    names: dict[tuple[str, str, str], list[str]] = {}
    for record in input_records(result):
        source = (record["key"], record["credit"], record["licence"])
        names.setdefault(source, []).append(without_paths(record["name"]))
    return names


def _swatches(result: Result) -> Iterator[dict[str, Any]]:
    found = result.details["swatches"]
    for index, name in enumerate(found["names"]):
        yield {
            "name": name,
            "light": found.get("light", "D65"),
            "true": css_colour(found["relative_xyz"]["true"][index]),
            "seen": [css_colour(found["relative_xyz"][side][index]) for side in sides(result)],
            "errors": " → ".join(
                f"{found['delta_e_76'][side][index]:.1f}" for side in sides(result)
            ),
        }


def _worst(result: Result) -> View | None:
    lines = [
        [surface["name"], *(f"{surface[side]:.2f}" for side in sides(result))]
        for surface in result.details.get("worst", [])
    ]
    title = "The worst surfaces: mean ΔE*ab over the lights"
    return View(title, ["surface", *sides(result)], lines) if lines else None
