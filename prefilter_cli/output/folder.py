"""Write a result folder, and open one."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from prefilter_cli import limits
from prefilter_cli.config import yaml_text
from prefilter_cli.config.loading import read_mapping
from prefilter_cli.errors import InputError
from prefilter_cli.files import exists, read_bytes
from prefilter_cli.output.atomic import locked, write_files
from prefilter_cli.result import FORMAT, Result
from prefilter_cli.table_text import from_csv, to_csv

_SUMMARY = "summary.json"
_SHARED = ("filter.csv", "matrices.csv", "delta_e.csv", "config.yaml", "details.json", _SUMMARY)


def summary_json(result: Result) -> str:
    """Return summary.json. It lists the folder's files, so one left by another run is not read."""
    listing = {"tables": list(result.tables), "attachments": list(result.attachments)}
    return json.dumps(result.summary | {"files": listing}, indent=2, allow_nan=False) + "\n"


def save(result: Result, folder: Path, *, report: bool = False) -> None:
    files = {}
    if report or "sweep" in result.tables:  # matplotlib is slow to import
        from prefilter_cli.output.report import report_files, sweep_picture

        files = (report_files(result) if report else {}) | sweep_picture(result)
    files |= _files(result)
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
        if taken and not _is_result(folder):
            raise InputError(
                f"{folder / taken[0]} would be replaced, but is not part of a result.\n"
                "Move it, or name another folder with --out."
            )


def save_beside(result: Result, folder: Path, path: Path, data: bytes) -> None:
    """Write one file made from the result in `folder`, but never over the result itself."""
    own = {*_SHARED, *result.attachments, *(f"{name}.csv" for name in result.tables)}
    if path.name in own and path.parent.resolve() == folder.resolve():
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
        path = folder / _SUMMARY
        try:
            summary = _json(path)
            if summary["format"] > FORMAT:
                raise InputError(
                    f"{path} is in format {summary['format']}, and this release reads up to "
                    f"{FORMAT}.\nUpgrade prefilter."
                )
            listing, tables, attachments = summary.pop("files"), {}, {}
            for name in listing["attachments"]:
                attachments[name] = read_bytes(folder / _plain(name), limits.FILE_BYTES)
            for name in listing["tables"]:
                path = folder / f"{_plain(name)}.csv"
                tables[name] = from_csv(read_bytes(path, limits.FILE_BYTES))
            path = folder / "details.json"
            return Result(
                summary, read_mapping(folder / "config.yaml"), tables, _json(path), attachments
            )
        except (ValueError, KeyError, TypeError, RecursionError):
            raise _damaged(path) from None


@contextmanager
def blaming(folder: Path) -> Iterator[None]:
    """Report a missing or misshapen field as damage to the folder: it was edited by hand."""
    try:
        yield
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise _damaged(folder) from error


def _files(result: Result) -> dict[str, bytes]:
    return {
        **result.attachments,
        **{f"{name}.csv": to_csv(table) for name, table in result.tables.items()},
        "config.yaml": yaml_text.write(result.config).encode(),
        "details.json": json.dumps(result.details, allow_nan=False).encode(),
        _SUMMARY: summary_json(result).encode(),
    }


def _damaged(path: Path) -> InputError:
    return InputError(
        f"{path} is damaged, or is not as prefilter wrote it.\n"
        "Run the experiment again, with --config naming the folder's config.yaml."
    )


def _plain(name: str) -> str:
    if Path(name).name != name:
        raise ValueError(name)
    return name


def _json(path: Path) -> Any:
    return json.loads(read_bytes(path, limits.FILE_BYTES))


def _is_result(folder: Path) -> bool:
    try:
        return {"format", "command"} <= set(_json(folder / _SUMMARY))
    except (InputError, ValueError, TypeError, RecursionError):
        return False


def _not_a_result(folder: Path) -> InputError:
    return InputError(
        f"{folder} is not a result folder: it has no {_SUMMARY}.\n"
        "Name a folder that a command wrote, such as results/demo/solve-data."
    )
