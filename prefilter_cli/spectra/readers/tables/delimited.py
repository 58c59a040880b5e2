"""Split CSV, TSV and spaced text into a grid."""

import csv
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.raw import Fault, quote, within
from prefilter_cli.spectra.readers.tables import cells
from prefilter_cli.spectra.readers.tables.grid import Grid, is_even, pack
from prefilter_cli.spectra.readers.words import named_channel
from prefilter_cli.support import limits

_SEPARATORS = ("\t", ";", "|", ",", " ")  # the first wins a tie
_SAMPLED_LINES = 200
_SAMPLED_CHARACTERS = 600
# Between spaces, a unit or a bracket belongs to the word before it.
_SPACED = re.compile(
    rf""""([^"]*)"|(\S+(?:(?<=\d) (?:{cells.UNIT})(?!\S)| ?[(\[][^()\[\]]{{0,30}}[)\]](?!\S))?)"""
)
_PLAIN_LINE = re.compile(r"[\d\s.,eE+-]*")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"[^"]*$')
_REMARK = re.compile(r"\s*(#+|//|%|!)\s")
_STARTS_AS_NUMBER = re.compile(r'[\s"]*[-+.]?\d')


def text_grid(text: str, decimal: cells.Decimal, notes: list[str], first_line: int = 1) -> Grid:
    """Return the cells of a text, with the separator and decimal mark that suit it."""
    numbers, lines = _lines(text, first_line)
    sample = _sample(lines)
    separator = max(_SEPARATORS, key=lambda mark: _fit(sample, mark))
    # Counting is cheap, so a file past the limit is refused before it is split.
    if separator != " ":
        widest = max(line.count(separator) for line in lines) + 1
        within(widest * len(lines), limits.DATA_CELLS, "cells")
    else:
        blank = np.frombuffer(text.encode(errors="replace"), dtype=np.uint8) <= ord(" ")
        within(int(np.count_nonzero(blank[:-1] & ~blank[1:])), limits.DATA_CELLS, "cells")
    rows = [_sampled_cells(line, separator) for line in sample]
    decimal = decimal or cells.find_decimal(rows, notes)
    if separator == ",":
        _refuse_split_decimals(sample)
    headers = _realigned(lines, separator)

    @lru_cache(maxsize=16)
    def row(index: int) -> list[str]:
        if index not in headers and separator == " " and _REMARK.match(lines[index]):
            return [lines[index]]
        return headers.get(index) or split(lines[index], separator)

    def parsed(index: int) -> tuple[list[float], list[int]]:
        try:
            return cells.parse_row(row(index), decimal)
        except Fault as fault:
            raise Fault(f"on line {numbers[index]}, {fault}") from None

    values, marks = pack(map(parsed, range(len(lines))))
    if _cut_short([row(index) for index in range(max(len(lines) - 9, 0), len(lines))]):
        notes.append(
            f"Line {numbers[-1]} has no line end and its last value, "
            f"{quote(row(len(lines) - 1)[-1])}, is short: check that the file is not cut off."
        )
    return Grid(values, marks, row, numbers)


def split(line: str, separator: str) -> list[str]:
    """Return the cells of one line."""
    if separator == " ":
        if _PLAIN_LINE.fullmatch(line):
            return line.split()
        return [quoted or word for quoted, word in _SPACED.findall(line)]
    if '"' in line:
        try:
            return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
        except csv.Error:
            pass  # a stray quote stays in its cell, and spoils no other
    return line.split(separator)


def _lines(text: str, first_line: int) -> tuple[list[int], list[str]]:
    """Return the lines and their numbers, joining a quoted heading that wraps."""
    numbers: list[int] = []
    lines: list[str] = []
    joins = 0
    for number, line in enumerate(text.split("\n"), first_line):
        wraps = lines and joins < 50 and '"' in line and lines[-1].count('"') % 2
        if wraps and _OPEN_QUOTE.search(lines[-1][-200:]) and not _STARTS_AS_NUMBER.match(line):
            lines[-1] += " " + line
            joins += 1
        else:
            numbers.append(number)
            lines.append(line)
            joins = 0
    return numbers, lines


