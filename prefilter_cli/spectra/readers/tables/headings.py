"""Name and describe the columns of a table, from the rows above it."""

import re
from dataclasses import dataclass

import numpy as np

from prefilter_cli.spectra.curves import Units
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.raw import Fault, Glass, quote
from prefilter_cli.spectra.readers.tables.blocks import Block
from prefilter_cli.spectra.readers.tables.cells import EMPTY, NUMBER, PERCENT, TEXT
from prefilter_cli.spectra.readers.tables.grid import Grid
from prefilter_cli.spectra.readers.words import named_channel

_HEADER_ROWS = 6
_UNITS_ONLY = re.compile(r"[(\[]?(%|OD|nm|a\.?u\.?|-|percent|fraction|counts|\S*W/\S+)[)\]]?", re.I)


@dataclass(frozen=True)
class Headings:
    """The header of one table."""

    axis: str
    names: list[str]  # one for each column that was asked about
    rows: list[int]  # the rows that these came from
    units: list[Units | None]  # of each column, where a cell above it states them
    title: str = ""


def read_headings(
    grid: Grid, block: Block, axis: int, columns: list[int], numeric: list[int]
) -> Headings:
    """Return the headings of the wavelengths and of `columns`, of which some are `numeric`."""
    if grid.turned:
        return _beside(grid, block, axis, columns)
    wanted = [axis, *columns]
    lines = {row: [grid.text(row, at) for at in wanted] for row in block.above[:_HEADER_ROWS]}
    has_values = set(numeric)
    places = [at for at, column in enumerate(wanted) if column in has_values]
    if cameras := _channels_over_names(lines, places):
        return cameras
    rows = _header_rows(grid, lines, axis, max(numeric, default=axis))
    if not rows:
        _refuse_unaligned(grid, block, numeric)
    parts = [[lines[row][at] for row in rows] for at in range(len(wanted))]
    heading, *names = (_join(part) for part in parts)
    rest = [row for row in lines if rows and row < rows[0]]
    by_column = dict(zip(columns, names, strict=True))
    if rest and _need_more([by_column[column] for column in numeric], axis, grid, rows[0]):
        groups = _spread(lines[rest[0]])
        if any(lines[rest[0]][1:]) or _has_neighbours(grid, rest[0], axis):
            names = [_join([group, name]) for group, name in zip(groups, names, strict=True)]
            rows.append(rest[0])
    units = [_units(lines, rows, at) for at in range(1, len(wanted))]
    for row in (row for row in lines if row not in rows):
        if all(words.quantity_units(lines[row][at]) for at in places):
            stated = map(words.quantity_units, lines[row][1:])
            units = [own or other for own, other in zip(units, stated, strict=True)]
    keyed = keyed_row(grid, block.above, axis, NAME)
    if keyed is not None and keyed not in rows and all(grid.text(keyed, at) for at in numeric):
        own = {names[at - 1] for at in places}
        if "" in own or len(own) < len(places) or _under_a_bare_label(lines, rows):
            quantity = own.pop() if len(own) == 1 < len(places) else ""
            names = [_join([grid.text(keyed, column), quantity]) for column in columns]
            rows.append(keyed)
    titles = [row for row in lines if row not in rows]
    title = words.uncommented(grid.row_text(titles[0])) if titles else ""
    return Headings(heading, names, rows, units, words.tidy(title))


def _units(lines: dict[int, list[str]], rows: list[int], at: int) -> Units | None:
    """A sample's name above or below a quantity must not hide it."""
    return next(filter(None, (words.quantity_units(lines[row][at]) for row in rows)), None)


def _under_a_bare_label(lines: dict[int, list[str]], rows: list[int]) -> bool:
    """Say whether the wavelengths have a heading on a row of their own, below the header."""
    labels = [row for row, cells in lines.items() if words.is_wavelength(cells[0])]
    return bool(labels and rows) and labels[0] > max(rows)


def _channels_over_names(lines: dict[int, list[str]], places: list[int]) -> Headings | None:
    """Return the headings of cameras whose names stand in rows below their channels."""
    for top, cells in lines.items():
        bare = [named for at in places if (named := named_channel(cells[at])) and not named[0]]
        if len(bare) < max(3, 2 * len(places) / 3):
            continue
        below = [row for row in sorted(lines) if row > top and _holds_names(lines[row], places)]
        if not below:
            return None
        groups = zip(*(_spread(lines[row]) for row in below), strict=True)
        names = [_join([*group, cell]) for group, cell in zip(groups, cells[1:], strict=True)]
        rows = [row for row in lines if row >= top]
        heading = next(filter(words.is_wavelength, (lines[row][0] for row in rows)), "")
        units = [_units(lines, rows, at) for at in range(1, len(cells))]
        return Headings(heading, names, rows, units)
    return None


