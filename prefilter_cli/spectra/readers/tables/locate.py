"""Find the wavelengths in a grid: down a column, or across a row."""

import re
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.raw import Fault, NoTable, quote
from prefilter_cli.spectra.readers.tables.cells import NM, NUMBER, TEXT, UM
from prefilter_cli.spectra.readers.tables.grid import Grid, counts_up, is_even
from prefilter_cli.support.arrays import Array

_SEARCHED_COLUMNS = 40
_PREFIXED = re.compile(r"([^\W\d][^\d]{0,14})(\d{3,4}(?:\.\d+)?)\s?(?:nm|\[nm\])?", re.I)
_UNLIKELY, _OTHER_UNIT, _NANOMETRES = range(3)


@dataclass(frozen=True)
class Axis:
    """A column that may hold the wavelengths."""

    grid: Grid
    column: int
    first: int  # the row of its first number
    count: int
    labelled: bool
    likeness: int
    even: bool

    @property
    def rank(self) -> tuple[bool, bool, int]:
        return self.likeness > _UNLIKELY, self.labelled, self.likeness


def find_axis(grid: Grid, notes: list[str]) -> Axis:
    """Return the wavelength column, in the view of the grid where it runs down."""
    down, across = _best(grid), _best(grid.turn())
    if not any(axis and axis.labelled for axis in (down, across)):
        _refuse_other_axes(grid)
        if last := _after_the_values(grid, down):
            notes.append(f"Took {grid.column_place(last.column)}, the last, for the wavelengths.")
            return last
    if not any(axis and (axis.labelled or axis.likeness == _NANOMETRES) for axis in (down, across)):
        across = _best(_without_prefixes(grid).turn()) or across
    if down and across:
        # Both start at one cell, and that cell is a wavelength in only one of their units.
        corner = down.first == across.column and down.rank[:2] == across.rank[:2] == (True, False)
        if corner and down.likeness != across.likeness:
            in_nm = grid.values[down.first, down.column] >= 100
            return down if in_nm == (down.likeness == _NANOMETRES) else across
        if down.rank != across.rank:
            return max(down, across, key=lambda axis: axis.rank)
        return _settle(down, across, notes)
    if axis := down or across or _unusual(grid):
        return axis
    raise NoTable(
        "found no table of wavelengths and values. Give a column or a row of wavelengths, "
        'headed "wavelength" and in nm or µm, with one column or row for each curve. '
        "A chart's reference may instead have columns headed L, a and b, or X, Y and Z."
    )


def _refuse_other_axes(grid: Grid) -> None:
    """Photon energies look like micrometres, so a header that names them must be believed."""
    for row in map(int, np.flatnonzero(grid.marks[:100, 0] == TEXT)):
        text = words.uncommented(grid.text(row, 0))
        is_setting = (grid.marks[row] >= NUMBER).sum() == 1 or re.search(r"\d ?[a-z]", text, re.I)
        unit = words.OTHER_AXIS_UNIT.search(text)
        if unit and not text[unit.end() :].strip(")]") and len(text) <= 40 and not is_setting:
            raise Fault(f"its curves run over {quote(text)}. Add a column of wavelengths in nm.")


def _columns(grid: Grid) -> list[Axis]:
    """Describe each full column of a narrow table."""
    numeric = grid.marks >= NUMBER
    paired = numeric & (numeric.sum(axis=1) > 1)[:, None]
    counts = paired.sum(axis=0)
    full = np.flatnonzero(counts >= max(0.8 * counts.max(), 5))
    found = [_candidate(grid, int(column), paired) for column in full[: _SEARCHED_COLUMNS + 1]]
    return [] if None in found or len(found) > _SEARCHED_COLUMNS else list(filter(None, found))


def _numbers(axis: Axis) -> Array:
    numbers = axis.grid.values[axis.first :, axis.column]
    return numbers[~np.isnan(numbers)]


def _is_steady(numbers: Array) -> bool:
    steps = np.diff(numbers)
    return bool((steps > 0).all() or (steps < 0).all())


def _after_the_values(grid: Grid, first: Axis | None) -> Axis | None:
    """Return the last column, if it looks more like the wavelengths than any before it."""
    columns = _columns(grid)
    if len(columns) < 2 or (first and first.even):
        return None
    last = columns[-1]
    sure = last.even or not first or first.likeness < _NANOMETRES
    numbers = _numbers(last)
    spans = numbers.min() < 500 and numbers.max() > 600 and numbers.max() < 3000
    # Beside micrometres, a lamp's rising power could pass for uneven nanometres.
    steps = np.abs(np.diff(numbers))
    regular = not first or np.ptp(steps) < 0.5 * np.median(steps)
    is_axis = last.likeness == _NANOMETRES and _is_steady(numbers) and spans
    return last if is_axis and sure and regular and not _is_headed(last) else None


def _is_headed(axis: Axis) -> bool:
    heading = axis.grid.text(axis.first - 1, axis.column) if axis.first else ""
    return len(heading) > 1


def _unusual(grid: Grid) -> Axis | None:
    """Return a first column that runs far beyond the visible, or that was traced in no order."""
    columns = _columns(grid)
    if len(columns) < 2 or columns[0].count < 10:
        return None
    first = columns[0]
    numbers = _numbers(first)
    if _is_steady(numbers) and not _is_headed(first):
        nm = numbers * (1e3 if numbers.min() < 0.78 else 1)
        far = nm.max() > (4000 if numbers.min() >= 0.78 else 30_000) or nm.min() < 100
        return first if far and nm.min() > 0 and ((nm > 380) & (nm < 780)).sum() > 2 else None
    if len(columns) == 2 and _could_be_traced(numbers) and numbers.min() >= 100:
        values = grid.values[first.first :, columns[1].column]
        order = np.argsort(grid.values[first.first :, first.column])
        traced = values[order][~np.isnan(values[order])]
        # In the order of its wavelengths, a traced curve has few turns.
        return first if np.abs(np.diff(traced)).sum() < 4 * np.ptp(traced) < 500 else None
    return None


