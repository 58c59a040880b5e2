"""A photo of a white sheet, smoothed, by which each channel is divided."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from prefilter_cli.photos.files.opening import open_photo
from prefilter_cli.photos.files.photo import Photo, Pixels, block_means
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError

_CELLS = 150  # along the longer side
_LEAST_BLOCK = 6  # pixels
_MARGIN = 6  # cells
_BLUR = 1.5  # cells
_SHEET = "Photograph a plain white sheet that fills the frame, a little out of focus"


@dataclass(frozen=True, eq=False)
class Flat:
    photo: Photo  # for its label, size and camera: its pixels are not kept
    smooth: Array  # (rows, columns, 3): the sheet's raw RGB in blocks, and one more all round
    block: int

    @property
    def centre(self) -> Array:
        """The sheet's raw RGB in the middle of the frame."""
        return np.asarray(self.smooth[len(self.smooth) // 2, self.smooth.shape[1] // 2])

    def gains(self, white: Array) -> "Gains":
        """Return the gains that give the sheet the RGB of `white`, as bright as at the centre."""
        return Gains(white * self.centre[1] / self.smooth, self.block)


@dataclass(frozen=True, eq=False)
class Gains:
    """What each channel is multiplied by, across the frame."""

    grid: Array  # as `Flat.smooth`, or (1, 1, 3) if they are the same everywhere
    block: int = 1

    def times(self, factor: float | Array) -> "Gains":
        return replace(self, grid=self.grid * factor)

    def at(self, rows: Array, columns: Array) -> Pixels:
        """Return float32 gains for these rows and columns of pixels. One row may stand for all."""
        if len(self.grid) == 1:
            return np.tile(self.grid.astype(np.float32), (1, len(columns), 1))
        rows, columns = ((pixels + 0.5) / self.block + 0.5 for pixels in (rows, columns))
        first = int(np.clip(rows.min(), 0, len(self.grid) - 2))
        near = self.grid[first : max(int(rows.max()), first) + 2].astype(np.float32)
        across = _between(near.swapaxes(0, 1), columns).swapaxes(0, 1)
        return _between(np.ascontiguousarray(across), rows - first)


def read_flat(path: Path) -> Flat:
    from scipy import ndimage

    photo = open_photo(path)
    if (photo.pixels[::3, ::3] >= photo.full).any(axis=-1).mean() > 0.001:
        raise InputError(f"the flat {photo.label} is clipped.\nTake it again with less exposure.")
    block = max(max(photo.pixels.shape) // _CELLS, _LEAST_BLOCK)
    block = min(block, min(photo.pixels.shape[:2]) // 3)
    means = block_means(photo.pixels, block) * photo.scale
    # Continuing each slope past the edge keeps the blur from lifting the dark corners.
    padded = np.pad(means, [(_MARGIN,) * 2] * 2 + [(0, 0)], "reflect", reflect_type="odd")
    without_dust = ndimage.median_filter(padded, (3, 3, 1))
    keep = slice(_MARGIN - 1, 1 - _MARGIN)
    smooth = ndimage.gaussian_filter(without_dust, (_BLUR, _BLUR, 0))[keep, keep]
    no_pixels = np.broadcast_to(np.uint8(0), photo.pixels.shape)
    flat = Flat(replace(photo, pixels=no_pixels), np.asarray(smooth, dtype=float), block)

    if flat.centre.max() < 0.01 or flat.centre.min() < 0.0005:
        raise InputError(f"the flat {photo.label} is very dark.\nTake it again with more exposure.")
    is_dark = (flat.smooth < 0.03 * flat.centre).any()
    if is_dark or np.quantile(np.abs(means / flat.smooth[1:-1, 1:-1] - 1), 0.98) > 0.08:
        raise InputError(f"the flat {photo.label} shows detail or black corners.\n{_SHEET}.")
    return flat


def _between(values: Pixels, places: Array) -> Pixels:
    """Interpolate linearly along the first axis, and carry on straight past its ends."""
    below = np.clip(np.floor(places), 0, len(values) - 2).astype(int)
    share = (places - below).astype(np.float32)[:, None, None]
    return np.asarray(values[below] + share * np.diff(values, axis=0)[below])
