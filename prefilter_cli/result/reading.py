"""Open a result folder."""

import json
import os
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, StringConstraints, ValidationError

from prefilter_cli.config.loading import read_mapping
from prefilter_cli.config.source import KEPT
from prefilter_cli.result.checks import faults
from prefilter_cli.result.model import FORMAT, Result
from prefilter_cli.result.resaved import read_resaved
from prefilter_cli.support import limits
from prefilter_cli.support.atomic import locked
from prefilter_cli.support.cautions import Code
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.files import exists, read_bytes
from prefilter_cli.support.tables import Table, from_csv, to_csv

SUMMARY = "summary.json"

_PlainName = Annotated[str, StringConstraints(pattern=r"^[^/\\]+$")]
_KeptName = Annotated[
    str, StringConstraints(pattern=rf"^{KEPT}/[0-9a-f]{{8}}(/\.*[^/.][^/]*){{1,2}}$")
]


class _Listing(BaseModel, defer_build=True):
    """summary.json's `files`."""

    tables: dict[_PlainName, str]
    attachments: list[_PlainName | _KeptName]


def command_of(folder: Path) -> str | None:
    """Return the command whose result is in the folder, if one is."""
    try:
        summary = _json(folder / SUMMARY)
    except InputError:
        return None
    return str(summary["command"]) if summary.keys() >= {"format", "command"} else None


def files_of(folder: Path) -> set[str]:
    """Return the names of the tables and attachments of the result in the folder, if one is."""
    try:
        listing = _Listing.model_validate(_json(folder / SUMMARY).get("files"))
    except (InputError, ValidationError):
        return set()
    return {*listing.attachments, *(f"{name}.csv" for name in listing.tables)}


def locate(path: Path) -> Path:
    """Return the folder, whether it or its summary.json was named."""
    return path.parent if path.name == SUMMARY and exists(path) else path


def load(folder: Path) -> Result:
    folder = locate(folder)
    if not os.access(folder, os.R_OK) or not folder.is_dir():
        raise _not_a_result(folder)
    with locked(folder):
        if not os.path.lexists(folder / SUMMARY):
            raise _not_a_result(folder)
        result = _read(folder)
    for name, cause in faults(result):
        raise _damaged(folder / name, cause)
    return result


def _read(folder: Path) -> Result:
    summary = _json(folder / SUMMARY)
    written = summary.get("format")
    if isinstance(written, int) and written > FORMAT:
        raise InputError(
            f"{folder / SUMMARY} is in format {written}, and this release reads up to "
            f"{FORMAT}.\nUpgrade prefilter."
        )
    try:
        listing = _Listing.model_validate(summary.pop("files", None))
    except ValidationError:
        raise _damaged(folder / SUMMARY, "its list of files is missing or wrong") from None
    attachments = {
        name: read_bytes(folder / name, limits.FILE_BYTES) for name in listing.attachments
    }
    tables = {
        name: _table(folder / f"{name}.csv", stored) for name, stored in listing.tables.items()
    }
    for name, stored in listing.tables.items():
        if digest(tables[name]) != stored:
            message = f"someone has edited {name}.csv, so the stored scores may not be its own"
            for field, entry in (("warnings", message), ("warning_codes", Code.EDITED.value)):
                if isinstance(summary.get(field), list):
                    summary[field].append(entry)
    config, details = read_mapping(folder / "config.yaml"), _json(folder / "details.json")
    return Result(summary, config, tables, details, attachments, home=folder.resolve())


def _table(path: Path, stored: str) -> Table:
    """Return a table as it was written or, failing that, as a spreadsheet may have saved it."""
    data = read_bytes(path, limits.FILE_BYTES)
    with suppress(ValueError):
        if digest(table := from_csv(data)) == stored:
            return table
    try:
        return read_resaved(data)
    except ValueError as error:
        raise _damaged(path, str(error)) from None


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(
        f"{path} is damaged, or is not as prefilter wrote it: {cause}.\n"
        "Run the experiment again, with --config naming the folder's config.yaml."
    )


def digest(table: Table) -> str:
    """Hash the values, not the file, which other line ends would change."""
    return sha256(to_csv(table)).hexdigest()[:16]


def _json(path: Path) -> Any:
    """Return the mapping in a file, as yet unchecked."""
    try:
        content = json.loads(read_bytes(path, limits.FILE_BYTES))
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict):
        raise _damaged(path, "it is not a JSON object")
    return content


def _not_a_result(folder: Path) -> InputError:
    return InputError(
        f"{folder} is not a result folder: it has no {SUMMARY}.\n"
        "Name a folder that a command wrote, such as results/demo/solve-data."
    )
