"""Do measured patches follow the chart's order, and are they linear?

The tests compare logarithms, each channel about its own mean, so that neither the camera, the
exposure nor the white balance matters much.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from prefilter_cli.photos.layouts import Indices, Layout
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError

ALIKE = 0.8  # the `likeness` from which patches are taken to be the chart's
_UNLIKE = 0.6
_FEWEST = 8  # with fewer patches, a wrong order can fit by chance
_LEAST_SLOPE = 2 / 3  # linear values give 1, less with flare; a gamma of 1.8 gives 0.56
_FLIPS = {
    "": (False, False),
    "upside down": (True, True),
    "mirrored left to right": (False, True),
    "mirrored top to bottom": (True, False),
}
_FIX_ORDER = "Put the rows in the chart's order, each with its right name."


def check_order(
    rgb: Array,
    expected_rgb: Array,
    layout: Layout | None,
    label: str,
    indices: ArrayLike | None = None,
    *,
    fix: str = _FIX_ORDER,
) -> tuple[str, ...]:
    """Raise InputError if patches are out of order or gamma-encoded. Otherwise return warnings.

    `rgb` and `expected_rgb` are (patches, 3), row for row, on any scales. If they hold only some
    of the layout's patches, `indices` says which.
    """
    if len(rgb) < _FEWEST or np.ptp(_logs(expected_rgb), axis=0).max() < 0.1:
        return (f"{label} has too few different patches for their order to be checked.",)
    chosen = np.arange(len(rgb)) if indices is None else np.asarray(indices)
    if layout and indices is None and len(layout.names) != len(rgb):
        layout = None
    cells = layout.cells[chosen] if layout else None
    names = [layout.names[index] if layout else str(index + 1) for index in chosen]

    stated = likeness(rgb, expected_rgb)
    others = {
        how: likeness(rgb[at], expected_rgb[to]) for how, at, to in _mistakes(cells, len(rgb))
    }
    swapped_channels = likeness(rgb[:, ::-1], expected_rgb)
    how = max(others, key=lambda mistake: others[mistake])
    if others[how] > max(ALIKE, stated + 0.05):
        raise InputError(f"{label}: the patches fit the chart {how}.\n{fix}")
    if swapped_channels > max(ALIKE, stated + 0.05):
        raise InputError(
            f"{label}: red and blue seem to have changed places.\nGive the channels as R, G, B."
        )
    if stated < _UNLIKE:
        raise InputError(
            f"{label}: the patches do not look like this chart's, in this order or turned any way."
            f"\nCheck that the right chart is named. {fix}"
        )
    if pair := _exchanged(rgb, expected_rgb, cells):
        first, second = (names[index] for index in pair)
        raise InputError(
            f"{label}: patches {first!r} and {second!r} seem to have changed places.\n{fix}"
        )
    if (slope := _slope(rgb, expected_rgb, cells)) < _LEAST_SLOPE:
        raise InputError(
            f"{label}: the values look gamma-encoded, or veiled by strong glare: they rise as "
            f"reflectance to the power {slope:.2f}, not 1.\n"
            "Give linear raw values, with no tone curve and with the black level taken off."
        )
    if stated < ALIKE:
        return (f"{label}: the patches are only roughly like this chart's. Check their order.",)
    return ()


def likeness(rgb: Array, expected_rgb: Array) -> float:
    """Return a correlation, up to 1: one third in lightness, and two thirds in colour."""
    logs = _logs(rgb), _logs(expected_rgb)
    lightness = [values.mean(axis=1, keepdims=True) for values in logs]
    colour = [values - mean for values, mean in zip(logs, lightness, strict=True)]
    if colour[1].std() < 0.03:  # greys, or a light of one colour
        return _correlation(*lightness)
    return (_correlation(*lightness) + 2 * _correlation(*colour)) / 3


def _logs(rgb: Array) -> Array:
    """The floor keeps noise in a dark patch or a weak channel from counting for much."""
    rgb = np.maximum(rgb, 0)
    logs = np.log(rgb + 0.02 * rgb.max(axis=0) + 0.002 * rgb.max() + 1e-300)
    return np.asarray(logs - logs.mean(axis=0))


def _correlation(first: Array, second: Array) -> float:
    return float(np.vdot(first, second) / (np.linalg.norm(first) * np.linalg.norm(second) + 1e-9))


def _mistakes(cells: Indices | None, count: int) -> Iterator[tuple[str, Indices, Indices]]:
    """Yield each usual mistake, some rows, and the patches that those rows would really hold."""
    every = np.arange(count)
    if cells is None:
        yield "in reverse order, as if upside down", every, every[::-1]
        return
    by_row, by_column = np.lexsort(cells.T[::-1]), np.lexsort(cells.T)
    readings = {"": every}
    for reading, order in (("read by column", by_column), ("read by row", by_row)):
        if not np.array_equal(order, every):
            readings[reading] = order
    index_of = {tuple(cell): index for index, cell in enumerate(cells)}
    for reading, order in readings.items():
        for flip, axes in _FLIPS.items():
            moved = np.where(axes, cells.max(axis=0) + cells.min(axis=0) - cells, cells)[order]
            held = np.array([index_of.get(tuple(cell), -1) for cell in moved])
            if (reading or flip) and np.count_nonzero(held >= 0) >= max(_FEWEST, count / 2):
                yield " and ".join(filter(None, (reading, flip))), every[held >= 0], held[held >= 0]
    yield "in reverse order", every, every[::-1]


def _lighting(cells: Indices | None, count: int) -> Array:
    """Return the terms of a fit that stand for exposure, and for light that falls off one way."""
    return np.ones((count, 1)) if cells is None else np.column_stack([np.ones(count), cells])


def _exchanged(rgb: Array, expected_rgb: Array, cells: Indices | None) -> tuple[int, int] | None:
    """Return two patches whose exchange would remove most of a large misfit."""
    if len(rgb) < 2 * _FEWEST:
        return None
    logs = _logs(rgb)
    terms = np.hstack([_logs(expected_rgb), _lighting(cells, len(rgb))])
    projector = terms @ np.linalg.pinv(terms)

    def misfits(values: Array) -> Array:
        return np.asarray(np.square(values - projector @ values).sum(axis=1))

    before = misfits(logs)
    worst = np.argsort(before)[-4:]
    after = {}
    for first, second in ((int(a), int(b)) for a in worst for b in worst if a < b):
        exchanged = logs.copy()
        exchanged[[first, second]] = logs[[second, first]]
        after[first, second] = misfits(exchanged).sum()
    pair = min(after, key=lambda candidate: after[candidate])
    return pair if after[pair] < 0.4 * before.sum() - 0.05 else None


def _slope(rgb: Array, expected_rgb: Array, cells: Indices | None) -> float:
    """Return the power of the expected level that the level follows, where flare adds little."""
    level, expected = (
        (v / (v.mean(axis=0) + 0.02 * v.mean())).mean(axis=1) for v in (rgb, expected_rgb)
    )
    bright = (expected > 0.08 * expected.max()) & (level > 0)
    if bright.sum() < _FEWEST or np.ptp(np.log(expected[bright])) < 1:
        return 1
    terms = np.column_stack([np.log(expected[bright]), _lighting(cells, len(rgb))[bright]])
    return float(np.linalg.lstsq(terms, np.log(level[bright]), rcond=None)[0][0])
