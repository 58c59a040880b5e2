"""The charts of the commands that try many designs."""

import numpy as np

from prefilter_cli.output.charts.common import ERROR, headroom
from prefilter_cli.output.plots import COLOURS, Chart, Series
from prefilter_cli.output.views.sweeps import point_label, stops
from prefilter_cli.result.model import Result
from prefilter_cli.support.tables import rows


def seeds(result: Result) -> Chart:
    table = result.tables["seeds"]
    scores = {
        "as drawn": table["screened_delta_e_unrefined"],
        "refined": table["screened_delta_e_refined"],
    }
    edges = np.histogram_bin_edges(np.ravel(list(scores.values())), 60)
    series = [
        Series(label, edges, np.histogram(errors, edges)[0], "steps")
        for label, errors in scores.items()
    ]
    return Chart("The seeds' scores, on a subsample", ERROR, "Seeds", series)


def trade_off(result: Result) -> Chart:
    """Points that differ only in a bound on the filter are joined into one curve."""
    keys = result.summary["sweep"]["keys"]
    others = [key for key in keys if key not in ("filter.min", "filter.mean", "filter.max_stops")]
    points = sorted(
        (point for point in rows(result.tables["sweep"]) if not point["error"]), key=stops
    )
    groups: dict[str, list[dict[str, float]]] = {}
    for point in points:
        groups.setdefault(", ".join(point_label(point[key]) for key in others), []).append(point)
    is_few = len(groups) <= len(COLOURS) - 2
    series = [
        Series(
            label or "filtered",
            [stops(point) for point in group],
            [point["filtered_mean"] for point in group],
            "joined" if is_few else "points",
        )
        for label, group in (groups if is_few else {"": points}).items()
    ]
    native = [point["native_mean"] for point in points]
    series.append(Series("no filter", np.zeros(len(native)), native, "points", "black"))
    return Chart(
        "Accuracy against light lost",
        "Light lost (stops)",
        ERROR,
        series,
        y_range=headroom(series),
    )


def options(result: Result) -> Chart:
    listed = result.summary["compare"]["options"]
    places = np.arange(len(listed))
    simulated = [option["delta_e"] for option in listed]
    expected = [option["expected"] for option in listed]
    series = [
        Series("simulated", places - 0.19, simulated, "bars", width=0.38),
        Series("expected", places + 0.19, expected, "bars", width=0.38),
    ]
    names = [option["option"] for option in listed]
    title = "The options side by side"
    return Chart(title, "", ERROR, series, names, headroom(series), sideways=True)
