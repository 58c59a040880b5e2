"""Raw files. LibRaw unpacks and interpolates them; the levels are taken off here."""

import io
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.photos.extra import library
from prefilter_cli.photos.files.dng import Dng, Tag, damaged, open_dng
from prefilter_cli.photos.files.opcodes import LISTS, Opcode, read_opcodes, run_opcodes
from prefilter_cli.photos.files.photo import (
    NEARLY,
    NOT_RGB,
    Box,
    Photo,
    Pixels,
    check_size,
    plateau,
)
from prefilter_cli.photos.files.tiff import FLIPS, camera_names, stored_values, unique_model
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError

_TOP = 65535
_NIKON_GUESS = 1.07  # LibRaw gives a Nikon, whose notes state no limit, its white level over this
_PHASE_ONE = (b"IIII", b"MMMM")  # in the first 32 bytes
_STRONG_NOISE = 0.02  # below black, as a share of the lightest part
_ROWS_AT_ONCE = 16  # few enough to stay in the processor's cache


def read_raw(data: bytes, label: str, sharp_for: Array | None) -> Photo | None:
    """Return the photo, or None if LibRaw does not know the format. See `open_photo`."""
    rawpy, dng = library("rawpy"), open_dng(data, label)
    try:
        photo = _from_dng(dng, sharp_for) if dng else _from_maker(data, label, sharp_for)
    except rawpy.LibRawUnsufficientMemoryError:
        raise MemoryError from None
    except (rawpy.LibRawError, OSError) as error:
        if isinstance(error, rawpy.LibRawFileUnsupportedError) and not dng:
            return None
        cause = error.args[0].decode() if isinstance(error.args[0], bytes) else error
        raise InputError(
            f"{label} is damaged, cut off or not a raw file (LibRaw: {cause}).\n"
            f"Copy it from the camera again{'' if dng else ', or convert it to DNG'}."
        ) from None
    check_size(photo.pixels.shape[0], photo.pixels.shape[1], label)
    make, model = camera_names(data)
    return replace(photo, make=make, model=model, unique_model=unique_model(data))


def _from_maker(data: bytes, label: str, sharp_for: Array | None) -> Photo:
    with _unpacked(data, label) as raw:
        blacks, white, sizes = raw.black_level_per_channel, raw.white_level, raw.sizes
        if white <= max(blacks):
            raise OSError("its white level is not above its black level")
        stated = raw.camera_white_level_per_channel or ()
        limits = [limit for limit in stated if abs(limit - white / _NIKON_GUESS) > 1]
        limits += [white, plateau(raw.raw_image_visible)]
        saturation = _lowest([(at - max(blacks)) / (white - min(blacks)) for at in limits if at])
        gains = np.array(raw.camera_whitebalance[:3], dtype=float)
        # Equal gains are what a file holds when it has no white balance to give.
        has_white = np.isfinite(gains).all() and gains.max() > gains.min() > 0
        top, left = sizes.crop_top_margin, sizes.crop_left_margin
        crop = slice(top, top + sizes.crop_height), slice(left, left + sizes.crop_width)
        # A crop to under half of a side is more likely a misread note than the maker's wish.
        is_cropped = 2 * sizes.crop_height > sizes.height and 2 * sizes.crop_width > sizes.width
        # Phase One's black is by row and column, and LibRaw drops that if it is given a level.
        is_own = any(mark in data[:32] for mark in _PHASE_ONE)
        photo = _interpolated(
            raw, label, None if is_own else blacks, white, sharp_for, crop if is_cropped else None
        )
    return replace(
        photo,
        saturation=saturation * photo.saturation,
        flip=sizes.flip,
        as_shot=gains[1] / gains if has_white else None,
    )


def _from_dng(dng: Dng, sharp_for: Array | None) -> Photo:
    balance, (opcodes, warnings) = dng.balance(), read_opcodes(dng)
    (orientation,) = dng.tags.whole(Tag.Orientation, default=1)
    if dng.libraw_unpacks:
        photo = _through_libraw(dng, opcodes, None if sharp_for is None else sharp_for * balance)
    else:
        photo = _in_floats(dng, *_linear(dng, opcodes, _decoded(dng)))
    return replace(
        photo,
        scale=photo.scale / balance,
        saturation=photo.saturation / balance,
        flip=FLIPS.get(orientation, 0),
        as_shot=dng.as_shot(),
        warnings=warnings,
    )


