"""The table finder, which serves every format that comes as a grid of cells."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.raw import Contents, Fault, Table, within
from prefilter_cli.spectra.readers.tables.blocks import Block, find_blocks, note_ignored
from prefilter_cli.spectra.readers.tables.cells import EMPTY, NUMBER
from prefilter_cli.spectra.readers.tables.columns import curve_columns, labels_of, own_rows, take
from prefilter_cli.spectra.readers.tables.grid import Grid, Indices, counts_up
from prefilter_cli.spectra.readers.tables.headings import (
    faulty_factors,
    read_glasses,
    read_headings,
)
from prefilter_cli.spectra.readers.tables.locate import Axis, find_axis, likeness
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.names import some

_PREAMBLE_ROWS = 30


def find_tables(grid: Grid, notes: list[str]) -> Contents:
    """Return every table in a grid: side by side, stacked, or told apart by a column of labels."""
    axis = find_axis(grid, notes)
    grid = axis.grid
    axes = [axis.column, *_further_axes(axis)]
    within(len(axes), limits.DATA_TABLES, "tables")
    titled: list[tuple[str, Table]] = []
    for column, stop in zip(axes, [*axes[1:], grid.marks.shape[1]], strict=True):
        span = np.arange(column + 1, stop)
        if len(axes) == 1 and not _has_values(grid, axis.first, span):
            span = np.array(_curves_on_the_left(axis), dtype=np.intp)
        elif column == axis.column and (left := _curves_on_the_left(axis)):
            places = some(map(grid.column_place, left), 4)
            notes.append(f"Took no curves from before the wavelengths, in {places}.")
        for block in find_blocks(grid, column, span, axis.first, notes):
            titled += _read_block(grid, block, column, span, notes)
            within(len(titled), limits.DATA_TABLES, "tables")
    if not titled:
        raise Fault(
            f"{grid.column_place(axis.column)} has wavelengths, but no curve goes with them. "
            "Add the values, as numbers."
        )
    return Contents(_told_apart(titled), grid.prose())


def _has_values(grid: Grid, first: int, span: Indices) -> bool:
    """Say whether some columns hold numbers, other than one that counts the pixels."""
    numeric = span[(grid.marks[first:, span] >= NUMBER).any(axis=0)]
    if len(numeric) != 1 or not first:
        return len(numeric) > 0
    heading = grid.text(first - 1, int(numeric[0]))
    return not (words.is_index(heading) or words.OTHER_AXIS.match(heading))


def _read_block(
    grid: Grid, block: Block, axis: int, span: Indices, notes: list[str]
) -> list[tuple[str, Table]]:
    near = np.concatenate([block.rows, np.array(block.above[:3], dtype=np.intp)])
    columns = [int(column) for column in span[(grid.marks[np.ix_(near, span)] > EMPTY).any(axis=0)]]
    numeric = (grid.marks[block.rows[:, None], columns] >= NUMBER).sum(axis=0)
    numbered = [column for column, has in zip(columns, numeric, strict=True) if has]
    headings = read_headings(grid, block, axis, columns, numbered)
    names = dict(zip(columns, headings.names, strict=True))
    units = dict(zip(columns, headings.units, strict=True))
    curves = curve_columns(grid, block.rows, axis, names, notes)
    glasses, glass_rows = read_glasses(grid, block.above, axis, curves)
    note_ignored(grid, axis, span, block.above, headings.rows + glass_rows, notes)
    if not curves:
        return []
    names = {column: names[column] for column in curves}
    if apart := own_rows(grid, block.rows, names):
        return [
            (headings.title, take(grid, rows, axis, headings.axis, {column: names[column]}, units))
            for column, rows in apart.items()
        ]
    tables = []
    preamble = tuple(
        grid.row_text(row) for row in block.above[:_PREAMBLE_ROWS] if row not in headings.rows
    )
    for label, rows in labels_of(grid, block.rows, axis, curves).items():
        table = replace(
            take(grid, rows, axis, headings.axis, names, units), glasses=glasses, preamble=preamble
        )
        table = table.spoiled(faulty_factors(grid, glasses, glass_rows, curves))
        if label:
            table = _prefixed(table, label) if len(curves) > 1 else replace(table, names=(label,))
        tables.append((headings.title, table))
    return tables


def _further_axes(axis: Axis) -> list[int]:
    """Return the other columns of wavelengths, as when each curve brings its own."""
    grid = axis.grid
    numeric = grid.marks[axis.first :] >= NUMBER
    columns = [
        int(column) for column in np.flatnonzero(numeric.sum(axis=0) > 1) if column > axis.column
    ]
    headings = _nearest_headings(axis, [axis.column, *columns])
    own = grid.values[axis.first :, axis.column]
    pattern = re.sub(r"\d+", "", headings[axis.column])
    in_pairs = bool(columns) and words.is_pair(headings[axis.column], headings[columns[0]])
    found: list[int] = []
    # The last column is a curve whatever it looks like, as is the one after any wavelengths.
    for position, column in enumerate(columns[:-1]):
        if position == 0 or (found and found[-1] == columns[position - 1]):
            continue
        values = grid.values[axis.first :, column]
        alike = re.sub(r"\d+", "", headings[column]) == pattern
        paired = words.is_pair(headings[column], headings[columns[position + 1]])
        if words.is_wavelength(headings[column]) or (paired and in_pairs):
            found.append(column)
        elif (alike or not axis.labelled) and _same_range(own, values):
            if not pattern and not np.array_equal(own, values, equal_nan=True):
                raise Fault(
                    f"{grid.column_place(column)} could be a curve or more wavelengths. "
                    'Head each set of wavelengths "wavelength", and name the curves.'
                )
            if alike or np.array_equal(own, values, equal_nan=True):
                found.append(column)
    return found


def _same_range(own: Array, other: Array) -> bool:
    own, other = own[~np.isnan(own)], other[~np.isnan(other)]
    low, high = own.min(), own.max()
    near = abs(other.min() - low) < 0.3 * low and abs(other.max() - high) < 0.3 * high
    steps = np.diff(other) if near else np.zeros(1)
    # A traced curve repeats a wavelength wherever it is steep.
    ordered = max((steps >= 0).mean(), (steps <= 0).mean()) > 0.85
    return bool(near and ordered and likeness(other))


def _nearest_headings(axis: Axis, columns: list[int]) -> dict[int, str]:
    grid = axis.grid
    rows = [int(row) for row in np.flatnonzero(grid.marks[: axis.first, axis.column] > EMPTY)][-6:]
    labels = [row for row in rows if words.is_wavelength(grid.text(row, axis.column))]
    rows = labels or [row for row in rows if (grid.marks[row] > EMPTY).sum() > 2]
    return {column: grid.text(rows[-1], column) if rows else "" for column in columns}


def _curves_on_the_left(axis: Axis) -> list[int]:
    """Return the full columns of numbers before the wavelengths, other than an index."""
    grid = axis.grid
    rows = axis.first + np.flatnonzero(grid.marks[axis.first :, axis.column] >= NUMBER)
    counts = (grid.marks[rows, : axis.column] >= NUMBER).sum(axis=0)
    full = map(int, np.flatnonzero((counts * 2 > len(rows)) & (counts > 2) | (counts == len(rows))))
    return [column for column in full if not counts_up(grid.values[rows, column])]


def _told_apart(titled: list[tuple[str, Table]]) -> tuple[Table, ...]:
    """Where tables use the same names, put each one's title or number before them."""
    if len(titled) == 1:
        return (titled[0][1],)
    uses = Counter(name for _, table in titled for name in set(table.names))
    titles = [title for title, _ in titled]
    if not all(titles) or len(set(titles)) < len(titles):
        titles = [f"table {number}" for number in range(1, len(titles) + 1)]
    return tuple(
        _prefixed(table, title) if any(uses[name] > 1 for name in table.names) else table
        for title, (_, table) in zip(titles, titled, strict=True)
    )


def _prefixed(table: Table, prefix: str) -> Table:
    several = len(table.names) > 1
    names = (name or str(number) * several for number, name in enumerate(table.names, 1))
    return replace(table, names=tuple(f"{prefix} {name}".strip() for name in names))
