"""Uncertain curves, curves from chart photos, and the check of a real part."""

from dataclasses import astuple

import numpy as np
import pytest

from prefilter_cli.assess.estimation import factors
from prefilter_cli.assess.estimation.camera_error import PUBLISHED, CameraError
from scripts import fit_camera_error
from scripts.simulation import FILTERS, GRID, PAIRS, camera, load, score

NIKON = "nikon-5100-npl"


def seeded(seed=0):
    return np.random.default_rng(seed)


def test_no_error_leaves_the_curves_alone():
    drawn = CameraError(0, 0, 0).draws(camera(NIKON), GRID, 3, seeded())
    np.testing.assert_array_equal(drawn, [camera(NIKON)] * 3)


def test_draws_have_the_stated_covariance_and_are_never_negative():
    curves = camera(NIKON) + 0.2  # clear of zero, where draws are cut
    drawn = PUBLISHED.draws(curves, GRID, 400, seeded()).reshape(400, -1)
    stated = PUBLISHED.covariance(curves, GRID)
    np.testing.assert_allclose(np.cov(drawn.T, bias=True), stated, atol=1e-3 * stated.max())
    assert CameraError(1, 1, 20).draws(camera(NIKON), GRID, 8, seeded()).min() == 0


def test_a_ripple_is_a_fraction_of_the_curve():
    factor = CameraError(0, 0.03, 0).factor(camera(NIKON), GRID)
    np.testing.assert_allclose(factors.deviation(factor), 0.03 * camera(NIKON), atol=1e-4)


@pytest.mark.parametrize(("stop", "step"), [(700, 2), (700, 1), (1100, 5)])
def test_the_error_means_the_same_on_any_grid(stop, step):
    def spread_of_patches(grid):
        curves, chart = camera(NIKON, grid), load("colorchecker", "reflectance", grid)
        balanced = chart @ curves.T / curves.sum(axis=1)
        drawn = PUBLISHED.draws(curves, grid, 400, seeded())
        return np.std(chart @ drawn.swapaxes(1, 2) / drawn.sum(axis=2)[:, None] - balanced)

    other = spread_of_patches(np.arange(400.0, stop + 1, step))
    assert other == pytest.approx(spread_of_patches(GRID), rel=0.1)


def test_32_draws_give_a_steady_mean(paper):
    drawn = [PUBLISHED.draws(camera(NIKON), GRID, 32, seeded(seed)) for seed in range(6)]
    means = score(np.array(drawn), every=10).mean(axis=1)
    assert means.std() < 0.01 * means.mean()


def test_the_published_error_has_the_most_likely_proportions(paper):
    ratios = np.divide(astuple(PUBLISHED), astuple(fit_camera_error.most_likely(PAIRS)))
    np.testing.assert_allclose(ratios, ratios.mean(), rtol=0.02)


@pytest.mark.parametrize("shape", FILTERS)
def test_the_expected_error_is_what_the_other_laboratory_gives(paper, shape):
    _, expected, other = fit_camera_error.check(shape, every=5).mean(axis=0)
    assert expected == pytest.approx(other, rel=0.15)
