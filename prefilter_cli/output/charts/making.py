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
    for material in dict.fromkeys(each["material"] for each in layers):
        own = [each for each in layers if each["material"] == material]
        series.append(
            Series(
                material,
                [each["layer"] for each in own],
                [each["thickness_nm"] for each in own],
                "bars",
            )
        )
    return Chart("The stack", "Layer, from the air side", "Thickness (nm)", series, counts=True)


def angles(result: Result) -> Chart:
    found = result.details["angles"]
    bare = np.full(len(found["degrees"]), result.summary["delta_e_76"]["native"]["mean"])
    series = [
        Series("coating", found["degrees"], found["delta_e_76"], "joined"),
        Series("no filter", found["degrees"], bare),
    ]
    title = "The error at other angles, with the matrices refitted"
    return Chart(title, "Angle of incidence (degrees)", ERROR, series, y_range=headroom(series))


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
