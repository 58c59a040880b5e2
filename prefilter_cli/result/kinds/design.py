"""A design of one filter: what most commands leave."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import ClassVar, Literal

import numpy as np

from prefilter_cli.result.kinds.base import (
    CHANNEL_COLOURS,
    COLOURS,
    ERROR,
    FORMULA_NAMES,
    NM,
    Columns,
    Kind,
    Plot,
    Series,
    View,
    by_statistic,
    camera_and_data,
    counted,
    data_line,
    headroom,
    noise_level,
    statistics_cells,
    stops_lost,
    transmittances,
)
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import (
    SIDES,
    Errors,
    Expected,
    FormulaKey,
    Pair,
    Scores,
    Side,
    Summary,
    by_side,
    formula_key,
)

Sides = tuple[Side, ...]
_LOOK = {"native": (COLOURS[1], 1), "filtered": (COLOURS[0], 0)}  # colour and dash
_NAMED_POINTS = 30
_KNOWN = {
    "published": "how far laboratories' curves of one model differ",
    "estimate": "the uncertainty of the estimated curves",
}


class Design(Kind):
    fields: ClassVar[tuple[str, ...]] = tuple(Scores.__annotations__)
    tables: ClassVar[Mapping[str, Columns]] = {
        "filter": Columns("", "wavelength_nm transmittance"),
        "matrices": Columns("illuminant", "m11 m12 m13 m21 m22 m23 m31 m32 m33"),
        "delta_e": Columns("illuminant", "delta_e_76_native_mean delta_e_76_filtered_mean"),
    }
    stands_for: ClassVar[Mapping[str, str]] = {"filter": "filter"}

    @property
    def shots(self) -> int:
        return int(self.result.config.get("shots", 1))

    @property
    def has_filter(self) -> bool:
        return self.summary["transmittance"]["min"] <= 1 - 1e-9 or self.shots > 1

    @property
    def sides(self) -> Sides:
        """Those that are worth showing: a bare camera has one."""
        return SIDES if self.has_filter else SIDES[:1]

    @property
    def at_noise(self) -> str:
        return noise_level(self.result, ", at ") if "noise" in self.summary else ""

    def subject(self) -> str:
        noise = ", under noise" if self.at_noise else ""
        return camera_and_data(self.result, self.summary["data"]) + noise

    def verdict(self, over: str = "", further: str = "") -> str:
        """`over` says what the error is taken over, and `further` ends the sentence."""
        summary, key = self.summary, formula_key(self.summary["objective"])
        before, after = (summary[key][side]["mean"] for side in SIDES)
        error = f"mean {FORMULA_NAMES[key]}"
        if summary["correction"] != "linear":
            error += f" by {summary['correction']}"
        if summary.get("few_signals"):
            return f"There are too few signals to judge by: on them, the {error} is {after:.2f}."
        if not self.has_filter:
            opening = "Use no filter: without one" if summary["objective"] else "With no filter"
            return f"{opening}, the {error} is {before:.2f}{self.at_noise}."
        use, spurn = (
            ("The filter", "this one"),
            ("A second shot, through the filter,", "a second shot through this one"),
        )[self.shots - 1]
        opening = use if summary["filter_helps"] else f"Use no filter: {spurn}"
        cost = stops_lost(summary["transmittance"]["channel_stops"])
        return (
            f"{opening} takes the {error} from {before:.2f} to {after:.2f}{over}, and costs the "
            f"channels {cost}{further}{self.at_noise}."
        )

    def expected(self) -> Expected | None:
        return self.summary.get("expected")

    def expected_on_test(self, key: FormulaKey) -> Expected | None:
        """It is found on the training data in ΔE*ab, so it is carried over as a ratio."""
        if not (found := self.expected()):
            return None
        test, training = self.summary["test"][key], self.summary["delta_e_76"]
        native, filtered = (test[s]["mean"] / max(training[s]["mean"], 1e-300) for s in SIDES)
        carried = found.copy()
        carried["mean"], carried["p90"] = filtered * found["mean"], filtered * found["p90"]
        carried["native_mean"] = native * found["native_mean"]
        if key != "delta_e_76":
            carried.pop("on_a_chart", None)
        return carried

    def advice(self) -> Iterator[str]:
        summary, key = self.summary, formula_key(self.summary["objective"])
        expected, where, formula = self.expected(), "", "ΔE*ab"
        if "test" in summary:
            asked = formula_key(self.result.config.get("objective"))
            expected, where = self.expected_on_test(asked), " and the test data"
            formula = FORMULA_NAMES[asked]
        if averaged := summary.get("two_bare_shots"):
            yield (
                f"Two bare shots, averaged, give {averaged[key]:.2f}: a filter earns only what it "
                "gains over that."
            )
        if expected and expected["source"] != "none" and not summary.get("few_signals"):
            known = _KNOWN.get(expected["source"], "the stated camera_error")
            bare = f", against {expected['native_mean']:.2f} without it" * (len(self.sides) - 1)
            yield (
                f"On your own camera{where}, expect a mean {formula} of {expected['mean']:.2f} "
                f"(under {expected['p90']:.2f} nine times in ten){bare}. That allows for {known}, "
                "and assumes that you refit the matrices."
            )
            if expected["source"] == "estimate" and "on_a_chart" in expected:
                yield (
                    "A check on a real, evenly lit chart should read about "
                    f"{expected['on_a_chart']:.1f}, with the errors of its reference and its gloss."
                )
        if brighter := summary.get("within_two_stops"):
            yield (
                f"With --set {brighter['setting']}, a brighter filter gives {brighter[key]:.2f} "
                f"and costs {stops_lost(brighter['channel_stops'])}."
            )

    def views(self) -> Iterator[View]:
        yield _errors(self.result, self.sides)
        yield _measures(self.result, self.sides)
        if self.summary.get("cameras"):
            yield _cameras(self.result, self.sides)
        if "test" in self.summary:
            yield _test_errors(self.result, self.sides)
        if self.summary.get("radiances"):
            yield _radiances(self.result, self.sides)

    def plots(self) -> dict[str, Plot]:
        result, sides = self.result, self.sides
        found = {"filter": _filter_curve(result), **self.own_plots()}
        if "sensitivities" in result.details:
            for side in SIDES if self.has_filter else SIDES[:1]:
                found[f"sensitivities-{side}"] = sensitivities(result, side)
        if "histogram" in result.details:
            found["distribution"] = _distribution(result, sides)
        found["by-light"] = _by_light(result, sides)
        if "noise_curve" in result.details:
            found["noise"] = _noise(result, sides)
        if "convergence" in result.details:
            found["convergence"] = _convergence(result)
        if "worst" in result.details:
            found["worst"] = _worst_surfaces(result)
        return found

    def own_plots(self) -> dict[str, Plot]:
        """Return those that follow the filter's."""
        return {}

    def sketches(self) -> dict[str, tuple[Sequence[float], Sequence[float]]]:
        table = self.result.tables["filter"]
        curve = table["wavelength_nm"], table["transmittance"]
        return {"Transmittance": curve} if self.has_filter else {}

    def faults(self) -> Iterator[tuple[str, str]]:
        curve = self.result.transmittance
        if len(curve) < 2 or not curve.any() or curve.min() < 0 or curve.max() > 1:
            yield "filter.csv", "it is not a curve of fractions from 0 to 1"
        if len(self.summary["transmittance"]["channel_stops"]) != 3:
            yield "summary.json", "transmittance.channel_stops does not have three values"
        if self.result.config.get("shots", 1) not in (1, 2):
            yield "config.yaml", "shots is neither 1 nor 2"
        drawn = self.result.details.get("sensitivities")
        if drawn and drawn["observer"] and len(drawn["observer"][0]) != len(curve):
            yield "filter.csv", f"it has {len(curve)} wavelengths, not {len(drawn['observer'][0])}"


