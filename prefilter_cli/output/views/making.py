"""The tables of coatings and tolerances."""

from typing import Literal

from prefilter_cli.output.views.table import (
    View,
    by_statistic,
    counted,
    statistics_cells,
)
from prefilter_cli.result.model import Result
from prefilter_cli.support.tables import rows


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
        [name, f"{each['mean_delta_e']:.3f}", f"{each['stops']:.2f}"]
        for name, each in result.summary["comparison"].items()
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
