"""Write a result folder, and open one."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, StringConstraints, ValidationError

from prefilter_cli.config import yaml_text
from prefilter_cli.config.loading import read_mapping
from prefilter_cli.result.checks import faults
from prefilter_cli.result.model import FORMAT, Result
from prefilter_cli.support import limits
from prefilter_cli.support.atomic import locked, write_files
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.files import exists, read_bytes
from prefilter_cli.support.tables import Table, from_csv, to_csv

EDITED = "someone has edited"  # opens the warning that `load` adds
_SUMMARY = "summary.json"
_SHARED = ("filter.csv", "matrices.csv", "delta_e.csv", "config.yaml", "details.json", _SUMMARY)

_PlainName = Annotated[str, StringConstraints(pattern=r"^[^/\\]+$")]


class _Listing(BaseModel, defer_build=True):
    """summary.json's `files`."""

    tables: dict[_PlainName, str]
    attachments: list[_PlainName]


def summary_json(result: Result) -> str:
    """Return summary.json. It lists the folder's files, so one left by another run is not read."""
    hashes = {name: _digest(table) for name, table in result.tables.items()}
    listing = {"tables": hashes, "attachments": list(result.attachments)}
    return json.dumps({**result.summary, "files": listing}, indent=2, allow_nan=False) + "\n"


def save(result: Result, folder: Path, pictures: Mapping[str, bytes] | None = None) -> None:
    files = {**(pictures or {}), **_files(_keeping_inputs(result, folder))}
    check_destination(folder, files)
    write_files(folder, files)


def check_destination(folder: Path, names: Iterable[str] = _SHARED) -> None:
    """Refuse a place where writing would fail, or would replace a file that is not a result's."""
    nearest = next(each for each in (folder, *folder.absolute().parents) if os.path.lexists(each))
    if not nearest.is_dir() or not os.access(nearest, os.R_OK | os.W_OK | os.X_OK):
        cause = "cannot be written to" if nearest.is_dir() else "is a file, not a folder"
        raise InputError(f"{nearest} {cause}.\nName another place with --out.")
    if nearest != folder:
        return
    with locked(folder):
        taken = [name for name in names if os.path.lexists(folder / name)]
        if taken and not command_of(folder):
            raise InputError(
                f"{folder / taken[0]} would be replaced, but is not part of a result.\n"
                "Move it, or name another folder with --out."
            )


def save_beside(result: Result, folder: Path | None, path: Path, data: bytes) -> None:
    """Write one file made from the result in `folder`, but never over the result itself."""
    own = {*_SHARED, *result.attachments, *(f"{name}.csv" for name in result.tables)}
    if folder and path.name in own and path.parent.resolve() == folder.resolve():
        raise InputError(f"{path} is part of the result.\nName another file with --out.")
    if path.is_dir():
        raise InputError(f"{path} is a folder.\nName a file with --out.")
    write_files(path.parent, {path.name: data})


@dataclass(frozen=True)
class Points:
    """A sweep's results, one folder each."""

    folder: Path

    def get(self, name: str) -> Result | None:
        try:
            return load(self.folder / "points" / name)
        except InputError:
            return None

    def put(self, name: str, result: Result) -> None:
        place = self.folder / "points" / name
        write_files(place, _files(result))  # the place is ours, even if what is there is damaged


def command_of(folder: Path) -> str | None:
    """Return the command whose result is in the folder, if one is."""
    try:
        summary = _json(folder / _SUMMARY)
    except InputError:
        return None
    return str(summary["command"]) if summary.keys() >= {"format", "command"} else None


def locate(path: Path) -> Path:
    """Return the folder, whether it or its summary.json was named."""
    return path.parent if path.name == _SUMMARY and exists(path) else path


def load(folder: Path) -> Result:
    folder = locate(folder)
    if not os.access(folder, os.R_OK) or not folder.is_dir():
        raise _not_a_result(folder)
    with locked(folder):
        if not os.path.lexists(folder / _SUMMARY):
            raise _not_a_result(folder)
        result = _read(folder)
    for name, cause in faults(result):
        raise _damaged(folder / name, cause)
    return result


def _read(folder: Path) -> Result:
    summary = _json(folder / _SUMMARY)
    written = summary.get("format")
    if isinstance(written, int) and written > FORMAT:
        raise InputError(
            f"{folder / _SUMMARY} is in format {written}, and this release reads up to "
            f"{FORMAT}.\nUpgrade prefilter."
        )
    try:
        listing = _Listing.model_validate(summary.pop("files", None))
    except ValidationError:
        raise _damaged(folder / _SUMMARY, "its list of files is missing or wrong") from None
    attachments = {
        name: read_bytes(folder / name, limits.FILE_BYTES) for name in listing.attachments
    }
    tables = {name: _table(folder / f"{name}.csv") for name in listing.tables}
    for name, digest in listing.tables.items():
        if _digest(tables[name]) != digest and isinstance(summary.get("warnings"), list):
            summary["warnings"].append(
                f"{EDITED} {name}.csv, so the stored scores may not be its own"
            )
    config, details = read_mapping(folder / "config.yaml"), _json(folder / "details.json")
    return Result(summary, config, tables, details, attachments)


def _table(path: Path) -> Table:
    try:
        return from_csv(read_bytes(path, limits.FILE_BYTES))
    except ValueError:
        raise _damaged(path, "it is not a table") from None


def _keeping_inputs(result: Result, folder: Path) -> Result:
    """Attach a copy of any input that this very result is about to replace."""
    replaced = {str(folder.resolve() / f"{name}.csv") for name in result.tables}
    attachments = dict(result.attachments)

    def kept(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: kept(each) for key, each in value.items()}
        if isinstance(value, list):
            return [kept(item) for item in value]
        if not (isinstance(value, str) and value in replaced):
            return value
        data = read_bytes(Path(value), limits.FILE_BYTES)
        name = f"input-{sha256(data).hexdigest()[:6]}-{Path(value).name}"
        attachments[name] = data
        return name

    return replace(result, config=kept(result.config), attachments=attachments)


def _files(result: Result) -> dict[str, bytes]:
    return {
        **result.attachments,
        **{f"{name}.csv": to_csv(table) for name, table in result.tables.items()},
        "config.yaml": yaml_text.write(result.config).encode(),
        "details.json": json.dumps(result.details, allow_nan=False).encode(),
        _SUMMARY: summary_json(result).encode(),
    }


def _damaged(path: Path, cause: str) -> InputError:
    return InputError(
        f"{path} is damaged, or is not as prefilter wrote it: {cause}.\n"
        "Run the experiment again, with --config naming the folder's config.yaml."
    )


def _digest(table: Table) -> str:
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
        f"{folder} is not a result folder: it has no {_SUMMARY}.\n"
        "Name a folder that a command wrote, such as results/demo/solve-data."
    )
