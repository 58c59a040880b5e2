"""The charts of `estimate` and `verify`."""

import numpy as np

from prefilter_cli.assess.estimation.factors import deviation
from prefilter_cli.output.charts.common import CHANNEL_COLOURS, NM, headroom
from prefilter_cli.output.plots import Chart, Series
from prefilter_cli.result.model import Result

_NAMED_PATCHES = 30


def camera(result: Result) -> Chart:
    table = result.tables["camera"]
    grid, spreads = table["wavelength_nm"], deviation(np.array(result.details["uncertainty"]))
    series = []
    for name, colour, spread in zip("RGB", CHANNEL_COLOURS, 2 * spreads, strict=True):
        curve = np.array(table[name])
        series.append(Series(name, grid, curve, colour=colour, dash=0))
        series.append(
            Series("", grid, np.maximum(curve - spread, 0), "band", colour, spread=curve + spread)
        )
    title = "The estimated curves, within two standard deviations"
    return Chart(title, NM, "Sensitivity", series, spectrum=True)


def patches(result: Result) -> Chart:
    table = result.tables["patches"]
    is_named = len(table["patch"]) <= _NAMED_PATCHES
    places = np.arange(len(table["patch"])) + (not is_named)
    if "misfit" in table:
        title, y_label = "Each patch, predicted from the others", "Misfit (%)"
        series = [Series("", places, 100 * np.array(table["misfit"]), "points")]
    else:
        title, y_label = "Each patch, with a matrix fitted to the others", "ΔE*ab"
        series = [Series(name, places, table[name], "points") for name in ("measured", "predicted")]
    x_label = "" if is_named else "Patch, in the order of patches.csv"
    return Chart(
        title, x_label, y_label, series, table["patch"] if is_named else (), headroom(series)
    )
