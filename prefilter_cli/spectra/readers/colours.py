"""A chart's reference with colours and no spectra: Lab, XYZ or xyY, and what they hold under."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.raw import Colours, Contents, Fault, quote, within
from prefilter_cli.spectra.readers.tables import cells
from prefilter_cli.spectra.readers.tables.finder import find_tables
from prefilter_cli.spectra.readers.tables.grid import Grid, counts_up
from prefilter_cli.spectra.readers.tables.locate import likeness
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array

_SEARCHED = 100  # rows and columns in which a header may start
_DAYLIGHT = r"(?<![a-z\d])D(?:50|55|60|65|75|93)(?![a-z\d])"
_COMPONENT = re.compile(
    r"(?:CIE[\s_]?)?(?:(?:Lab|XYZ|xyY)[\s_.]?)?([LabXYZ])\*?(?:[\s_]?(?:10|2|D\d\d))?", re.I
)
_CAPITAL_Y = "XYY_CAPY"
_BAND = re.compile(r"\D{0,15}[3-7]\d\d(?:[.,]\d+)?\W?(?:nm\W?)?", re.I)
_NAME = re.compile(r"name|loc|patch|label", re.I)
_CONDITION = re.compile(r"illuminant|observer", re.I)

# Each list runs from the surest way of stating a thing to the least sure.
_VALUE = r"""[ \t"]*[:=,;\t"][ \t:=,;"]*(?:CIE )?(?:standard )?(?:illuminant )?([^\s",;/()]+)"""
_ILLUMINANTS = (
    rf"(?:illuminant(?:[ _]name)?|illumination_name|reference white|\bwhite[ _]?point){_VALUE}",
    r"^\W*illumina(?:nt|tion_name) +([^\s\",;/()]+)[\s\",;]*$",
    rf"illumination{_VALUE}",  # this may be only the instrument's lamp
    r"\b(?:illuminant|under) ((?-i:[A-E]|D\d\d|FL?\d[\d.]*|LED-\w+))\b",
    r"[(\[]([A-E]|FL?\d\d?)(?:[/,] ?\d\d?°?)[)\]]",
    rf"({_DAYLIGHT})",
)
_OBSERVERS = (
    r"""observer(?:[ _]?angle)?(?:[ \t"]*[:=,;\t"][ \t:=,;"]*| +(?=\d|CIE))([^\n",;=]+)""",
    r"(?:D\d\d|[(\[](?:[A-E]|FL?\d\d?))[/,] ?(2|10)\b",
    r"(?<![\d/:.°])\b((?:CIE.?)?(?:2015|2006)?\W{0,2}(?:2|10)) ?(?:°|º|deg)(?![/:CF])",
    r"\bCIE ?(1931|1964)\b",
)
_INSTRUMENT = re.compile(r"^\W*(?:MEASUREMENT_(?:SOURCE|COND)|INSTRUMENTATION)(?!.*=).*", re.M)
_WHITE_POINT = re.compile(r'^\W*ILLUMINANT_WHITE_POINT_XYZ\W+([^"\n]*)', re.M)
_WHITES = {"D50": (0.964, 1, 0.825), "D65": (0.95, 1, 1.089), "A": (1.098, 1, 0.356)}


def read_grid(grid: Grid, notes: list[str]) -> Contents:
    """Return the colours of a table that has no wavelengths, or else its spectra."""
    for view in (grid, grid.turn()):
        for row in map(int, np.flatnonzero((view.marks[:_SEARCHED] == cells.TEXT).sum(axis=1) > 2)):
            headings = [view.text(row, at) for at in range(min(view.marks.shape[1], _SEARCHED))]
            headings[0] = words.uncommented(headings[0])
            if (found := find_columns(headings)) and not _has_wavelengths(view, row, headings):
                return Contents((), colours=_from_grid(view, row, headings, *found, notes))
    return find_tables(grid, notes)


def find_columns(headings: Sequence[str]) -> tuple[str, list[int]] | None:
    """Return the colour space that some headings name, and its three columns.

    >>> find_columns(["patch", "X", "Y", "Z", "L*", "a*", "b*"]), find_columns(["Y", "x", "y"])
    (('Lab', [4, 5, 6]), ('xyY', [1, 2, 0]))
    """
    spelled = "".join(map(_letter, headings))
    for space in ("Lab", "XYZ", "xyY"):  # Lab first, since its scale is never in doubt
        letters, wanted = (spelled, space) if space == "xyY" else (spelled.lower(), space.lower())
        if (first := letters.find(wanted)) >= 0:
            return space, [first, first + 1, first + 2]
        if all(letters.count(letter) == 1 for letter in wanted):
            return space, [letters.index(letter) for letter in wanted]
    return None


def _letter(heading: str) -> str:
    if heading.upper().startswith("XYY_"):  # CGATS has capitals alone
        return {"XYY_X": "x", "XYY_Y": "y", _CAPITAL_Y: "Y"}.get(heading.upper(), " ")
    match = _COMPONENT.fullmatch(words.bare(heading))
    return match[1] if match else " "


def as_colours(
    space: str, values: Array, labels: Sequence[Sequence[str]], header: str, notes: list[str]
) -> Colours:
    """Return checked colours. `labels` holds the columns that may name them, the best first."""
    within(len(values), limits.REFERENCE_COLOURS, "colours")
    names = _names(labels, len(values))
    if space == "xyY":
        x, y, luminance = values.T
        _refuse(names, (x < 0) | (y <= 0) | (x + y > 1.001), "an x and y that no colour has")
        values = np.column_stack([x, y, 1 - x - y]) * (luminance / y)[:, None]
    if space == "Lab":
        beyond = (values[:, 0] < 0) | (values[:, 0] > 120) | (np.abs(values) > 200).any(axis=1)
        _refuse(names, beyond, "values beyond CIELAB, whose L* runs from 0 to 100")
        if values[:, 0].max() <= 1.5:
            raise Fault("its L* stays below 1.5. Give CIELAB with L* from 0 to 100.")
    else:
        scale = 1 if np.median(values[:, 1]) <= 1 else 100
        _refuse(names, values.max(axis=1) > 2 * scale, f"values far above a white's Y of {scale}")
        notes.append(f"Took a perfect white's Y to be {scale}.")
        values = values / scale
    return Colours(names, values, space == "Lab", _illuminant(header), _observer(header))


def _refuse(names: Sequence[str], wrong: NDArray[np.bool_], what: str) -> None:
    if wrong.any():
        raise Fault(f"patch {quote(names[int(wrong.argmax())])} has {what}. Correct it.")


def _names(labels: Sequence[Sequence[str]], count: int) -> tuple[str, ...]:
    for column in labels:
        names = tuple(words.tidy(name[:300]) for name in column)
        uses = Counter(names)
        if len(uses) < count / 2 + 0.5 or not any(names):  # a remark, or a group of patches
            continue
        if "" in uses:
            raise Fault(f"patch {names.index('') + 1} has no name. Name every patch, or none.")
        if len(uses) < count:
            raise Fault(
                f"it has patch {quote(uses.most_common(1)[0][0])} more than once. "
                "Give each patch one row, and a name of its own."
            )
        return names
    return tuple(str(number + 1) for number in range(count))


def _stated(patterns: Sequence[str], header: str) -> set[str]:
    found = (re.findall(pattern, header, re.I | re.M) for pattern in patterns)
    return {each.strip(" .").upper() for each in next(filter(None, found), [])}


def _only(stated: set[str], what: str) -> str | None:
    if len(stated) > 1:
        raise Fault(
            f"it names more than one {what}: {', '.join(map(quote, sorted(stated)[:4]))}. "
            "Keep the one that its colours hold under."
        )
    return next(iter(stated), None)


def _illuminant(header: str) -> str | None:
    if point := _WHITE_POINT.search(header):  # as Argyll states it
        white = cells.strict_numbers(point[1].split(), "ILLUMINANT_WHITE_POINT_XYZ")
        for name, known in _WHITES.items():
            if len(white) == 3 and np.allclose(white, white[1] * np.array(known), rtol=0.005):
                return name
        return point[1]
    return _only(_stated(_ILLUMINANTS, _INSTRUMENT.sub("", header)), "illuminant")


def _observer(header: str) -> str | None:
    return _only(set(map(_observer_name, _stated(_OBSERVERS, header))), "observer")


def _observer_name(written: str) -> str:
    """Return the catalogue's name for an observer, or what is written if that is unknown."""
    numbers = set(re.findall(r"\d+", written))
    for name, own in {"cie-1931": {"2", "1931"}, "cie-1964": {"10", "1964"}}.items():
        if numbers and numbers <= own and not re.search("JUDD|VOS", written):
            return name
    fields = {"cie-2015-2": {"2015", "2"}, "cie-2015-10": {"2015", "10"}}
    return next((name for name, own in fields.items() if numbers == own), written)


