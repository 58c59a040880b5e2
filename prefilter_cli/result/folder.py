"""Write a result folder."""

import json
import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from prefilter_cli.config import yaml_text
from prefilter_cli.result.keeping import with_inputs
from prefilter_cli.result.model import Result, input_hashes
from prefilter_cli.result.reading import SUMMARY, command_of, digest, files_of, load, locate
from prefilter_cli.support import limits
from prefilter_cli.support.atomic import check_replacing, locked, marked, start_of, write_files
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.tables import to_csv

__all__ = [
    "Points",
    "check_destination",
    "check_folder",
    "command_of",
    "load",
    "locate",
    "own_files",
    "save",
    "summary_json",
]

_SHARED = ("filter.csv", "matrices.csv", "delta_e.csv", "config.yaml", "details.json", SUMMARY)
# A report's page and plots. Matplotlib dates a plot unless it is told not to, as it is for ours.
is_of_a_report = marked(
    rb"\s*<!DOCTYPE html>.*Made by prefilter "
    rb"|%PDF(?!.*/CreationDate).*Matplotlib"
    rb'|<\?xml(?!.*<dc:date>)(?!.*inkscape).*<g id="figure_1">'
)


def summary_json(result: Result) -> str:
    """Return summary.json. It lists the folder's files, so one left by another run is not read."""
    hashes = {name: digest(table) for name, table in result.tables.items()}
    listing = {"tables": hashes, "attachments": list(result.attachments)}
    return json.dumps({**result.summary, "files": listing}, indent=2, allow_nan=False) + "\n"


def save(
    result: Result, folder: Path, pictures: Mapping[str, bytes] | None = None, force: bool = False
) -> None:
    files = {**(pictures or {}), **_files(with_inputs(result, folder))}
    check_destination(folder, files, force, input_hashes(result.summary))
    for name, further in result.further.items():
        save(further, folder / name, force=force)
    write_files(folder, files)


def check_folder(folder: Path) -> None:
    """Refuse a place where writing would fail."""
    nearest = next(
        place for place in (folder, *folder.absolute().parents) if os.path.lexists(place)
    )
    if not nearest.is_dir() or not os.access(nearest, os.R_OK | os.W_OK | os.X_OK):
        cause = "cannot be written to" if nearest.is_dir() else "is a file, not a folder"
        raise InputError(f"{nearest} {cause}.\nName another place with --out.")


def check_destination(
    folder: Path,
    files: Mapping[str, bytes] | None = None,
    force: bool = False,
    hashes: Collection[str] = (),
    config: Path | None = None,
) -> None:
    """Refuse to replace a user's file with one of `files`, or with those that most results have."""
    check_folder(folder)
    if not os.path.lexists(folder):
        return
    new = {folder / name: content for name, content in (files or {}).items()}
    with locked(folder):
        has_result, own = bool(command_of(folder)), own_files(folder)

        def is_ours(path: Path) -> bool:
            # A result before the last may have left a file, which starts as the new one does.
            if has_result and path.suffix in (".csv", ".json", ".png"):
                heading = new.get(path, b"").partition(b"\n")[0][:32]
                return start_of(path).startswith(heading)
            return is_of_a_report(path)

        paths = new or [folder / name for name in _SHARED]
        others = [path for path in paths if path not in own and start_of(path) != new.get(path)]
        check_replacing(others, is_ours, force, [config] if config else [], hashes)


def own_files(folder: Path) -> set[Path]:
    """Return the files of the result in the folder, if one is."""
    if not (command := command_of(folder)):
        return set()
    names = {
        "config.yaml",
        "details.json",
        SUMMARY,
        *(files_of(folder) or (*_SHARED, "profile.json")),
    }
    return {folder / name for name in (*names, *["sweep.png"] * (command == "sweep"))}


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
