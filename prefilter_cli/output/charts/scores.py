"""The charts that every design has."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from prefilter_cli.output.charts.common import CHANNEL_COLOURS, ERROR, NM, headroom, transmittances
from prefilter_cli.output.plots import COLOURS, Chart, Series
from prefilter_cli.output.views import sides
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import Side

_LOOK = {"native": (COLOURS[1], 1), "filtered": (COLOURS[0], 0)}  # colour and dash
_NAMED_POINTS = 30


def sensitivities(
    result: Result, which: Literal["camera", "observer", "native", "filtered"]
) -> Chart:
    """Return the `camera`, the `observer`, or the `native` or `filtered` fit to the observer."""
    curves, grid = result.details["sensitivities"], result.wavelengths
    names = "RGB" if which == "camera" else "XYZ"
    series = [
        Series(name, grid, curve, colour=colour, dash=0)
        for name, curve, colour in zip(names, curves[which], CHANNEL_COLOURS, strict=True)
    ]
    if which == "camera" or which == "observer":
        return Chart(which, NM, "Sensitivity", series)
    series += [
        Series("" if i else "observer", grid, curve, colour="black", dash=3)
        for i, curve in enumerate(curves["observer"])
    ]
    everything = np.array([curves["observer"], curves["native"], curves["filtered"]])
    span = (float(everything.min()) - 0.05, float(everything.max()) + 0.05)
    when = "without" if which == "native" else "with"
    vora = result.summary["vora_value"][which]
    title = f"Best linear fit to the observer {when} the filter: ν = {vora:.3f}"
    if fleet := result.summary.get("cameras"):
        title += f" on average; the curves are those of {fleet[0]['camera']}"
    return Chart(title, NM, "Corrected sensitivity", series, y_range=span)


def _sides(result: Result, series: Callable[[Side], Series]) -> list[Series]:
    return [
        replace(series(side), colour=_LOOK[side][0], dash=_LOOK[side][1]) for side in sides(result)
    ]


def filter_curve(result: Result) -> Chart:
    table = result.tables["filter"]
    curves = {"the filter": table["transmittance"], **result.details.get("other_curves", {})}
    return transmittances("The filter", table["wavelength_nm"], curves)


def distribution(result: Result) -> Chart:
    found = result.details["histogram"]
    series = _sides(
        result, lambda side: Series(side, found["edges"], 100 * np.array(found[side]), "steps")
    )
    title = "The errors; the last bar holds all beyond it"
    return Chart(title, "ΔE*ab", "Share of the samples (%)", series)


def by_light(result: Result) -> Chart:
    table = result.tables["delta_e"]
    names = table["illuminant"]
    is_named = len(names) <= _NAMED_POINTS
    places = np.arange(len(names)) + (not is_named)
    series = _sides(
        result, lambda side: Series(side, places, table[f"delta_e_76_{side}_mean"], "points")
    )
    x_label = "" if is_named else "Light, in the order of delta_e.csv"
    return Chart(
        "The error under each light",
        x_label,
        ERROR,
        series,
        names if is_named else (),
        headroom(series),
    )


def worst_surfaces(result: Result) -> Chart:
    worst = result.details["worst"][:5]
    series = [Series(found["name"], result.wavelengths, found["reflectance"]) for found in worst]
    return Chart("The five worst surfaces", NM, "Reflectance", series, spectrum=True)


def convergence(result: Result) -> Chart:
    found, summary = result.details["convergence"], result.summary
    series = [Series("", found["iteration"], found["objective"])]
    method = summary["solver"]["method"]
    title = f"Convergence of {method}; on large data, the first steps for ΔE use a subsample"
    return Chart(title, "Iteration", f"Objective ({summary['objective']})", series, counts=True)


def noise(result: Result) -> Chart:
    found = result.details["noise_curve"]
    series = _sides(result, lambda side: Series(side, found["snr_db"], found[side], "joined"))
    title = "The error in more or less light; where the curves cross, the filter stops paying"
    return Chart(title, "SNR of the bare camera (dB)", ERROR, series, y_range=headroom(series))
