"""Find a named file: embedded, in PREFILTER_DATA, in the cache, or by download."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote, urlsplit

from prefilter_cli.spectra.catalogue import EMBEDDED, Entry
from prefilter_cli.support import limits
from prefilter_cli.support.bundled import bundled
from prefilter_cli.support.errors import InputError, PrefilterError
from prefilter_cli.support.files import exists, read_bytes

_HOST = "https://raw.githubusercontent.com"
# For each collection: its folder in a mirror or the cache, and its repository at one commit.
_UPSTREAM = {
    "filterdesign": (
        "filterdesign",
        "zhedazhu1012/Filterdesign/503dac7508aec9723c0020f3b815c762c725c251",
    ),
    "rawtoaces": (
        "rawtoaces-data",
        "AcademySoftwareFoundation/rawtoaces-data/e9b8503cf8a0641f40e5345d9757bde60c15f423",
    ),
    "beyond-rgb": (
        "beyond-rgb",
        "BeyondRGB/Imaging-Art-beyond-RGB/8bb77967e48f847a75c77f41440e6c6b6292337e",
    ),
    "coolpi": ("coolpi", "GraffitiProjectINDIGO/COOLPI/738d23abf55a5d614806f420d1f1e602d09dec15"),
    "color-filter-sds": (
        "color-filter-sds",
        "eosti/color-filter-sds/522b564cdecf305529073c4b332c618822c07634",
    ),
}


def url(entry: Entry) -> str:
    """Return where a public file is downloaded from."""
    if mirror := os.environ.get("PREFILTER_MIRROR"):
        return f"{mirror.rstrip('/')}/{quote(_relative(entry))}"
    return f"{_HOST}/{_UPSTREAM[entry.collection][1]}/{quote(entry.path)}"


def local(entry: Entry) -> Path | None:
    """Return the file if it is on this computer already."""
    if entry.collection == EMBEDDED:
        return bundled("datasets") / entry.path
    for folder in filter(None, os.environ.get("PREFILTER_DATA", "").split(os.pathsep)):
        if exists(path := Path(folder).expanduser() / _relative(entry)):
            return path
    return _cached(entry) if exists(_cached(entry)) else None


def fetch(entry: Entry) -> bytes:
    """Return a named file's content, checked against its hash, downloading it if need be."""
    if path := local(entry):
        data = read_bytes(path, limits.FILE_BYTES)
        if entry.sha256 in ("", hashlib.sha256(data).hexdigest()):
            return data
        if path != _cached(entry) or _offline():
            raise InputError(
                f"{path} is not the published file for {entry.name}: its SHA-256 differs.\n"
                f"Replace it with {url(entry)}"
            )
    by_hand = (
        f"Download {url(entry)}\nand save it as {_cached(entry)}\n"
        f"or as {_relative(entry)} under a folder listed in PREFILTER_DATA."
    )
    if _offline():
        raise InputError(
            f"{entry.name} is not on this computer, and PREFILTER_OFFLINE forbids downloads.\n"
            + by_hand
        )
    _check_mirror()
    from prefilter_cli.spectra.transfer import TransferError, transfer

    try:
        transfer(url(entry), entry.sha256, _cached(entry))
    except TransferError as error:
        raise PrefilterError(
            f"{entry.name} could not be downloaded: {error}\nOr do it by hand. {by_hand}"
        ) from error
    return _cached(entry).read_bytes()


def _check_mirror() -> None:
    if not (mirror := os.environ.get("PREFILTER_MIRROR")):
        return
    with suppress(ValueError):  # as for a port that is not a number
        parts = urlsplit(mirror)
        is_server = parts.hostname and " " not in parts.netloc and parts.port != 0
        if parts.scheme in ("http", "https", "ftp") and is_server:
            return
    raise InputError(
        f"PREFILTER_MIRROR is {mirror!r}, which is not a server's URL.\n"
        "Write it as https://HOST/FOLDER. For a folder on this computer, set PREFILTER_DATA."
    )


def _offline() -> bool:
    return os.environ.get("PREFILTER_OFFLINE", "").lower() not in ("", "0", "false", "no")


def _relative(entry: Entry) -> str:
    return f"{_UPSTREAM[entry.collection][0]}/{entry.path}"


def _cached(entry: Entry) -> Path:
    from platformdirs import user_cache_path

    folder = os.environ.get("PREFILTER_CACHE") or user_cache_path("prefilter")
    return Path(folder).expanduser() / _relative(entry)
