"""Patch values as another tool wrote them: CSV, with or without names, and Argyll's .ti3."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from prefilter_cli.photos.layouts import Indices
from prefilter_cli.photos.patch_names import match_names
from prefilter_cli.photos.patch_order import check_order
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.formats import cgats
from prefilter_cli.spectra.readers.formats.decode import decode
from prefilter_cli.spectra.readers.formats.workbook import is_workbook
from prefilter_cli.spectra.readers.meaning.channels import by_name
from prefilter_cli.spectra.readers.raw import Fault, quote
from prefilter_cli.spectra.readers.tables import cells
from prefilter_cli.spectra.readers.tables.delimited import text_grid
from prefilter_cli.spectra.readers.tables.grid import Grid, counts_up, pack
from prefilter_cli.spectra.readers.words import named_channel
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import fold

__all__ = ["Patches", "check_order", "read_patches"]

_FIX = "Save it as UTF-8 CSV with decimal points, the header patch,R,G,B and a row for each patch."
_RGB_FIELDS = ("RGB_R", "RGB_G", "RGB_B")
_NAME_FIELDS = ("SAMPLE_NAME", "SAMPLE_LOC", "SAMPLE_ID", "SAMPLEID")
_MEAN = ("", "mean", "avg", "average", "rgb", "raw", "linear", "median")
_NOT_RGB = (["x", "y", "z"], ["l", "a", "b"], ["x", "y", "y"])
_REMARK = re.compile(
    r"#(?!\d|N/A|[A-Z/0]+[!?])|//|[%!*]+\s"
)  # but not #1, or a spreadsheet's error
_MOST_PATCHES = 10_000

_Names = list[list[str]]  # each column that could name the patches, the likeliest first


@dataclass(frozen=True, eq=False)
class Patches:
    """The patches that a table has, in the chart's order."""

    indices: Indices  # into the chart
    names: tuple[str, ...]  # as the chart has them
    rgb: Array  # (patches, 3), on the table's own scale; percentages and .ti3 as fractions
    notes: tuple[str, ...]  # what was inferred, one line each


def read_patches(
    data: bytes, label: str, chart_names: Sequence[str], reference: str = "the chart's reference"
) -> Patches:
    """Return a table's patches, or raise InputError naming it as `label`.

    Patches are matched by name where they have names. `check_order` then tests the values.
    """
    notes: list[str] = []
    try:
        if is_workbook(data):
            raise Fault("it is a workbook or an archive")
        text = decode(data, None, [])
        if cgats.is_cgats(text):
            candidates, rgb = _from_cgats(text, notes)
        else:
            candidates, rgb = _from_grid(text_grid(text, None, notes), notes)
    except Fault as fault:
        # The spectral readers' own fixes name options that a table of patches does not have.
        cause = str(fault).partition(". ")[0].removesuffix(".")
        raise InputError(f"{label}: {cause}.\n{_FIX}") from None

    if rgb.max() <= 0 or rgb.min() < -0.02 * rgb.max():
        raise InputError(
            f"{label} has values from {rgb.min():g} to {rgb.max():g}, which raw RGB cannot have.\n"
            "Give linear raw values, with the black level taken off once."
        )
    if rgb.min() < 0:
        notes.append(f"Negative values, down to {rgb.min():.3g}, were set to zero.")
    column = _likeliest(candidates or [[""] * len(rgb)], chart_names)
    matched = match_names(column, chart_names, label, reference, notes)
    row_of = {index: row for row, index in enumerate(matched) if index is not None}
    indices = sorted(row_of)
    if len(indices) < len(chart_names):
        notes.append(f"It has {len(indices)} of the chart's {len(chart_names)} patches.")
    rgb = np.maximum(rgb[[row_of[index] for index in indices]], 0)
    at_top = rgb == rgb.max()
    if len(np.unique(rgb[at_top.any(axis=1)], axis=0)) > 1 or at_top.all(axis=1).any():
        notes.append(f"Several values are exactly {rgb.max():g}: check that they are not clipped.")
    names = tuple(chart_names[index] for index in indices)
    return Patches(np.array(indices), names, rgb, tuple(notes))


def _likeliest(candidates: _Names, chart_names: Sequence[str]) -> list[str]:
    """Use the column that is most like the chart's names: a table may have a remark, or an ID."""
    known = set(map(fold, chart_names))
    unique = [names for names in candidates if len(set(names)) > len(names) / 2] or candidates
    return max(unique, key=lambda column: len(known & set(map(fold, column))))


def _from_cgats(text: str, notes: list[str]) -> tuple[_Names, Array]:
    # Later tables, such as Argyll's calibration curves, are not patches.
    section = cgats.read_sections(text)[0]
    if not set(_RGB_FIELDS) <= set(section.fields):
        raise Fault("it is CGATS, but has no fields RGB_R, RGB_G and RGB_B")
    if (device := section.keywords.get("DEVICE_CLASS", "").upper()) in ("OUTPUT", "DISPLAY"):
        raise Fault(f"its DEVICE_CLASS is {device}, so its RGB is not a camera's")
    sets = cgats.read_sets(section)
    if not sets or abs(section.number("NUMBER_OF_SETS") - len(sets)) > 0:
        raise Fault(f"it has {len(sets)} sets of data, which is not its NUMBER_OF_SETS")
    columns = {name: [row[at] for _, row in sets] for at, name in enumerate(section.fields)}
    written = list(zip(*(columns[name] for name in _RGB_FIELDS), strict=True))
    decimal = cells.find_decimal(written, notes)
    values, marks = pack(cells.parse_row(row, decimal) for row in written)
    for row, channel in np.argwhere(marks < cells.NUMBER)[:1]:
        raise Fault(f"line {sets[row][0]} has {quote(written[row][channel])} for a value")
    names = [list(map(words.tidy, columns[name])) for name in _NAME_FIELDS if name in columns]
    names.sort(key=lambda column: all(map(cells.is_number, column)))
    return names, values / 100


