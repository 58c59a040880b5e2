"""What a shop needs in order to quote for a filter, in words and small tables."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any

from prefilter_cli.config.making import Coating
from prefilter_cli.config.model import Config
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.result.kinds.base import input_records
from prefilter_cli.result.kinds.design import Design
from prefilter_cli.result.kinds.making import DARKER, Tolerance
from prefilter_cli.result.kinds.stock import Pick
from prefilter_cli.result.model import Result
from prefilter_cli.study.reopen import config_of
from prefilter_cli.support.names import some

Line = tuple[str, str]
NO_BAND = "No band is given yet. Run `prefilter tolerance` on this result, and export its result."
_NOT_FOR_COMMERCE = re.compile(r"\bNC\b|commercial", re.IGNORECASE)


@dataclass(frozen=True)
class Columns:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    formats: Sequence[str]  # a spreadsheet's, for each column


@dataclass(frozen=True)
class Order:
    sections: dict[str, list[Line]]
    layers: Columns | None
    target: Columns


def order_of(result: Result) -> Order | None:
    """Return the order, if the result has one filter."""
    kind = kind_of(result)
    if not (isinstance(kind, Design) and kind.has_filter and "filter" in kind.stands_for):
        return None
    config = config_of(result)
    warnings = dict.fromkeys(
        [
            *result.summary["warnings"],
            *(doubt.message for doubt in kind.doubts()),
            *_licences(result),
        ]
    )
    sections = {
        "Part": list(_part(result, config.coating)),
        "Tolerances": list(_tolerances(result, config)),
        "Purpose": [
            ("camera and data", kind.subject()),
            ("result", " ".join([kind.verdict(), *kind.advice()])),
        ],
        "Warnings": [
            ("caution", kind.caution),
            *(("warning", warning) for warning in warnings),
        ],
    }
    return Order(sections, _layers(result), _target(result))


def substrate_name(result: Result) -> str:
    if "coating" in result.summary:
        return result.summary["coating"]["substrate"]
    return PureWindowsPath(config_of(result).coating.substrate.file).stem


def _licences(result: Result) -> Iterator[str]:
    names: dict[str, list[str]] = {}
    for record in input_records(result):
        if _NOT_FOR_COMMERCE.search(record["licence"]):
            names.setdefault(record["licence"], []).append(record["name"])
    for licence, named in names.items():
        yield (
            f"this design rests on {some(named)}, whose licence may not allow commercial use "
            f"({licence}); get permission, or design on your own measurements"
        )


def _part(result: Result, coating: Coating) -> Iterator[Line]:
    if layers := result.tables.get("layers"):
        thicknesses = layers["thickness_nm"]
        yield "substrate", substrate_name(result)
        yield "coating", f"{len(thicknesses)} layers on one face, {sum(thicknesses):.0f} nm in all"
        perfect = "taken to reflect nothing, so it needs an anti-reflection coating"
        yield "back face", "uncoated; the target counts its loss" if coating.back_face else perfect
        yield from _mounting(coating)
    else:
        if isinstance(kind := kind_of(result), Pick):
            yield "stock filters", " + ".join(kind.stack)
        yield "substrate", "any: the target is that of the finished part"
        yield "mounting", "in front of the lens or behind it"
        yield "angles", "the target is taken to hold at every angle, as for a dye or a glass"
    grid = result.wavelengths
    yield (
        "wavelengths",
        f"{grid[0]:g}–{grid[-1]:g} nm. Nothing is specified beyond, so the part does not take "
        "the place of a UV or IR cut",
    )
    yield "for the buyer to add", "size, thickness, clear aperture, surface quality and quantity"


def _mounting(coating: Coating) -> Iterator[Line]:
    incidence = f"{coating.angle:g}° of incidence, in air, unpolarised"
    if field := coating.field:
        yield "mounting", f"in front of the lens, for a field of {field:g}° half-angle"
        yield "angles", f"the target is at {incidence}; in use, up to {field:g}° from that"
    elif coating.cone:
        yield "mounting", f"behind the lens, in a cone of {coating.cone:g}° half-angle"
        yield "angles", f"the target is the mean over that cone, whose axis is at {incidence}"
    else:
        yield (
            "mounting",
            "in parallel light only. For a picture, design with coating.field (in front of the "
            "lens) or coating.cone (behind it)",
        )
        yield "angles", f"the target is at {incidence}"


def _tolerances(result: Result, config: Config) -> Iterator[Line]:
    if not (found := result.summary.get("tolerance")):
        yield "band", NO_BAND
        return
    errors = config.tolerance
    if "layers" in result.tables:
        yield "layer thickness", f"{errors.thickness_error:g} nm (1 σ), each layer by itself"
        yield "refractive index", f"{errors.index_error:g} (1 σ), each material"
        cone = "" if errors.cone is None else f", in a cone of {errors.cone:g}° half-angle"
        yield "tilt", f"up to {errors.angle:g}°{cone}"
    yield "wavelength shift", f"{errors.shift:g} nm (1 σ), of the whole curve"
    yield "transmittance", f"{100 * errors.transmittance_error:g} % (1 σ), as a smooth ripple"
    yield (
        "yield",
        f"{Tolerance(result).yields()}. That is the mean ΔE*ab of {found['trials']} parts, with "
        "the matrices refitted to each",
    )
    yield "band", "at each wavelength, it holds nine in ten of the simulated parts that pass"
    yield (
        "acceptance",
        "send each part's measured transmittance. It passes if that curve gives a mean ΔE*ab of "
        f"{found['limit']:.3f} or less on the listed camera, with the matrices refitted, and costs "
        f"at most {DARKER:.2f} stops more than the target. A part that passes may leave the band",
    )


def _layers(result: Result) -> Columns | None:
    if not (layers := result.tables.get("layers")):
        return None
    header = ["layer", "material", "thickness, nm"]
    values = [layers[name] for name in ("layer", "material", "thickness_nm")]
    if sensitivity := result.tables.get("layer_sensitivity"):
        header.append("ΔE*ab added by 1 nm")
        values.append(sensitivity["delta_e_increase"])
    title = "Layers, from the air side in. The sheet materials has their indices"
    return Columns(title, header, list(zip(*values, strict=True)), ["0", "@", "0.00", "0.0000"])


def _target(result: Result) -> Columns:
    if band := result.tables.get("supplier"):
        names, table = {"target": "target", "lower": "lower", "upper": "upper"}, band
    else:
        names, table = {"transmittance": "target"}, result.tables["filter"]
    values = [table[name] for name in ("wavelength_nm", *names)]
    header, formats = ["wavelength, nm", *names.values()], ["General", *["0.0%"] * 3]
    return Columns("Transmittance", header, list(zip(*values, strict=True)), formats)
