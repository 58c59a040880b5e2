"""The table of `sample`."""

from prefilter_cli.output.views.table import (
    View,
    by_statistic,
    counted,
    statistics_cells,
)
from prefilter_cli.result.model import Result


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
        f"ΔE*ab from {counted(sampling['count'], 'seed')} by {sampling['method']}; nearest "
        f"neighbour {angles['mean']:.1f}° on average, {angles['max']:.1f}° at most"
    )
    return by_statistic(title, found)
