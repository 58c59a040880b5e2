"""Write a result folder, and open one."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from prefilter_cli.config import yaml_text
from prefilter_cli.config.loading import read_mapping
from prefilter_cli.result.model import FORMAT, Result
from prefilter_cli.support import limits
from prefilter_cli.support.atomic import locked, write_files
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.files import exists, read_bytes
from prefilter_cli.support.tables import Table, from_csv, to_csv

EDITED = "someone has edited"  # opens the warning that `load` adds
_SUMMARY = "summary.json"
_SHARED = ("filter.csv", "matrices.csv", "delta_e.csv", "config.yaml", "details.json", _SUMMARY)


def summary_json(result: Result) -> str:
    """Return summary.json. It lists the folder's files, so one left by another run is not read."""
    hashes = {name: _digest(table) for name, table in result.tables.items()}
    listing = {"tables": hashes, "attachments": list(result.attachments)}
    return json.dumps(result.summary | {"files": listing}, indent=2, allow_nan=False) + "\n"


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


def command_of(folder: Path) -> str | None:
    """Return the command whose result is in the folder, if one is."""
    try:
        summary = _json(folder / _SUMMARY)
        return str(summary["command"]) if "format" in summary else None
    except (InputError, ValueError, KeyError, TypeError, RecursionError):
        return None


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
            for name, digest in listing["tables"].items():
                path = folder / f"{_plain(name)}.csv"
                tables[name] = from_csv(read_bytes(path, limits.FILE_BYTES))
                if _digest(tables[name]) != digest:
                    summary["warnings"].append(
                        f"{EDITED} {path.name}, so the stored scores may not be its own"
                    )
            path = folder / "details.json"
            result = Result(
                summary, read_mapping(folder / "config.yaml"), tables, _json(path), attachments
            )
            path = folder / "filter.csv"
            if "filter" in tables and not _is_filter(result):
                raise ValueError(path)
            return result
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
            raise _damaged(path) from None


@contextmanager
def blaming(folder: Path) -> Iterator[None]:
    """Report a missing or misshapen field as damage to the folder: it was edited by hand."""
    try:
        yield
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise _damaged(folder) from error


def _keeping_inputs(result: Result, folder: Path) -> Result:
    """Attach a copy of any input that this very result is about to replace."""
    replaced = {str(folder.resolve() / f"{name}.csv") for name in result.tables}
    attachments = dict(result.attachments)

    def kept(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: kept(each) for key, each in value.items()}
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


def _damaged(path: Path) -> InputError:
    return InputError(
        f"{path} is damaged, or is not as prefilter wrote it.\n"
        "Run the experiment again, with --config naming the folder's config.yaml."
    )


def _digest(table: Table) -> str:
    """Hash the values, not the file, which other line ends would change."""
    return sha256(to_csv(table)).hexdigest()[:16]


def _is_filter(result: Result) -> bool:
    curve = result.transmittance
    return len(result.wavelengths) > 1 and bool(
        0 <= curve.min() <= curve.max() <= 1 and curve.any()
    )


def _plain(name: str) -> str:
    if Path(name).name != name:
        raise ValueError(name)
    return name


def _json(path: Path) -> Any:
    return json.loads(read_bytes(path, limits.FILE_BYTES))


def _not_a_result(folder: Path) -> InputError:
    return InputError(
        f"{folder} is not a result folder: it has no {_SUMMARY}.\n"
        "Name a folder that a command wrote, such as results/demo/solve-data."
    )
