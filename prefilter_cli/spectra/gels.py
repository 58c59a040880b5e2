"""Lee's gels, from the JSON of color-filter-sds."""

import json
import re
from dataclasses import replace

import numpy as np

from prefilter_cli.spectra.curves import Spectra
from prefilter_cli.spectra.readers import select
from prefilter_cli.support.names import fold

_SCATTERING = re.compile("frost|diffus", re.I)  # no picture can be taken through these


def read_gels(data: bytes) -> Spectra:
    """Return a curve a gel, in order of code, under the name to order it by: L049 Medium Purple."""
    gels = {
        f"{code} {gel['name']}": gel["sd"]
        for code, gel in sorted(json.loads(data)["filters"].items())
        if gel["sd"] and not _SCATTERING.search(gel["name"])
    }
    wavelengths = list(next(iter(gels.values())))
    values = [[float(curve[nm]) for nm in wavelengths] for curve in gels.values()]
    return Spectra("filter", tuple(gels), np.array(wavelengths, dtype=float), np.array(values))


def select_gels(gels: Spectra, wanted: tuple[str | int, ...], label: str) -> Spectra:
    """Return the wanted gels. A gel's code or its colour's name stands for its whole name."""
    whole = {fold(part): name for name in gels.names for part in name.split(" ", 1)}
    chosen = select(gels, tuple(whole.get(fold(str(gel)), gel) for gel in wanted), label)
    # People know a gel by its number, which is not its place in the list.
    notes = [
        f"select {gel} counts along the list, to {name}. For the maker's number, write L{gel:0>3}."
        for gel, name in zip(wanted, chosen.names, strict=True)
        if str(gel).isdecimal()
    ]
    return replace(chosen, notes=tuple(notes))
