"""The charts of coatings and tolerances."""

from dataclasses import replace

import numpy as np

from prefilter_cli.output.charts.common import ERROR, headroom, transmittances
from prefilter_cli.output.plots import COLOURS, Chart, Series
from prefilter_cli.result.model import Result
from prefilter_cli.support.tables import rows


def stack(result: Result) -> Chart:
    layers = rows(result.tables["layers"])
    series = []
    for material in dict.fromkeys(layer["material"] for layer in layers):
        own = [layer for layer in layers if layer["material"] == material]
        series.append(
            Series(
                material,
                [layer["layer"] for layer in own],
                [layer["thickness_nm"] for layer in own],
                "bars",
            )
        )
    return Chart("The stack", "Layer, from the air side", "Thickness (nm)", series, counts=True)


def angles(result: Result) -> Chart:
    found, bare = result.details["angles"], result.summary["delta_e_76"]["native"]["mean"]
    degrees = found["degrees"]
    errors = {
        "one matrix, flat-fielded": found.get("flat_fielded"),
        "one matrix, not flat-fielded": found.get("not_flat_fielded"),
        "a matrix for each angle": found["delta_e_76"],
    }
    series = [Series(label, degrees, values) for label, values in errors.items() if values]
    series.append(Series("no filter", degrees, np.full(len(degrees), bare), colour="black", dash=3))
    # An unflattened error can grow tenfold, which would squash all that matters.
    top = min(headroom(series)[1] or 1, 2.5 * max(bare, min(found["delta_e_76"], default=0)))
    title = "The error against the angle of incidence"
    return Chart(title, "Angle of incidence (degrees)", ERROR, series, y_range=(0, top or None))


def target_band(result: Result) -> Chart:
    table = result.tables["supplier"]
    grid = table["wavelength_nm"]
    chart = transmittances(
        "The target curve and its tolerance band", grid, {"target": table["target"]}
    )
    band = Series("band", grid, table["lower"], "band", COLOURS[1], spread=table["upper"])
    return replace(chart, series=[*chart.series, band])


def trials(result: Result) -> Chart:
    table, limit = result.tables["trials"], result.summary["tolerance"]["limit"]
    shares = np.linspace(0, 100, len(table["trial"]) + 1)[1:]
    series = [
        Series("matrices refitted", np.sort(table["delta_e_76_refitted"]), shares),
        Series("white rebalanced", np.sort(table["delta_e_76_rebalanced"]), shares),
        Series("as designed", np.sort(table["delta_e_76_as_designed"]), shares),
        Series("limit", [limit, limit], [0, 100], colour="black", dash=3),
    ]
    return Chart("The yield at any limit", ERROR, "Parts within it (%)", series, y_range=(0, 102))
