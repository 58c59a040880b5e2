"""The quantity that a heading, a setting or a title states, where it would be misread."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from prefilter_cli.spectra.curves import Kind, Units
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.raw import Fault, Glass, Table, quote
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.names import some

_LOGARITHM = re.compile(r"^-?(?:log|lg|ln)(?:10)?[\s(]|(?<![a-z])dB(?![a-z])", re.I)
_LOSS = re.compile(
    r"absorpt(?:ion|ance)|extin[ck]tion|attenuation|(?:diffuse|spectral) density", re.I
)
_LONE_DENSITY = re.compile(r"A|AU|D|A \(AU\)")  # beside other curves, these are names
_SETTING = re.compile(
    r"^[\W_]*(?:y[\s_-]?(?:units?|mode|axis(?: units?| mode)?)|ordinate(?: mode)?"
    r"|technique|quantity|(?:data|photometric|measur\w+)[ _](?:mode|type)|measurement|mode)"
    r'[ \t:=,;"]+([^\n"]{1,40})',
    re.I | re.M,
)
_POWER = re.compile(r"(?<![a-z])(?-i:[mµμun]?W)[ /·*(]+(?:c?m|nm|sr)|\bwatts?\b|\benergy\b", re.I)
# A meter prints totals, such as "PPFD [µmol/m²/s] 312", above a spectrum that is in watts.
_TOTAL = re.compile(
    r"\b(?:P?PFD?|PAR|total|integra\w+)\b|\d ?(?:[µμu](?:mol|E)|photons|quanta)"
    r"|(?:[:=)\]]|flux|density)\W*\d[\d.,e+-]*\W*$|\s\d+[.,]\d[\de+-]*\W*$",
    re.I,
)
_PER_WAVELENGTH = re.compile(r"[/ ·*]nm(?:\^?-1|⁻¹|\))|/nm|per nm|QNTM", re.I)


def with_own_units(tables: Sequence[Table]) -> Sequence[Table]:
    """Where the lines above each table state different units, give each table its own."""
    stated = [_stated_above(table) for table in tables] if len(tables) > 1 else []
    if len(set(stated) - {None}) < 2:  # then a title may speak for the whole file
        return tables
    own = []
    for table, said in zip(tables, stated, strict=True):
        if said == "photons":  # `in_power` goes by a curve's name
            names = (
                name if _POWER.search(name) else f"{name} (photon flux)".strip()
                for name in table.names
            )
            table = replace(table, names=tuple(names))
        elif said not in (None, "power", "share"):
            table = replace(table, units=tuple(units or said for units in table.units))
        own.append(table)
    return own


def _stated_above(table: Table) -> Units | Literal["photons", "power", "share"] | None:
    for line in filter(_describes_the_spectrum, table.preamble):
        if _POWER.search(line):
            return "power"
        if words.PHOTONS.search(line):
            return "photons"
        settings = (words.quantity_units(value) for value in _SETTING.findall(line))
        if units := words.quantity_units(line) or next(filter(None, settings), None):
            return units
        if words.names_a_share(line) or words.TITLE_DENSITY.search(line):
            return words.units(line) or "share"
    return None


def with_stated_units(table: Table, prose: str) -> Table:
    """Give a setting's units, as in "Technique: Absorbance", to the curves that state none."""
    values = (value.strip() for value in _SETTING.findall(prose))
    stated = {words.quantity_units(value) for value in values if _names_a_quantity(value)}
    if stated != {"density"}:  # percent in a title is weighed with the values
        return table
    units = (
        own or (None if words.names_a_share(name) else "density")
        for name, own in zip(table.names, table.units, strict=True)
    )
    return replace(table, units=tuple(units))


def _names_a_quantity(value: str) -> bool:
    return bool(words.quantity_units(value)) or words.names_a_share(value)


def check_quantity(table: Table, kind: Kind, units: Units | None) -> None:
    """Stop at a heading that leaves a choice."""
    is_share = kind in ("filter", "reflectance")
    if len(table.names) > 4:  # many names are samples' names
        return
    for name, stated in zip(table.names, table.units, strict=True):
        if _LOGARITHM.search(name) and not (is_share and units):
            raise Fault(
                f"its heading {quote(name)} names a logarithm. Convert the values to linear ones, "
                "and change the heading."
            )
        is_loss = _LOSS.search(name) or (len(table.names) == 1 and _LONE_DENSITY.fullmatch(name))
        if is_share and is_loss and not units and stated != "density":
            raise Fault(
                f"its heading {quote(name)} suggests the light that is lost, not the light that "
                'is kept. Set units to "density" if it is absorbance; otherwise convert the '
                'values, or set units to "percent" or "fraction" to read them as they are.'
            )


def in_power(table: Table, prose: str, notes: list[str]) -> Table:
    """Return lights in power. A heading speaks for its own curve, and a title for the rest."""
    titles = [line for line in prose.split("\n") if _describes_the_spectrum(line)]
    photons = np.array([bool(words.PHOTONS.search(name)) for name in table.names])
    silent = np.array([not _POWER.search(name) for name in table.names])
    if not photons.any() and silent.any() and any(map(words.PHOTONS.search, titles)):
        if any(map(_POWER.search, titles)):
            notes.append(
                "The header mentions both photons and power: took the values for power. "
                'Head them "photon flux" if they are not.'
            )
        else:
            photons = silent
    if not photons.any():
        return table
    notes.append("Turned photon flux into power, by multiplying it by 550 nm / wavelength.")
    return replace(
        table, values=table.values * np.where(photons[:, None], 550 / table.wavelengths, 1)
    )


def _describes_the_spectrum(line: str) -> bool:
    return bool(_PER_WAVELENGTH.search(line)) or not _TOTAL.search(line)


# A glass catalogue gives internal transmittance, which leaves out what the two faces reflect.

_INTERNAL = re.compile(r"internal[\s_]transmi|reintransmi|\btau[\s_]?i\b|τ_?i\b", re.I)
_LISTED_GLASSES = 100


def reflection_factors(table: Table, prose: str, notes: list[str]) -> Array | None:
    """Return the factor that turns each curve into the part's transmittance, if there are any."""
    glasses = table.glasses or (Glass(),) * len(table.names)
    titled = _INTERNAL.search(prose) and not any(map(_INTERNAL.search, table.names))
    factors = np.ones(len(glasses))
    by_thickness: dict[str, list[str]] = {}
    lacking = []
    for row, (name, glass) in enumerate(zip(table.names, glasses, strict=True)):
        if not (titled or _INTERNAL.search(name)):
            continue
        if glass.reflection_factor is None:
            lacking.append(quote(name))
        else:
            factors[row] = glass.reflection_factor
            listed = by_thickness.setdefault(glass.thickness or "no stated thickness", [])
            listed.append(f"{name} {glass.reflection_factor:g}")
    if lacking:
        notes.append(
            f"The file mentions internal transmittance, but has no reflection factor for "
            f"{some(lacking, 4)}: uncoated glass passes about 8 % less than that."
        )
    if not by_thickness:
        if table.glasses and not lacking:
            notes.append("Left out the reflection factor, as the values are not called internal.")
        return None
    listing = "; ".join(
        f"{some(listed, _LISTED_GLASSES)} at {thickness}"
        for thickness, listed in list(by_thickness.items())[:_LISTED_GLASSES]
    )
    notes.append(
        "The values are internal transmittance at the reference thickness. An experiment "
        f"multiplies them by the reflection factor: {listing}."
    )
    return factors
