"""Write a result folder, and open one."""

import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from prefilter_cli import limits
from prefilter_cli.config import yaml_text
from prefilter_cli.config.loading import read_mapping
from prefilter_cli.errors import InputError
from prefilter_cli.files import read_bytes
from prefilter_cli.output.atomic import locked, write_files
from prefilter_cli.result import FORMAT, Result
from prefilter_cli.table_text import from_csv, to_csv

_SUMMARY = "summary.json"
_SHARED = ("filter.csv", "matrices.csv", "delta_e.csv", "config.yaml", "details.json", _SUMMARY)


def summary_json(result: Result) -> str:
    """Return summary.json. It lists the folder's files, so one left by another run is not read."""
    listing = {"tables": list(result.tables), "attachments": list(result.attachments)}
    return json.dumps(result.summary | {"files": listing}, indent=2, allow_nan=False) + "\n"


def save(result: Result, folder: Path, extra: Mapping[str, bytes] | None = None) -> None:
    files = {
        **(extra or {}),
        **result.attachments,
        **{f"{name}.csv": to_csv(table) for name, table in result.tables.items()},
        "config.yaml": yaml_text.write(result.config).encode(),
        "details.json": json.dumps(result.details, allow_nan=False).encode(),
        _SUMMARY: summary_json(result).encode(),
    }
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


def load(folder: Path) -> Result:
    if folder.name == _SUMMARY and folder.is_file():
        folder = folder.parent
    if not folder.is_dir():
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
            raise damaged(path) from None


def damaged(path: Path) -> InputError:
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
