"""A coating, and the tolerances of a part."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil, floor
from typing import Literal

import numpy as np

from prefilter_cli.result.kinds.base import (
    COLOURS,
    ERROR,
    Columns,
    Plot,
    Series,
    View,
    by_statistic,
    counted,
    headroom,
    statistics_cells,
    transmittances,
)
from prefilter_cli.result.kinds.design import Design
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import Acceptance, Span, Yield
from prefilter_cli.support.tables import rows

DARKER = 1 / 3  # stops that a good part may cost beyond the target


class _Coated(Design):
    """What a coating's design and its tolerances share."""

    tables = {
        **Design.tables,
        "layers": Columns("material", "layer thickness_nm"),
        "materials": Columns("", "wavelength_nm"),
    }
    loader = "coating"
    is_across_frame = True

    def verdict(self, over: str = "", further: str = "") -> str:
        field = _stated(self.result, "coating", "field")
        return super().verdict(
            f" over a flat-fielded frame out to {field:g}°" * bool(field), further
        )

    def advice(self) -> Iterator[str]:
        if _stated(self.result, "coating", "field"):
            yield (
                "That is in front of the lens, with one matrix for the frame, and assumes that "
                "every picture is divided by a photo of a white sheet (apply --flat)."
            )
        if helps := self.summary["coating"].get("helps") if "coating" in self.summary else None:
            degrees = self.result.details.get("angles", {"degrees": [0.0]})["degrees"]
            flat = _reach(helps["flat_fielded"], degrees)
            plain = _reach(helps["not_flat_fielded"], degrees)
            yield f"With one matrix, it beats no filter {flat} if flat-fielded, and {plain} if not."
            if not any(_stated(self.result, "coating", key) for key in ("field", "cone", "angle")):
                yield (
                    "The other figures are for light along the axis: set coating.field for a "
                    "place in front of the lens, or coating.cone for one behind it."
                )
        yield from super().advice()

    def own_plots(self) -> dict[str, Plot]:
        found = {"layers": _stack(self.result)}
        if "angles" in self.result.details:
            found["angles"] = _angles(self.result)
        return found | super().own_plots()


class Coating(_Coated):
    fields = (*Design.fields, "coating", "comparison")

    def views(self) -> Iterator[View]:
        yield from super().views()
        yield _recipe(self.result)
        yield _price(self.result)


class Tolerance(Design):
    fields = (*Design.fields, "tolerance")
    tables = {
        **Design.tables,
        "supplier": Columns("", "wavelength_nm target lower upper"),
        "trials": Columns(
            "", "trial delta_e_76_refitted delta_e_76_rebalanced delta_e_76_as_designed"
        ),
    }

    def verdict(self, over: str = "", further: str = "") -> str:
        passing = f"; {self.yields()}, if the matrices are refitted"
        return super().verdict(over, passing)

    def yields(self) -> str:
        """Return how many parts meet the limit, on each camera that they were scored on."""
        (where, first), *others = _yields(self.result).items()
        limit = self.summary["tolerance"]["limit"]
        opening = f"{first['refitted']:.0%} of the simulated parts score {limit:.2f} or less"
        more = "".join(f", and {found['refitted']:.0%} {on}" for on, found in others)
        return f"{opening} {where}{more}"

    def views(self) -> Iterator[View]:
        yield from super().views()
        yield _spread(self.result)

    def own_plots(self) -> dict[str, Plot]:
        return {"band": _target_band(self.result), "yield": _trials(self.result)}


class CoatingTolerance(_Coated, Tolerance):
    fields = (*Tolerance.fields, "sensitive_layers")
    tables = {**_Coated.tables, **Tolerance.tables}

    def views(self) -> Iterator[View]:
        yield from super().views()
        yield _sensitive(self.result)


def _yields(result: Result) -> dict[str, Yield]:
    """An older result has only one."""
    tolerance = result.summary["tolerance"]
    own = {"on the listed camera": tolerance.get("yield_on_listed_camera")}
    own["on other likely cameras"] = tolerance.get("yield_on_likely_cameras")
    own[list(own)[bool(_stated(result, "tolerance", "camera_error"))]] = tolerance["yield"]
    return {where: found for where, found in own.items() if found}


class MeasuredPart(Tolerance):
    """What `tolerance --measured` leaves. The design's own tables would bury its verdict."""

    fields = (*Tolerance.fields, "acceptance")
    tables = {**Tolerance.tables, "measured": Columns("", "wavelength_nm transmittance")}

    def verdict(self, over: str = "", further: str = "") -> str:
        return _accepted(self.summary["acceptance"])

    def advice(self) -> Iterator[str]:
        return _against_the_order(self.summary["acceptance"])

    def views(self) -> Iterator[View]:
        if outside := self.summary["acceptance"]["outside"]:
            lines = [
                [f"{found['first_nm']:g}", f"{found['last_nm']:g}", f"{100 * found['by']:+.1f}"]
                for found in outside
            ]
            header = ["from, nm", "to, nm", "by at most, % transmittance"]
            yield View("Where the measured part leaves the band", header, lines, labels=0)

    def plots(self) -> dict[str, Plot]:
        found = super().plots()
        return {"band": found["band"]} | found

    def sketches(self) -> dict[str, tuple[Sequence[float], Sequence[float]]]:
        return {}

    def faults(self) -> Iterator[tuple[str, str]]:
        yield from super().faults()
        if len(self.result.tables["measured"]["transmittance"]) != len(self.result.wavelengths):
            yield "measured.csv", "it lacks a transmittance for each wavelength"


class MeasuredCoating(MeasuredPart, CoatingTolerance):
    fields = (*CoatingTolerance.fields, "acceptance")
    tables = {**CoatingTolerance.tables, **MeasuredPart.tables}