def _from_grid(grid: Grid, notes: list[str]) -> tuple[_Names, Array]:
    is_number = grid.marks >= cells.NUMBER
    if 3 <= np.count_nonzero(is_number.sum(axis=1) > 7) <= 4 >= is_number.sum(axis=0).max():
        grid, is_number = grid.turn(), is_number.T  # a line for each channel
    if max(is_number.shape) > _MOST_PATCHES:
        raise Fault(f"it has more than {_MOST_PATCHES:,} lines or columns, which is the limit")
    filled = [
        int(row)
        for row in np.flatnonzero((grid.marks > cells.EMPTY).any(axis=1))
        if not _is_comment(grid, int(row))
    ]
    headers = (row for row in filled[:100] if _channel_columns(_texts(grid, row)))
    header = next(headers, None)
    numeric = [row for row in filled if is_number[row].sum() >= 3]
    if header is None:
        header = _plain_header(grid, filled, numeric)
    # A line with even one number is a patch, so that a damaged one is not passed over.
    rows = [row for row in filled if row > header and is_number[row].any()]
    rows = [row for row in rows if row <= max(numeric, default=-1) or is_number[row].sum() > 1]
    if not rows:
        raise Fault("it has no rows of three numbers")

    headings = _texts(grid, header) if header >= 0 else [""] * is_number.shape[1]
    mostly_numbers = is_number[rows].mean(axis=0) > 0.5
    channels = _channel_columns(headings)
    if not channels:
        channels = _last_three(grid.values[rows], np.flatnonzero(mostly_numbers), headings)
        notes.append("Took its three columns of values as R, G and B.")
    used = [column for channel in channels for column in channel]
    for row, column in np.argwhere(~is_number[np.ix_(rows, used)])[:1]:
        place, text = grid.place(rows[row], used[column]), grid.text(rows[row], used[column])
        raise Fault(f"{place} has {quote(text) if text else 'nothing'} where a value should be")
    last = np.flatnonzero(mostly_numbers).max()
    for row in np.flatnonzero(is_number[rows, last + 1 : last + 2].any(axis=1))[:1]:
        raise Fault(f"{grid.row_place(rows[row])} has more values than the others")
    values = (grid.values / np.where(grid.marks == cells.PERCENT, 100, 1))[rows]
    rgb = np.column_stack([values[:, channel].mean(axis=1) for channel in channels])

    wordy = np.flatnonzero((grid.marks[rows] == cells.TEXT).mean(axis=0) > 0.5).tolist()
    heading = headings[0]
    is_numbered = not heading or words.is_index(heading) or fold(heading) in ("patch", "name")
    numbered = [0] if is_numbered and mostly_numbers[0] and 0 not in used else []
    names = [[words.tidy(grid.text(row, at)) for row in rows] for at in wordy + numbered]
    return names, rgb


def _texts(grid: Grid, row: int) -> list[str]:
    return [words.uncommented(grid.text(row, column)) for column in range(grid.marks.shape[1])]


def _is_comment(grid: Grid, row: int) -> bool:
    """A header may be commented out, as NumPy writes it."""
    return bool(_REMARK.match(grid.row_text(row)) and not _channel_columns(_texts(grid, row)))


def _channel_columns(headings: list[str]) -> list[list[int]]:
    """Return the columns of R, G and B, of which G may have two, or [] if they are not named."""
    spreads = words.not_curves(headings)
    names = tuple("" if spread else text for text, spread in zip(headings, spreads, strict=True))
    found = by_name(names, "RGB")
    if len(found) > 1:
        found = [(stem, columns) for stem, columns in found if fold(stem) in _MEAN]
        if len(found) != 1:
            raise Fault("it has more than one set of R, G and B columns")
    return found[0][1] if found else []


def _plain_header(grid: Grid, filled: list[int], numeric: list[int]) -> int:
    """Return the line above the first patch, or -1. pandas heads unnamed columns 0, 1, 2."""
    if not numeric:
        return -1
    first = grid.values[numeric[0]]
    if counts_up(first[~np.isnan(first)]):
        return numeric[0]
    wordy = (grid.marks >= cells.NUMBER).sum(axis=1) < 2  # or it is a damaged patch
    return max((row for row in filled if row < numeric[0] and wordy[row]), default=-1)


def _last_three(values: Array, columns: Indices, headings: list[str]) -> list[list[int]]:
    if len(columns) == 4 and not (values[:, columns[0]] % 1).any():
        is_index = len(set(values[:, columns[0]])) == len(values)
        columns = (
            columns[1:] if is_index and values[:, columns[0]].max() < 2 * len(values) else columns
        )
    if len(columns) != 3:
        raise Fault(f"it has {len(columns)} columns of numbers, and none is headed R, G and B")
    if counts_up(values[:, columns[0]]) or any(named_channel(headings[at]) for at in columns):
        raise Fault("one of the columns R, G and B is missing")
    letters = [fold(headings[column]).strip("*")[-1:] for column in columns]
    if letters in _NOT_RGB:
        raise Fault(f"its values are {', '.join(headings[at] for at in columns)}, not camera RGB")
    return [[int(column)] for column in columns]
