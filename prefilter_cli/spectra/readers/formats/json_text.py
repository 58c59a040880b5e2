"""JSON, with the comments that DCamProf allows, in the forms of rawtoaces and DCamProf."""

import json
import math
import re
from typing import Any

import numpy as np

from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.raw import LARGEST, Contents, Fault, Table, quote, within
from prefilter_cli.spectra.readers.tables import cells
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array

# An unclosed string or comment runs to the end, so that no text is scanned twice.
_COMMENT = r"//[^\n]*+|/\*.*?(?:\*/|\Z)"
_STRING = r'"(?:[^"\\]++|\\.)*+"?'
_OPENING = re.compile(rf'(?:\s++|(?>{_COMMENT}))*+(?:\{{|\[\s*+[\[{{"])', re.S)
_TOKENS = re.compile(rf"{_STRING}|{_COMMENT}|[\[\]{{}}]|,(?=\s*+[\]}}])", re.S)


def is_json(text: str) -> bool:
    """Say whether a text opens as a JSON document does."""
    return bool(_OPENING.match(text))


def read_json(text: str) -> Contents:
    """Return the spectra of whichever form the document has."""
    document = load(text)
    readers = {"spectral_data": read_rawtoaces, "ssf_bands": read_camera, "bands": read_spectrum}
    for key, reader in readers.items():
        if isinstance(document, dict) and key in document:
            return reader(document)
    raise Fault(
        "it is JSON, but has neither the spectral_data of rawtoaces nor the ssf_bands or bands "
        "of DCamProf. Save the spectra in one of those forms, or as CSV."
    )


def load(text: str) -> Any:
    """Return the document. A repeated key is refused, since one of its values would be lost."""
    within(text.count(","), limits.DATA_CELLS, "values")
    within(text.count("[") + text.count("{"), limits.DATA_LINES, "lists and objects")
    depth = 0

    def clean(token: re.Match[str]) -> str:
        nonlocal depth
        first = token[0][0]
        depth += (first in "[{") - (first in "]}")
        within(depth, limits.NESTING, "levels of nesting")
        return "\n" * token[0].count("\n") or " " if first in "/," else token[0]

    try:
        return json.loads(_TOKENS.sub(clean, text), object_pairs_hook=_unique, parse_int=float)
    except json.JSONDecodeError as error:
        raise Fault(
            f"line {error.lineno} is not valid JSON ({error.msg}). "
            "Correct it, and check that the file is not cut off."
        ) from None


def numbers(value: Any, what: str) -> Array:
    """Return a list of numbers, with NaN for null."""
    if not isinstance(value, list):
        raise Fault(f"{what} is missing or is not a list of numbers. Correct it.")
    return np.array([number(item, what) for item in value], dtype=np.float64)


def number(value: Any, what: str) -> float:
    """Return one number, which may be in quotes, or NaN for null."""
    if isinstance(value, float) and not abs(value) > LARGEST:
        return value
    if value is None:
        return math.nan
    if isinstance(value, str):
        parsed, mark = cells.parse(value, None)
        if mark in (cells.NUMBER, cells.NM):
            return parsed
    raise Fault(f"{what} has {quote(value)} where a number should be. Correct it.")


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found and found[key] != value:
            raise Fault(f"the key {quote(key)} appears twice, with different values. Keep one.")
        found[key] = value
    return found


# The JSON of rawtoaces, schemas 0.1.0 and 1.0.0.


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


# The JSON of DCamProf: a camera's sensitivities, or a single spectrum.


def read_camera(document: dict[str, Any]) -> Contents:
    """Return the three sensitivities."""
    bands, values = _curves(document, "ssf_bands", ("red_ssf", "green_ssf", "blue_ssf"))
    return Contents((Table(("R", "G", "B"), bands, values),), kind="camera")


def read_spectrum(document: dict[str, Any]) -> Contents:
    """Return the spectrum, divided by its `scale`."""
    bands, values = _curves(document, "bands", ("spectrum",))
    scale = number(document.get("scale", 1.0), "scale")
    if not scale > 1e-30:
        raise Fault(f"scale is {scale:g}. Make it positive, or remove it.")
    return Contents((Table(("",), bands, values / scale),))


def _curves(document: dict[str, Any], key: str, curves: tuple[str, ...]) -> tuple[Array, Array]:
    bands = numbers(document.get(key), key)
    rows = [numbers(document.get(curve), curve) for curve in curves]
    # Three numbers that do not ascend are a start, an end and a step.
    ranged = len(bands) == 3 and 1e-9 < bands[2] <= bands[1]
    count = (bands[1] - bands[0]) / bands[2] + 1 if ranged else len(bands)
    for curve, row in zip(curves, rows, strict=True):
        if not abs(len(row) - count) < 0.01:
            raise Fault(
                f"{curve} has {len(row)} values, but {key} gives {count:g} wavelengths. "
                "Make them agree."
            )
    return np.linspace(bands[0], bands[1], len(rows[0])) if ranged else bands, np.array(rows)
