"""What photos of a chart give."""

import shlex
from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from prefilter_cli.assess.estimation.factors import deviation
from prefilter_cli.result.kinds.base import (
    CHANNEL_COLOURS,
    FORMULA_NAMES,
    NM,
    Columns,
    Kind,
    Plot,
    Series,
    View,
    by_statistic,
    counted,
    headroom,
    statistics_cells,
    stops_lost,
)
from prefilter_cli.result.kinds.design import Design
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import Calibration

_NAMED_PATCHES, _WORST = 30, 5
_WAYS: tuple[Literal["as_shot", "evened"], ...] = ("as_shot", "evened")
_IN_THE_ROOM = ("lighting", "glare")
_FROM_PHOTOS = "The measured figures come from your photos; the rest are simulated."


class Estimate(Kind):
    fields = ("estimate",)
    tables = {
        "camera": Columns("", "wavelength_nm R G B"),
        "patches": Columns("photo patch", "misfit"),
    }
    stands_for = {"camera": "camera"}
    no_part = "holds a camera's curves, and no filter.\nRun it on a design for that camera."
    caution = ""

    def subject(self) -> str:
        estimate = self.summary["estimate"]
        is_any = estimate["prior"] == "population"
        prior = "the population of cameras" if is_any else "its listed curves"
        photos = counted(len(estimate["photos"]), "photo")
        return f"{estimate['model'] or 'the camera'}, from {photos} and {prior}"

    def verdict(self) -> str:
        estimate = self.summary["estimate"]
        figures = (
            f"predict a patch that they were not fitted to within {estimate['misfit']:.1%}, and "
            f"are known to about {estimate['uncertainty']:.1%} of their peak"
        )
        if not estimate["belongs"]:
            return f"Do not trust these curves before you read the warnings. They {figures}."
        return f"The curves {figures}, if the chart and the light are as named."

    def views(self) -> Iterator[View]:
        yield _fits(self.result)

    def advice(self) -> Iterator[str]:
        calibration = self.summary.get("calibration")
        if calibration and calibration["limited_by"] in _IN_THE_ROOM:
            yield f"{_in_the_picture(calibration)} {calibration['advice']}"

    def plots(self) -> dict[str, Plot]:
        misfits = 100 * np.array(self.result.tables["patches"]["misfit"])
        title = "Each patch, predicted from the others"
        return {
            "camera": _camera(self.result),
            "patches": _patches(self.result, title, "Misfit (%)", {"": misfits}),
        }

    def sketches(self) -> dict[str, tuple[Sequence[float], Sequence[float]]]:
        table = self.result.tables["camera"]
        return {name: (table["wavelength_nm"], table[name]) for name in "RGB"}

    def no_profile(self) -> str:
        return (
            "an estimate holds a camera's curves, and no filter or matrix.\nFor a profile, run "
            "calibrate on the photo. Or design for it with "
            "--camera and its folder, as in `prefilter solve-data --camera FOLDER`, or use "
            "`evaluate` in the same way for the bare camera. Then name that result."
        )

    def next_step(self, folder: str) -> str:
        return f"To design for these curves: --camera {shlex.quote(folder)}"


class Verify(Design):
    fields = (*Design.fields, "verify")
    tables = {
        **Design.tables,
        "patches": Columns("photo patch", "measured predicted"),
        "sensors": Columns("", "wavelength_nm R G B"),
    }
    loader = "measured"
    no_part = "is of a part that has been made and measured.\nRun it on its design's folder."
    caution = _FROM_PHOTOS

    def verdict(self, over: str = "", further: str = "") -> str:
        verify = self.summary["verify"]
        opening = "The part agrees" if verify["agrees"] else "The photo does not agree"
        opening += " with the design"
        if not self.has_filter:
            agrees = "agrees" if verify["agrees"] else "does not agree"
            opening = f"The photo {agrees} with the bare camera's curves"
        calibration, first = self.summary.get("calibration"), ""
        if calibration and calibration["limited_by"] in _IN_THE_ROOM:
            first = f"{calibration['advice']} "
        return (
            f"{first}{opening}: the chart's mean ΔE*ab is "
            f"{verify['measured']['mean']:.2f} measured and {verify['predicted']['mean']:.2f} "
            f"predicted; {verify['reason']}."
        )

    def views(self) -> Iterator[View]:
        yield _measured(self.result)
        yield from _of_the_charts(self.result)
        yield from super().views()

    def faults(self) -> Iterator[tuple[str, str]]:
        for field in ("predicted", "flawless", "agrees", "reason"):
            if field not in self.summary["verify"]:
                yield "summary.json", f"verify.{field} is missing"
        yield from super().faults()

    def plots(self) -> dict[str, Plot]:
        table = self.result.tables["patches"]
        errors: dict[str, ArrayLike] = {name: table[name] for name in ("measured", "predicted")}
        title = "Each patch, corrected by a fit to the others"
        return {"patches": _patches(self.result, title, "ΔE*ab", errors), **super().plots()}


