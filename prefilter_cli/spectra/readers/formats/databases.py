"""The text of two published databases, which gives values without wavelengths."""

import re

import numpy as np

from prefilter_cli.spectra.curves import Kind
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.raw import Contents, Fault, Table, note_open_end, quote, within
from prefilter_cli.spectra.readers.tables import cells
from prefilter_cli.spectra.readers.tables.cells import strict_numbers
from prefilter_cli.support import limits

# Jiang's camspec database: each camera's name, then rows for R, G and B, with no wavelengths.

_WAVELENGTHS = np.arange(400.0, 721.0, 10.0)
_RANGE = re.compile(r"(\d{3}) ?(?:nm)? ?(?:[-–]|to) ?(\d{3,4}) ?nm\D{1,12}(\d{1,2}) ?nm")


def is_camspec(text: str) -> bool:
    """Say whether the first rows of numbers are three of 33 small values, under a name."""
    rows = [_cells(line) for line in text[:20_000].split("\n") if line.strip()]
    first = next((at for at, row in enumerate(rows) if _is_data(row)), 0)
    block = rows[first : first + 3]
    shaped = first > 0 and [len(row) for row in block] == [len(_WAVELENGTHS)] * 3
    if not shaped or len(rows[first - 1]) > 12 or any(map(_is_data, rows[first + 3 : first + 4])):
        return False
    # A row of wavelengths, in nm or µm, would only rise or only fall.
    values = np.array([cells.parse_row(row, ".")[0] for row in block])
    steps = np.diff(values[0])
    return bool((steps > 0).any() and (steps < 0).any() and (np.abs(values) < 1.5).mean() > 0.9)


def read_camspec(text: str, notes: list[str]) -> Contents:
    """Return three curves for each camera."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if _cells(line)]
    first = next(at for at, (_, line) in enumerate(lines) if _is_data(_cells(line))) - 1
    prose = "\n".join(line[:300] for _, line in lines[:first])
    stated = _RANGE.search(prose)
    if stated and stated.groups() != ("400", "720", "10"):
        raise Fault(
            f"it says {quote(stated[0])}, but camspec files cover 400–720 nm by 10. "
            "Add a row of wavelengths."
        )
    names, rows = [], []
    for at in range(first, len(lines), 4):
        (number, name), *block = lines[at : at + 4]
        if len(block) < 3 or _is_data(_cells(name)):
            raise Fault(
                f"line {number} does not start a camera's name and three rows. "
                "Correct it, and check that the file is not cut off."
            )
        names += [f"{words.tidy(name[:300]).strip(',; ')} {channel}" for channel in "RGB"]
        rows += [_camspec_values(number, line) for number, line in block]
    if not stated:
        notes.append("The file has no wavelengths: took 400–720 nm by 10, as in camspec files.")
    return Contents((Table(tuple(names), _WAVELENGTHS, np.array(rows)),), prose, "camera")


def _cells(line: str) -> list[str]:
    spaced = line.replace(";", " ").split()
    return (
        spaced
        if len(spaced) > 12 and "," not in spaced[0][-1]
        else line.replace(",", " ").replace(";", " ").split()
    )


def _is_data(row: list[str]) -> bool:
    return len(row) > 12 and sum(map(cells.is_number, row[:12])) > 9


def _camspec_values(number: int, line: str) -> list[float]:
    row = _cells(line)
    if len(row) != len(_WAVELENGTHS):
        raise Fault(f"line {number} has {len(row)} values, not {len(_WAVELENGTHS)}. Correct it.")
    values, marks = cells.parse_row(row, "." if "." in line else ",")
    for cell, mark in zip(row, marks, strict=True):
        if mark != cells.NUMBER:
            raise Fault(f"line {number} has {quote(cell)} where a value should be. Correct it.")
    return values


# Barnard's text format, as the SFU data sets use: `#! t=r n=101 o=380 s=4`, then bare values.

_HEADER = re.compile(r"^[ \t]*+#![ \t]*+([tnos] ?=[^\n]*)", re.M)
_KINDS: dict[str, Kind] = {"r": "reflectance", "i": "illuminant"}


def is_sfu(text: str) -> bool:
    """Say whether a text has the line that gives the wavelengths."""
    return bool(_HEADER.search(text))


def read_sfu(text: str, notes: list[str]) -> Contents:
    """Return the spectra under each header: n values, from o nm in steps of s."""
    preamble, *parts = _HEADER.split(text)
    within(len(parts) // 2, limits.DATA_TABLES, "tables")
    if re.search(r"^[ \t]*+[-+.\d]", preamble, re.M):
        raise Fault("it has values before its #! line. Move that line above them.")
    tables, kinds = [], set()
    line, count = preamble.count("\n") + 1, 0
    for header, body in zip(parts[::2], parts[1::2], strict=True):
        fields = dict(re.findall(r"\b([tnos]) ?= ?(\S+)", header[:300]))
        written = [fields.get(key, "") for key in "nos"]
        length, first, step = strict_numbers(written, f"line {line}, in n, o and s,")
        if length < 2 or length % 1 or not step > 0:
            raise Fault(f"line {line} needs a whole n above 1, and s above 0. Correct it.")
        values = np.reshape(_sfu_values(body, line, int(length)), (-1, int(length)))
        count += values.size
        within(count, limits.DATA_CELLS, "values")
        wavelengths = first + step * np.arange(length)
        tables.append(Table(("",) * len(values), wavelengths, values, wavelength_unit="nm"))
        kinds.add(_KINDS.get(fields.get("t", "")[:1]))
        line += body.count("\n")
    note_open_end(text, notes)
    return Contents(tuple(tables), preamble[:3000], kinds.pop() if len(kinds) == 1 else None)


def _sfu_values(body: str, first_line: int, length: int) -> list[float]:
    """Return all the values. Those between two blank lines must make whole spectra."""
    values: list[float] = []
    start = 0
    for number, line in enumerate([*body.split("\n"), ""], first_line):
        cells = line.partition("#")[0].split()
        if len(cells) not in (0, 1, length):
            raise Fault(f"line {number} has {len(cells)} values, not 1 or {length}. Correct it.")
        if cells:
            values.extend(strict_numbers(cells, f"line {number}"))
        elif not line.strip():
            if len(values) % length:
                raise Fault(
                    f"the spectrum that ends before line {number} has {len(values) - start} "
                    f"values, but the header says n={length}. Correct it, and check that the "
                    "file is not cut off."
                )
            start = len(values)
    if not values:
        raise Fault(f"no values follow line {first_line}. Check that the file is not cut off.")
    return values
