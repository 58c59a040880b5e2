"""Gaussian uncertainty about curves, held as a factor.

A factor is (terms, channels, wavelengths). Likely curves are the mean plus each term times a
standard normal number of its own. So independent errors join by concatenation, and a factor is
resampled, or put behind a filter, exactly as curves are.
"""

import numpy as np

from prefilter_cli.support.arrays import Array


def smooth_terms(grid: Array, length: float) -> Array:
    """Return (terms, wavelengths) for unit variance and a correlation of exp(−½(Δλ/length)²).

    They are bells at fixed wavelengths, so they mean the same on every grid.
    """
    first, last = np.floor(grid[0] / length) - 3, np.ceil(grid[-1] / length) + 3
    centres = length * np.arange(first, last + 0.1, 0.5)
    bells = np.exp(-(((grid - centres[:, None]) / length) ** 2))
    return np.asarray(bells / np.linalg.norm(bells, axis=0))


def for_each_channel(terms: Array, scale: Array) -> Array:
    """Return the factor of an error that each channel of `scale` has on its own."""
    alone = np.eye(len(scale))[:, :, None] * scale
    return (terms[:, None, None, :] * alone).reshape(-1, *scale.shape)


def slope(curves: Array, grid: Array) -> Array:
    """Return the change a nm, over ±10 nm so that a finer grid adds no noise to it."""
    above, below = np.minimum(grid + 10, grid[-1]), np.maximum(grid - 10, grid[0])
    rises = [np.interp(above, grid, curve) - np.interp(below, grid, curve) for curve in curves]
    return np.asarray(rises / (above - below))


def compact(factor: Array, lost: float = 1e-6) -> Array:
    """Return the principal terms, largest first, less those that hold `lost` of the variance."""
    flat = factor.reshape(len(factor), np.prod(factor.shape[1:]))
    if len(flat) > flat.shape[1]:
        flat = np.linalg.qr(flat)[1]  # the same covariance in fewer terms, for speed
    variances, vectors = np.linalg.eigh(flat @ flat.T)
    kept = np.cumsum(variances) > lost * variances.sum()
    terms = vectors.T[kept][::-1] @ flat
    # An eigenvector's sign depends on the linear algebra library; the draws must not.
    terms *= np.sign(terms @ np.sqrt(np.arange(1.0, flat.shape[1] + 1)))[:, None]
    return np.asarray(terms.reshape(-1, *factor.shape[1:]))


def deviation(factor: Array) -> Array:
    """Return the standard deviation, as (channels, wavelengths)."""
    return np.asarray(np.sqrt(np.sum(factor**2, axis=0)))


def draws(
    curves: Array, factor: Array, count: int, random: np.random.Generator, floor: float = 0
) -> Array:
    """Return likely curves, (count, channels, wavelengths), cut at `floor`.

    They come in opposite pairs, and the weights of neighbouring terms are orthogonal over the
    draws. That cancels most of the sampling error of a mean, to second order.
    """
    pairs = (count + 1) // 2
    weights = random.standard_normal((pairs, len(factor)))
    for first in range(0, len(factor), pairs):
        block = slice(first, first + pairs)
        rotation, triangle = np.linalg.qr(weights[:, block])
        weights[:, block] = np.sqrt(pairs) * rotation * np.sign(np.diag(triangle))
    errors = np.tensordot(weights, factor, 1)
    both = np.stack([curves + errors, curves - errors], axis=1)
    return np.maximum(both.reshape(-1, *curves.shape)[:count], floor)