def _holds_names(cells: list[str], places: list[int]) -> bool:
    """A camera's name covers three columns, where units or figures would fill each."""
    filled = [cells[at] for at in places if cells[at]]
    wordy = any(re.search(r"[^\W\d]", cell) for cell in filled)
    shared = len(places) > 3 and 1 < len(set(filled)) <= len(places) / 2
    alone = len(filled) == 1 and len(places) == 3 and not words.COMMENT.match(cells[0])
    return wordy and (shared or alone) and not any(map(_UNITS_ONLY.fullmatch, filled))


def _spread(cells: list[str]) -> list[str]:
    """Return the name over each column after the first, wherever it stands among its three."""
    threes = [cells[start : start + 3] for start in range(1, len(cells), 3)]
    if all(len(three) == 3 and not three[0] and three.count("") == 2 for three in threes):
        return ["".join(three) for three in threes for _ in three]
    return _fill(cells)[1:]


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
    stated = ([words.quantity_units(line[at]) for line in cells] for at in range(len(columns)))
    units = [next(filter(None, own), None) for own in stated]
    cells = [_fill(row) for row in cells[:-1]] + cells[-1:]
    names = [_join([row[at] for row in cells]) for at in range(len(columns))]
    heading = " ".join(grid.text(row, axis) for row in left)
    return Headings(heading, names, rows, units)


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


# Rows above a table that give one property of every curve, as a glass catalogue has them.

_SEARCHED_ROWS = 60
NAME = re.compile(
    r"(?:(?:glass|filter|sample|camera|patch)[\s_]?(?:type|name)?|name|label|glasart)\W*", re.I
)
_FACTOR = re.compile(r"refle[ckx]\w*[\s_-]?fa[ck]tor\b.{0,12}|P_?d?", re.I)
_THICKNESS = re.compile(r"(?:(?:ref\w*\.?[\s_]?)?(?:thickness|dicke)\b|d\s?[/(\[]).{0,15}", re.I)


def keyed_row(grid: Grid, above: list[int], axis: int, key: re.Pattern[str]) -> int | None:
    """Return the nearest of the rows above that starts with a key."""
    return next(
        (row for row in above[:_SEARCHED_ROWS] if key.fullmatch(grid.text(row, axis))), None
    )


def read_glasses(
    grid: Grid, above: list[int], axis: int, columns: list[int]
) -> tuple[tuple[Glass, ...], list[int]]:
    """Return each column's reflection factor and thickness, and the rows that gave them."""
    factors = keyed_row(grid, above, axis, _FACTOR)
    if factors is None or not (grid.marks[factors, columns] >= NUMBER).any():
        return (), []
    thicknesses = keyed_row(grid, above, axis, _THICKNESS)
    glasses = tuple(
        Glass(_factor(grid, factors, column), _thickness(grid, thicknesses, axis, column))
        for column in columns
    )
    return glasses, [factors] if thicknesses is None else [factors, thicknesses]


def _factor(grid: Grid, row: int, column: int) -> float | None:
    if grid.marks[row, column] < NUMBER:
        return None
    return float(grid.values[row, column]) / (100 if grid.marks[row, column] == PERCENT else 1)


def faulty_factors(
    grid: Grid, glasses: tuple[Glass, ...], rows: list[int], columns: list[int]
) -> dict[int, str]:
    """Return a complaint about each of `read_glasses`' factors that no glass could have."""
    return {
        at: f"{grid.place(rows[0], column)} has the reflection factor "
        f"{quote(grid.text(rows[0], column))}, but that is the share that the two faces pass, "
        "such as 0.92. Correct it, or set select to other glasses."
        for at, (glass, column) in enumerate(zip(glasses, columns, strict=False))
        if glass.reflection_factor is not None and not 0.5 <= glass.reflection_factor <= 1
    }


def _thickness(grid: Grid, row: int | None, axis: int, column: int) -> str:
    if row is None:
        return ""
    written = words.tidy(grid.text(row, column))
    if grid.marks[row, column] != NUMBER:
        return written
    unit = re.search(r"\b[cmµu]m\b", grid.text(row, axis))
    return f"{written} {unit[0] if unit else 'mm'}"
