"""Barnard's text format, as the SFU data sets use: `#! t=r n=101 o=380 s=4`, then bare values."""

import re

import numpy as np

from prefilter_cli.spectra.curves import Kind
from prefilter_cli.spectra.readers.raw import Contents, Fault, Table, note_open_end, within
from prefilter_cli.spectra.readers.tables.cells import strict_numbers
from prefilter_cli.support import limits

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
        values = np.reshape(_values(body, line, int(length)), (-1, int(length)))
        count += values.size
        within(count, limits.DATA_CELLS, "values")
        wavelengths = first + step * np.arange(length)
        tables.append(Table(("",) * len(values), wavelengths, values, wavelength_unit="nm"))
        kinds.add(_KINDS.get(fields.get("t", "")[:1]))
        line += body.count("\n")
    note_open_end(text, notes)
    return Contents(tuple(tables), preamble[:3000], kinds.pop() if len(kinds) == 1 else None)


def _values(body: str, first_line: int, length: int) -> list[float]:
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