def _could_be_traced(numbers: Array) -> bool:
    nm = numbers * (1e3 if numbers.max() < 3 else 1)
    return bool(150 <= nm.min() < 780 and 380 < nm.max() <= 3000)


def likeness(numbers: Array) -> int:
    """Say how much some numbers look like wavelengths, even if a few are damaged."""
    steps = np.diff(numbers)
    rising, falling = int((steps > 0).sum()), int((steps < 0).sum())
    if not rising + falling or counts_up(numbers):
        return _UNLIKELY
    order = max(rising, falling) / (rising + falling)
    # A table that starts again, or that was shuffled, still has an even grid.
    regular = len(numbers) > 4 and is_even(np.unique(numbers))
    for scale, least_order in ((1, 0.75), (1e3, 0.9), (0.1, 0.9), (1e9, 0.9)):
        nm = numbers * scale
        inside = nm[(nm >= 100) & (nm <= (30_000 if scale == 1e3 else 4000))]
        ordered = order >= least_order or (regular and scale == 1)
        if ordered and len(inside) >= 0.8 * len(nm) and inside.min() < 780 and inside.max() > 380:
            return _NANOMETRES if scale == 1 else _OTHER_UNIT
    return _UNLIKELY


def _best(grid: Grid) -> Axis | None:
    """Return the first column that is labelled and looks right, or the first that is either."""
    numeric = grid.marks >= NUMBER
    paired = numeric & (numeric.sum(axis=1) > 1)[:, None]
    counts = paired.sum(axis=0)
    columns = np.flatnonzero(counts >= (3 if grid.turned else 2))
    found = []
    past_values = False  # without a label, wavelengths come before any measured values
    for column in map(int, columns[:_SEARCHED_COLUMNS]):
        axis = _candidate(grid, column, paired)
        in_place = not past_values and (grid.turned or column != columns[-1])
        if axis and (axis.labelled or (axis.likeness and in_place)):
            found.append(axis)
        if counts[column] > 0.8 * counts.max():
            numbers = grid.values[paired[:, column], column]
            past_values |= not counts_up(numbers) if grid.turned else bool((numbers % 1).any())
    sure = (axis for axis in found if axis.labelled and axis.likeness)
    return next(sure, found[0] if found else None)


def _candidate(grid: Grid, column: int, paired: NDArray[np.bool_]) -> Axis | None:
    """Describe a column of numbers, unless it is an index."""
    rows = np.flatnonzero(paired[:, column])
    # Up to two lines of a preamble may hold numbers too.
    above = np.flatnonzero(grid.marks[: rows[min(2, len(rows) - 2)], column] == TEXT)[-6:]
    headings = {int(row): grid.text(int(row), column) for row in above}
    labels = [row for row, heading in headings.items() if words.is_wavelength(heading)]
    rows = rows[rows > labels[-1]] if labels else rows
    if counts_up(grid.values[rows[0], paired[rows[0]]]) and len(rows) > 2:
        rows = rows[1:]  # a header that numbers the columns
    numbers = grid.values[rows, column]
    labelled = bool(labels or np.isin(grid.marks[rows, column], (NM, UM)).all())
    if not grid.turned and not labelled and _could_be_traced(numbers):
        labelled = any(_heads_a_pair(grid, row, column) for row in headings)
    if counts_up(numbers) or (not grid.turned and words.is_index(headings.get(rows[0] - 1, ""))):
        return None
    return Axis(
        grid, column, int(rows[0]), len(rows), labelled, likeness(numbers), is_even(numbers)
    )


def _heads_a_pair(grid: Grid, row: int, column: int) -> bool:
    """Say whether a column is headed X beside a Y, as a digitiser writes them, with no Z."""
    texts = [grid.text(row, at) for at in range(column, min(column + 3, grid.marks.shape[1]))]
    x, y, z, *_ = *texts, "", ""
    return words.is_pair(x, y) and z.casefold() != "z"


def _settle(down: Axis, across: Axis, notes: list[str]) -> Axis:
    """Choose between a column and a row that both look like wavelengths."""
    shared_corner = down.first == across.column or down.labelled
    for one, other in ((down, across), (across, down)):
        steadier = one.even and not other.even and one.count >= other.count
        longer = shared_corner and one.even >= other.even and one.count >= 2 * other.count
        if steadier or longer:
            notes.append(
                f"Took {one.grid.column_place(one.column)} for the wavelengths, "
                f"not {other.grid.column_place(other.column)}."
            )
            return one
    raise Fault(
        f"both {down.grid.column_place(down.column)} and "
        f"{across.grid.column_place(across.column)} could be the wavelengths. "
        'Head the wavelengths "wavelength", and give the curves names that are not numbers.'
    )


def _without_prefixes(grid: Grid) -> Grid:
    """Read headings such as nm400, R400 or X400 as numbers."""
    for row in map(int, np.flatnonzero((grid.marks[:100] == TEXT).sum(axis=1) > 4)):
        texts = map(int, np.flatnonzero(grid.marks[row] == TEXT))
        matches = {at: match for at in texts if (match := _PREFIXED.fullmatch(grid.text(row, at)))}
        if len(matches) > 4 and len({match[1] for match in matches.values()}) == 1:
            values, marks = grid.values.copy(), grid.marks.copy()
            for column, match in matches.items():
                values[row, column], marks[row, column] = float(match[2]), NUMBER
            return replace(grid, values=values, marks=marks)
    return grid
