"""JCAMP-DX: blocks of ##LABEL= records, each with a table of XYDATA or XYPOINTS."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from prefilter_cli.spectra.curves import Kind, Units
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.raw import LARGEST, Contents, Fault, Table, quote, within
from prefilter_cli.spectra.readers.tables import cells
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array

# The rows of a JCAMP-DX table: plain numbers, or the packed forms PAC, SQZ, DIF and DUP.

_DIGITS = r"(?:\d++\.?\d*+|\.\d++)"
_PLAIN = re.compile(rf"(?:[+-]|(?<![\d.])){_DIGITS}(?:[Ee][+-]?\d++)?|[^\s,;]")
# Among packed digits an E is a 5, unless a sign follows it.
_PACKED = re.compile(
    rf"(?:[+-]|(?<![\d.])){_DIGITS}(?:E[+-]\d\d(?!\d))?|[@%A-Za-s]\d*+\.?\d*+|[^\s,;]"
)


def _pseudo_digits(positive: str, negative: str) -> dict[str, str]:
    signed = {letter: f"-{digit}" for digit, letter in enumerate(negative, 1)}
    return signed | {letter: str(digit) for digit, letter in enumerate(positive)}


_SQUEEZED = _pseudo_digits("@ABCDEFGHI", "abcdefghi")
_DIFFERENCE = _pseudo_digits("%JKLMNOPQR", "jklmnopqr")
_DUPLICATE = {letter: str(digit) for digit, letter in enumerate("STUVWXYZs", 1)}


@dataclass(frozen=True)
class Row:
    """The numbers on one line."""

    values: list[float]  # NaN for a ?
    ends_in_difference: bool  # then the next line repeats the last value, as a check


def is_packed(text: str) -> bool:
    """Say whether a table has letters that stand for digits."""
    if re.search(r"[@%A-DF-Za-df-s]", text):
        return "." not in text or len(re.findall(r"[@%A-Za-s]", text)) > text.count("\n")
    return "." not in text and bool(re.search(r"[Ee](?![+-])", text))


def unpack(line: str, number: int, packed: bool, most: int) -> Row:
    """Return the numbers on a line, which may not repeat its way past `most` of them."""
    values: list[float] = []
    difference: float | None = None
    for token in (_PACKED if packed else _PLAIN).findall(line):
        letter, rest = token[0], token[1:]
        try:
            if packed and letter in _DUPLICATE and len(values) > 1:
                times = int(_DUPLICATE[letter] + rest)
                if len(values) + times > most + 3:
                    raise Fault(f"line {number} repeats a value past NPOINTS. Export it again.")
                for _ in range(times - 1):
                    values.append(values[-1] + (difference or 0))
            elif packed and letter in _DIFFERENCE and len(values) > 1:
                difference = float(_DIFFERENCE[letter] + rest)
                values.append(values[-1] + difference)
            else:
                digits = _SQUEEZED[letter] + rest if packed and letter in _SQUEEZED else token
                values.append(float("nan" if token == "?" else digits))
                difference = None
            if abs(values[-1]) > LARGEST:
                raise ValueError
        except ValueError:
            raise Fault(
                f"line {number} has {quote(token)} where a number should be. Correct it."
            ) from None
    return Row(values, difference is not None)


# The blocks, and their tables.

_OPENING = re.compile(r"^[ \t]*+## ?(?:JCAMP-?DX|XYDATA|XYPOINTS|XUNITS) ?=", re.M | re.I)
_RECORD = re.compile(r"\s*##([^=]*)=(.*)")
_TABLES = ("XYDATA", "XYPOINTS")
_UNREAD = {"NTUPLES": "NTUPLES", "PEAKTABLE": "a PEAK TABLE", "RADATA": "an interferogram"}
_COMMA_IN_NUMBER = re.compile(r"(?<=\d),(?=\d)")


@dataclass
class _Block:
    labels: dict[str, str] = field(default_factory=dict)
    lines: list[tuple[int, str]] = field(default_factory=list)  # of its table

    def number(self, label: str, default: str = "") -> float:
        written = self.labels.get(label, default)
        if not written:
            raise Fault(f"a block has no ##{label}=, which its table needs. Add it.")
        return float(cells.strict_numbers([written], f"##{label}")[0])


def is_jcamp(text: str) -> bool:
    """Say whether a text has the records of JCAMP-DX."""
    return bool(_OPENING.search(text[:100_000]))


def read_jcamp(text: str, decimal: cells.Decimal, notes: list[str]) -> Contents:
    """Return the curve of each block, times its factors."""
    blocks = _blocks(text)
    quantities = [block.labels.get("YUNITS", "") for block in blocks]
    mixed = len(set(quantities)) > 1
    within(int(sum(block.number("NPOINTS", "0") for block in blocks)), limits.DATA_CELLS, "values")
    tables = []
    for block, quantity in zip(blocks, quantities, strict=True):
        table = _table(block, decimal, notes)
        name = block.labels["TITLE"]
        if mixed and quantity:
            name += f" ({re.sub(r'[][()]', '', quantity)})"
        tables.append(replace(table, names=(words.tidy(name),), units=(ordinate(quantity)[0],)))
    if mixed:
        return Contents(tuple(tables))
    return Contents(tuple(tables), quantities[0], ordinate(quantities[0])[1])


def abscissa_unit(stated: str) -> str | None:
    """Return the unit of length that XUNITS names, if it is given."""
    unit = words.wavelength_unit(stated)
    if stated and unit is None and not words.is_wavelength(stated):
        raise Fault(f"its XUNITS are {quote(stated)}, not a wavelength. Export it in nm.")
    return unit


def ordinate(stated: str) -> tuple[Units | None, Kind | None]:
    """Return the units and the kind that YUNITS names."""
    if re.search(r"kubelka|^K-?M$|log", stated, re.I):
        raise Fault(
            f"its YUNITS are {quote(stated)}, which is not converted. "
            "Export it as transmittance, absorbance or reflectance."
        )
    units = words.units(stated)
    if words.REFLECTANCE.search(stated):
        return units, "reflectance"
    return units, "filter" if units == "density" or words.TRANSMITTANCE.search(stated) else None


def check_count(count: int, stated: str) -> None:
    """Hold a table to NPOINTS, if that is given."""
    if stated and cells.parse(stated, ".")[0] != count:
        raise Fault(
            f"a table has {count} points, but NPOINTS is {quote(stated)}. "
            "Export it again: the file is damaged or cut off."
        )


def _blocks(text: str) -> list[_Block]:
    """Return the blocks that have a table. One that links them has none."""
    blocks: list[_Block] = []
    block = _Block({"TITLE": ""})
    label = promised = unread = ""
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("$$")[0]
        record = _RECORD.match(line)
        if not record:
            if label in _TABLES and line.strip():
                block.lines.append((number, line))
            continue
        label, value = re.sub(r"[\s/_-]", "", record[1]).upper(), record[2].strip()[:300]
        unread = _UNREAD.get(label, unread)
        if block.lines and label in ("TITLE", *_TABLES):
            raise Fault(f"line {number} starts a block before the last has its ##END=. Add that.")
        promised = value if label == "BLOCKS" else promised
        if label == "END" and "NPOINTS" in block.labels and not (block.lines or unread):
            raise Fault(f"the block that ends on line {number} has no table. Export it again.")
        if label == "END" and block.lines:
            blocks.append(block)
            within(len(blocks), limits.DATA_TABLES, "tables")
        if label in ("TITLE", "END"):
            block = _Block({"TITLE": ""})
        block.labels[label] = value
    # With its count and its last line end, a table shows by itself that it is whole.
    if block.lines and "NPOINTS" in block.labels and text.endswith("\n"):
        blocks.append(block)
    elif unread and not blocks:
        raise Fault(
            f"it is JCAMP-DX that holds {unread}, which is not read. "
            "Export the spectrum as XYDATA or XYPOINTS."
        )
    elif block.lines or not blocks:
        raise Fault(
            "it is JCAMP-DX, but has no whole table of ##XYDATA or ##XYPOINTS. "
            "Export it again, and check that the file is not cut off."
        )
    if cells.parse(promised, ".")[0] > len(re.findall(r"## ?END ?=", text, re.I)):
        raise Fault(f"it has fewer blocks than the {promised} it promises. Export it again.")
    return blocks


def _table(block: _Block, decimal: cells.Decimal, notes: list[str]) -> Table:
    unit = abscissa_unit(block.labels.get("XUNITS", ""))
    text = "\n".join(line for _, line in block.lines)
    # The format parts numbers with commas, but some programs write decimal commas too.
    doubtful = decimal is None and "." not in text and _COMMA_IN_NUMBER.search(text)
    if doubtful and "NPOINTS" not in block.labels:
        raise Fault('its commas could be decimal marks. Set decimal to "," or "." for this file.')
    try:
        x, y = _points(block, is_packed(text), decimal == ",")
    except Fault:
        if not doubtful:
            raise
        x, y = _points(block, is_packed(text), commas=True)
    y = y * block.number("YFACTOR", "1")
    if (np.abs([x, y]) > LARGEST).any() or not block.number("YFACTOR", "1") or np.isnan(x).any():
        raise Fault("its factors or wavelengths give no usable numbers. Correct them.")
    first = cells.parse(block.labels.get("FIRSTY", "").replace(",", "."), ".")[0]
    if abs(first - y[0]) > 0.01 * np.abs(np.nan_to_num(y)).max():
        notes.append(f"FIRSTY is {first:g}, but the table starts at {y[0]:g}: check YFACTOR.")
    return Table(("",), x, y[None], wavelength_unit=unit)


def _points(block: _Block, packed: bool, commas: bool) -> tuple[Array, Array]:
    form = (block.labels.get("XYDATA") or block.labels.get("XYPOINTS", "")).replace(" ", "").upper()
    even = form == "(X++(Y..Y))"
    if not even and form not in ("(XY..XY)", "(XY)"):
        raise Fault(
            f"a block has a table of the form {quote(form)}, which is not read. "
            "Export it as ##XYDATA=(X++(Y..Y)) or ##XYPOINTS=(XY..XY)."
        )
    room = int(block.number("NPOINTS")) if even else 0
    within(room, limits.DATA_LINES, "points in one block")
    rows = []
    for number, line in block.lines:
        written = _COMMA_IN_NUMBER.sub(".", line) if commas else line
        row = unpack(written, number, packed and even, room)
        if len(row.values) == 1 or (not even and len(row.values) % 2):
            raise Fault(f"line {number} has a wavelength without a value. Correct it.")
        if row.values:
            rows.append((number, row))
            room -= max(len(row.values) - 2, 0)
    if not rows:
        raise Fault("a block has no values. Check that the file is not cut off.")
    if even:
        return _even_points(block, rows)
    x, y = np.reshape([value for _, row in rows for value in row.values], (-1, 2)).T
    check_count(len(x), block.labels.get("NPOINTS", ""))
    return x * block.number("XFACTOR", "1"), y


def _even_points(block: _Block, rows: list[tuple[int, Row]]) -> tuple[Array, Array]:
    """FIRSTX and LASTX give the wavelengths. The one that starts each line is only a check."""
    values: list[float] = []
    starts = []
    repeats = False
    for number, row in rows:
        if repeats and not np.isclose(values.pop(), row.values[1], rtol=1e-9):
            raise Fault(
                f"line {number} does not start with the value that the line before ends on. "
                "Export it again: the file is damaged."
            )
        starts.append((number, len(values), row.values[0]))
        values += row.values[1:]
        repeats = row.ends_in_difference
    check_count(len(values), block.labels["NPOINTS"])
    x = np.linspace(block.number("FIRSTX"), block.number("LASTX"), len(values))
    factor = block.number("XFACTOR", "1")
    # Programs round the check, and some give that of the sample before or after.
    slack = 1.01 * np.ptp(x) / max(len(x) - 1, 1) + abs(factor) / 2
    for number, at, written in starts:
        if not abs(written * factor - x[at]) <= slack:
            raise Fault(
                f"line {number} starts at {written * factor:g}, but FIRSTX and LASTX put it at "
                f"{x[at]:g}. Export it again: the file is damaged."
            )
    return x, np.array(values)
