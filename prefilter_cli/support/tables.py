"""A table as CSV, and back. Names stay text in a spreadsheet, and numbers keep every digit."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from typing import Any

Table = Mapping[str, Sequence[Any]]  # columns by name

_FORMULA = re.compile(r"'*[\s]*[=+\-@]|'*[\t\r]")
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
    "photo",
    "channel",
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
        cells = list(
            zip(*csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")), strict=True)
        )
    except csv.Error as error:
        raise ValueError(error) from None
    return {_text(name): [_read(cell, name) for cell in column] for name, *column in cells}


def _written(cell: Any) -> Any:
    if isinstance(cell, str):
        cell = cell.replace("\r", " ")
        return "'" + cell if _FORMULA.match(cell) else cell
    if isinstance(cell, float):
        return repr(float(cell)).removesuffix(".0")
    return cell


def _text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def _read(cell: str, column: str) -> Any:
    if not cell:
        return None
    if column not in _TEXT_COLUMNS:
        try:
            return int(cell) if cell.lstrip("-").isdecimal() else float(cell)
        except ValueError:
            return {"True": True, "False": False}.get(cell, _text(cell))
    return _text(cell)
