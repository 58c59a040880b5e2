"""The charts of a result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from prefilter_cli.output.plots import COLOURS, Chart, Series
from prefilter_cli.output.views import point_label, sides
from prefilter_cli.result.model import Result
from prefilter_cli.support.tables import rows

_NM, _ERROR = "Wavelength (nm)", "Mean ΔE*ab"
_CHANNELS = (COLOURS[1], COLOURS[2], COLOURS[0])
_LOOK = {"native": (COLOURS[1], 1), "filtered": (COLOURS[0], 0)}  # colour and dash
_NAMED_POINTS = 30


def charts(result: Result) -> dict[str, Chart]:
    """Return every chart that this result has data for, by file name."""
    present = result.details.keys() | result.tables.keys()
    return {name: chart(result) for name, (needs, chart) in _CHARTS.items() if needs in present}


def transmittances(
    title: str, wavelengths: Sequence[float], curves: Mapping[str, Sequence[float]]
) -> Chart:
    series = [Series(label, wavelengths, curve) for label, curve in curves.items()]
    return Chart(title, _NM, "Transmittance", series, y_range=(0, 1.03), spectrum=True)


def sensitivities(result: Result, which: str) -> Chart:
    """Return the `camera`, the `observer`, or the `native` or `filtered` fit to the observer."""
    curves, grid = result.details["sensitivities"], result.wavelengths
    names = "RGB" if which == "camera" else "XYZ"
    series = [
        Series(name, grid, curve, colour=colour, dash=0)
        for name, curve, colour in zip(names, curves[which], _CHANNELS, strict=True)
    ]
    if which not in _LOOK:
        return Chart(which, _NM, "Sensitivity", series)
    series += [
        Series("" if i else "observer", grid, curve, colour="black", dash=3)
        for i, curve in enumerate(curves["observer"])
    ]
    everything = np.array([curves[each] for each in ("observer", *_LOOK)])
    span = (float(everything.min()) - 0.05, float(everything.max()) + 0.05)
    when = "without" if which == "native" else "with"
    vora = result.summary["vora_value"][which]
    title = f"Fit to the observer {when} the filter: ν = {vora:.3f}"
    return Chart(title, _NM, "Corrected sensitivity", series, y_range=span)


def _sides(result: Result, series: Callable[[str], Series]) -> list[Series]:
    return [
        replace(series(each), colour=_LOOK[each][0], dash=_LOOK[each][1]) for each in sides(result)
    ]


def _filter(result: Result) -> Chart:
    table = result.tables["filter"]
    curves = {"the filter": table["transmittance"], **result.details.get("other_curves", {})}
    return transmittances("The filter", table["wavelength_nm"], curves)


def _distribution(result: Result) -> Chart:
    found = result.details["histogram"]
    series = _sides(
        result, lambda side: Series(side, found["edges"], 100 * np.array(found[side]), "steps")
    )
    title = "The errors; the last bar holds all beyond it"
    return Chart(title, "ΔE*ab", "Share of the samples (%)", series)


def _by_light(result: Result) -> Chart:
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
        _ERROR,
        series,
        names if is_named else (),
        _headroom(series),
    )


def _worst(result: Result) -> Chart:
    worst = result.details["worst"][:5]
    series = [Series(each["name"], result.wavelengths, each["reflectance"]) for each in worst]
    return Chart("The five worst surfaces", _NM, "Reflectance", series, spectrum=True)


def _convergence(result: Result) -> Chart:
    found, summary = result.details["convergence"], result.summary
    series = [Series("", found["iteration"], found["objective"])]
    method = summary["solver"]["method"]
    title = f"Convergence of {method}; on large data, the first steps for ΔE use a subsample"
    return Chart(title, "Iteration", f"Objective ({summary['objective']})", series, counts=True)


def _seeds(result: Result) -> Chart:
    table = result.tables["seeds"]
    scores = {
        "as drawn": table["screened_delta_e_unrefined"],
        "refined": table["screened_delta_e_refined"],
    }
    edges = np.histogram_bin_edges(np.ravel(list(scores.values())), 60)
    series = [
        Series(label, edges, np.histogram(each, edges)[0], "steps")
        for label, each in scores.items()
    ]
    return Chart("The seeds' scores, on a subsample", _ERROR, "Seeds", series)


def _noise(result: Result) -> Chart:
    found = result.details["noise_curve"]
    series = _sides(result, lambda side: Series(side, found["snr_db"], found[side], "joined"))
    title = "The error in more or less light; where the curves cross, the filter stops paying"
    return Chart(title, "SNR of the bare camera (dB)", _ERROR, series, y_range=_headroom(series))


def _layers(result: Result) -> Chart:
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


def _angles(result: Result) -> Chart:
    found = result.details["angles"]
    bare = np.full(len(found["degrees"]), result.summary["delta_e_76"]["native"]["mean"])
    series = [
        Series("coating", found["degrees"], found["delta_e_76"], "joined"),
        Series("no filter", found["degrees"], bare),
    ]
    title = "The error at other angles, with the matrices refitted"
    return Chart(title, "Angle of incidence (degrees)", _ERROR, series, y_range=_headroom(series))


def _band(result: Result) -> Chart:
    table = result.tables["supplier"]
    grid = table["wavelength_nm"]
    chart = transmittances(
        "The target curve and its tolerance band", grid, {"target": table["target"]}
    )
    band = Series("band", grid, table["lower"], "band", COLOURS[1], spread=table["upper"])
    return replace(chart, series=[*chart.series, band])


def _trials(result: Result) -> Chart:
    table, limit = result.tables["trials"], result.summary["tolerance"]["limit"]
    shares = np.linspace(0, 100, len(table["trial"]) + 1)[1:]
    series = [
        Series("matrices refitted", np.sort(table["delta_e_76_refitted"]), shares),
        Series("white rebalanced", np.sort(table["delta_e_76_rebalanced"]), shares),
        Series("as designed", np.sort(table["delta_e_76_as_designed"]), shares),
        Series("limit", [limit, limit], [0, 100], colour="black", dash=3),
    ]
    return Chart("The yield at any limit", _ERROR, "Parts within it (%)", series, y_range=(0, 102))


def _trade_off(result: Result) -> Chart:
    """Points that differ only in a bound on the filter are joined into one curve."""
    keys = result.summary["sweep"]["keys"]
    others = [key for key in keys if key not in ("filter.min", "filter.mean")]
    points = sorted(
        (each for each in rows(result.tables["sweep"]) if not each["error"]),
        key=lambda each: each["stops"],
    )
    groups: dict[str, list[dict[str, float]]] = {}
    for point in points:
        groups.setdefault(", ".join(point_label(point[key]) for key in others), []).append(point)
    is_few = len(groups) <= len(COLOURS) - 2
    series = [
        Series(
            label or "filtered",
            [each["stops"] for each in group],
            [each["filtered_mean"] for each in group],
            "joined" if is_few else "points",
        )
        for label, group in (groups if is_few else {"": points}).items()
    ]
    native = [each["native_mean"] for each in points]
    series.append(Series("no filter", np.zeros(len(native)), native, "points", "black"))
    return Chart(
        "Accuracy against light lost",
        "Light lost (stops)",
        _ERROR,
        series,
        y_range=_headroom(series),
    )


def _headroom(series: Sequence[Series]) -> tuple[float, float | None]:
    return 0, 1.08 * max(float(np.max(each.y, initial=0)) for each in series) or None


_CHARTS: dict[str, tuple[str, Callable[[Result], Chart]]] = {
    "filter": ("filter", _filter),
    "layers": ("layers", _layers),
    "angles": ("angles", _angles),
    "band": ("supplier", _band),
    "yield": ("trials", _trials),
    "sensitivities-native": ("sensitivities", lambda result: sensitivities(result, "native")),
    "sensitivities-filtered": ("sensitivities", lambda result: sensitivities(result, "filtered")),
    "distribution": ("histogram", _distribution),
    "by-light": ("delta_e", _by_light),
    "noise": ("noise_curve", _noise),
    "seeds": ("seeds", _seeds),
    "convergence": ("convergence", _convergence),
    "worst": ("worst", _worst),
    "trade-off": ("sweep", _trade_off),
}
