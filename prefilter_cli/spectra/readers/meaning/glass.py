"""A glass catalogue gives internal transmittance, which leaves out what the two faces reflect."""

import re

import numpy as np

from prefilter_cli.spectra.readers.raw import Glass, Table, quote
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.names import some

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
