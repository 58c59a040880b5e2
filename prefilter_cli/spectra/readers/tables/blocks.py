"""Find which rows belong to a table, and account for every row that does not."""

import re
from dataclasses import dataclass

import numpy as np

from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.raw import Fault, quote, within
from prefilter_cli.spectra.readers.tables.cells import ABSENT, EMPTY, NUMBER, TEXT
from prefilter_cli.spectra.readers.tables.grid import Grid, Indices
from prefilter_cli.support import limits
from prefilter_cli.support.names import some

_NEARLY_A_NUMBER = re.compile(r"(?=\d|.*\d.*\d)[\d.,]*[^\d.,]{0,2}[\d.,]*")


@dataclass(frozen=True)
class Block:
    """The rows of one table."""

    rows: Indices
    above: list[int]  # the filled rows before it, nearest first, where its header is


def find_blocks(grid: Grid, axis: int, span: Indices, first: int, notes: list[str]) -> list[Block]:
    """Return the tables whose wavelengths are in column `axis` and whose values are in `span`."""
    marks = grid.marks[:, span]
    on_axis = grid.marks[:, axis] >= NUMBER
    filled = (marks > EMPTY).any(axis=1) | (grid.marks[:, axis] > EMPTY)
    whole = np.flatnonzero(on_axis & (marks >= NUMBER).any(axis=1))
    whole = whole[whole >= first]
    if not len(whole):
        return []
    start, stop = int(whole[0]), int(whole[-1]) + 1
    # Wavelengths without values, at either end, are still the table's.
    while start and on_axis[start - 1] and _lacks_values(grid, start - 1, span):
        start -= 1
    while stop < len(on_axis) and on_axis[stop]:
        stop += 1
    body = start + np.flatnonzero(on_axis[start:stop])
    breaks = np.flatnonzero(np.diff(body) > 1) + 1
    pieces = np.split(body, breaks)
    groups = [[pieces[0]]]
    above = [[int(row) for row in np.flatnonzero(filled[:start])[::-1][:1000]]]
    for piece in pieces[1:]:
        last = int(groups[-1][-1][-1])
        between = [row for row in range(last + 1, int(piece[0])) if filled[row]]
        if _starts_a_table(grid, axis, groups[-1], piece, between, above[-1]):
            groups.append([piece])
            above.append(between[::-1])
            within(len(groups), limits.DATA_TABLES, "tables")
        else:
            _check_interruption(grid, axis, between, notes)
            groups[-1].append(piece)
    for before in above:
        _check_edge(grid, axis, span, before[:1])
    below = stop + np.flatnonzero(filled[stop:])
    _check_edge(grid, axis, span, [int(row) for row in below[:1]])
    if grid.turned:
        _check_overrun(grid, axis, span, body, below)
    note_ignored(grid, axis, span, [int(row) for row in below[:1000]], [], notes)
    return [Block(np.concatenate(group), rows) for group, rows in zip(groups, above, strict=True)]


def note_ignored(
    grid: Grid, axis: int, span: Indices, rows: list[int], header: list[int], notes: list[str]
) -> None:
    """Say which of the rows beside a table, given nearest first, might have been data."""
    doubtful = []
    for position, row in enumerate(rows):
        numbers = int((grid.marks[row, span] >= NUMBER).sum() + (grid.marks[row, axis] >= NUMBER))
        text = grid.text(row, axis)
        if row in header or (words.COMMENT.match(text) and not re.match(r".\d", text)):
            continue
        if numbers > 1 or (position == 0 and (numbers or re.match(r".?\d", text))):
            doubtful.append(row)
    if doubtful:
        places = some((grid.row_place(row) for row in sorted(doubtful)), 4)
        notes.append(f"Ignored the numbers outside the table, in {places}.")


def _lacks_values(grid: Grid, row: int, span: Indices) -> bool:
    return bool(ABSENT < grid.marks[row, span].max() < NUMBER)


def _starts_a_table(
    grid: Grid, axis: int, so_far: list[Indices], piece: Indices, between: list[int], top: list[int]
) -> bool:
    """A table starts where the wavelengths go back, or under a header unlike the last."""
    first, last, following = grid.values[[so_far[0][0], so_far[-1][-1], piece[0]], axis]
    if first != last and (last - following) / (last - first) > 0.5 and len(piece) > 1:
        return True
    headers = [grid.row_text(row) for row in between if words.is_wavelength(grid.text(row, axis))]
    return bool(headers) and headers[-1] not in (grid.row_text(row) for row in top[:4])


def _check_interruption(grid: Grid, axis: int, rows: list[int], notes: list[str]) -> None:
    """Inside a table, only comments and a repeat of its header may be skipped."""
    for row in rows:
        text = grid.text(row, axis)
        comment = not grid.turned and words.COMMENT.match(grid.text(row, 0))
        if comment and re.search(r"\d", grid.row_text(row)):
            notes.append(f"Skipped {grid.row_place(row)}, a comment inside the table.")
        elif not comment and not words.is_wavelength(text):
            raise _not_a_wavelength(grid, row, axis)


def _check_edge(grid: Grid, axis: int, span: Indices, rows: list[int]) -> None:
    """A first or last row with a damaged wavelength must not pass for a header or a footer."""
    for row in rows:
        text = grid.text(row, axis)
        numeric = grid.marks[row, axis] == TEXT and (grid.marks[row, span] >= NUMBER).any()
        if numeric and _NEARLY_A_NUMBER.fullmatch(text[:30]) and not words.COMMENT.match(text):
            raise _not_a_wavelength(grid, row, axis)


def _check_overrun(grid: Grid, axis: int, span: Indices, body: Indices, after: Indices) -> None:
    """A curve that runs on past the last wavelength has gained a cell, and may have shifted."""
    curves = span[(grid.marks[body[:, None], span] >= NUMBER).sum(axis=0) * 2 > len(body)]
    headless = after[grid.marks[after, axis] <= EMPTY]
    for row, column in np.argwhere(grid.marks[headless[:, None], curves] >= NUMBER)[:1]:
        raise extra_value(grid, int(headless[row]), int(curves[column]))


def extra_value(grid: Grid, row: int, column: int) -> Fault:
    """Return the complaint about a number that is in no curve."""
    return Fault(
        f"{grid.place(row, column)} has an extra value, {quote(grid.text(row, column))}. "
        "Remove it, or any separator inside a number; or give its column a heading."
    )


def _not_a_wavelength(grid: Grid, row: int, axis: int) -> Fault:
    text = grid.text(row, axis)
    return Fault(
        f"{grid.place(row, axis)} has {quote(text) if text else 'nothing'} where a wavelength "
        f"should be. Correct it, or delete {grid.row_place(row)}."
    )
