"""Name the columns of a table from the rows above it."""

import re
from dataclasses import dataclass

import numpy as np

from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.meaning.channels import named_channel
from prefilter_cli.spectra.readers.raw import Fault
from prefilter_cli.spectra.readers.tables.blocks import Block
from prefilter_cli.spectra.readers.tables.cells import EMPTY, NUMBER, TEXT
from prefilter_cli.spectra.readers.tables.grid import Grid

_HEADER_ROWS = 6
_UNITS_ONLY = re.compile(r"[(\[]?(%|OD|nm|a\.?u\.?|-|percent|fraction|counts|\S*W/\S+)[)\]]?", re.I)


@dataclass(frozen=True)
class Headings:
    """The header of one table."""

    axis: str
    names: list[str]  # one for each column that was asked about
    rows: list[int]  # the rows that these came from
    title: str = ""


def read_headings(
    grid: Grid, block: Block, axis: int, columns: list[int], numeric: list[int]
) -> Headings:
    """Return the headings of the wavelengths and of `columns`, of which some are `numeric`."""
    if grid.turned:
        return _beside(grid, block, axis, columns)
    wanted = [axis, *columns]
    lines = {row: [grid.text(row, at) for at in wanted] for row in block.above[:_HEADER_ROWS]}
    rows = _header_rows(grid, lines, axis, max(numeric, default=axis))
    if not rows:
        _refuse_unaligned(grid, block, numeric)
    parts = [[lines[row][at] for row in rows] for at in range(len(wanted))]
    heading, *names = (_join(each) for each in parts)
    rest = [row for row in lines if rows and row < rows[0]]
    by_column = dict(zip(columns, names, strict=True))
    if rest and _need_more([by_column[each] for each in numeric], axis, grid, rows[0]):
        groups = _fill(lines[rest[0]])[1:]
        if any(lines[rest[0]][1:]) or _has_neighbours(grid, rest[0], axis):
            names = [_join([group, name]) for group, name in zip(groups, names, strict=True)]
            rows.append(rest[0])
    titles = [row for row in lines if row not in rows]
    title = words.uncommented(grid.row_text(titles[0])) if titles else ""
    return Headings(heading, names, rows, words.tidy(title))


def _header_rows(grid: Grid, lines: dict[int, list[str]], axis: int, last: int) -> list[int]:
    """Return the rows that name the columns and give their units, top first."""
    named = {
        row: cells
        for row, cells in lines.items()
        if any(re.search(r"[\w%]", cell) for cell in cells[1:])
    }
    labelled = [row for row, cells in named.items() if words.is_wavelength(cells[0])]
    if labelled:
        top = labelled[0]
        if len(labelled) > 1 and all(map(_UNITS_ONLY.fullmatch, filter(None, named[top][1:]))):
            top = labelled[1]
        below = (row for row in named if row > top and not (grid.marks[row] >= NUMBER).any())
        return [top, *sorted(row for row in below if not _is_comment(grid, row))]
    for row, cells in list(named.items())[:1]:
        wordy = not (grid.marks[row, axis:] >= NUMBER).any() and not cells[0].endswith(":")
        numbered = not cells[0].strip("01") and all(cell.isdecimal() for cell in cells[1:])
        channels = all(map(named_channel, cells[1:]))
        if channels or numbered or (wordy and grid.text(row, last) and not _is_comment(grid, row)):
            return [row]
    return []


def _refuse_unaligned(grid: Grid, block: Block, columns: list[int]) -> None:
    """A header that cannot be lined up may be hiding a column that is not a curve."""
    for row in block.above[:1]:
        if len(columns) > 1 and any(words.not_curves([grid.row_text(row)])):
            raise Fault(
                f"the header on {grid.row_place(row)} does not line up with the columns, and one "
                "of them is not a curve. Separate the headings with tabs or commas."
            )


def _need_more(names: list[str], axis: int, grid: Grid, row: int) -> bool:
    """Names that repeat, or that are only units, continue in the row above."""
    if len(set(names)) < len(names) or not all(words.bare(name) for name in names):
        return True
    heading = grid.text(row, axis)
    same = (grid.text(row, int(at)) for at in np.flatnonzero(grid.marks[row] == TEXT)[:50])
    return bool(heading) and sum(text == heading for text in same) > 1


def _has_neighbours(grid: Grid, row: int, axis: int) -> bool:
    """One name over each of several tables is no title."""
    return int((grid.marks[row] > EMPTY).sum()) > 1 and bool(grid.text(row, axis))


def _beside(grid: Grid, block: Block, axis: int, columns: list[int]) -> Headings:
    """Where wavelengths run across, names are in the columns of words to their left."""
    left = sorted(block.above)[:_HEADER_ROWS]
    wordy = [row for row in left if (grid.marks[row, columns] == TEXT).any()][:3]
    whole = [row for row in left if not np.nan_to_num(grid.values[row, columns] % 1).any()]
    rows = wordy or whole[:1]
    cells = [[grid.text(row, column) for column in columns] for row in rows]
    cells = [_fill(each) for each in cells[:-1]] + cells[-1:]
    names = [_join([each[at] for each in cells]) for at in range(len(columns))]
    heading = " ".join(grid.text(row, axis) for row in left)
    return Headings(heading, names, rows)


def _fill(cells: list[str]) -> list[str]:
    """A merged cell's text stands for the empty cells after it."""
    filled = [""]
    for cell in cells:
        filled.append(cell or filled[-1])
    return filled[1:]


def _join(parts: list[str]) -> str:
    first, *rest = [part for part in parts if part] or [""]
    rest = [f"({part.strip('()[]')})" if _UNITS_ONLY.fullmatch(part) else part for part in rest]
    return words.tidy(" ".join([first, *rest]))


def _is_comment(grid: Grid, row: int) -> bool:
    return bool(words.COMMENT.match(grid.text(row, 0)))
