"""Decide which columns of a table are curves, and take their values."""

import re
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.spectra.curves import Units
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.raw import Fault, Table, quote, within
from prefilter_cli.spectra.readers.tables.blocks import extra_value
from prefilter_cli.spectra.readers.tables.cells import (
    ABSENT,
    DENSITY,
    EMPTY,
    MISSING,
    NM,
    NUMBER,
    PERCENT,
    TEXT,
    UM,
)
from prefilter_cli.spectra.readers.tables.grid import Grid, Indices, counts_up
from prefilter_cli.support import limits
from prefilter_cli.support.names import some

_CELL_UNITS: dict[int, Units] = {PERCENT: "percent", DENSITY: "density"}
_SHORT_LINE = (
    "has no value: the line is shorter than the others. Complete it or delete it, "
    "and check that the file is not cut off."
)


def curve_columns(
    grid: Grid, rows: Indices, axis: int, names: dict[int, str], notes: list[str]
) -> list[int]:
    """Return those of the named columns that hold curves, and note the others."""
    columns = list(names)
    marks = grid.marks[rows[:, None], columns]
    numbers, texts = (marks >= NUMBER).sum(axis=0), (marks == TEXT).sum(axis=0)
    blanks = (marks == MISSING).sum(axis=0)
    spreads = words.not_curves(list(names.values()))
    last = max((columns[at] for at in np.flatnonzero(numbers)), default=axis)
    headed = list(takewhile(names.get, columns))
    rest = columns[len(headed) :]
    beyond_header = rest[0] if headed and rest and not any(map(names.get, rest)) else None
    curves: list[int] = []
    ignored = []
    previous = axis
    for at, column in enumerate(columns):
        name, sparse = names[column], (numbers[at] + blanks[at]) * 2 < len(rows)
        adjacent, unheaded = column == previous + 1, not name and not grid.turned
        if not numbers[at]:
            if _worth_a_note(grid, name, column < last, int(texts[at]) * 2 >= len(rows)):
                ignored.append(column)
            continue
        previous = column if adjacent or not sparse else previous
        index = words.is_index(name) and counts_up(grid.values[rows, column])
        remarks = sparse and not (adjacent and texts[at] <= numbers[at]) and numbers[at] < 5
        if spreads[at] or index or (remarks and not (adjacent and grid.turned)):
            # A line that stops short of this column may have lost a cell further left.
            for row in () if sparse else rows[marks[:, at] == ABSENT][:1]:
                raise Fault(f"{grid.place(int(row), column)} {_SHORT_LINE}")
            ignored.append(column)
        elif unheaded and adjacent and curves and (sparse or column == beyond_header):
            raise extra_value(grid, int(rows[(marks[:, at] >= NUMBER).argmax()]), column)
        else:
            curves.append(column)
    if ignored and curves:
        shown = (
            quote(names[column]) if names[column] else grid.column_place(column)
            for column in ignored
        )
        notes.append(f"Ignored what is not a curve: {some(shown, 4)}.")
    return curves


