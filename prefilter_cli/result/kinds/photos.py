"""What photos of a chart give."""

import shlex
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from prefilter_cli.assess.estimation.factors import deviation
from prefilter_cli.result.kinds.base import (
    CHANNEL_COLOURS,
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
)
from prefilter_cli.result.kinds.design import Design
from prefilter_cli.result.model import Result

_NAMED_PATCHES = 30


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
            "an estimate holds a camera's curves, and no filter or matrix.\nDesign for it with "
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
    caution = "The measured figures come from your photos; the rest are simulated."

    def verdict(self, over: str = "", further: str = "") -> str:
        verify = self.summary["verify"]
        opening = "The part agrees" if verify["agrees"] else "The photo does not agree"
        return (
            f"{opening} with the design: the chart's mean ΔE*ab is "
            f"{verify['measured']['mean']:.2f} measured and {verify['predicted']['mean']:.2f} "
            f"predicted; {verify['reason']}."
        )

    def views(self) -> Iterator[View]:
        yield _measured(self.result)
        yield from super().views()

    def plots(self) -> dict[str, Plot]:
        table = self.result.tables["patches"]
        errors: dict[str, ArrayLike] = {name: table[name] for name in ("measured", "predicted")}
        title = "Each patch, with a matrix fitted to the others"
        return {"patches": _patches(self.result, title, "ΔE*ab", errors), **super().plots()}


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
    title = f"ΔE*ab of {verify['patches']} patches, each with a matrix fitted to the others"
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
    title = "The estimated curves, within two standard deviations"
    return Plot(title, NM, "Sensitivity", series, spectrum=True)


def _patches(result: Result, title: str, y_label: str, values: dict[str, ArrayLike]) -> Plot:
    names = result.tables["patches"]["patch"]
    is_named = len(names) <= _NAMED_PATCHES
    places = np.arange(len(names)) + (not is_named)
    series = [Series(label, places, points, "points") for label, points in values.items()]
    x_label = "" if is_named else "Patch, in the order of patches.csv"
    return Plot(title, x_label, y_label, series, names if is_named else (), headroom(series))
