"""Bring curves onto the experiment's wavelength grid."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from prefilter_cli.spectra.curves import Spectra
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import CoverageError, InputError

Extrapolation = Literal["hold", "zero"]

SMALL_GAP = 5.0  # nm at either end over which the last value is held without being asked
_LARGE_HOLE = 50.0  # nm between two samples that is worth a note
_ROUNDING = 1e-6
_CURVES_AT_ONCE = 2_000


def onto_grid(
    spectra: Spectra,
    wavelengths: ArrayLike,
    *,
    label: str,
    key: str,
    extrapolate: Extrapolation | None = None,
    point_sample: bool = False,
) -> tuple[Array, list[str]]:
    """Return the curves on an even grid, and notes on what that took. Only a basis is negative.

    Input finer than the grid is integrated onto it, unless `point_sample` asks for the papers'
    convention. `key` is the config key that the messages tell the user to set. A glass's
    internal transmittance becomes the part's, by its reflection factor.
    """
    known, grid = spectra.wavelengths, np.asarray(wavelengths, dtype=float)
    notes = _check_coverage(known, grid, label, key, extrapolate)
    near = (known[1:] > grid[0]) & (known[:-1] < grid[-1])
    spacing = np.diff(known)[near]
    if spacing.max() > _LARGE_HOLE:
        start = known[:-1][near][spacing.argmax()]
        notes.append(f"interpolated across {start:g}–{start + spacing.max():g} nm, with no data")

    if spectra.kind == "basis":
        # Straight lines keep every weighted sum of the curves, such as one that is flat.
        ends = 0 if extrapolate == "zero" else None
        return np.array([np.interp(grid, known, c, ends, ends) for c in spectra.values]), notes

    fine = not point_sample and np.quantile(spacing, 0.25) < 0.75 * (grid[1] - grid[0])
    resample = _integrate if fine else _interpolate
    chunks = range(0, len(spectra.values), _CURVES_AT_ONCE)
    values = np.vstack(
        [resample(known, spectra.values[i : i + _CURVES_AT_ONCE], grid) for i in chunks]
    )
    if spectra.reflection_factors is not None:
        values *= spectra.reflection_factors[:, None]
    if extrapolate == "zero":
        values[:, (grid < known[0] - _ROUNDING) | (grid > known[-1] + _ROUNDING)] = 0
    if values.min() < -0.01 * values.max():
        notes.append(f"negative values, down to {values.min():.3g}, were set to zero")
    return np.maximum(values, 0), notes


def _check_coverage(
    known: Array, grid: Array, label: str, key: str, extrapolate: Extrapolation | None
) -> list[str]:
    covers = f"covers {known[0]:g}–{known[-1]:g} nm"
    if len(known) < 2 or known[0] >= grid[-1] or known[-1] <= grid[0]:
        raise InputError(
            f"{label} {covers}, outside the experiment's {grid[0]:g}–{grid[-1]:g} nm.\n"
            f"Check the file's wavelengths, or set {key}.wavelength_units."
        )
    below, above = known[0] - grid[0], grid[-1] - known[-1]
    if max(below, above) <= _ROUNDING:
        return []
    if extrapolate or max(below, above) <= SMALL_GAP + _ROUNDING:
        done = "taken as zero" if extrapolate == "zero" else "held at the end value"
        return [f"{covers}; the rest of {grid[0]:g}–{grid[-1]:g} nm is {done}"]

    inside = grid[(grid >= known[0] - _ROUNDING) & (grid <= known[-1] + _ROUNDING)]
    inside = inside if len(inside) else known
    runs, fixes = [], []
    if below > SMALL_GAP:
        runs.append(f"from {grid[0]:g}")
        fixes.append(f"wavelengths.start to {inside[0]:g}")
    if above > SMALL_GAP:
        runs.append(f"to {grid[-1]:g}")
        fixes.append(f"wavelengths.stop to {inside[-1]:g}")
    raise CoverageError(
        f"{label} {covers}, but the experiment runs {' '.join(runs)} nm.\n"
        f'Set {" and ".join(fixes)}, or set {key}.extrapolate to "hold" or "zero".'
    )


def _interpolate(known: Array, values: Array, grid: Array) -> Array:
    """Sample by PCHIP, which never overshoots, and hold the ends."""
    inside = np.clip(grid, known[0], known[-1])
    index = np.searchsorted(known, inside)
    if np.array_equal(known[index], inside):
        return values[:, index]
    # SciPy's PchipInterpolator gives the same, but importing it takes a fifth of a short run.
    left = np.maximum(index - 1, 0)
    width, slopes = np.diff(known)[left], _pchip_slopes(known, values)
    t, rise = (inside - known[left]) / width, np.diff(values)[:, left]
    bend = (1 - t) * (width * slopes[:, left] - rise) + t * (rise - width * slopes[:, left + 1])
    return np.asarray(values[:, left] + t * rise + t * (1 - t) * bend)


def _pchip_slopes(known: Array, values: Array) -> Array:
    """Return the slope at each sample, by Fritsch and Butland 1984: level at every turn."""
    widths = np.diff(known)
    secants = np.diff(values) / widths
    if len(widths) == 1:
        return secants.repeat(2, axis=1)
    slopes, before, after = np.zeros(values.shape), secants[:, :-1], secants[:, 1:]
    first, second = 2 * widths[1:] + widths[:-1], widths[1:] + 2 * widths[:-1]
    with np.errstate(all="ignore"):  # a secant may be all but zero
        harmonic = (first + second) / (first / before + second / after)
    slopes[:, 1:-1] = np.where(np.sign(before) * np.sign(after) > 0, harmonic, 0)
    for end, inner in ((0, 1), (-1, -2)):
        near, far = secants[:, end], secants[:, inner]
        slope = near + (near - far) * widths[end] / (widths[end] + widths[inner])
        slopes[:, end] = np.clip(slope, np.minimum(3 * near, 0), np.maximum(3 * near, 0))
    return slopes


def _integrate(known: Array, values: Array, grid: Array) -> Array:
    """Share each sample between its two neighbours on the grid, then undo the blur.

    Sharing keeps the power and the centroid of every spectral line. It also blurs, so a second
    difference sharpens each curve again, as far as it can without leaving the source's range.
    """
    step = grid[1] - grid[0]
    padded = grid[0] + step * np.arange(-2, len(grid) + 2)
    nodes = np.union1d(known[(known > padded[0]) & (known < padded[-1])], padded)
    source = np.array([np.interp(nodes, known, curve) for curve in values])
    widths, binned = np.gradient(nodes), []
    for centre in padded[1:-1]:
        near = slice(
            *np.searchsorted(nodes, [centre - step - _ROUNDING, centre + step + _ROUNDING])
        )
        offsets, window = (nodes[near] - centre) / step, source[:, near]
        weights = np.maximum(1 - np.abs(offsets), 0) * widths[near]
        weights /= weights.sum()
        binned.append(
            (window @ weights, weights @ offsets**2, window.min(axis=1), window.max(axis=1))
        )
    blurred, spread, low, high = (np.transpose(part) for part in zip(*binned, strict=True))

    sharpening = -spread[1:-1] / 2 * np.diff(blurred, 2)
    blurred, low, high = blurred[:, 1:-1], low[:, 1:-1], high[:, 1:-1]
    # One share for a whole curve leaves its power and centroid alone. A slight excess, in the
    # tail of a peak say, is clipped instead.
    room = np.where(sharpening > 0, high - blurred, blurred - low)
    room += 2e-3 * np.abs(blurred).max(axis=1, keepdims=True) + 1e-300
    share = (room / np.maximum(np.abs(sharpening), room)).min(axis=1, keepdims=True)
    return np.asarray(np.clip(blurred + share * sharpening, low, high))