def take(
    grid: Grid,
    rows: Indices,
    axis: int,
    heading: str,
    names: dict[int, str],
    stated: dict[int, Units | None],
) -> Table:
    """Return the curves in the named columns. Every cell must be a number, or plainly missing."""
    if words.OTHER_AXIS.match(heading) or (
        not grid.turned and words.OTHER_AXIS_UNIT.search(heading)
    ):
        raise Fault(f"its curves run over {quote(heading)}. Add a column of wavelengths in nm.")
    columns = list(names)
    marks = grid.marks[rows[:, None], columns]
    values = grid.values[rows[:, None], columns]

    def where(curve: int | None, sample: int) -> str:
        return grid.place(int(rows[sample]), axis if curve is None else columns[curve])

    def faults(cells: NDArray[np.bool_], complaint: str) -> dict[int, str]:
        """Return the complaint about the first such cell of each curve."""
        firsts = {int(at): int(cells[:, at].argmax()) for at in np.flatnonzero(cells.any(axis=0))}
        return {
            at: f"{where(at, row)} "
            + complaint.format(quote(grid.text(int(rows[row]), columns[at])))
            for at, row in sorted(firsts.items(), key=lambda first: first[1])
        }

    wordy = faults((marks == TEXT) | (marks >= NM), "has {} where a value should be. Correct it.")
    if short := faults(marks == ABSENT, _SHORT_LINE):  # any curve on that line may have shifted
        raise Fault(next(iter((wordy or short).values())))
    strongest = marks.max(axis=0)
    mixed = faults(
        (marks >= NUMBER) & (marks != strongest) & (values != 0),
        "has {}, but other cells of that curve have another unit. Write them all alike.",
    )
    units = tuple(
        _CELL_UNITS.get(int(mark))
        or stated[column]
        or words.units(name)
        or _corner_units(grid, heading)
        for mark, (column, name) in zip(strongest, names.items(), strict=True)
    )
    if not grid.turned and (axis, heading, *names.values()) == (
        0,
        "wavelength_nm",
        "transmittance",
    ):
        units = (units[0] or "fraction",)  # prefilter's own filter.csv
    wavelengths, axis_marks = grid.values[rows, axis], grid.marks[rows, axis]
    unit = words.wavelength_unit(heading) if words.is_wavelength(heading) else None
    if heading == "wl" and {"n", "k"} & set(names.values()) and wavelengths.min() < 20:
        unit = "um"  # refractiveindex.info's CSV, which may run to a millimetre
    if (axis_marks == NM).any():
        wavelengths = np.where(axis_marks == UM, np.round(wavelengths * 1000, 9), wavelengths)
        unit = "nm"
    elif (axis_marks == UM).any():
        unit = "um"
    table = Table(tuple(names.values()), wavelengths, values.T, units, unit, where)
    return table.spoiled(wordy).spoiled(mixed)


def own_rows(grid: Grid, rows: Indices, names: dict[int, str]) -> dict[int, Indices]:
    """Return the rows of n and those of k, if they share a table but not their wavelengths."""
    patterns = (words.REFRACTIVE_INDEX, words.EXTINCTION)
    bare = list(map(words.bare, names.values()))
    if len(bare) != 2 or not all(any(map(pattern.fullmatch, bare)) for pattern in patterns):
        return {}
    filled = grid.marks[rows[:, None], list(names)] > MISSING
    if (~filled).sum() < 3:  # so few gaps are damage
        return {}
    return {column: rows[filled[:, at]] for at, column in enumerate(names)}


def labels_of(grid: Grid, rows: Indices, axis: int, curves: list[int]) -> dict[str, Indices]:
    """Return the rows of each label, in a long table where one column says whose row it is."""
    nm = grid.values[rows, axis]
    steps = np.diff(nm, prepend=nm[0])
    restarts = steps.min() < 0 < steps.max() and np.abs(steps).max() > 0.5 * np.ptp(nm)
    if not restarts and len(np.unique(nm)) > 0.6 * len(rows):
        return {"": rows}
    full = np.flatnonzero((grid.marks[rows, :20] > EMPTY).all(axis=0))
    labelling = [
        int(column)
        for column in full
        if column != axis and column not in curves
        if column < axis or (grid.marks[rows, column] == TEXT).any()
        if not counts_up(grid.values[rows, column])
    ]
    groups: dict[str, list[int]] = {}
    for row in map(int, rows):
        label = " ".join(grid.text(row, column) for column in labelling)
        groups.setdefault(words.tidy(label), []).append(row)
    if len(groups) < 2 or min(map(len, groups.values())) < 2:
        return {"": rows}
    within(len(groups), limits.DATA_TABLES, "tables")
    return {label: np.array(members, dtype=np.intp) for label, members in groups.items()}


def _worth_a_note(grid: Grid, name: str, inside: bool, wordy: bool) -> bool:
    """A title or a footer needs no note; something that may have been a curve does."""
    if not grid.turned:
        return bool(name) or wordy
    if words.COMMENT.match(name):
        return False
    return wordy or (bool(name) and inside) or len(re.findall(r"\d[.,]\d", name)) > 2


def _corner_units(grid: Grid, heading: str) -> Units | None:
    return words.units(heading) if grid.turned else None