class Calibrate(Design):
    fields = (*Design.fields, "estimate", "grades", "calibration")
    tables = {
        **Design.tables,
        "patches": Columns("photo patch", ""),
        "camera": Columns("", "wavelength_nm R G B"),
        "sensors": Columns("", "wavelength_nm R G B"),
    }
    loader = "calibrated"
    stands_for = {"camera": "camera"}
    no_part = "is of a camera as it was photographed.\nRun it on a design for that camera."
    caution = _FROM_PHOTOS
    has_swatches = False

    def subject(self) -> str:
        estimate = self.summary["estimate"]
        lights = dict.fromkeys(photo["illuminant"] for photo in estimate["photos"])
        through = " through its filter" if self.has_filter else ""
        return (
            f"{estimate['model'] or 'the camera'}{through}, from "
            f"{counted(len(estimate['photos']), 'photo')}, under {' and '.join(lights)}"
        )

    def verdict(self, over: str = "", further: str = "") -> str:
        calibration = self.summary["calibration"]
        doubt = "Read the warnings before you trust this profile. " * bool(self.doubts())
        return f"{doubt}{_in_the_picture(calibration)} {calibration['advice']}"

    def advice(self) -> Iterator[str]:
        expected = self.summary["expected"]
        yield (
            f"In even light, expect a mean ΔE*ab of {expected['mean']:.2f} on varied surfaces. A "
            f"check on another real chart should read about {expected['on_a_chart']:.1f}, with the "
            "errors of its reference and its gloss."
        )
        if self.has_filter:
            yield (
                f"The bare camera would give about {expected['native_mean']:.2f}. "
                f"The filter costs {stops_lost(self.summary['transmittance']['channel_stops'])}."
            )
        if self.result.details.get("photographed", {"has_light": False})["has_light"]:
            yield "The light was estimated with the camera, so the profile serves this light alone."

    def views(self) -> Iterator[View]:
        calibration = self.summary["calibration"]
        found = {
            f"{name} {way}": statistics_cells(errors[key])
            for key, name in FORMULA_NAMES.items()
            for way, errors in (
                ("as shot", calibration["as_shot"]),
                ("evened", calibration["evened"]),
            )
        }
        title = (
            f"Measured on {calibration['patches']} patches, each corrected by a fit to the others. "
            "Evened is without the shading and flare"
        )
        yield by_statistic(title, found)
        yield from _of_the_charts(self.result)
        yield _fits(self.result)

    def plots(self) -> dict[str, Plot]:
        return {"camera": _camera(self.result)}

    def sketches(self) -> dict[str, tuple[Sequence[float], Sequence[float]]]:
        return {}

    def faults(self) -> Iterator[tuple[str, str]]:
        if "on_a_chart" not in self.summary.get("expected", ()):
            yield "summary.json", "expected.on_a_chart is missing"
        if any(set(self.summary["calibration"][way]) != set(FORMULA_NAMES) for way in _WAYS):
            yield "summary.json", "calibration lacks a formula"
        yield from super().faults()

    def next_step(self, folder: str) -> str:
        folder = shlex.quote(folder)
        steps = {
            f"prefilter export {folder} --format dcp": "or icc, for darktable",
            f"prefilter apply {folder} PHOTO --out picture.tif": "correct a picture",
            f"prefilter compare --camera {folder} --report": "is a filter worth buying?",
        }
        chosen = list(steps.items())[self.shots - 1 : 2 if self.has_filter else 3]
        return "\n".join(["Next:", *(f"  {command}   # {why}" for command, why in chosen)])