def _has_wavelengths(grid: Grid, row: int, headings: list[str]) -> bool:
    """An observer has columns X, Y and Z too, and spectra may stand beside their colours."""
    if sum(map(bool, map(_BAND.fullmatch, headings))) > 4:
        return True
    below = grid.values[row + 1 :, : len(headings)]
    return any(
        words.is_wavelength(heading) or likeness(column[~np.isnan(column)])
        for heading, column in zip(headings, below.T, strict=True)
        if words.is_wavelength(heading) or not (_letter(heading).strip() or _NAME.search(heading))
    ) or any(
        words.is_wavelength(grid.text(at, 0)) for at in range(row, len(below) + row)[:_SEARCHED]
    )


def _from_grid(
    grid: Grid, top: int, headings: list[str], space: str, columns: list[int], notes: list[str]
) -> Colours:
    numbers = (grid.marks[:, columns] >= cells.NUMBER).sum(axis=1)
    within(int(np.count_nonzero(numbers)), limits.REFERENCE_COLOURS, "colours")
    filled = [int(row) for row in np.flatnonzero((grid.marks > cells.EMPTY).any(axis=1))]
    last = max((row for row in filled if numbers[row] > 1), default=top)
    rows = [
        row
        for row in filled
        if row > top and (row <= last or numbers[row]) and not _is_aside(grid, row, top, columns)
    ]
    if not rows:
        raise Fault(f"it has headings for {space}, but no values under them. Add a row a patch.")
    for row, column in np.argwhere(grid.marks[np.ix_(rows, columns)] < cells.NUMBER)[:1]:
        text = grid.text(rows[row], columns[column])
        raise Fault(
            f"{grid.place(rows[row], columns[column])} has {quote(text) if text else 'nothing'} "
            "where a value should be. Correct it."
        )
    headed = max(at for at, heading in enumerate(headings) if heading) + 1
    for row, column in np.argwhere(grid.marks[rows, headed:_SEARCHED] >= cells.NUMBER)[:1]:
        raise Fault(
            f"{grid.place(rows[row], headed + column)} has a value under no heading. "
            "Give every column a heading, and remove any separator inside a number."
        )
    others = {
        at: [grid.text(row, at) for row in rows]
        for at in range(headed)
        if not _letter(headings[at]).strip()
    }
    header = [
        grid.row_text(row).replace("\n", " ") for row in sorted(set(filled) - set(rows))[:200]
    ]
    header = [_keyed(line) for line in header if line != grid.row_text(top)]
    header += [headings[at] for at in columns]
    for at in [at for at in others if _CONDITION.search(headings[at])]:
        header += [f"{headings[at]}: {value}" for value in set(others.pop(at)) if value]
    wordy = {at: bool((grid.marks[rows, at] == cells.TEXT).any()) for at in others}
    naming = [
        at
        for at in others
        if (wordy[at] and at < columns[0])
        or _NAME.search(headings[at])
        or words.is_index(headings[at])
        or counts_up(grid.values[rows, at])
    ]
    naming.sort(key=lambda at: (not wordy[at], not _NAME.search(headings[at])))
    values = grid.values[np.ix_(rows, columns)]
    return as_colours(space, values, [others[at] for at in naming], "\n".join(header), notes)


def _keyed(line: str) -> str:
    """Put back the mark between a key and its value, which were two cells."""
    return re.sub(r"^(\W*(?:illuminant|observer)) (?=[^:=])", r"\1: ", line, flags=re.I)


def _is_aside(grid: Grid, row: int, top: int, columns: list[int]) -> bool:
    """Say whether a row inside the table is a comment, or the header again."""
    is_comment = re.match(r"#(?!\d)|//", grid.row_text(row))
    return bool(is_comment) or all(grid.text(row, at) == grid.text(top, at) for at in columns)
