"""Write a result folder."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from prefilter_cli.config import yaml_text
from prefilter_cli.result.keeping import with_inputs
from prefilter_cli.result.model import Result
from prefilter_cli.result.reading import SUMMARY, command_of, digest, load, locate
from prefilter_cli.support import limits
from prefilter_cli.support.atomic import locked, write_files
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.tables import to_csv

__all__ = [
    "Points",
    "check_destination",
    "command_of",
    "load",
    "locate",
    "save",
    "save_beside",
    "summary_json",
]

_SHARED = ("filter.csv", "matrices.csv", "delta_e.csv", "config.yaml", "details.json", SUMMARY)


def summary_json(result: Result) -> str:
    """Return summary.json. It lists the folder's files, so one left by another run is not read."""
    hashes = {name: digest(table) for name, table in result.tables.items()}
    listing = {"tables": hashes, "attachments": list(result.attachments)}
    return json.dumps({**result.summary, "files": listing}, indent=2, allow_nan=False) + "\n"


def save(result: Result, folder: Path, pictures: Mapping[str, bytes] | None = None) -> None:
    files = {**(pictures or {}), **_files(with_inputs(result, folder))}
    check_destination(folder, files)
    write_files(folder, files)


def check_destination(folder: Path, names: Iterable[str] = _SHARED) -> None:
    """Refuse a place where writing would fail, or would replace a file that is not a result's."""
    nearest = next(
        place for place in (folder, *folder.absolute().parents) if os.path.lexists(place)
    )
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
        kept = with_inputs(result, place, limits.KEPT_BYTES_A_POINT)
        write_files(place, _files(kept))  # the place is ours, even if what is there is damaged


def _files(result: Result) -> dict[str, bytes]:
    return {
        **result.attachments,
        **{f"{name}.csv": to_csv(table) for name, table in result.tables.items()},
        "config.yaml": yaml_text.write(result.config).encode(),
        "details.json": json.dumps(result.details, allow_nan=False).encode(),
        SUMMARY: summary_json(result).encode(),
    }
