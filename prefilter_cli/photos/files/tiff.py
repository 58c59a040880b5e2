"""Linear TIFFs, and the TIFF tags in which raw files name their camera."""

import io
import logging
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.photos.extra import library
from prefilter_cli.photos.files.photo import Photo, Pixels, check_size, plateau
from prefilter_cli.profiles import icc
from prefilter_cli.support.atomic import start_of
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import printable

SOFTWARE = "prefilter"  # the tag that marks a picture as corrected
USE_RAW = "Give the raw file, or a linear 16-bit TIFF of camera RGB, as from dcraw -4 -T -o 0."

# Classic and BigTIFF, then Olympus's and Panasonic's own marks.
_HEADER = re.compile(rb"II[*+]\0|MM\0[*+]|IIR[OS]|MMOR|IIU\0")
FLIPS = {2: 1, 3: 3, 4: 2, 5: 4, 6: 6, 7: 7, 8: 5}  # LibRaw's, for each TIFF orientation
_LARGEST = 1e15  # safe to square as float32
_GREY, _RGB = 1, 2
_ICC_PROFILE, _DNG_VERSION = 34675, 50706


def is_plain_tiff(data: bytes) -> bool:
    """Say whether a file is a TIFF whose first page is its picture, not a raw file's preview."""
    try:
        with _first_page(data) as page:
            has_larger = any(other.size >= page.size / 3 for other in page.pages or ())
            is_preview = page.is_reduced or has_larger
            return not (is_preview or _DNG_VERSION in page.tags or data[8:10] == b"CR")
    except InputError:
        raise
    except Exception:  # tifffile reports damage with many unrelated types
        return False


def is_corrected(path: Path) -> bool:
    """Say whether `apply` wrote this file. An editor that saves it again puts its own name in."""
    try:
        with _first_page(start_of(path, 1_000_000)) as page:
            return _text(page, "Software").startswith(f"{SOFTWARE} ")
    except InputError:
        raise
    except Exception:
        return False


def camera_names(data: bytes) -> tuple[str, str]:
    """Return the make and model, or "". CR3, RAF and MRW files hold a TIFF header further in."""
    for header in list(_HEADER.finditer(data, 0, 100_000))[:4]:
        try:
            with _first_page(data[header.start() :]) as page:
                make, model = _text(page, "Make"), _text(page, "Model")
                if model := model or _text(page, "UniqueCameraModel"):
                    return make, model
        except Exception:
            continue
    return "", ""


def stored_values(data: bytes, offset: int) -> Pixels | None:
    """Return the (rows, columns, planes) of the picture at an offset, or None if it is damaged."""
    library("imagecodecs")
    try:
        with _first_page(data) as first:
            first.parent.filehandle.seek(offset)
            return _pixels(library("tifffile").TiffPage(first.parent, 0))
    except MemoryError:
        raise
    except Exception:
        return None


def unique_model(data: bytes) -> str:
    try:
        with _first_page(data) as page:
            return _text(page, "UniqueCameraModel")
    except Exception:
        return ""


def read_tiff(data: bytes, label: str) -> Photo:
    try:
        with _first_page(data) as page:
            warnings = _check(page, label)
            pixels, curves = _pixels(page)[..., :3], page.tags.valueof("TransferFunction")
            flip = FLIPS.get(page.tags.valueof("Orientation"), 0)
            names = _text(page, "Make"), _text(page, "Model")
    except (InputError, MemoryError):
        raise
    except Exception as error:
        if "imagecodecs" in str(error):
            raise InputError(
                f"{label} is compressed in a way that imagecodecs is needed for, or does not know."
                "\nSave it uncompressed, or install prefilter's photo extra again."
            ) from None
        raise InputError(f"{label} is a damaged or cut-off TIFF.\nExport it again.") from None

    if curves is not None:
        pixels = _linearised(pixels, np.asarray(curves), label)
    if pixels.dtype.kind == "u":
        full = float(np.iinfo(pixels.dtype).max)
        saturation = (plateau(pixels) or full) / full
    elif -_LARGEST < float(pixels.min()) <= float(pixels.max()) < _LARGEST:
        full, saturation = 1, plateau(pixels) or np.inf
    else:
        raise InputError(
            f"{label} has pixels that are NaN, infinite or absurdly large.\nExport it again."
        )
    return Photo(label, pixels, np.full(3, 1 / full), saturation, flip, *names, None, warnings)


