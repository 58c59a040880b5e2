"""Load JSON, with the comments that DCamProf allows."""

import json
import math
import re
from typing import Any

import numpy as np

from prefilter_cli.spectra.readers.raw import LARGEST, Fault, quote, within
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
