"""The tables and sentences of coatings and tolerances."""

from collections.abc import Iterator
from math import ceil, floor
from typing import Literal

from prefilter_cli.output.views.table import (
    View,
    by_statistic,
    counted,
    statistics_cells,
)
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import Span
from prefilter_cli.support.tables import rows


def field_of(result: Result) -> float:
    """Return the half-angle of the picture over which a coating is scored, or 0."""
    return _stated(result, "coating", "field") if "layers" in result.tables else 0


def over_frame(result: Result) -> str:
    """Return the words that follow an error, if it is that of a whole frame."""
    field = field_of(result)
    return f" over a flat-fielded frame out to {field:g}°" if field else ""


def yield_clause(result: Result) -> str:
    """Return the words that end the verdict of a tolerance."""
    if not (tolerance := result.summary.get("tolerance")):
        return ""
    parts = f"{tolerance['yield']['refitted']:.0%} of the simulated parts"
    if _stated(result, "tolerance", "camera_error"):
        parts += ", each on another likely camera,"
    return f"; {parts} score {tolerance['limit']:.2f} or less if the matrices are refitted"


def advice(result: Result) -> Iterator[str]:
    """Yield what a coating's figures assume of the picture, and the angles at which it helps."""
    coating = result.summary.get("coating")
    if field_of(result):
        yield (
            "That is in front of the lens, with one matrix for the frame, and assumes that every "
            "picture is divided by a photo of a white sheet (apply --flat)."
        )
    if not coating or "helps" not in coating:
        return
    degrees = result.details.get("angles", {"degrees": [0.0]})["degrees"]
    flat = _reach(coating["helps"]["flat_fielded"], degrees)
    plain = _reach(coating["helps"]["not_flat_fielded"], degrees)
    yield f"With one matrix, it beats no filter {flat} if flat-fielded, and {plain} if not."
    if not any(_stated(result, "coating", key) for key in ("field", "cone", "angle")):
        yield (
            "The other figures are for light along the axis: set coating.field for a place in "
            "front of the lens, or coating.cone for one behind it."
        )


def _reach(span: Span | None, degrees: list[float]) -> str:
    if span is None:
        return "at no angle"
    least, most = ceil(span["least"]), floor(span["most"])
    end = f"{most}° or more" if span["most"] == max(degrees, default=0) else f"{most}°"
    if least >= most:
        return f"only at about {(span['least'] + span['most']) / 2:.0f}°"
    return f"from {least}° to {end}" if least else f"out to {end}"


def _stated(result: Result, section: str, key: str) -> float:
    """Return a number of the result's config. An older one lacks some keys."""
    keys = result.config.get(section)
    value = keys.get(key) if isinstance(keys, dict) else None
    return value if isinstance(value, int | float) else 0


def recipe(result: Result) -> View:
    coating = result.summary["coating"]
    lines = [
        [str(row["layer"]), row["material"], f"{row['thickness_nm']:.2f}"]
        for row in rows(result.tables["layers"])
    ]
    total = coating["total_thickness_nm"]
    title = f"From the air side in, on {coating['substrate']}: {total:.0f} nm in all"
    return View(title, ["layer", "material", "nm"], lines, labels=2)


def price(result: Result) -> View:
    lines = [
        [name, f"{cost['mean_delta_e']:.3f}", f"{cost['stops']:.2f}"]
        for name, cost in result.summary["comparison"].items()
    ]
    return View("The price of making it", ["", "mean ΔE", "stops"], lines)


def spread(result: Result) -> View:
    tolerance = result.summary["tolerance"]
    labels: dict[Literal["refitted", "rebalanced", "as_designed"], str] = {
        "refitted": "matrices refitted",
        "rebalanced": "white rebalanced",
        "as_designed": "as designed",
    }
    found = {
        label: [*statistics_cells(tolerance[key]), f"{tolerance['yield'][key]:.0%}"]
        for key, label in labels.items()
    }
    parts = counted(tolerance["trials"], "simulated part")
    title = f"Mean ΔE*ab of {parts}; yield at {tolerance['limit']:.3g} or less"
    return by_statistic(title, found, "yield")


def sensitive(result: Result) -> View:
    lines = [
        [str(row["layer"]), row["material"], f"{row['delta_e_increase']:+.4f}"]
        for row in result.summary["sensitive_layers"]
    ]
    return View(
        "The most sensitive layers, each 1 nm off", ["layer", "material", "ΔE*ab"], lines, labels=2
    )
