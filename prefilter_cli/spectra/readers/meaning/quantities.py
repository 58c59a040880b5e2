"""Headings that name another quantity than the one asked for, and would be misread as it."""

import re
from dataclasses import replace

import numpy as np

from prefilter_cli.spectra.curves import Kind, Units
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.raw import Fault, Table, quote

_LOGARITHM = re.compile(r"^(?:log|lg|ln)(?:10)?[\s(]|(?<![a-z])dB(?![a-z])", re.I)
_LOSS = re.compile(
    r"absorpt(?:ion|ance)|extin[ck]tion|attenuation|(?:diffuse|spectral) density", re.I
)
_LONE_DENSITY = re.compile(r"A|AU|D|A \(AU\)")  # beside other curves, these are names
_PHOTONS = re.compile(r"[µμu]mol|photon (?:flux|irradiance)", re.I)


def check_quantity(table: Table, kind: Kind, units: Units | None, notes: list[str]) -> Table:
    """Return the table with lights in power, or stop at a heading that leaves a choice."""
    is_share = kind in ("filter", "reflectance")
    for name in table.names if len(table.names) <= 4 else ():  # many names are samples' names
        if _LOGARITHM.search(name) and not (is_share and units):
            raise Fault(
                f"its heading {quote(name)} names a logarithm. Convert the values to linear ones, "
                "and change the heading."
            )
        is_loss = _LOSS.search(name) or (len(table.names) == 1 and _LONE_DENSITY.fullmatch(name))
        if is_share and is_loss and not units and words.units(name) != "density":
            raise Fault(
                f"its heading {quote(name)} suggests the light that is lost, not the light that "
                'is kept. Set units to "density" if it is absorbance; otherwise convert the '
                'values, or set units to "percent" or "fraction" to read them as they are.'
            )
    photons = np.array([bool(_PHOTONS.search(name)) for name in table.names])
    if kind != "illuminant" or not photons.any():
        return table
    notes.append("Turned photon flux into power, by multiplying it by 550 nm / wavelength.")
    return replace(
        table, values=table.values * np.where(photons[:, None], 550 / table.wavelengths, 1)
    )