class Sample(Design):
    fields = (*Design.fields, "sampling")
    tables = {
        **Design.tables,
        "seeds": Columns("", "screened_delta_e_unrefined screened_delta_e_refined"),
    }

    def views(self) -> Iterator[View]:
        yield from super().views()
        yield _sampling(self.result)

    def own_plots(self) -> dict[str, Plot]:
        return {"seeds": _seeds(self.result)}


def _errors(result: Result, sides: Sides) -> View:
    correction = result.summary["correction"]
    title = "Colour error over all surfaces and lights"
    if correction != "linear":
        title += f", corrected by {correction}"
    if result.config.get("fit") == "delta-e":
        title += ", fitted to ΔE"
    return _side_by_side(title, result.summary, sides)


def _test_errors(result: Result, sides: Sides) -> View:
    test = result.summary["test"]
    data = f"unseen surfaces, pooled from {test['folds']} folds" if "folds" in test else ""
    title = f"Colour error on {data or 'the test data'}: {data_line(test)}"
    return _side_by_side(title, test, sides)


def _side_by_side(title: str, scores: Errors | Summary, sides: Sides) -> View:
    found = {
        f"{name} {side}": statistics_cells(scores[key][side])
        for key, name in FORMULA_NAMES.items()
        for side in sides
    }
    return by_statistic(title, found)


