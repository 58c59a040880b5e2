"""The cells of a text table or a sheet, which can be viewed either way up."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.spectra.readers.raw import LARGEST, within
from prefilter_cli.spectra.readers.tables.cells import ABSENT, EMPTY, MISSING, NUMBER, TEXT
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array

Indices = NDArray[np.intp]
_LONGEST_TEXT = 300


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells by row and column. The finder only looks for wavelengths that run down a column."""

    values: Array  # NaN where a cell is not a number
    marks: NDArray[np.int8]
    cells: Callable[[int], Sequence[str]]  # a line of the file as text, made on demand
    lines: Sequence[int]  # the number of each in the file
    word: str = "line"
    turned: bool = False

    def turn(self) -> "Grid":
        """Return the view in which the file's lines are columns."""
        return replace(self, values=self.values.T, marks=self.marks.T, turned=not self.turned)

    def text(self, row: int, column: int) -> str:
        """Return a cell as it was written."""
        if self.marks[row, column] <= EMPTY:
            return ""
        line, position = (column, row) if self.turned else (row, column)
        return self.cells(line)[position].strip()[:_LONGEST_TEXT]

    def row_text(self, row: int, most: int = 20) -> str:
        """Return the first filled cells of a row, joined."""
        filled = np.flatnonzero(self.marks[row] > EMPTY)[:most]
        return " ".join(self.text(row, int(column)) for column in filled)

    def row_place(self, row: int) -> str:
        """Name a row as the user sees it."""
        return f"column {row + 1}" if self.turned else f"{self.word} {self.lines[row]}"

    def column_place(self, column: int) -> str:
        """Name a column as the user sees it."""
        return f"{self.word} {self.lines[column]}" if self.turned else f"column {column + 1}"

    def place(self, row: int, column: int) -> str:
        """Name a cell as the user sees it."""
        parts = [self.row_place(row), self.column_place(column)]
        return ", ".join(reversed(parts) if self.turned else parts)

    def prose(self) -> str:
        """Return the lines of words at the top of the file."""
        upright = self.turn() if self.turned else self
        top = upright.marks[:100, :100]
        numbers, words = (top >= NUMBER).sum(axis=1), (top == TEXT).sum(axis=1)
        wordy = np.flatnonzero((words > 0) & ((numbers < 2) | (words > numbers)))
        return "\n".join(upright.row_text(int(row)) for row in wordy)


def pack(
    rows: Iterable[tuple[list[float], list[int]]], padding: int = ABSENT
) -> tuple[Array, NDArray[np.int8]]:
    """Return the values and marks of rows of any lengths as two rectangles."""
    flat_values, flat_marks, lengths, width = [], [], [], 1
    for row_values, row_marks in rows:
        lengths.append(len(row_marks))
        width = max(width, len(row_marks))
        within(len(lengths) * width, limits.DATA_CELLS, "cells")
        flat_values.append(np.array(row_values, dtype=np.float64).tobytes())
        flat_marks.append(bytes(row_marks))
    filled = np.arange(width) < np.array(lengths, dtype=np.intp)[:, None]
    values = np.full(filled.shape, np.nan)
    marks = np.full(filled.shape, padding, dtype=np.int8)
    values[filled] = np.frombuffer(b"".join(flat_values), dtype=np.float64)
    marks[filled] = np.frombuffer(b"".join(flat_marks), dtype=np.int8)
    return values, marks


def as_floats(array: NDArray[Any]) -> Array:
    """Return an array of any real type in double precision."""
    with np.errstate(all="ignore"):  # a signalling NaN warns, until arithmetic has quietened it
        return array.astype(np.float64) * 1.0


def array_grid(array: NDArray[Any], headings: Sequence[str] = ()) -> Grid:
    """Return the cells of a two-dimensional array, under headings for its first columns."""
    values = as_floats(array)
    marks = np.full(values.shape, NUMBER, dtype=np.int8)
    marks[np.abs(values) > LARGEST] = TEXT
    marks[~np.isfinite(values)] = MISSING
    top = 1 if headings else 0
    marks = np.pad(marks, ((top, 0), (0, 0)), constant_values=EMPTY)
    marks[:top, : len(headings)] = TEXT

    @lru_cache(maxsize=16)
    def texts(row: int) -> Sequence[str]:
        return headings if row < top else [f"{value:.15g}" for value in values[row - top]]

    numbers = np.where(marks == NUMBER, np.pad(values, ((top, 0), (0, 0))), np.nan)
    return Grid(numbers, marks, texts, range(1 - top, len(values) + 1), word="row")


def counts_up(values: Array) -> bool:
    """Say whether numbers run 0, 1, 2, … or 1, 2, 3, …, as an index does."""
    return len(values) > 1 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def is_even(numbers: Array) -> bool:
    """Say whether there are three or more numbers, all one step apart."""
    steps = np.diff(numbers)
    return len(steps) > 1 and bool(np.ptp(steps) < 0.02 * abs(steps[0]))
