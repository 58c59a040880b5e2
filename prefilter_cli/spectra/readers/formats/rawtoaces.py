"""The JSON of rawtoaces, schemas 0.1.0 and 1.0.0."""

from typing import Any

import numpy as np

from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.formats.json_text import number, numbers
from prefilter_cli.spectra.readers.raw import Contents, Fault, Table, quote


def read_rawtoaces(document: dict[str, Any]) -> Contents:
    """Return the sets under `spectral_data`, whose `index` names the columns of `data`."""
    spectral = document["spectral_data"]
    index, data = _part(spectral, "index"), _part(spectral, "data")
    units = str(spectral.get("units"))[:300]
    tables = []
    for key in data:
        names, rows = index.get(key), _part(data, key)
        if not isinstance(names, list) or not names:
            raise Fault(f"spectral_data.index has no names for {quote(key)}. Add them.")
        prefix = f"{key} " if len(data) > 1 else ""
        values = [numbers(row, f"wavelength {quote(nm)}") for nm, row in rows.items()]
        for nm, row in zip(rows, values, strict=True):
            if len(row) != len(names):
                raise Fault(
                    f"wavelength {quote(nm)} has {len(row)} values for {len(names)} names. "
                    "Give one value for each name."
                )
        wavelengths = np.array([number(nm, "spectral_data.data") for nm in rows])
        order = np.argsort(wavelengths, kind="stable")  # the keys of an object have no order
        tables.append(
            Table(
                tuple(words.tidy(f"{prefix}{name}"[:300]) for name in names),
                wavelengths[order],
                np.array(values)[order].T,
                (words.units(units),) * len(names),
            )
        )
    header = document.get("header")
    header = header if isinstance(header, dict) else {}
    prose = [str(header.get(key) or "")[:300] for key in ("type", "description")]
    return Contents(tuple(tables), "\n".join([*prose, units]))


def _part(parent: Any, key: str) -> dict[str, Any]:
    part = parent.get(key) if isinstance(parent, dict) else None
    if not isinstance(part, dict) or not part:
        raise Fault(f"spectral_data has no {quote(key)} object, or it is empty. Add it.")
    return part
