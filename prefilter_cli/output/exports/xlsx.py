"""The whole result as a workbook, which opens on an order for a supplier."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import ceil
from pathlib import Path, PureWindowsPath
from typing import Any
from zipfile import ZipFile

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.chart import Reference, ScatterChart, Series
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from prefilter_cli.config import yaml_text
from prefilter_cli.output.exports.order import NO_BAND, Columns, Order, order_of
from prefilter_cli.profiles.profile import Exported
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.result.kinds.base import input_records
from prefilter_cli.result.model import Result, file_names, without_paths
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import printable
from prefilter_cli.support.tables import columns

_FIRST = ("supplier", "drive", "filter", "layers", "materials", "ranking")  # to order from
_PARTS = ("docProps/core.xml", "xl/workbook.xml")
_WIDTH = 22  # characters, of each of the order's four columns
_LINE = 15  # points
_CHART_ROWS = 18
_BOLD, _TITLE = (Font(name="Calibri", size=size, bold=True) for size in (11, 13))


def write(result: Result) -> Exported:
    result, book, notes = portable(result), Workbook(write_only=True), []
    try:
        order = order_of(result)
    except (KeyError, TypeError, ValueError):
        raise InputError(
            "the result's layers.csv or supplier.csv is damaged.\nRun the experiment again."
        ) from None
    if order:
        _OrderSheet(book).write(order)
        notes += [] if "tolerance" in result.summary else [NO_BAND]
    _data_sheets(book, result)
    stream = io.BytesIO()
    book.save(stream)
    return Exported(stream.getvalue(), tuple(notes))


def is_ours(path: Path) -> bool:
    """A spreadsheet that saves a workbook again, perhaps with the order filled in, signs it."""
    try:
        with ZipFile(path) as book:
            about, sheets = (book.open(part).read(100_000) for part in _PARTS)
    except Exception:  # zipfile reports damage with many unrelated types
        return False
    is_unsigned = b">openpyxl<" in about and b"lastModifiedBy" not in about
    return is_unsigned and all(b'name="%s"' % name in sheets for name in (b"summary", b"config"))


def _data_sheets(book: Workbook, result: Result) -> None:
    figures = {key: value for key, value in result.summary.items() if key != "inputs"}
    opening = [
        ["result", kind_of(result).verdict()],
        ["data", kind_of(result).subject()],
        ["caution", kind_of(result).caution],
    ]
    _sheet(book, "summary", ["field", "value"], [*opening, *_flattened(figures, "")], 44)
    tables = {
        name: result.tables[name] for name in (*_FIRST, *result.tables) if name in result.tables
    }
    for name, table in (tables | {"inputs": columns(list(input_records(result)))}).items():
        _sheet(book, name, list(table), zip(*table.values(), strict=True), 16)
    config = yaml_text.write(result.portable_config).splitlines()
    _sheet(book, "config", ["config.yaml"], ([line] for line in config), 80)


class _OrderSheet:
    """One page wide, with each block under the last."""

    def __init__(self, book: Workbook) -> None:
        self._sheet: Any = book.create_sheet("order")
        self._row = 0
        self._sheet.sheet_view.showGridLines = False
        self._sheet.sheet_properties.pageSetUpPr.fitToPage = True
        self._sheet.page_setup.fitToHeight = 0
        for letter in "ABCD":
            self._sheet.column_dimensions[letter].width = _WIDTH

    def write(self, order: Order) -> None:
        for title, lines in order.sections.items():
            self._add([_cell(self._sheet, title, _TITLE)])
            for label, text in lines:
                self._line(label, text)
            self._add([])
        if order.layers:
            self._table(order.layers)
        self._sheet.row_breaks.append(Break(self._row))  # or a page would end within the chart
        self._table(order.target, chart_rows=_CHART_ROWS)
        self._chart(order.target)

    def _add(self, cells: Sequence[Any]) -> None:
        self._sheet.append(cells)
        self._row += 1

    def _line(self, label: str, text: str) -> None:
        cells, row = [_cell(self._sheet, label, _BOLD), _cell(self._sheet, text)], self._row + 1
        for cell in cells:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
        self._sheet.merged_cells.add(f"B{row}:D{row}")
        # A merged cell does not grow with its text.
        self._sheet.row_dimensions[row].height = _LINE * ceil((len(text) + 1) / (3 * _WIDTH))
        self._add(cells)

    def _table(self, table: Columns, chart_rows: int = 0) -> None:
        self._add([_cell(self._sheet, table.title, _TITLE)])
        for _ in range(chart_rows):
            self._add([])
        for values in (table.header, *table.rows):
            font = _BOLD if values is table.header else None
            cells = [_cell(self._sheet, value, font) for value in values]
            for cell, number_format in zip(cells, table.formats, strict=False):
                cell.alignment, cell.number_format = Alignment(horizontal="right"), number_format
            self._add(cells)
        self._add([])

    def _chart(self, table: Columns) -> None:
        """Plot the table that was added last, in the room above it."""
        last = self._row - 1
        header = last - len(table.rows)
        chart: Any = ScatterChart()
        wavelengths = Reference(self._sheet, 1, header + 1, 1, last)
        for column in range(2, len(table.header) + 1):
            values = Reference(self._sheet, column, header, column, last)
            series = Series(values, wavelengths, title_from_data=True)
            series.marker.symbol, series.smooth = "none", False
            line = series.graphicalProperties.line
            line.solidFill, line.width = ("1F4E79", 22_000) if column == 2 else ("999999", 9_000)
            chart.series.append(series)
        for axis, ends in (
            (chart.x_axis, (table.rows[0][0], table.rows[-1][0])),
            (chart.y_axis, (0, 1)),
        ):
            axis.scaling.min, axis.scaling.max = ends
            axis.delete = False
        chart.y_axis.number_format = "0%"
        chart.legend.position, chart.width, chart.height = "b", 17, 8.5  # cm
        self._sheet.add_chart(chart, f"A{header - _CHART_ROWS}")


def _sheet(
    book: Workbook, name: str, header: Sequence[str], lines: Iterable[Sequence[Any]], width: int
) -> None:
    sheet = book.create_sheet(name)
    sheet.freeze_panes = "A2"
    for index, title in enumerate(header, 1):
        sheet.column_dimensions[get_column_letter(index)].width = max(width, len(title) + 3)
    sheet.append([_cell(sheet, title, _BOLD) for title in header])
    for line in lines:
        sheet.append([_cell(sheet, value) if isinstance(value, str) else value for value in line])


def _cell(sheet: Any, value: Any, font: Font | None = None) -> Any:
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, printable(value))
        cell.data_type = "s"  # or a name that starts with = would be a formula
    else:
        cell = WriteOnlyCell(sheet, value)
    if font:
        cell.font = font
    return cell


def _flattened(value: Any, path: str) -> Iterator[list[Any]]:
    if isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _flattened(inner, f"{path}.{key}".lstrip("."))
    else:
        yield [path, value]


def portable(result: Result) -> Result:
    # Only the config shows where a folder ends, if its name has a comma or a quote in it.
    folders = sorted(set(_folders(result.config)), key=len, reverse=True)

    def cut(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: cut(inner) for key, inner in value.items()}
        if isinstance(value, list | tuple):
            return [cut(item) for item in value]
        if not isinstance(value, str):
            return value
        for folder in folders:
            value = value.replace(folder, "")
        return without_paths(value)

    return replace(result, summary=cut(result.summary), tables=cut(result.tables))


def _folders(value: Any) -> Iterator[str]:
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _folders(inner)
    elif isinstance(value, str) and file_names(value) != value:
        folder = value.removesuffix(PureWindowsPath(value).name)
        if folder.strip("/\\"):
            yield folder
