"""Tell what kind of picture a file holds."""

import re
from pathlib import Path

from prefilter_cli.photos.files.photo import MOST_BYTES, Photo, with_noisy_plateau
from prefilter_cli.photos.files.raw import read_raw
from prefilter_cli.photos.files.tiff import USE_RAW, is_plain_tiff, read_tiff
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.files import read_bytes

TIFF_SUFFIXES = (".tif", ".tiff")
_FOR_VIEWING = {
    "JPEG": rb"\xff\xd8\xff",
    "PNG": rb"\x89PNG",
    "HEIF": rb"....ftyp(hei[cx]|mif1|avif)",
    "WebP": rb"RIFF....WEBP",
}


def open_photo(path: Path, sharp_for: Array | None = None) -> Photo:
    """Return a raw file or a linear TIFF as the sensor saw it.

    A mosaic is interpolated linearly, which keeps every mean. With `sharp_for`, the raw RGB of
    white, it is interpolated by AHD, which keeps edges, unless it is very noisy or holds floats.
    """
    data, label = read_bytes(path, MOST_BYTES), path.name
    if not data:
        raise InputError(f"{label} is empty.\nCopy it from the camera again.")
    for kind, mark in _FOR_VIEWING.items():
        if re.match(mark, data, re.S):
            raise InputError(
                f"{label} is a {kind} file, made for viewing: gamma-encoded, with its colours "
                f"already changed.\n{USE_RAW}"
            )
    is_tiff = is_plain_tiff(data)
    if is_tiff and path.suffix.lower() in TIFF_SUFFIXES:
        return read_tiff(data, label)
    if photo := read_raw(data, label, sharp_for):
        return with_noisy_plateau(photo)
    if is_tiff:
        return read_tiff(data, label)
    raise InputError(
        f"{label} is neither a raw file that LibRaw knows nor a whole TIFF.\n"
        "Check the file. For a very new camera, upgrade rawpy or convert the file to DNG."
    )
