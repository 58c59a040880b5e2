"""The whole result as a workbook, for a supplier."""

import io
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from prefilter_cli.config import yaml_text
from prefilter_cli.output.exports.request import Exported, Request
from prefilter_cli.output.views import input_records, subject, verdict
from prefilter_cli.result.model import Result
from prefilter_cli.support.names import printable
from prefilter_cli.support.tables import columns

_FIRST = ("supplier", "filter", "layers", "materials", "ranking")  # what a supplier looks for


def write(request: Request) -> Exported:
    return Exported(_content(request.result))


def _content(result: Result) -> bytes:
    book = Workbook(write_only=True)
    figures = {key: each for key, each in result.summary.items() if key != "inputs"}
    opening = [
        ["result", verdict(result)],
        ["data", subject(result)],
        ["caution", "All figures are simulated."],
    ]
    _sheet(book, "summary", ["field", "value"], [*opening, *_flattened(figures, "")], 44)
    tables = {
        name: result.tables[name] for name in (*_FIRST, *result.tables) if name in result.tables
    }
    for name, table in (tables | {"inputs": columns(list(input_records(result)))}).items():
        _sheet(book, name, list(table), zip(*table.values(), strict=True), 16)
    _sheet(
        book,
        "config",
        ["config.yaml"],
        ([each] for each in yaml_text.write(result.config).splitlines()),
        80,
    )
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _sheet(
    book: Workbook, name: str, header: Sequence[str], lines: Iterable[Sequence[Any]], width: int
) -> None:
    sheet = book.create_sheet(name)
    sheet.freeze_panes = "A2"
    for index, title in enumerate(header, 1):
        sheet.column_dimensions[get_column_letter(index)].width = max(width, len(title) + 3)

    def cell(value: Any, *, bold: bool = False) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, printable(value))
        text.data_type = "s"  # or a name that starts with = would be a formula
        if bold:
            text.font = Font(bold=True)
        return text

    sheet.append([cell(each, bold=True) for each in header])
    for line in lines:
        sheet.append([cell(each) for each in line])


def _flattened(value: Any, path: str) -> Iterator[list[Any]]:
    if isinstance(value, dict | list):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _flattened(each, f"{path}.{key}".lstrip("."))
    else:
        yield [path, value]
