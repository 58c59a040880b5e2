"""Colour corrections beyond a 3×3 matrix: the baselines of Finlayson and Zhu 2021, Table IV.

Each takes training RGB and XYZ, (3, samples), both divided by their white, and returns a function
from such RGB to such XYZ.
"""

from collections.abc import Callable
from functools import cache, partial
from itertools import combinations_with_replacement

import numpy as np

from prefilter_cli.support.arrays import Array

Transform = Callable[[Array], Array]
Regression = Callable[[Array, Array], Transform]

_CONES = 6
_PLACES = 36  # quantiles of hue at which a border may stand
_CHROMA = np.array([[2, -1, -1], [-1, 2, -1]]) / 3  # rg chromaticity about white, times R + G + B


def polynomial(rgb: Array, xyz: Array, *, degree: int, root: bool) -> Transform:
    """Fit a polynomial with no constant term, or a root-polynomial, which keeps exposure."""
    terms = [
        list(term)
        for order in range(1, degree + 1)
        for term in combinations_with_replacement(range(3), order)
        if not (root and order > 1 and len(set(term)) == 1)  # the root of R² is R again
    ]

    def expand(values: Array) -> Array:
        products = np.array([values[term].prod(axis=0) for term in terms])
        if not root:
            return products
        powers = np.array([[1 / len(term)] for term in terms])
        return np.asarray(np.sign(products) * np.abs(products) ** powers)

    return _least_squares(expand, rgb, xyz)


def hue_plane(rgb: Array, xyz: Array) -> Transform:
    """Fit one matrix to each of six cones of hue, agreeing on white and on the cones' borders.

    A colour is a sum of white and its cone's two borders. Fitting only the borders' images
    therefore keeps white, continuity and exposure by construction. The borders start with equal
    numbers of samples between them, and move one at a time while the residual falls.
    """
    hue, chroma = _polar(rgb)
    coloured = xyz - rgb.mean(axis=0)
    places = np.quantile(hue, np.arange(_PLACES) / _PLACES)

    @cache
    def residual(chosen: tuple[int, ...]) -> float:
        borders = places[list(chosen)]
        widths = np.diff(borders, append=borders[0] + 2 * np.pi)
        if not 1e-3 < widths.min() <= widths.max() < 0.95 * np.pi:  # a cone must be convex
            return np.inf
        shares = _shares(hue, chroma, borders)
        cross = shares @ coloured.T
        return -float(np.vdot(cross, np.linalg.pinv(shares @ shares.T) @ cross))

    chosen, before = tuple(range(0, _PLACES, _PLACES // _CONES)), None
    while chosen != before:
        before = chosen
        for i in range(_CONES):
            others = chosen[:i] + chosen[i + 1 :]
            moves = [(*others, (chosen[i] + shift) % _PLACES) for shift in (0, -1, 1, -2, 2)]
            chosen = min((tuple(sorted(move)) for move in moves), key=residual)
    borders = places[list(chosen)]
    if residual(chosen) == np.inf:  # too few hues to share out
        borders = np.linspace(-np.pi, np.pi, _CONES, endpoint=False)

    chromatic = _least_squares(lambda values: _shares(*_polar(values), borders), rgb, coloured)
    return lambda values: chromatic(values) + values.mean(axis=0)


def _polar(rgb: Array) -> tuple[Array, Array]:
    red, green = _CHROMA @ rgb
    return np.arctan2(green, red), np.hypot(red, green)


def _shares(hue: Array, chroma: Array, borders: Array) -> Array:
    """Return how much of each border is in each colour, as (borders, samples)."""
    low = (np.searchsorted(borders, hue, side="right") - 1) % _CONES
    high = (low + 1) % _CONES
    size = chroma / np.sin(np.roll(borders, -1) - borders)[low]
    shares, sample = np.zeros((_CONES, len(hue))), np.arange(len(hue))
    shares[low, sample] = size * np.sin(borders[high] - hue)
    shares[high, sample] = size * np.sin(hue - borders[low])
    return shares


def _least_squares(expand: Transform, rgb: Array, xyz: Array) -> Transform:
    weights = np.linalg.lstsq(expand(rgb).T, xyz.T, rcond=None)[0].T
    return lambda values: weights @ expand(values)


REGRESSIONS: dict[str, Regression] = {
    "pcc2": partial(polynomial, degree=2, root=False),
    "pcc3": partial(polynomial, degree=3, root=False),
    "rpcc2": partial(polynomial, degree=2, root=True),
    "rpcc3": partial(polynomial, degree=3, root=True),
    "nhppcc": hue_plane,
}