def _through_libraw(dng: Dng, opcodes: list[Opcode], sharp_for: Array | None) -> Photo:
    label, levels, _ = dng.tags.label, dng.levels(), dng.table()  # LibRaw trusts the table
    crop = _moved(dng.crop(), dng.active[0].start, dng.active[1].start)
    with _unpacked(dng.tags.data, label) as raw:
        stored = np.atleast_3d(raw.raw_image)[..., :3]
        if stored.shape != dng.shape:
            raise damaged(label, "size")
        # LibRaw takes any other mosaic, such as a Quad Bayer, for one of these two.
        is_known = dng.pattern is None or _is_bayer(dng.pattern) or _is_x_trans(dng.pattern)
        if is_known and levels.is_uniform and not opcodes:
            black, white = int(levels.black.max()), int(levels.black.max() + levels.span[0])
            filled = ((plateau(stored[dng.active]) or white) - black) / (white - black)
            saturation = _lowest([filled, dng.linear_limit()])
        else:
            values, saturation = _linear(dng, opcodes, stored)
            if dng.pattern is None or not is_known:
                return _in_floats(dng, values, saturation)
            lowest = float(np.clip(values.min(), -0.25, 0))
            black, white = int(np.ceil(_TOP * lowest / (lowest - 1))), _TOP
            values *= white - black
            values += black + 0.5
            stored[dng.active] = np.clip(values, 0, white, out=values)
            del values
        photo = _interpolated(raw, label, [black] * 4, white, sharp_for, crop)
    return replace(photo, saturation=saturation)


def _decoded(dng: Dng) -> Pixels:
    """Return what LibRaw would round, or cannot unpack: floats, ZIP and lossy JPEG."""
    stored = stored_values(dng.tags.data, dng.offset)
    if stored is None or stored.shape != dng.shape or not float(np.abs(stored).max()) < 1e12:
        raise damaged(dng.tags.label, "picture")
    table = dng.table()
    return stored if table is None else table.astype(np.float32).take(stored, mode="clip")


def _linear(dng: Dng, opcodes: list[Opcode], stored: Pixels) -> tuple[Pixels, float]:
    """Return the active area from 0 at black to 1 at white, and the level at which it is full."""
    levels, values = dng.levels(), stored.astype(np.float32)
    run_opcodes(opcodes, LISTS[0], values, dng)
    values = values[dng.active]
    pile = plateau(values)
    is_piled = values >= (pile or np.inf)
    levels.normalise(values)
    filled = [float(values[is_piled].min())] if pile else []
    if dng.is_float and values.max() > 1.01:  # merged exposures go past white
        saturation = min(filled, default=np.inf)
    else:
        saturation = _lowest([*filled, dng.linear_limit()])
    is_full = values >= NEARLY * saturation
    for stage in LISTS[1:]:
        run_opcodes(opcodes, stage, values, dng)
    # No gain hides that a pixel was full, and none goes past that level.
    values[is_full] = saturation
    return np.minimum(values, saturation, out=values), saturation


def _in_floats(dng: Dng, values: Pixels, saturation: float) -> Photo:
    """Interpolate any mosaic linearly: each channel is a weighted mean of its nearest pixels."""
    from scipy.ndimage import convolve1d

    if dng.pattern is not None:
        reach = np.arange(1, max(dng.pattern.shape) + 1, dtype=np.float32)
        tent = np.concatenate([reach, reach[-2::-1]])

        def spread(plane: Pixels) -> Pixels:
            plane = convolve1d(plane, tent, 0, np.float32, "constant")
            return np.asarray(convolve1d(plane, tent, 1, mode="constant"))

        mosaic, values = values[..., 0], np.empty((*dng.size, 3), dtype=np.float32)
        repeats = np.floor_divide(dng.size, dng.pattern.shape) + 1
        for channel in range(3):
            is_own = np.tile(dng.pattern == channel, repeats)[: dng.size[0], : dng.size[1]]
            values[..., channel] = spread(mosaic * is_own) / np.maximum(spread(is_own), 1)
            np.copyto(values[..., channel], mosaic, where=is_own)
    return Photo(dng.tags.label, values[dng.crop()], np.ones(3), saturation)


def _unpacked(data: bytes, label: str) -> Any:
    raw = library("rawpy").imread(io.BytesIO(data))
    check_size(raw.sizes.height, raw.sizes.width, label)
    raw.unpack()
    if raw.num_colors != 3 or not raw.color_desc.startswith(b"RGB"):
        raise InputError(f"{label} {NOT_RGB}")
    return raw


