"""Fit `camera_error: published` to cameras that two laboratories measured, and check it.

Run as `python -m scripts.fit_camera_error`. It needs the public data.
"""

from dataclasses import astuple
from functools import cache

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import brentq, minimize
from scipy.stats import multivariate_normal

from prefilter_cli.assess.estimation.priors import PUBLISHED, CameraError
from scripts.simulation import (
    FILTERS,
    GRID,
    PAIRS,
    both_ways,
    camera,
    covariance,
    designed_for,
    draws,
    score,
)


def fit(pairs):
    """Return the most likely error, scaled so that the filters' expected ΔE is right on average."""
    sizes = np.array(astuple(most_likely(pairs)))

    def excess(scale):
        error = CameraError(*(scale * sizes))
        rows = np.array([check(shape, lambda _: error, pairs, every=5) for shape in FILTERS])
        return rows[..., 1].mean() - rows[..., 2].mean()

    return CameraError(*(brentq(excess, 0.3, 2, xtol=2e-3) * sizes).tolist())


def most_likely(pairs):
    """Return the error under which the pairs' differences are most likely. No ΔE enters."""
    curves = [[_balanced(name) for name in pair] for pair in pairs]

    def cost(logs):
        *sizes, scatter = np.exp(logs)
        total = 0.0
        for first, second in curves:
            middle = (first + second) / 2
            spread = covariance(CameraError(*sizes), middle, GRID)
            # A matrix absorbs each channel's gain, and no curve is free of rounding and noise.
            spread += block_diag(*(np.outer(channel, channel) for channel in middle))
            spread += np.diag(scatter**2 * (middle.ravel() + 0.01))
            total -= multivariate_normal.logpdf((first - second).ravel(), cov=spread)
        return total

    best = minimize(cost, np.log([0.1, 0.1, 2, 0.02]), method="L-BFGS-B", options={"eps": 1e-3})
    return CameraError(*np.exp(best.x[:3]).tolist())


def _balanced(name):
    curves = camera(name)
    return curves / curves.sum(axis=1, keepdims=True) * 8  # peaks of about 1


def check(shape, error_for=lambda pair: PUBLISHED, pairs=PAIRS, every=1):
    """Return mean ΔE*ab for each ordered pair: on its own curves, expected, and on the other's."""
    random = np.random.default_rng(0)
    rows = []
    for own, other in both_ways(pairs):
        drawn = draws(error_for((own, other)), camera(own), GRID, 32, random)
        cameras = camera(own), drawn, camera(other)
        part = designed_for(own, shape, every)
        rows.append([np.mean(score(one * part, every=every)) for one in cameras])
    return np.array(rows)


@cache
def _fit_without(names):
    # Both of the Nikon D5100's pairs go together, since they share a measurement.
    return fit([pair for pair in PAIRS if names.isdisjoint(pair)])


def main():
    print(f"most likely: {most_likely(PAIRS)}\nscaled: {fit(PAIRS)}")
    for pair in PAIRS:  # for tests/test_expected.py
        print(f"without {pair[0]}: {_fit_without(frozenset(pair))}")
    print("filter: own curves, expected, expected with the pair left out, other laboratory")
    for shape in ("none", *FILTERS):
        own, expected, other = check(shape).T
        left_out = check(shape, lambda pair: _fit_without(frozenset(pair)))[:, 1]
        means = np.mean([own, expected, left_out, other], axis=1).round(3)
        ratios = left_out / other
        print(f"{shape}: {means}; single pairs, {ratios.min():.2f} to {ratios.max():.2f} times")


if __name__ == "__main__":
    main()
