"""A table as CSV, and back. Names stay text in a spreadsheet, and numbers keep every digit."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from math import isfinite
from typing import Any

from prefilter_cli.support.names import one_line

Table = Mapping[str, Sequence[Any]]  # columns by name

_FORMULA = re.compile(r"'*[\s]*[=+\-@]|'*[\t\r]")
_TRUTHS = {"True": True, "TRUE": True, "False": False, "FALSE": False}
# Their cells are names, even where they look like numbers.
_TEXT_COLUMNS = {
    "illuminant",
    "material",
    "stack",
    "camera",
    "folder",
    "error",
    "row",
    "column",
    "note",
    "patch",
    "surface",
    "radiances",
    "photo",
    "channel",
    "buy",
}


def columns(rows: Sequence[Mapping[str, Any]]) -> Table:
    """Return rows as a table. A cell that a row lacks is None."""
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name) for row in rows] for name in names}


def rows(table: Table) -> list[dict[str, Any]]:
    return [dict(zip(table, cells, strict=True)) for cells in zip(*table.values(), strict=True)]


def to_csv(table: Table) -> bytes:
    stream = io.StringIO()
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_written, table))
    writer.writerows(map(_written, row) for row in zip(*table.values(), strict=True))
    return stream.getvalue().encode(errors="replace")


def from_csv(data: bytes) -> Table:
    """Read what `to_csv` wrote. Raises ValueError for anything else."""
    try:
        return from_rows(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")), _number)
    except csv.Error as error:
        raise ValueError(error) from None


def from_rows(lines: Iterable[Sequence[str]], number: Callable[[str], float]) -> Table:
    """Return a heading and rows of text as a table. `number` raises ValueError for other text."""
    return {
        _text(name): [_read(cell, name, number) for cell in column]
        for name, *column in zip(*lines, strict=True)
    }


def for_spreadsheets(table: Table) -> Table:
    """Return the table with no more digits than a spreadsheet keeps, and no control codes."""

    def kept(cell: Any) -> Any:
        if isinstance(cell, float):
            return float(f"{cell:.15g}") + 0.0
        return one_line(cell) if isinstance(cell, str) else cell

    return {one_line(name): list(map(kept, column)) for name, column in table.items()}


def _written(cell: Any) -> Any:
    if isinstance(cell, str):
        cell = cell.replace("\r", " ")
        return "'" + cell if _FORMULA.match(cell) else cell
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    return cell


def _text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _number(cell: str) -> float:
    return int(cell) if cell.lstrip("-").isdecimal() else float(cell)


def _read(cell: str, column: str, number: Callable[[str], float]) -> Any:
    if not cell:
        return None
    if column in _TEXT_COLUMNS:
        return _text(cell)
    try:
        return number(cell)
    except ValueError:
        return _TRUTHS.get(cell, _text(cell))


def is_number(cell: object) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool) and isfinite(cell)