def _measures(result: Result, sides: Sides) -> View:
    summary, noise = result.summary, result.summary.get("noise")
    light, condition = summary["transmittance"], summary["condition_number"]
    figures: list[tuple[str, Pair[float], str]] = [
        ("Vora-Value", summary["vora_value"], ".4f"),
        ("condition number, median", by_side(condition, lambda found: found["median"]), "#.3g"),
    ]
    if noise:
        clean = noise["without_noise"]["delta_e_76"]
        figures += [
            ("effective SNR, dB", noise["snr_db"], ".1f"),
            ("Sharma's q", noise["sharma_q"], ".6f"),
            ("MSE", noise["mse"], ".3e"),
            ("MSE, Monte Carlo", noise["mse_monte_carlo"], ".3e"),
            ("mean ΔE*ab without noise", by_side(clean, lambda found: found["mean"]), ".3f"),
        ]
    lines = [[name, *(format(pair[side], spec) for side in sides)] for name, pair, spec in figures]
    if "filtered" in sides:
        lost = ", ".join(f"{stops:.1f}" for stops in light["channel_stops"])
        lines[1:1] = [
            ["mean transmittance", "1.000", f"{light['mean']:.3f}"],
            ["exposure factor", "1.00", f"{light['exposure_factor']:.2f}"],
            ["stops lost by R, G, B", "", lost],
        ]
    return View("Other measures of the camera", ["", *sides], lines)


def _cameras(result: Result, sides: Sides) -> View:
    lines = [
        [
            line["camera"] + (" (test)" if line["test"] else ""),
            f"{line['native_mean']:.3f}",
            f"{line['filtered_mean']:.3f}",
            f"{line['channel_stops']:.2f}",
        ]
        for line in result.summary["cameras"]
    ]
    title = "Mean ΔE*ab by camera, each with its own matrices"
    header = ["camera", *SIDES, "channels' stops"] if "filtered" in sides else ["camera", *sides]
    return View(title, header, [line[: len(header)] for line in lines])


def _radiances(result: Result, sides: Sides) -> View:
    lines = [
        [
            line["name"] + (" (test)" if line["test"] else ""),
            line["correction_of"],
            *(f"{line['delta_e_76'][side]['mean']:.2f}" for side in sides),
            *(f"{line['delta_uv'][side]['mean']:.4f}" for side in sides),
        ]
        for line in result.summary["radiances"]
    ]
    figures = (f"{name} {side}" for name in ("ΔE*ab", "Δu′v′") for side in sides)
    title = "Mean error of each set of radiances"
    return View(title, ["radiances", "corrected as", *figures], lines, labels=2)