class ProfileCheck(Kind):
    """What `verify --profile` leaves."""

    fields = ("verify", "grades", "profile")
    tables = {"patches": Columns("photo patch", "")}
    no_part = "only scores a profile.\nRun it on a design's folder."
    caution = "Every figure is measured in your photos."

    def subject(self) -> str:
        profile = self.summary["profile"]
        return f"the stored profile of {profile['camera']}, under {profile['light']}"

    def verdict(self) -> str:
        verify, before = self.summary["verify"], self.summary["profile"].get("as_calibrated")
        then = (
            "" if before is None else f" In the photo that it was made from, it was {before:.2f}."
        )
        return (
            f"With this profile, the chart's mean ΔE*ab is {verify['measured']['mean']:.2f} as "
            f"shot, with only the exposure fitted.{then}"
        )

    def views(self) -> Iterator[View]:
        verify = self.summary["verify"]
        found = {"ΔE*ab": verify["measured"], "ΔE00": verify.get("measured_2000")}
        cells = {name: statistics_cells(errors) for name, errors in found.items() if errors}
        yield by_statistic(f"Measured on {verify['patches']} patches, as shot", cells)
        yield from _of_the_charts(self.result)

    def plots(self) -> dict[str, Plot]:
        return {}

    def no_profile(self) -> str:
        return "this result only scores a profile.\nName the result that was given to --profile."


def _in_the_picture(calibration: Calibration) -> str:
    as_shot, evened = (calibration[way]["delta_e_76"]["mean"] for way in _WAYS)
    return f"The chart's mean ΔE*ab is {as_shot:.2f} as shot, and {evened:.2f} evened."


def _of_the_charts(result: Result) -> Iterator[View]:
    """Yield the standards' levels, and the worst patches."""
    if grades := result.summary.get("grades"):
        levels = [
            ["FADGI 2023", counted(grades["fadgi"], "star") if grades["fadgi"] else "none"],
            ["Metamorfoze 2.0", {1: "Light", 2: "Full"}.get(grades["metamorfoze"], "none")],
        ]
        title = (
            "Colour accuracy as shot: one of each standard's tests, with limits from secondary "
            "sources. Metamorfoze asks for a ColorChecker SG"
        )
        yield View(title, ["standard", "level"], levels, labels=2)
    patches = [
        (error, name, chart["photo"])
        for chart in result.details.get("charts", ())
        for name, error in zip(chart["names"], chart["delta_e_76"], strict=True)
    ]
    if worst := sorted(patches, reverse=True)[:_WORST]:
        lines = [[name, photo, f"{error:.2f}"] for error, name, photo in worst]
        yield View("The worst patches, as shot", ["patch", "photo", "ΔE*ab"], lines, labels=2)


def _fits(result: Result) -> View:
    lines = [
        [
            photo["name"],
            photo["illuminant"],
            str(photo["patches"]),
            *(
                f"{share:.1%}"
                for share in (photo["misfit"], photo["flare"], photo["uneven"], photo["noise"])
            ),
        ]
        for photo in result.summary["estimate"]["photos"]
    ]
    header = ["photo", "light", "patches", "misfit", "flare", "uneven light", "noise"]
    return View("Each photo's leave-one-out misfit, and its flaws", header, lines, labels=2)


def _measured(result: Result) -> View:
    verify = result.summary["verify"]
    found = {
        "measured": statistics_cells(verify["measured"]),
        "predicted": statistics_cells(verify["predicted"]),
        "in a flawless photo": statistics_cells(verify["flawless"]),
    }
    title = f"ΔE*ab of {verify['patches']} patches, each corrected by a fit to the others"
    return by_statistic(title, found)


def _camera(result: Result) -> Plot:
    table = result.tables["camera"]
    grid, spreads = table["wavelength_nm"], deviation(np.array(result.details["uncertainty"]))
    series = []
    for name, colour, spread in zip("RGB", CHANNEL_COLOURS, 2 * spreads, strict=True):
        curve = np.array(table[name])
        series.append(Series(name, grid, curve, colour=colour, dash=0))
        series.append(
            Series("", grid, np.maximum(curve - spread, 0), "band", colour, spread=curve + spread)
        )
    lit = result.details.get("photographed", {"has_light": False})["has_light"]
    title = f"The estimated curves{' times the light' * lit}, within two standard deviations"
    return Plot(title, NM, "Sensitivity", series, spectrum=True)


def _patches(result: Result, title: str, y_label: str, values: dict[str, ArrayLike]) -> Plot:
    names = result.tables["patches"]["patch"]
    is_named = len(names) <= _NAMED_PATCHES
    places = np.arange(len(names)) + (not is_named)
    series = [Series(label, places, points, "points") for label, points in values.items()]
    x_label = "" if is_named else "Patch, in the order of patches.csv"
    return Plot(title, x_label, y_label, series, names if is_named else (), headroom(series))
