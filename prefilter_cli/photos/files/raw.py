"""Raw files, through rawpy and LibRaw."""

import io
from dataclasses import replace
from typing import Any

import numpy as np

from prefilter_cli.photos.extra import library
from prefilter_cli.photos.files.photo import Photo, check_size, plateau
from prefilter_cli.photos.files.tiff import camera_names, unique_model
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError


def read_raw(data: bytes, label: str, sharp_for: Array | None) -> Photo | None:
    """Return the photo, or None if LibRaw does not know the format. See `open_photo`."""
    rawpy = library("rawpy")
    try:
        with rawpy.imread(io.BytesIO(data)) as raw:
            photo = _decoded(rawpy, raw, label, camera_names(data), sharp_for)
            return replace(photo, unique_model=unique_model(data))
    except rawpy.LibRawFileUnsupportedError:
        return None
    except rawpy.LibRawUnsufficientMemoryError:
        raise MemoryError from None
    except (rawpy.LibRawError, OSError) as error:
        cause = error.args[0].decode() if isinstance(error.args[0], bytes) else error
        raise InputError(
            f"{label} is damaged, cut off or not a raw file (LibRaw: {cause}).\n"
            "Copy it from the camera again, or convert it to DNG."
        ) from None


def _decoded(
    rawpy: Any, raw: Any, label: str, names: tuple[str, str], sharp_for: Array | None
) -> Photo:
    check_size(raw.sizes.height, raw.sizes.width, label)
    _ = raw.raw_type  # unpacks the file; after `unpack()`, rawpy 0.24 would do so twice and fail
    if raw.num_colors != 3 or not raw.color_desc.startswith(b"RGB"):
        raise InputError(
            f"{label} is not from a sensor with red, green and blue channels.\n"
            "Give a photo from an RGB camera."
        )
    flip, saturation, as_shot = raw.sizes.flip, _saturation(raw), _as_shot(raw)
    # AHD follows edges well only where the channels are balanced. No gain is above 1, so none
    # clips, and `scale` takes them out again.
    white = np.ones(3) if sharp_for is None else sharp_for
    gains = np.maximum(white.min() / white, 1 / 8)
    algorithms = rawpy.DemosaicAlgorithm
    pixels = raw.postprocess(
        demosaic_algorithm=algorithms.LINEAR if sharp_for is None else algorithms.AHD,
        user_wb=gains[[0, 1, 2, 1]].tolist(),
        highlight_mode=rawpy.HighlightMode.Ignore,
        output_color=rawpy.ColorSpace.raw,
        output_bps=16,
        gamma=(1, 1),
        no_auto_bright=True,
        adjust_maximum_thr=0,  # or the scale would follow the brightest pixel
        user_flip=0,
    )
    return Photo(label, pixels, 1 / (65535 * gains), saturation, flip, *names, as_shot)


def _saturation(raw: Any) -> float:
    """Many sensors fill below the white level, as their maker's notes or their pixels show."""
    black, white = raw.black_level_per_channel, raw.white_level
    levels = [*(raw.camera_white_level_per_channel or ()), plateau(raw.raw_image_visible)]
    shares = [
        (level - max(black)) / max(white - min(black), 1) for level in (white, *levels) if level
    ]
    return float(min((share for share in shares if share > 0.5), default=1))


def _as_shot(raw: Any) -> Array | None:
    gains = np.array(raw.camera_whitebalance[:3], dtype=float)
    # Equal gains are what a file holds when it has no white balance to give.
    if not np.isfinite(gains).all() or gains.min() <= 0 or np.ptp(gains) == 0:
        return None
    return np.asarray(gains[1] / gains)