def _interpolated(
    raw: Any,
    label: str,
    blacks: list[int] | None,
    white: int,
    sharp_for: Array | None,
    crop: Box | None,
) -> Photo:
    """Return LibRaw's picture, which saturates at `white`. `crop` is of the stored values.

    LibRaw clips at the black level, which lifts the mean of noisy shadows. So it is told only how
    the channels' `blacks` differ, and the level that they share is taken off afterwards.
    """
    rawpy, sizes, black, levels = library("rawpy"), raw.sizes, 0, {}
    if blacks is not None:
        black = min(blacks)
        levels = {"user_black": 0, "user_cblack": [at - black for at in blacks], "user_sat": white}
    if sharp_for is not None and _is_noisy(raw.raw_image_visible, black):
        sharp_for = None
    # AHD follows edges well only where the channels are balanced. No gain is above 1, so none
    # clips, and `scale` takes them out again.
    asked = np.ones(3) if sharp_for is None else np.maximum(sharp_for.min() / sharp_for, 1 / 8)
    algorithms = rawpy.DemosaicAlgorithm
    pixels = raw.postprocess(
        demosaic_algorithm=algorithms.LINEAR if sharp_for is None else algorithms.AHD,
        user_wb=[*asked, 0],  # LibRaw then copies green's gain, after any change to it
        highlight_mode=rawpy.HighlightMode.Ignore,
        output_color=rawpy.ColorSpace.raw,
        output_bps=16,
        gamma=(1, 1),
        no_auto_bright=True,
        adjust_maximum_thr=0,  # or the scale would follow the brightest pixel
        user_flip=0,
        **levels,
    )
    # Where the camera has balanced the values already, LibRaw divides the gains by its balance.
    gains = np.array(raw.auto_whitebalance[:3])
    balance = asked / gains / np.min(asked / gains)
    steps = _TOP * gains / white  # of `pixels`, for one of the file
    if black:
        is_signed = bool(np.atleast_3d(raw.raw_image_visible)[..., :3].min() < black)
        steps /= 2 if is_signed else 1
        pixels = _less(pixels, black * steps, is_signed)
    if crop and pixels.shape[:2] == (sizes.height, sizes.width):  # not stretched or turned
        pixels = pixels[_moved(crop, -sizes.top_margin, -sizes.left_margin)]
    return Photo(label, pixels, 1 / (steps * (white - black) * balance), 1 / balance)


def _is_noisy(stored: Pixels, black: int) -> bool:
    """Say whether noise is so strong that AHD would take it for edges, and tint the shadows."""
    step = len(stored) // 300 | 1  # odd, to meet every channel
    some = stored[::step, ::step]
    if not some.any():
        return False
    darkest, lightest = np.quantile(some[some > 0], [0.005, 0.999]) - black  # 0 is a dead pixel
    return bool(-darkest > _STRONG_NOISE * lightest)


def _less(pixels: Pixels, black: Array, is_signed: bool) -> Pixels:
    """Take off black in the same memory, as floats would need far more. A sign costs one bit."""
    # A whole row, as NumPy is slow along an axis of three. LibRaw and halving both round down.
    row = np.tile(black.astype(np.uint16), (pixels.shape[1], 1))
    for top in range(0, len(pixels), _ROWS_AT_ONCE):
        strip = pixels[top : top + _ROWS_AT_ONCE]
        if is_signed:
            strip >>= 1
        else:
            np.maximum(strip, row, out=strip)  # AHD overshoots at an edge
        strip -= row
    return pixels.view(np.int16) if is_signed else pixels


def _lowest(shares: list[float]) -> float:
    """Many sensors fill below the white level, as their maker's notes or their pixels show."""
    return float(min((share for share in shares if 0.5 < share < 1), default=1))


def _moved(box: Box, down: int, right: int) -> Box:
    rows, columns = (
        slice(max(side.start + step, 0), max(side.stop + step, 0))
        for side, step in zip(box, (down, right), strict=True)
    )
    return rows, columns


def _is_bayer(pattern: NDArray[np.intp]) -> bool:
    return pattern.tolist() in (
        [[0, 1], [1, 2]],
        [[2, 1], [1, 0]],
        [[1, 0], [2, 1]],
        [[1, 2], [0, 1]],
    )


def _is_x_trans(pattern: NDArray[np.intp]) -> bool:
    """Its greens repeat every three pixels, and it has five in each nine."""
    is_green = pattern == 1
    return np.array_equal(is_green, np.tile(is_green[:3, :3], (2, 2))) and is_green.sum() == 20
