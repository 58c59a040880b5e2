"""Find the shift between two shots of one scene, and take it out."""

from itertools import product

import numpy as np

from prefilter_cli.photos.files.photo import Photo, Pixels
from prefilter_cli.support.arrays import Array

_COARSE = 768  # pixels a side, for the whole picture
_TILE = 256
_BLUR = 1.5  # pixels: hides the mosaic, which does not move with the scene
_BORDER = 8
_STEPS = 10
_CLEAR = 0.05  # the share of a tile's variance that may be left unexplained


def find_shift(first: Photo, second: Photo, channel: int) -> tuple[Array, float]:
    """Return the rows and columns by which the scene moved, and how far any part disagrees.

    One `channel` of the second is matched to the mix of the first's channels that is most like it,
    so the filter's colour does not matter.
    """
    (small, block), (other, _) = first.reduced(_COARSE), second.reduced(_COARSE)
    target = other[..., channel]
    starts = {(0, 0), _strongest_shift(small[..., channel], target)}
    fits = {start: _refined(*_overlap(small, target, np.array(start))) for start in starts}
    # In a picture with no detail the strongest shift is chance, and fits no better than none.
    start = min(fits, key=lambda at: fits[at][2] * (1 if at == (0, 0) else 1.5))
    rest, _, misfit = fits[start]
    shift = block * (start + rest) if misfit < 0.5 else np.zeros(2)

    whole = np.round(shift).astype(int)
    fixed, moved = _overlap(first.pixels, second.pixels[..., channel], whole)
    tiles = [_refined(fixed[window], moved[window]) for window in _windows(*moved.shape)]
    clear = [(rest, weight) for rest, weight, misfit in tiles if misfit < _CLEAR]
    if not clear:
        return shift, 0
    total = np.sum([weight for _, weight in clear], axis=0)
    mean = np.linalg.pinv(total, rcond=1e-4) @ np.sum([w @ rest for rest, w in clear], axis=0)
    # A tile with only a straight edge says nothing of a shift along it.
    apart = [np.sqrt((rest - mean) @ w @ (rest - mean) / np.trace(w)) for rest, w in clear]
    return whole + mean, float(max(apart))


def shifted(pixels: Pixels, rows: slice, shift: Array) -> Pixels:
    """Return float32 rows of a picture, read `shift` further on by cubic interpolation."""
    wanted = [np.arange(rows.start, rows.stop), np.arange(pixels.shape[1])]
    for axis in (0, 1):
        whole, count = int(np.floor(shift[axis])), len(wanted[axis])
        reach = np.arange(wanted[axis][0] - 1, wanted[axis][-1] + 3) + whole
        source = pixels.take(reach, axis, mode="clip").astype(np.float32, copy=False)
        source = source.swapaxes(0, axis)
        weights = _catmull_rom(float(shift[axis] - whole))
        pixels = weights[0] * source[:count]
        for tap in (1, 2, 3):
            pixels += weights[tap] * source[tap : tap + count]
        pixels = pixels.swapaxes(0, axis)
    return pixels


def overlap(shape: tuple[int, ...], shift: Array) -> tuple[slice, slice]:
    """Return the rows and columns of the first shot that the second shows too."""
    rows, columns = (
        slice(min(max(-step, 0), size), max(size - max(step, 0), 0))
        for size, step in zip(shape[:2], map(round, shift), strict=True)
    )
    return rows, columns


def _overlap(first: Pixels, second: Pixels, shift: Array) -> tuple[Pixels, Pixels]:
    return first[overlap(first.shape, shift)], second[overlap(second.shape, -shift)]


def _catmull_rom(t: float) -> tuple[float, ...]:
    s = 1 - t
    return -t * s * s / 2, s + t * s * (2 - 3 * t) / 2, t + t * s * (2 - 3 * s) / 2, -s * t * t / 2


def _windows(height: int, width: int) -> list[tuple[slice, ...]]:
    """Return up to three by three tiles, spread over the picture."""
    spans = []
    for size in (height, width):
        count = int(np.clip(size // _TILE, 1, 3))
        middles = (np.arange(count) + 0.5) * size / count
        spans.append([slice(max(int(m) - _TILE // 2, 0), int(m) + _TILE // 2) for m in middles])
    return list(product(*spans))


def _strongest_shift(first: Array, second: Array) -> tuple[int, int]:
    """Return the peak of the phase correlation, to the nearest pixel."""
    window = np.outer(*map(np.hanning, first.shape))
    one, other = (np.fft.rfft2((image - image.mean()) * window) for image in (first, second))
    cross = other * one.conj()
    # Whitening only halfway keeps noise from outweighing the scene.
    correlation = np.fft.irfft2(cross / np.sqrt(np.abs(cross) + 1e-30), first.shape)
    size = np.array(first.shape)
    row, column = (
        np.unravel_index(correlation.argmax(), first.shape) + size // 2
    ) % size - size // 2
    return int(row), int(column)


def _refined(first: Pixels, second: Pixels) -> tuple[Array, Array, float]:
    """Lucas-Kanade. Return a small shift, its (2, 2) weight, and the share left unexplained."""
    from scipy import ndimage

    shift, inner = np.zeros(2), (slice(_BORDER, -_BORDER),) * 2
    if min(second.shape) < 3 * _BORDER or not np.ptp(second) > 0:
        return shift, np.zeros((2, 2)), 1
    channels = ndimage.gaussian_filter(first.astype(float), (_BLUR, _BLUR, 0))[inner].reshape(-1, 3)
    target = ndimage.gaussian_filter(second.astype(float), _BLUR)
    channels -= channels.mean(axis=0)
    fit = np.linalg.pinv(channels.T @ channels, rcond=1e-8) @ channels.T
    for _ in range(_STEPS):
        moved = shifted(target, slice(0, len(target)), shift)
        terms = np.array([image[inner].ravel() for image in (*np.gradient(moved), moved)], float).T
        terms -= terms.mean(axis=0)
        unexplained = terms - channels @ (fit @ terms)
        slopes, residual = unexplained[:, :2], unexplained[:, 2]
        weight = slopes.T @ slopes
        step = np.linalg.pinv(weight, rcond=1e-4) @ slopes.T @ residual
        shift = np.clip(shift - step, -_BORDER, _BORDER)
        if np.abs(step).max() < 0.005:
            break
    return shift, weight, float(residual.var() / (terms[:, 2].var() + 1e-30))
