"""Excel workbooks (.xlsx)."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from prefilter_cli.spectra.curves import ReadOptions
from prefilter_cli.spectra.readers.colours import read_grid
from prefilter_cli.spectra.readers.formats.decode import refuse_zipped
from prefilter_cli.spectra.readers.raw import LARGEST, Contents, Fault, NoTable, quote, within
from prefilter_cli.spectra.readers.tables import cells
from prefilter_cli.spectra.readers.tables.grid import Grid, pack
from prefilter_cli.support import limits
from prefilter_cli.support.names import find, some, suggest


class _Percentage(float):
    """A number as Excel shows it with a percent sign: 100 times what it stores."""


_Row = list[str | float]


def is_workbook(data: bytes) -> bool:
    """Say whether the bytes are a zip archive, as a workbook is."""
    return data.startswith(b"PK\x03\x04")


def read_workbook(data: bytes, options: ReadOptions, notes: list[str]) -> Contents:
    """Return the tables of the chosen sheet, or of the only sheet that has any."""
    sheets = _load(data, options.sheet)
    found: dict[str, tuple[Contents | Fault, list[str]]] = {}
    nothing = Fault("it has no sheet of cells. Save the spectra as CSV or xlsx.")
    for name, rows in sheets.items():
        own: list[str] = []
        try:
            found[name] = (read := read_grid(_grid(rows, options.decimal, own), own)), own
            for table in () if options.select else read.tables:
                table.check()  # here, so that the message names the sheet
        except NoTable as fault:
            nothing = fault
        except Fault as fault:
            found[name] = fault, own
    if not found:
        raise nothing
    if len(found) > 1:
        raise Fault(f"{len(found)} sheets hold tables. Set sheet to one of: {some(found)}.")
    name, (contents, own) = found.popitem()
    if isinstance(contents, Fault):
        raise Fault(f"on sheet {quote(name)}, {contents}")
    if len(sheets) > 1:
        notes.append(f"Read sheet {quote(name)}, the only one with a table.")
    notes += own
    return contents


def _load(data: bytes, wanted: str | None) -> dict[str, list[_Row]]:
    import openpyxl

    try:
        _check_size(data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that it does not keep
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            names = list(sheets) if wanted is None else [_sheet_name(wanted, list(sheets))]
            return _rows({name: sheets[name] for name in names})
    except (Fault, MemoryError):
        raise
    except Exception:  # openpyxl reports a damaged archive with a dozen unrelated types
        raise Fault(
            "it is a zip archive, but not an xlsx workbook that can be opened. "
            "Save the spectra again as CSV or xlsx."
        ) from None


def _check_size(data: bytes) -> None:
    """Counting takes a second, where parsing a workbook past the limits would take minutes."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        refuse_zipped(archive.namelist())
        members = archive.infolist()
        unpacked = sum(member.file_size for member in members)
        within(unpacked, limits.XLSX_UNPACKED_BYTES, "bytes when unpacked")
        elements = 0
        for member in members:
            with archive.open(member) as stream:
                while chunk := stream.read(1 << 20):
                    elements += chunk.count(b"<") - chunk.count(b"</")
            within(elements, limits.XLSX_ELEMENTS, "XML elements")


def _sheet_name(wanted: str, names: list[str]) -> str:
    numbered = {str(number): name for number, name in enumerate(names, 1)}
    name = wanted if wanted in names else find(wanted, names) or numbered.get(wanted)
    if name is None:
        raise Fault(f"it has no sheet called {quote(wanted)}. {suggest(wanted, names)}")
    return name


def _rows(sheets: dict[str, Any]) -> dict[str, list[_Row]]:
    loaded: dict[str, list[_Row]] = {name: [] for name in sheets}
    row_count = cell_count = 0
    for name, sheet in sheets.items():
        sheet.reset_dimensions()  # some programs state a wrong size, which would crop the table
        for row in sheet.iter_rows():
            row_count, cell_count = row_count + 1, cell_count + len(row)
            within(row_count, limits.DATA_LINES, "rows")
            within(cell_count, limits.DATA_CELLS, "cells")
            loaded[name].append([_value(cell) for cell in row])
    return loaded


def _value(cell: Any) -> str | float:
    value = cell.value
    if type(value) not in (int, float) or not abs(value) <= LARGEST:
        return "" if value is None else str(value)
    # A quoted or escaped sign is only decoration: the number is not scaled.
    shown = cell.number_format.replace("\\%", "").split('"')[::2]
    return _Percentage(100 * value) if any("%" in part for part in shown) else float(value)


def _grid(rows: list[_Row], decimal: cells.Decimal, notes: list[str]) -> Grid:
    typed = ([cell if isinstance(cell, str) else "0" for cell in row[:50]] for row in rows[:400])
    mark = decimal or cells.find_decimal(typed, notes)

    def parsed() -> Iterator[tuple[list[float], list[int]]]:
        for row in rows:
            pairs = [
                cells.parse(cell, mark)
                if isinstance(cell, str)
                else (cell, cells.PERCENT if isinstance(cell, _Percentage) else cells.NUMBER)
                for cell in row
            ]
            yield [value for value, _ in pairs], [kind for _, kind in pairs]

    @lru_cache(maxsize=16)
    def texts(index: int) -> list[str]:
        return [cell if isinstance(cell, str) else f"{cell:.15g}" for cell in rows[index]]

    values, marks = pack(parsed(), padding=cells.EMPTY)
    return Grid(values, marks, texts, range(1, len(rows) + 1), word="row")
