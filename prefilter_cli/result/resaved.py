"""Read a result's table that a spreadsheet has saved again, with its own encoding and marks."""

import re
from collections import Counter

from prefilter_cli.spectra.readers.formats.decode import decode
from prefilter_cli.spectra.readers.raw import Fault
from prefilter_cli.spectra.readers.tables import cells
from prefilter_cli.spectra.readers.tables.delimited import split
from prefilter_cli.support.tables import Table, from_rows

_SEPARATORS = ("\t", ";", "|", ",")
_LAST_MARK = re.compile(r"[-+]?[\d.,' ]*([.,])\d+(?:[eE][-+]?\d+)?")


def read_resaved(data: bytes) -> Table:
    """Raises ValueError with the cause."""
    try:
        lines = [line for line in decode(data, None, []).split("\n") if line.strip(' \t;|,"')]
    except Fault as fault:
        raise ValueError(str(fault).partition(". ")[0]) from None
    lines = [line for line in lines if not re.fullmatch(r'"?sep=."?\s*', line)]
    if not lines:
        raise ValueError("it is empty")
    # Our headings hold no separator, while a number may hold a comma.
    separator = max(_SEPARATORS, key=lambda mark: len(split(lines[0], mark)))
    rows = [[cell.strip() for cell in split(line, separator)] for line in lines]
    named = [index for index, heading in enumerate(rows[0]) if heading]
    for line, row in enumerate(rows, 1):
        if any(cell for index, cell in enumerate(row) if index not in named):
            raise ValueError(f"row {line} has more cells than there are headings")
    rows = [[row[index] if index < len(row) else "" for index in named] for row in rows]
    if len(set(rows[0])) < len(named):
        raise ValueError("a heading is repeated")

    found = (_LAST_MARK.fullmatch(cell) for row in rows[1:] for cell in row)
    marks = Counter(match[1] for match in found if match)
    decimal: cells.Decimal = "," if marks[","] > marks["."] else "."

    def number(cell: str) -> float:
        try:
            value, kind = cells.parse(cell, decimal)
        except Fault:
            raise ValueError(cell) from None
        if kind != cells.NUMBER or cell.endswith("%"):
            raise ValueError(cell)
        return int(value) if value.is_integer() else value

    return from_rows(rows, number)
