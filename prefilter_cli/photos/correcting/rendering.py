"""Take raw pixels through a correction into a TIFF, a few rows at a time to save memory."""

import io
import os
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.photos.correcting.alignment import overlap, shifted
from prefilter_cli.photos.correcting.flat_field import Gains
from prefilter_cli.photos.extra import library
from prefilter_cli.photos.files.photo import Photo, Pixels
from prefilter_cli.photos.files.tiff import SOFTWARE
from prefilter_cli.profiles.colour_spaces import RGB_SPACES, Curve, bradford, encode
from prefilter_cli.profiles.icc import rgb_profile
from prefilter_cli.profiles.profile import Profile
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.version import __version__

SPACES = (*RGB_SPACES, "xyz")
_PIXELS_AT_ONCE = 100_000  # few enough to stay in the processor's cache
_CURVED_AT_ONCE = 16_000
_MOST_THREADS = 8  # each holds a strip's working arrays
_BLUR, _BLUR_REACH = 1.5, 4  # pixels
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Encoding:
    from_xyz: Array  # (3, 3)
    curve: Curve | None  # of 16-bit values, or None for linear float32
    icc: bytes
    is_for_viewing: bool


@dataclass(frozen=True)
class Rendered:
    tiff: bytes
    clipped_in: int
    clipped_out: int


def encoding_of(space: str, floating: bool, profile: Profile) -> Encoding:
    to_d50 = bradford(profile.correction.white)
    if space == "xyz":
        light = profile.target or profile.lights[0].name
        name = f"CIE XYZ under {light}" if light else "CIE XYZ"
        return Encoding(np.eye(3), None, rgb_profile(name, to_d50), False)
    rgb = RGB_SPACES[space]
    name, curve = (f"{rgb.name}, linear", 1.0) if floating else (rgb.name, rgb.curve)
    embedded = rgb_profile(name, rgb.to_d50, curve, "display")
    from_xyz = np.asarray(np.linalg.solve(rgb.to_d50, to_d50))
    return Encoding(from_xyz, None if floating else curve, embedded, True)


def render(
    photos: Sequence[Photo],
    gains: Sequence[Gains],
    shift: Array,
    profile: Profile,
    encoding: Encoding,
) -> Rendered:
    stream = io.BytesIO()
    gains = [own.times(photo.scale) for photo, own in zip(photos, gains, strict=True)]
    # No view of the pixels outlives this call, so the stream gives up its bytes without a copy.
    clipped_in, clipped_out = _paint(
        _blank_tiff(stream, photos[0], encoding),
        _Strips(photos, gains, shift, profile, encoding),
    )
    return Rendered(stream.getvalue(), clipped_in, clipped_out)


def _paint(canvas: Pixels, strips: "_Strips") -> tuple[int, int]:
    """Fill the canvas. Return how many pixels came clipped, and how many are clipped now."""
    curve = strips.encoding.curve

    def paint(rows: slice) -> tuple[int, int]:
        values, clipped_in = strips.linear(rows)
        clipped_out = 0
        if curve is not None:
            # Half a step's grace, so that rounding alone is not counted.
            clipped_out = int(np.count_nonzero(_any(np.abs(values - 0.5) > 0.5 + 1e-5)))
            values = 65535 * encode(np.clip(values, 0, 1, out=values), curve) + 0.5
        canvas[rows] = values
        return clipped_in, clipped_out

    # Threads, not a Runner's processes: they share the picture, and NumPy lets go of the GIL.
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        counts = list(pool.map(paint, strips.rows()))
    clipped_in, clipped_out = map(sum, zip(*counts, strict=True))
    return clipped_in, clipped_out


def _blank_tiff(stream: io.BytesIO, photo: Photo, encoding: Encoding) -> Pixels:
    """Write an upright TIFF, and return a view of its pixels that lies as the sensor's do."""
    shape = photo.turned(photo.flip).pixels.shape
    dtype = np.float32 if encoding.curve is None else np.uint16
    names = {271: photo.make, 272: photo.model}
    offset, _ = library("tifffile").imwrite(
        stream,
        shape=shape,
        dtype=dtype,
        photometric="rgb",
        rowsperstrip=64,
        iccprofile=encoding.icc,
        software=f"{SOFTWARE} {__version__}",
        extratags=[(tag, "s", 0, name.encode()) for tag, name in names.items() if name],
        metadata=None,
        returnoffset=True,
    )
    upright = np.frombuffer(stream.getbuffer(), dtype, np.prod(shape), offset).reshape(shape)
    pixels = upright.swapaxes(0, 1) if photo.flip & 4 else upright
    return pixels[:: -1 if photo.flip & 2 else 1, :: -1 if photo.flip & 1 else 1]