def _accepted(part: Acceptance) -> str:
    error = (
        f"with the matrices refitted to it, its mean ΔE*ab is {part['refitted']:.3f}, "
        f"{'within' if part['refitted'] <= part['limit'] else 'over'} the limit of "
        f"{part['limit']:.3f}"
    )
    if part["extra_stops"] > DARKER:
        return (
            f"Reject the part: it costs {part['extra_stops']:.2f} stops more than the target, "
            f"where {DARKER:.2f} is allowed; {error}."
        )
    return f"{'Accept' if part['accepted'] else 'Reject'} the part: {error}."


def _against_the_order(part: Acceptance) -> Iterator[str]:
    band = "It lies in the band at every wavelength."
    if part["outside"]:
        worst = max(part["outside"], key=lambda found: abs(found["by"]))
        span = "–".join(dict.fromkeys(f"{nm:g}" for nm in (worst["first_nm"], worst["last_nm"])))
        band = (
            f"It lies in the band at {floor(100 * part['share_in_band'])}% of the wavelengths. It "
            f"is furthest out at {span} nm, {100 * abs(worst['by']):.1f} % of transmittance "
            f"{'above' if worst['by'] > 0 else 'below'} it."
        )
    yield (
        f"{band} The band does not decide, since it holds only nine good parts in ten at each "
        f"wavelength. The ΔE on the listed camera does, with no more than {DARKER:.2f} stops of "
        "extra loss."
    )
    yield (
        f"With the design's matrices it gives {part['rebalanced']:.2f} after a white balance, and "
        f"{part['as_designed']:.2f} without. The other figures and the profile here are the "
        "design's. For the part's own, run evaluate with this result's config.yaml as --config "
        "and its measured.csv as --filter."
    )


def _reach(span: Span | None, degrees: list[float]) -> str:
    if span is None:
        return "at no angle"
    least, most = ceil(span["least"]), floor(span["most"])
    end = f"{most}° or more" if span["most"] == max(degrees, default=0) else f"{most}°"
    if least >= most:
        return f"only at about {(span['least'] + span['most']) / 2:.0f}°"
    return f"from {least}° to {end}" if least else f"out to {end}"


def _stated(result: Result, section: str, key: str) -> float:
    """Return a number of the result's config. An older one lacks some keys."""
    keys = result.config.get(section)
    value = keys.get(key) if isinstance(keys, dict) else None
    return value if isinstance(value, int | float) else 0


def _recipe(result: Result) -> View:
    coating = result.summary["coating"]
    lines = [
        [str(row["layer"]), row["material"], f"{row['thickness_nm']:.2f}"]
        for row in rows(result.tables["layers"])
    ]
    total = coating["total_thickness_nm"]
    title = f"From the air side in, on {coating['substrate']}: {total:.0f} nm in all"
    return View(title, ["layer", "material", "nm"], lines, labels=2)


def _price(result: Result) -> View:
    lines = [
        [name, f"{cost['mean_delta_e']:.3f}", f"{cost['stops']:.2f}"]
        for name, cost in result.summary["comparison"].items()
    ]
    return View("The price of making it", ["", "mean ΔE", "stops"], lines)


def _spread(result: Result) -> View:
    tolerance = result.summary["tolerance"]
    labels: dict[Literal["refitted", "rebalanced", "as_designed"], str] = {
        "refitted": "matrices refitted",
        "rebalanced": "white rebalanced",
        "as_designed": "as designed",
    }
    yields = _yields(result)
    found = {
        label: [*statistics_cells(tolerance[key]), *(f"{on[key]:.0%}" for on in yields.values())]
        for key, label in labels.items()
    }
    parts = counted(tolerance["trials"], "simulated part")
    title = f"Mean ΔE*ab of {parts}; yield at {tolerance['limit']:.3g} or less"
    return by_statistic(title, found, *(f"yield {where}" for where in yields))


def _sensitive(result: Result) -> View:
    lines = [
        [str(row["layer"]), row["material"], f"{row['delta_e_increase']:+.4f}"]
        for row in result.summary["sensitive_layers"]
    ]
    return View(
        "The most sensitive layers, each 1 nm off", ["layer", "material", "ΔE*ab"], lines, labels=2
    )


def _stack(result: Result) -> Plot:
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
    return Plot("The stack", "Layer, from the air side", "Thickness (nm)", series, counts=True)


def _angles(result: Result) -> Plot:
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
    return Plot(title, "Angle of incidence (degrees)", ERROR, series, y_range=(0, top or None))


def _target_band(result: Result) -> Plot:
    table = result.tables["supplier"]
    grid = table["wavelength_nm"]
    curves = {"target": table["target"]}
    if "measured" in result.tables:
        curves["the measured part"] = result.tables["measured"]["transmittance"]
    chart = transmittances("The target curve and its tolerance band", grid, curves)
    band = Series("band", grid, table["lower"], "band", COLOURS[1], spread=table["upper"])
    return replace(chart, series=[*chart.series, band])


def _trials(result: Result) -> Plot:
    table, limit = result.tables["trials"], result.summary["tolerance"]["limit"]
    shares = np.linspace(0, 100, len(table["trial"]) + 1)[1:]
    series = [
        Series("matrices refitted", np.sort(table["delta_e_76_refitted"]), shares),
        Series("white rebalanced", np.sort(table["delta_e_76_rebalanced"]), shares),
        Series("as designed", np.sort(table["delta_e_76_as_designed"]), shares),
        Series("limit", [limit, limit], [0, 100], colour="black", dash=3),
    ]
    return Plot("The yield at any limit", ERROR, "Parts within it (%)", series, y_range=(0, 102))
