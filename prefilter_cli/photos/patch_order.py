"""Do measured patches follow the chart's order, and are they linear and in plain view?

The tests compare logarithms, each channel about its own mean, so that neither the camera, the
exposure nor the white balance matters much.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike, NDArray

from prefilter_cli.photos.layouts import Indices, Layout
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import some

Mask = NDArray[np.bool_]

ALIKE = 0.8  # the `likeness` from which patches are taken to be the chart's
_UNLIKE = 0.6
_FEWEST = 8  # with fewer patches, a wrong order can fit by chance
_LEAST_SLOPE = 2 / 3  # linear values give 1, less with flare; a gamma of 1.8 gives 0.56
_AGREEING = 0.7
_STRAY, _CAPPED = 0.35, 0.08  # natural logarithms of a ratio
_VIVID = 2.2  # real cameras gave 0.5 to 1.6, and linear sRGB 3.6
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
    grid = layout.grid[chosen] if layout else None
    names = [layout.names[index] if layout else str(index + 1) for index in chosen]

    stated = likeness(rgb, expected_rgb)
    others = {how: likeness(rgb[at], expected_rgb[to]) for how, at, to in _mistakes(grid, len(rgb))}
    swapped_channels = likeness(rgb[:, ::-1], expected_rgb)
    how = max(others, key=lambda mistake: others[mistake])
    if others[how] > max(ALIKE, stated + 0.05):
        if layout and layout.counted and "by column" in how:
            fix += f" Or {layout.counted} runs down the columns: name its patches as in B2."
        raise InputError(f"{label}: the patches fit the chart {how}.\n{fix}")
    if swapped_channels > max(ALIKE, stated + 0.05):
        raise InputError(
            f"{label}: red and blue seem to have changed places.\nGive the channels as R, G, B."
        )
    slope = _slope(rgb, expected_rgb, cells)
    if (stated < _UNLIKE or slope < _LEAST_SLOPE) and (
        odd := strays(rgb, expected_rgb, cells)
    ).any():
        raise hidden(label, np.array(names)[odd].tolist())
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
    if slope < _LEAST_SLOPE:
        raise InputError(
            f"{label}: the values look gamma-encoded, or veiled by strong glare: they rise as "
            f"reflectance to the power {slope:.2f}, not 1.\n"
            "Give linear raw values, with no tone curve and with the black level taken off."
        )
    if _is_developed(rgb, expected_rgb):
        return (
            f"{label}: the values are balanced and more vivid than a camera's, so a converter "
            "seems to have corrected them already. Give raw values, with no colour profile.",
        )
    if stated < ALIKE:
        return (f"{label}: the patches are only roughly like this chart's. Check their order.",)
    return ()


def hidden(label: str, names: list[str]) -> InputError:
    return InputError(
        f"{label}: {some(names, 6)} do not look like the chart's, as if something hid them.\n"
        "Take it again with every patch in plain view and in the same light."
    )


def strays(rgb: Array, expected_rgb: Array, cells: Array | None) -> Mask:
    """Say which patches are far from what the others predict, as under a leaf or a thumb.

    The fit is to the 70 % that agree best, and starts without each row and column in turn.
    """
    count = len(rgb)
    none = np.zeros(count, dtype=bool)
    if count < 2 * _FEWEST or rgb.max() <= 0 or _exchanged(rgb, expected_rgb, cells):
        return none
    starts = [~none]
    if cells is not None:
        starts += [line != at for line in cells.T for at in np.unique(line)]

    def misfits(used: Mask) -> Array:
        return np.asarray(np.abs(_log_errors(rgb, expected_rgb, cells, used)).max(axis=1))

    def settled(used: Mask) -> Array:
        for _ in range(3):
            errors = misfits(used)
            used = errors <= np.quantile(errors, _AGREEING)
        return errors

    errors = min(map(settled, starts), key=lambda errors: np.quantile(errors, _AGREEING))
    for _ in range(3):  # the patches that it now predicts come back, and help with the rest
        errors = misfits(errors < max(_STRAY, np.quantile(errors, _AGREEING)))
    usual = np.quantile(errors, _AGREEING)
    if usual > _STRAY / 3:  # nothing is predicted well, as when the order is wrong
        return none
    return np.asarray(errors > max(_STRAY, 5 * usual))


def capped(rgb: Array, expected_rgb: Array, cells: Array, used: Mask) -> Mask:
    """Say which of the lightest patches lack their highest channel, as if the sensor were full."""
    at_top = rgb > 0.98 * rgb.max()
    used = used & ~at_top.any(axis=1)
    # Only near white is the prediction close enough, whatever the camera and the light.
    at_top &= (expected_rgb > 0.6 * expected_rgb.max(axis=0)).all(axis=1, keepdims=True)
    if used.sum() < 2 * _FEWEST:
        return np.zeros(len(rgb), dtype=bool)
    errors = _log_errors(rgb, expected_rgb, cells, used)
    lack = errors.max(axis=1, keepdims=True) - errors
    return np.asarray(
        (at_top & (lack > max(_CAPPED, 3 * np.median(lack[used].max(axis=1))))).any(axis=1)
    )


def veiled(rgb: Array, expected_rgb: Array, cells: Array, used: Mask) -> Mask:
    """Say which patches have more than the `used` ones predict, in the colour of the light."""
    added = (rgb - _predicted(rgb, expected_rgb, cells, used)) / _floors(rgb, used)
    return np.asarray(added.min(axis=1) > 0.7 * np.abs(added).max(axis=1))


def _log_errors(rgb: Array, expected_rgb: Array, cells: Array | None, used: Mask) -> Array:
    predicted, floors = _predicted(rgb, expected_rgb, cells, used), _floors(rgb, used)
    return np.asarray(np.log((np.maximum(rgb, 0) + floors) / (predicted + floors)))


def _predicted(rgb: Array, expected_rgb: Array, cells: Array | None, used: Mask) -> Array:
    """Fit each channel of the `used` patches by a matrix, flare and a slope in the light."""
    expected, weights = expected_rgb / expected_rgb.max(), 1 / (np.abs(rgb) + _floors(rgb, used))
    predicted = np.empty(rgb.shape)
    for channel, own in enumerate(weights.T):
        slopes = expected[:, [channel]] * _lighting(cells, len(rgb))[:, 1:]
        terms = np.column_stack([expected, np.ones(len(rgb)), slopes])
        weighted, values = terms * own[:, None], rgb[:, channel] * own
        predicted[:, channel] = terms @ np.linalg.lstsq(weighted[used], values[used], rcond=None)[0]
    return np.maximum(predicted, 0)


def _floors(rgb: Array, used: Mask) -> Array:
    """The level in each channel below which an error counts for little."""
    return np.asarray(0.04 * np.abs(rgb[used]).max(axis=0) + 0.01 * rgb.max())


def _is_developed(rgb: Array, expected_rgb: Array) -> bool:
    """Greys are equal in R, G and B, and colours span far more than a sensor's channels give."""
    greys = np.count_nonzero(np.ptp(rgb, axis=1) < 0.06 * rgb.max(axis=1))
    own, expected = (v / (v.mean(axis=0) + 1e-9 * v.mean()) for v in (rgb, expected_rgb))
    volume = np.linalg.det(np.linalg.lstsq(expected, own, rcond=None)[0])
    return bool(greys >= 3 and volume > _VIVID)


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


def _lighting(cells: Array | None, count: int) -> Array:
    """Return the terms of a fit that stand for exposure, and for light that falls off one way."""
    return np.ones((count, 1)) if cells is None else np.column_stack([np.ones(count), cells])


def _exchanged(rgb: Array, expected_rgb: Array, cells: Array | None) -> tuple[int, int] | None:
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


def _slope(rgb: Array, expected_rgb: Array, cells: Array | None) -> float:
    """Return the power of the expected level that the level follows, where flare adds little."""
    level, expected = (
        (v / (v.mean(axis=0) + 0.02 * v.mean())).mean(axis=1) for v in (rgb, expected_rgb)
    )
    bright = (expected > 0.08 * expected.max()) & (level > 0)
    if bright.sum() < _FEWEST or np.ptp(np.log(expected[bright])) < 1:
        return 1
    terms = np.column_stack([np.log(expected[bright]), _lighting(cells, len(rgb))[bright]])
    return float(np.linalg.lstsq(terms, np.log(level[bright]), rcond=None)[0][0])