@dataclass(frozen=True, eq=False)
class _Strips:
    photos: Sequence[Photo]
    gains: Sequence[Gains]  # with each photo's scale in them
    shift: Array
    profile: Profile
    encoding: Encoding

    @property
    def _margin(self) -> int:
        return _BLUR_REACH * (len(self.photos) - 1)

    def rows(self) -> list[slice]:
        height, width, _ = self.photos[0].pixels.shape
        step = max(_PIXELS_AT_ONCE // width, 16, 12 * self._margin)
        return [slice(top, min(top + step, height)) for top in range(0, height, step)]

    def linear(self, wanted: slice) -> tuple[Pixels, int]:
        """Return these rows' linear values in the output's space, and how many came clipped."""
        photos, gains, shift, profile = self.photos, self.gains, self.shift, self.profile
        height, width, _ = photos[0].pixels.shape
        correction, from_xyz = profile.correction.for_pictures, self.encoding.from_xyz
        matrix = (from_xyz @ correction.matrix).T.astype(np.float32)
        rows = slice(max(wanted.start - self._margin, 0), min(wanted.stop + self._margin, height))
        lines = np.arange(rows.start, rows.stop, dtype=float)
        columns = np.arange(width, dtype=float)
        rgb = photos[0].pixels[rows].astype(np.float32, order="C")
        full = _full(rgb, photos[0])
        rgb *= gains[0].at(lines, columns)
        clipped = _any(full)
        if self.encoding.is_for_viewing and clipped.any():
            rgb[clipped] = _whitened(rgb[clipped], full[clipped], correction.camera_white[:3])
        if correction.kind == "linear":
            values = rgb @ matrix[:3]
        else:  # in parts, so that its many working arrays stay in the cache
            pixels: Pixels = rgb.reshape(-1, 3)
            parts = np.array_split(pixels, -(-len(pixels) // _CURVED_AT_ONCE))
            to_space = from_xyz.T.astype(np.float32)
            values = np.vstack([correction.apply(part.T.copy()).T @ to_space for part in parts])
            values = values.reshape(rgb.shape)
        if len(photos) == 2:
            second = np.ascontiguousarray(shifted(photos[1].pixels, rows, shift))
            clipped |= _any(_full(second, photos[1]))
            second *= gains[1].at(lines + shift[0], columns + shift[1])
            shared_rows, shared_columns = overlap((height, width), shift)
            usable = np.zeros_like(clipped)
            usable[(lines >= shared_rows.start) & (lines < shared_rows.stop), shared_columns] = True
            values += _steadied(second, rgb, usable & ~clipped, profile) @ matrix[3:]
        kept = slice(wanted.start - rows.start, wanted.stop - rows.start)
        return values[kept], int(np.count_nonzero(clipped[kept]))


def _steadied(second: Pixels, first: Pixels, usable: Mask, profile: Profile) -> Pixels:
    """Return the second shot with the first's fine detail. Where it is unusable, it adds nothing.

    The mosaic samples an edge differently in each shot, and the matrix would magnify that into a
    coloured fringe. So only what the first shot does not predict is blurred, and means are kept.
    """
    from scipy.ndimage import gaussian_filter

    predicted = first @ profile.lights[0].bare_to_filtered.T.astype(np.float32)
    news = second - predicted
    news[~usable] = 0
    return np.asarray(predicted + gaussian_filter(news, _BLUR, radius=_BLUR_REACH, axes=(0, 1)))


def _full(pixels: Pixels, photo: Photo) -> Mask:
    # Spelled out for a whole row, as NumPy is slow to broadcast along an axis of three.
    return pixels >= np.tile(photo.full.astype(np.float32), (pixels.shape[1], 1))


def _any(channels: Mask) -> Mask:
    return channels[..., 0] | channels[..., 1] | channels[..., 2]


def _whitened(rgb: Pixels, full: Mask, white: Array) -> Pixels:
    """Raise clipped channels to the least of the others, or a highlight would turn pink."""
    balanced = rgb / white
    level = np.where(full, balanced.max(axis=1, keepdims=True), balanced).min(axis=1, keepdims=True)
    return np.asarray(np.maximum(balanced, level * full) * white)
