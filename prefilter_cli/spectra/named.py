"""Read named data, whose layout and units are known."""

import io
import json
import re
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import Any

import numpy as np

from prefilter_cli.spectra import catalogue
from prefilter_cli.spectra.curves import ReadOptions, Spectra
from prefilter_cli.spectra.readers import read_spectra, select
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import fold

# The papers' .mat files hold no dependable wavelengths: variable, first wavelength and step.
_MAT_LAYOUT = {
    "camera": ("rgb", 400, 10),
    "reflectance": ("reflectance_SFU", 380, 4),
    "illuminant": ("illum_SFU_normlized", 380, 4),
}
_SCATTERING = re.compile("frost|diffus", re.I)  # no picture can be taken through these


def read_named(entry: catalogue.Entry, data: bytes, options: ReadOptions) -> Spectra:
    """Return the curves in an entry's file, or those of them that `options` selects."""
    spectra = _read_whole(entry, data, replace(options, select=()))
    if not options.select:
        return spectra
    choose = _select_gels if entry.kind == "filter" else select
    return choose(spectra, options.select, entry.name)


@lru_cache(maxsize=256)  # room for the whole catalogue, so that cameras evict nothing
def _read_whole(entry: catalogue.Entry, data: bytes, options: ReadOptions) -> Spectra:
    if not (entry.path.endswith(".mat") or entry.collection in ("color-filter-sds", "coolpi")):
        units = options.units or ("fraction" if entry.kind == "reflectance" else None)
        options = replace(options, select=entry.select, units=units)
        spectra = read_spectra(data, entry.name, entry.kind, options)
        assert isinstance(spectra, Spectra)
        # Nothing is inferred of data that we know; only what the user asked for is noted.
        asked = options != ReadOptions(select=entry.select, units=units)
        return spectra if asked else replace(spectra, notes=())

    if options != ReadOptions():
        raise InputError(
            f"{entry.name} is named data, whose units and layout are known.\n"
            "Remove every option but select and extrapolate."
        )
    if entry.kind == "filter":
        return _read_gels(data)
    if entry.collection == "coolpi":
        return _read_coolpi(data, *entry.select)
    from scipy.io import loadmat

    variable, first, step = _MAT_LAYOUT[entry.kind]
    file: Any = io.BytesIO(data)
    values = np.ascontiguousarray(np.transpose(loadmat(file)[variable]), dtype=float)
    numbered = (f"{entry.name}-{i + 1}" for i in range(len(values)))
    names = tuple("RGB" if entry.kind == "camera" else numbered)
    return Spectra(
        entry.kind, names, first + step * np.arange(values.shape[1], dtype=float), values
    )


def _read_coolpi(data: bytes, code: str, pattern: str) -> Spectra:
    """Return those patches of one of COOLPI's charts whose names fit a pattern."""
    chart = json.loads(data)[code]
    names = tuple(name for name in chart["patches"] if fnmatchcase(name, pattern))
    percent = np.array([chart["patches"][name] for name in names])
    first, last = chart["lambda_nm_range"]
    return Spectra("reflectance", names, np.linspace(first, last, percent.shape[1]), percent / 100)


def _read_gels(data: bytes) -> Spectra:
    """Return a curve a gel, in order of code, under the name to order it by: L049 Medium Purple."""
    gels = {
        f"{code} {gel['name']}": gel["sd"]
        for code, gel in sorted(json.loads(data)["filters"].items())
        if gel["sd"] and not _SCATTERING.search(gel["name"])
    }
    wavelengths = list(next(iter(gels.values())))
    values = [[float(curve[nm]) for nm in wavelengths] for curve in gels.values()]
    return Spectra("filter", tuple(gels), np.array(wavelengths, dtype=float), np.array(values))


def _select_gels(gels: Spectra, wanted: tuple[str | int, ...], label: str) -> Spectra:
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
