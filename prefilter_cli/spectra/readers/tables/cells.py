"""Read one cell: a number in any usual spelling, a missing value, or text."""

import math
import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Literal

import numpy as np

from prefilter_cli.spectra.readers.raw import LARGEST, Fault, quote
from prefilter_cli.support.arrays import Array

Decimal = Literal[".", ","] | None

# What a cell holds. ABSENT is beyond the end of its line. From NUMBER on, it has a value.
ABSENT, EMPTY, MISSING, TEXT, NUMBER, PERCENT, DENSITY, NM, UM = range(9)

UNIT = r"%|nm|[µμu]m|OD|a\.?u\.?|counts|[mµμu]?W/\S{1,20}"
_UNIT_MARKS = {"%": PERCENT, "od": DENSITY, "nm": NM, "µm": UM, "μm": UM, "um": UM}
_NUMBER = re.compile(
    rf"'?([+-]?)([\d.,' ]*\d\.?)(?:[ED]([+-]?\d+)| ?[x×*] ?10\^([+-]?\d+))? ?({UNIT})?", re.I
)
_PLAIN = re.compile(r"\d*[.,]?\d+|\d+\.")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")  # 1,234: a decimal mark, or thousands?
_MISSING = re.compile(r"[+-]?(nan|inf(inity)?|∞)|#?n/?a|null|none|-{1,3}|#(div/0|num|value)!", re.I)
_TYPOGRAPHY = str.maketrans("−–—\u00a0\u202f\u2009’", "---   '") | {
    0xFEE0 + code: code
    for code in range(0x21, 0x7F)  # full-width forms
}


def parse(cell: str, decimal: Decimal) -> tuple[float, int]:
    """Return a cell's value, or NaN, and its mark. `decimal` settles cells such as 1,234."""
    cell = cell.strip()
    if not cell:
        return math.nan, EMPTY
    match = _match(cell)
    if not match:
        return math.nan, MISSING if _MISSING.fullmatch(cell.translate(_TYPOGRAPHY)) else TEXT
    sign, digits, exponent, power, unit = match.groups()
    either = None if exponent or power else _EITHER.fullmatch(digits)
    if either and decimal is None and either[1] == ",":
        raise Fault(_undecided(cell))
    if either and either[1] != (decimal or "."):
        digits = digits.replace(either[1], "")
    elif not _PLAIN.fullmatch(digits):
        grouped = _GROUPED.fullmatch(digits)
        # In a file of decimal points, 1.234.567 is damage.
        if not grouped or grouped[1] == decimal:
            return math.nan, TEXT
        digits = digits.replace(grouped[1], "")
    value = float(f"{sign}{digits.replace(',', '.')}e{exponent or power or 0}")
    if abs(value) > LARGEST:
        return math.nan, TEXT
    return value, _UNIT_MARKS.get((unit or "").lower(), NUMBER)


def parse_row(cells: Sequence[str], decimal: Decimal) -> tuple[list[float], list[int]]:
    """Return the values and marks of many cells, taking the short way for plain numbers."""
    values, marks = [], [NUMBER] * len(cells)
    commas = decimal == ","
    for column, written in enumerate(cells):
        cell = written.removesuffix("%")
        if cell != written:
            marks[column] = PERCENT
        try:
            # Python would read 1_0 as 10, and 1.234 may be thousands beside decimal commas.
            plain = "_" not in cell and not (commas and "." in cell)
            value = float(cell.replace(",", ".") if commas else cell) if plain else math.nan
        except ValueError:
            value = math.nan
        if not -LARGEST <= value <= LARGEST:
            value, marks[column] = parse(written, decimal)
        values.append(value)
    return values, marks


def strict_numbers(cells: Sequence[str], place: str) -> Array:
    """Return cells that must all be plain numbers, in a format with no thousands separator."""
    values, marks = parse_row([cell.replace(",", ".") for cell in cells], ".")
    for cell, mark in zip(cells, marks, strict=True):
        if mark != NUMBER:
            shown = quote(cell) if cell.strip() else "nothing"
            raise Fault(f"{place} has {shown} where a number should be. Correct it.")
    return np.array(values, dtype=np.float64)


def is_number(cell: str) -> bool:
    """Say whether a cell is a number under either decimal mark."""
    return _digits(cell) is not None


def find_decimal(rows: Iterable[Sequence[str]], notes: list[str]) -> Decimal:
    """Return the decimal mark that a sample of rows proves, or None if it proves neither."""
    table = [[_digits(cell) or "" for cell in row] for row in rows]
    table = [row for row in table if sum(map(bool, row)) > 1]
    votes = {".": 0, ",": 0}
    doubtful, spaced = {}, ""
    for digits in (digits for row in table for digits in row):
        if either := _EITHER.fullmatch(digits):
            doubtful[either[1]] = digits
        elif grouped := _GROUPED.fullmatch(digits):
            spaced = digits
            if mark := grouped[2] or {".": ",", ",": "."}.get(grouped[1]):
                votes[mark] += 1
        elif "." in digits or "," in digits:
            votes["." if "." in digits else ","] += 1
    if all(votes.values()) and doubtful and min(votes.values()) > 1:
        raise Fault(_undecided(doubtful.popitem()[1]))
    decimal: Decimal = None
    if any(votes.values()):
        decimal = "." if votes["."] >= votes[","] else ","
    elif len(doubtful) == 1 and "," in doubtful and _comma_wavelengths(table):
        decimal = ","
    elif "." in doubtful and _jumps_at_a_thousand(table):
        raise Fault(_undecided(doubtful["."]))
    example = next((doubtful[mark] for mark in doubtful if decimal and mark != decimal), spaced)
    if example and parse(example, decimal)[1] == NUMBER:
        notes.append(f"Read {quote(example)} and the like as having a thousands separator.")
    return decimal


def _match(cell: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(cell.translate(_TYPOGRAPHY)) if len(cell) <= 64 else None


def _digits(cell: str) -> str | None:
    match = _match(cell.strip())
    if not match or not (_PLAIN.fullmatch(match[2]) or _GROUPED.fullmatch(match[2])):
        return None
    # Before an exponent a mark is always decimal, and one more digit shows that.
    return match[2] + "0" if (match[3] or match[4]) and _EITHER.fullmatch(match[2]) else match[2]


def _comma_wavelengths(table: list[list[str]]) -> bool:
    """400,000 at the start of every row is a wavelength with three decimals."""
    return all(re.fullmatch(r"\d{3},\d{3}", row[0]) for row in table)


def _jumps_at_a_thousand(table: list[list[str]]) -> bool:
    """987 next to 1.023 in a column suggests that the point marks thousands."""
    for above, below in pairwise(table[1:]):
        for pair in zip(above, below, strict=False):
            for whole, pointed in (pair, pair[::-1]):
                near = whole.isdecimal() and "." in pointed and _EITHER.fullmatch(pointed)
                if near and 20 * float(pointed) < float(whole) < 1000:
                    return True
    return False


def _undecided(cell: str) -> str:
    return (
        f"the mark in {quote(cell)} could be a decimal mark or a thousands separator. "
        'Set decimal to "," or "." for this file.'
    )