def matrix(result: Result) -> View:
    """Show one matrix: for D65 if it is among the lights, or else for the first."""
    matrices = result.matrices
    name = "D65" if "D65" in matrices else next(iter(matrices))
    title = f"The matrix from raw RGB to XYZ under {name}"
    if result.summary["correction"] != "linear":
        title += f", beside {result.summary['correction']} in profile.json"
    if result.config.get("matrices") == "shared" and "camera" not in result.tables["matrices"]:
        title = "The matrix from raw RGB to XYZ under every light"
    elif len(matrices) > 1:
        title += f"; matrices.csv has all {len(matrices):,}"
    channels = ["R", "G", "B", "R2", "G2", "B2"][: matrices[name].shape[1]]
    lines = [
        [label, *(f"{entry:.4g}" for entry in row)]
        for label, row in zip("XYZ", matrices[name], strict=True)
    ]
    return View(title, ["", *channels], lines)


def sensitivities(
    result: Result, which: Literal["camera", "observer", "native", "filtered"]
) -> Plot:
    """Return the `camera`, the `observer`, or the `native` or `filtered` fit to the observer."""
    curves, grid = result.details["sensitivities"], result.wavelengths
    names = "RGB" if which == "camera" else "XYZ"
    series = [
        Series(name, grid, curve, colour=colour, dash=0)
        for name, curve, colour in zip(names, curves[which], CHANNEL_COLOURS, strict=True)
    ]
    if which == "camera" or which == "observer":
        return Plot(which, NM, "Sensitivity", series)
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
    return Plot(title, NM, "Corrected sensitivity", series, y_range=span)


def _by_side(sides: Sides, series: Callable[[Side], Series]) -> list[Series]:
    return [replace(series(side), colour=_LOOK[side][0], dash=_LOOK[side][1]) for side in sides]


def _filter_curve(result: Result) -> Plot:
    table = result.tables["filter"]
    curves = {"the filter": table["transmittance"], **result.details.get("other_curves", {})}
    return transmittances("The filter", table["wavelength_nm"], curves)


def _distribution(result: Result, sides: Sides) -> Plot:
    found = result.details["histogram"]
    series = _by_side(
        sides, lambda side: Series(side, found["edges"], 100 * np.array(found[side]), "steps")
    )
    title = "The errors; the last bar holds all beyond it"
    return Plot(title, "ΔE*ab", "Share of the samples (%)", series)


def _by_light(result: Result, sides: Sides) -> Plot:
    table = result.tables["delta_e"]
    names = table["illuminant"]
    is_named = len(names) <= _NAMED_POINTS
    places = np.arange(len(names)) + (not is_named)
    series = _by_side(
        sides, lambda side: Series(side, places, table[f"delta_e_76_{side}_mean"], "points")
    )
    x_label = "" if is_named else "Light, in the order of delta_e.csv"
    return Plot(
        "The error under each light",
        x_label,
        ERROR,
        series,
        names if is_named else (),
        headroom(series),
    )


def _worst_surfaces(result: Result) -> Plot:
    worst = result.details["worst"][:5]
    series = [Series(found["name"], result.wavelengths, found["reflectance"]) for found in worst]
    return Plot("The five worst surfaces", NM, "Reflectance", series, spectrum=True)


def _convergence(result: Result) -> Plot:
    found, summary = result.details["convergence"], result.summary
    series = [Series("", found["iteration"], found["objective"])]
    method = summary["solver"]["method"]
    title = f"Convergence of {method}; on large data, the first steps for ΔE use a subsample"
    label = f"Objective ({summary['objective']})"
    bottom = None if min(found["objective"], default=0) < 0 else 0  # as a user's own may be
    return Plot(title, "Iteration", label, series, y_range=(bottom, None), counts=True)


def _noise(result: Result, sides: Sides) -> Plot:
    found = result.details["noise_curve"]
    series = _by_side(sides, lambda side: Series(side, found["snr_db"], found[side], "joined"))
    title = "The error in more or less light; where the curves cross, the filter stops paying"
    return Plot(title, "SNR of the bare camera (dB)", ERROR, series, y_range=headroom(series))


def _sampling(result: Result) -> View:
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


def _seeds(result: Result) -> Plot:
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
    return Plot("The seeds' scores, on a subsample", ERROR, "Seeds", series)
