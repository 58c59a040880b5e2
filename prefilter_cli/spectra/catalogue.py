"""The data that has a name: the embedded set, and the public sets that are downloaded."""

import csv
import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache

from prefilter_cli.spectra.curves import Kind
from prefilter_cli.spectra.model_names import parse_model
from prefilter_cli.support.bundled import bundled
from prefilter_cli.support.names import fold

EMBEDDED = "embedded"
MAXIMUM_IGNORANCE = "maximum-ignorance"
_SIBLINGS = 3


@dataclass(frozen=True)
class Entry:
    """One row of datasets/catalogue.csv."""

    name: str
    kind: Kind
    collection: str  # embedded, or one of those in download.py
    path: str  # within the collection
    select: tuple[str, ...]
    point_sample: bool  # resampled as the papers do, by PCHIP alone
    aliases: tuple[str, ...]
    credit: str
    licence: str
    sha256: str  # of a public file
    make: str  # of a camera, as LibRaw and rawtoaces spell it
    model: str  # empty where the source does not give it


@cache
def entries() -> tuple[Entry, ...]:
    with (bundled("datasets") / "catalogue.csv").open(encoding="utf-8", newline="") as file:
        return tuple(_entry(row) for row in csv.DictReader(file))


def lookup(name: str, kind: Kind | None = None) -> Entry | None:
    """Return the entry of that name. Where two share a name, the papers' copy comes first."""
    return next(
        (entry for entry in _by_name().get(fold(name), []) if kind in (None, entry.kind)), None
    )


def matching(pattern: str) -> list[Entry]:
    """Return the cameras that a pattern stands for, as in `canon-eos-r*` or `rawtoaces/*`."""
    if "*" not in pattern:
        return []
    return [
        camera
        for camera in entries()
        if camera.kind == "camera" and _is_matched(camera, fold(pattern))
    ]


def _is_matched(camera: Entry, pattern: str) -> bool:
    name = camera.name.rpartition("/")[2]
    return fnmatchcase(fold(f"{camera.collection}/{name}" if "/" in pattern else name), pattern)


def split_make(name: str) -> tuple[str, str] | None:
    """Return the known make that a camera's name opens with, and the rest of the name."""
    for make in dict.fromkeys(entry.make for entry in entries() if entry.make):
        # Exif repeats it, as in NIKON CORPORATION NIKON Z 8.
        spelled = make.replace(" ", r"[\s_-]*").replace("Fujifilm", "Fuji(?:film)?")
        if opening := re.match(rf"\s*(?:{spelled}[\s_-]*(?:corporation\s*)?)+", name, re.I):
            return make, name[opening.end() :].strip()
    return None


def siblings(name: str) -> list[str]:
    """Return the measured cameras of the same make whose model names are nearest, nearest first.

    A near name is no promise of a like sensor.
    """
    if not (split := split_make(name)):
        return []
    make, wanted = split[0], parse_model(split[1])
    models = {  # each model once, though two laboratories may have measured it
        lookup(f"{make} {entry.model}") or entry: parse_model(entry.model)
        for entry in entries()
        if entry.make == make
    }
    shared = max(map(wanted.shared_series, models.values()))
    series = [entry for entry, model in models.items() if wanted.shared_series(model) == shared]
    series.sort(key=lambda entry: wanted.distance(models[entry]))
    return [entry.name for entry in series[:_SIBLINGS]]


def names(kind: Kind | None = None) -> list[str]:
    return [entry.name for entry in entries() if kind in (None, entry.kind)]


@cache
def _by_name() -> dict[str, list[Entry]]:
    found: dict[str, list[Entry]] = {}
    for entry in entries():
        for name in (entry.name.rpartition("/")[2], *entry.aliases):
            for spelling in (name, f"{entry.collection}/{name}"):
                found.setdefault(fold(spelling), []).append(entry)
    # Last, so that a camera's make and model never take the place of another's name.
    for entry in sorted(entries(), key=lambda entry: entry.collection == EMBEDDED):
        if entry.model:
            found.setdefault(fold(entry.make + entry.model), []).append(entry)
    return found


def _entry(row: dict[str, str]) -> Entry:
    parsed = {
        "select": tuple(row["select"].split()),
        "aliases": tuple(row["aliases"].split()),
        "point_sample": row["point_sample"] == "yes",
    }
    return Entry(**(row | parsed))  # type: ignore[arg-type]
