"""The data that has a name: the embedded set, and the public sets that are downloaded."""

import csv
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache

from prefilter_cli.spectra.curves import Kind
from prefilter_cli.support.bundled import bundled
from prefilter_cli.support.names import fold

EMBEDDED = "embedded"
MAXIMUM_IGNORANCE = "maximum-ignorance"


@dataclass(frozen=True)
class Entry:
    """One row of datasets/catalogue.csv."""

    name: str
    kind: Kind
    collection: str  # embedded, filterdesign or rawtoaces
    path: str  # within the collection
    select: tuple[str, ...]
    point_sample: bool  # resampled as the papers do, by PCHIP alone
    aliases: tuple[str, ...]
    credit: str
    licence: str
    sha256: str  # of a public file


@cache
def entries() -> tuple[Entry, ...]:
    with (bundled("datasets") / "catalogue.csv").open(encoding="utf-8", newline="") as file:
        return tuple(_entry(row) for row in csv.DictReader(file))


def lookup(name: str, kind: Kind | None = None) -> Entry | None:
    """Return the entry of that name. Where two share a name, the papers' copy comes first."""
    return next(
        (each for each in _by_name().get(fold(name), []) if kind in (None, each.kind)), None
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


def names(kind: Kind | None = None) -> list[str]:
    return [each.name for each in entries() if kind in (None, each.kind)]


@cache
def _by_name() -> dict[str, list[Entry]]:
    found: dict[str, list[Entry]] = {}
    for entry in entries():
        for name in (entry.name.rpartition("/")[2], *entry.aliases):
            for spelling in (name, f"{entry.collection}/{name}"):
                found.setdefault(fold(spelling), []).append(entry)
    return found


def _entry(row: dict[str, str]) -> Entry:
    parsed = {
        "select": tuple(row["select"].split()),
        "aliases": tuple(row["aliases"].split()),
        "point_sample": row["point_sample"] == "yes",
    }
    return Entry(**(row | parsed))  # type: ignore[arg-type]