def _sample(lines: Sequence[str]) -> list[str]:
    """Return runs of neighbouring lines from all through the file."""
    filled = [line for line in lines if line.strip()]
    stride = max(len(filled) * 10 // _SAMPLED_LINES, 10)
    runs = (filled[start : start + 10] for start in range(0, len(filled), stride))
    return [line[:_SAMPLED_CHARACTERS] for run in runs for line in run]


def _sampled_cells(line: str, separator: str) -> list[str]:
    if len(line) < _SAMPLED_CHARACTERS:
        return split(line, separator)
    return split(line + '"' * (line.count('"') % 2), separator)[:-1]


def _fit(sample: list[str], separator: str) -> float:
    """Score a separator by how much of each line it turns into numbers."""
    score = 0.0
    for line in sample:
        if separator != " " and separator not in line:
            continue
        filled = [cell for cell in _sampled_cells(line, separator) if cell.strip()]
        found = [cell for cell in filled if cells.is_number(cell)]
        if len(found) > 1 and not (separator == " " and words.COMMENT.match(line)):
            score += len(found) / len(filled)
    return score


def _refuse_split_decimals(sample: list[str]) -> None:
    """400,0,05 is 400 and 0.05: no program writes the number 05."""
    rows = [line.strip() for line in sample if _STARTS_AS_NUMBER.match(line)]
    if len(rows) < 3 or not all(re.fullmatch(r"[\d,-]+", row) for row in rows):
        return
    pairs = all(re.fullmatch(r"\d+(,-?[01](,\d+)?)+", row) and row.count(",") > 1 for row in rows)
    for row in rows:
        if re.search(r",0\d", row) or (pairs and re.search(r",0,[1-9]\d", row)):
            raise Fault(
                f"commas seem to mark both columns and decimals, as in {quote(row)}. "
                "Save the file with decimal points, or with semicolons between columns."
            )


def _realigned(lines: list[str], separator: str) -> dict[int, list[str]]:
    """Return the cells of those header lines that a plain split would put over wrong columns."""
    top = [(index, line) for index, line in enumerate(lines[:500]) if line.strip()]
    data = (at for at, (_, line) in enumerate(top) if _is_data(split(line, separator)))
    first = next(data, len(top))
    if first + 1 >= len(top):
        return {}
    index = top[first][0]
    row, *rows = (split(line, separator) for _, line in top[first : first + 3])
    plain = split(words.uncommented(lines[index]), separator)
    if len(plain) > 2 and all(map(cells.is_number, plain)):
        # R and pandas print no cell above the row names, and numpy comments out its header.
        names = [row[0].strip() for row in rows]
        named = names in (["0", "1"], ["1", "2"]) or not any(map(cells.is_number, names))
        if named and all(len(row) == len(plain) + 1 for row in rows):
            return {index: ["", *plain]}
        if plain != row and is_even(np.array(cells.parse_row(plain, ".")[0])):
            return {index: plain}
    indexed = (row[0].strip(), rows[0][0].strip()) in (("0", "1"), ("1", "2"))
    return {
        above: header
        for above, _ in top[max(first - 4, 0) : first]
        if (header := _lined_up(lines[above], separator, _used(row), indexed))
    }


def _lined_up(line: str, separator: str, width: int, indexed: bool) -> list[str] | None:
    """Return a header split so that it has a cell for each column, if some split does that."""
    line = words.uncommented(line) if line.lstrip()[1:2] != separator or separator == " " else line
    own = split(line, separator)
    ways = [own]
    if separator in " \t" or _used(own) == 1:
        ways += [re.split(r"\t+| {2,}", line.strip()), *(split(line, mark) for mark in ",; ")]
    # A tab between columns is never part of a heading, though a comma may be.
    for way in (way for way in ways if separator != "\t" or "\t" not in "".join(way).strip()):
        channels = all(map(named_channel, way[:50]))
        if not channels and not any(map(words.is_wavelength, way[:50])):
            continue
        if _used(way) == width:
            return way
        if _used(way) == width - 1 and (indexed or (channels and width > 3)):
            return ["", *way]
    # With more words than columns, the spaces in the names hide which is which.
    if separator == " " and len(own) > width:
        return [line, *[""] * (width - 1)]
    return None


def _is_data(row: list[str]) -> bool:
    found = sum(map(cells.is_number, row[:20]))
    return found > 1 and found * 2 >= sum(bool(cell.strip()) for cell in row[:20])


def _used(row: list[str]) -> int:
    return len(row) - next((at for at, cell in enumerate(reversed(row)) if cell.strip()), len(row))


def _cut_short(tail: list[list[str]]) -> bool:
    """Say whether a file stops in the middle of its last number."""
    *above, last = tail
    if len(last) < 2 or not cells.is_number(last[-1]):
        return False
    others = [row[-1] for row in above if len(row) == len(last) and cells.is_number(row[-1])]
    if len(last) > 9:
        others += last[-9:-1]
    return len(others) > 2 and len(last[-1].strip()) < min(len(c.strip(" -")) for c in others)
