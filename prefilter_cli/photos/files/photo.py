"""A decoded photograph, whatever file it came from."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError

Pixels = NDArray[Any]  # (height, width, channels), of integers or floats
Box = tuple[slice, slice]  # rows and columns

MOST_PIXELS = 500_000_000  # a camera that shifts its sensor gives 400 million
MOST_BYTES = 4_000_000_000
_LEAST_SIDE = 22  # LibRaw's own limit
_FEWEST_BLOCKS = 16  # that show a level
NEARLY = 0.99  # a sensor's pixels do not all fill at quite the same level
NOT_RGB = (
    "is not from a sensor with red, green and blue channels.\nGive a photo from an RGB camera."
)


@dataclass(frozen=True, eq=False)
class Photo:
    label: str  # for messages
    pixels: Pixels  # less the black level, so noise goes below 0; unturned, until `turned`
    scale: Array  # (3,): pixels × scale is raw RGB from 0 to 1, with no white balance
    saturation: float | Array  # the raw value at which each channel clips; infinite if never
    flip: int = 0  # as in LibRaw: 1 mirrors the columns, 2 the rows, and then 4 transposes
    make: str = ""
    model: str = ""
    as_shot: Array | None = None  # (3,): the camera's own idea of white, with G = 1
    warnings: tuple[str, ...] = ()
    unique_model: str = ""  # a DNG's UniqueCameraModel, by which a profile is matched to it

    @property
    def size(self) -> str:
        return f"{self.pixels.shape[1]}×{self.pixels.shape[0]}"

    def turned(self, flip: int) -> "Photo":
        """Return a view that is upright, given the `flip` of the picture that sets the way up."""
        pixels = self.pixels[:: -1 if flip & 2 else 1, :: -1 if flip & 1 else 1]
        return replace(self, pixels=pixels.swapaxes(0, 1) if flip & 4 else pixels, flip=0)

    @property
    def full(self) -> Array:
        """The (3,) values of `pixels` from which a channel counts as clipped."""
        return NEARLY * self.saturation / self.scale

    def reduced(self, longest: int) -> tuple[Array, int]:
        """Return raw RGB averaged over blocks, at most `longest` a side, and a block's width."""
        block = min(-(-max(self.pixels.shape) // longest), *self.pixels.shape[:2])
        return block_means(self.pixels, block) * self.scale, block


def block_means(pixels: Pixels, block: int) -> Array:
    """Return the means of whole squares of `block` pixels a side."""
    if abs(pixels.strides[0]) < abs(pixels.strides[1]):  # far faster in the order of memory
        return block_means(pixels.swapaxes(0, 1), block).swapaxes(0, 1)
    height, width = pixels.shape[0] // block, pixels.shape[1] // block
    bands = pixels[: height * block, : width * block].reshape(height, block, width * block, -1)
    sums = bands.sum(axis=1, dtype=np.float32).reshape(height, width, block, -1)
    return np.asarray(sums.sum(axis=2, dtype=float) / block**2)


def check_same_sensor(photo: Photo, other: Photo) -> None:
    """Raise unless two photos can be laid over each other, pixel for pixel."""
    if photo.size != other.size:
        cause = f"{other.label} is {other.size} pixels, and {photo.label} is {photo.size}"
    elif photo.model and other.model and photo.model != other.model:
        cause = f"{other.label} is from a {other.model}, and {photo.label} from a {photo.model}"
    else:
        return
    raise InputError(f"{cause}.\nTake both with one camera, in the same format and crop.")


def check_size(height: int, width: int, label: str) -> None:
    if height * width > MOST_PIXELS:
        raise InputError(
            f"{label} has {width}×{height} pixels, and the limit is {MOST_PIXELS // 10**6} "
            "megapixels.\nCheck that it is the right file, or crop it."
        )
    if min(height, width) < _LEAST_SIDE:
        raise InputError(
            f"{label} has only {width}×{height} pixels.\nGive the photo, not its thumbnail."
        )


def plateau(values: NDArray[Any]) -> float | None:
    """Return the highest value if pixels pile up at it, as where a sensor fills below its range."""
    rows = values[:: max(len(values) // 500, 1)]
    top = float(rows.max())
    # Six pixels on, every mosaic repeats. A picture with no noise is level without being clipped.
    is_noisy = np.mean(rows[:, 6:] != rows[:, :-6]) > 0.5
    at_top = np.count_nonzero(rows == top)
    just_below = np.count_nonzero(rows > 0.99 * top) - at_top
    return top if is_noisy and at_top > 30 and at_top > just_below else None


def with_noisy_plateau(photo: Photo) -> Photo:
    """Return the photo with a lower saturation, if its sensor filled early under some noise.

    Noise hides the pile at the highest value. But two channels then stop at one level, in a
    picture whose other light parts do not have those two alike.
    """
    if not np.isfinite(photo.full).all():
        return photo
    step = max(min(max(photo.pixels.shape) // 400, min(photo.pixels.shape[:2]) // 3), 1)
    some = photo.pixels[::step, ::step]
    # Medians of 3×3, as AHD overshoots at an edge.
    blocks = sliding_window_view(some, (3, 3), axis=(0, 1))[::3, ::3].reshape(-1, 3, 9)
    levels = np.sort(blocks)[..., 4] / photo.full
    highest = levels.max(axis=1)
    top = np.sort(highest)[-min(_FEWEST_BLOCKS, len(highest))]
    light = levels[(highest > 0.5 * top) & (highest < 0.9 * top)]
    if not 0.5 < top < 1 or len(light) < _FEWEST_BLOCKS:
        return photo
    for pair in ([0, 1], [1, 2]):
        at_top = (np.abs(levels[:, pair] / top - 1) < 0.005).all(axis=1)
        alike = np.ptp(light[:, pair], axis=1) < 0.05 * light[:, pair].max(axis=1)
        if at_top.sum() >= _FEWEST_BLOCKS and alike.mean() < 0.03:
            return replace(photo, saturation=photo.saturation * NEARLY * top)
    return photo
