"""The tables of the commands that try many designs."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from prefilter_cli.output.views.table import (
    View,
    by_statistic,
    counted,
    statistics_cells,
)
from prefilter_cli.result.figures import SIDES
from prefilter_cli.result.model import Result
from prefilter_cli.support.tables import rows


def sampling(result: Result) -> View:
    sampling = result.summary["sampling"]
    angles = sampling["nearest_neighbour_degrees"]
    errors = sampling["delta_e_76"]
    stages = {
        "best seed as drawn": errors["unrefined"],
        f"best within {sampling['iterations']} ALS steps": errors["refined"],
        "polished": errors["polished"],
    }
    found = {label: statistics_cells(stage) for label, stage in stages.items() if stage}
    title = (
        f"{counted(sampling['count'], 'seed')} by {sampling['method']}; nearest neighbour "
        f"{angles['mean']:.1f}° on average, {angles['max']:.1f}° at most"
    )
    return by_statistic(title, found)


def points(result: Result) -> View:
    keys = result.summary["sweep"]["keys"]

    def scores(row: Mapping[str, Any]) -> list[str]:
        if row["error"]:
            return ["failed", "", ""]
        return [f"{row['native_mean']:.3f}", f"{row['filtered_mean']:.3f}", f"{row['stops']:.2f}"]

    lines = [
        [*(point_label(row[key]) for key in keys), *scores(row)]
        for row in rows(result.tables["sweep"])
    ]
    return View("Mean ΔE*ab", [*keys, *SIDES, "stops"], lines, labels=len(keys))


def point_label(value: Any) -> str:
    """Return a swept value briefly: a file by its name alone."""
    return Path(value).name if isinstance(value, str) and Path(value).is_absolute() else str(value)