def _pixels(page: Any) -> Pixels:
    # tifffile would fill missing strips with zeros, and make room for a tile of any size.
    is_whole = len(page.dataoffsets) == math.prod(page.chunked) and all(page.databytecounts)
    if not is_whole or math.prod(page.chunks) > 4 * page.size + 2**22:
        raise ValueError
    pixels: Pixels = page.asarray()
    return np.moveaxis(pixels, page.axes.index("S"), -1) if "S" in page.axes else pixels[..., None]


def _linearised(pixels: Pixels, curves: NDArray[Any], label: str) -> Pixels:
    """Undo a TransferFunction: one table or three. Capture One's have only 256 entries."""
    tables = curves.reshape(3 if curves.size % 3 == 0 else 1, -1).astype(float)
    rises = tables.size > 3 and np.diff(tables).min() >= 0 and np.ptp(tables, axis=1).min() > 0
    if pixels.dtype != np.uint16 or not rises or not 0 <= tables.min() < tables.max() < 2**16:
        raise InputError(
            f"{label} is gamma-encoded, by a TransferFunction that cannot be undone.\n{USE_RAW}"
        )
    for channel in range(3):
        table = tables[channel % len(tables)]
        whole = np.interp(np.linspace(0, len(table) - 1, 2**16), np.arange(len(table)), table)
        pixels[..., channel] = np.round(whole).astype(np.uint16)[pixels[..., channel]]
    return pixels


def _check(page: Any, label: str) -> tuple[str, ...]:
    """Refuse what cannot be linear camera RGB, and return warnings on what may not be."""
    check_size(page.imagelength, page.imagewidth, label)
    if _text(page, "Software").startswith(SOFTWARE):
        raise InputError(f"{label} has been corrected already.\nGive the photo that it came from.")
    # Scientific software often marks three channels as grey with two extra samples.
    is_rgb = page.photometric == _RGB or (page.photometric, page.samplesperpixel) == (_GREY, 3)
    if not is_rgb or not 3 <= page.samplesperpixel <= 4 or page.imagedepth != 1:
        raise InputError(f"{label} is not an RGB picture.\n{USE_RAW}")
    if page.bitspersample <= 8:
        raise InputError(
            f"{label} has 8 bits a channel, so it is gamma-encoded or too coarse.\n{USE_RAW}"
        )
    if page.dtype.kind not in "uf" or page.bitspersample != 8 * page.dtype.itemsize:
        raise InputError(f"{label} holds signed or packed integers.\n{USE_RAW}")
    profile = page.tags.valueof(_ICC_PROFILE)
    if profile is None:
        return ()
    if icc.is_linear(profile) is False:
        raise InputError(f"{label} is gamma-encoded, as its colour profile shows.\n{USE_RAW}")
    return (f"{label} has a colour profile, so it may no longer be camera RGB. {USE_RAW}",)


@contextmanager
def _first_page(data: bytes) -> Iterator[Any]:
    tifffile, log = library("tifffile"), logging.getLogger("tifffile")
    was_disabled, log.disabled = log.disabled, True  # it logs every maker's quirk
    try:
        with tifffile.TiffFile(io.BytesIO(data)) as file:
            yield file.pages.first
    finally:
        log.disabled = was_disabled


def _text(page: Any, tag: str) -> str:
    text = page.tags.valueof(tag)
    return printable(text.partition("\0")[0]).strip()[:100] if isinstance(text, str) else ""
