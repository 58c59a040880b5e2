"""Uncertain curves, curves from chart photos, and the check of a real part."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from estimation_support import HONEST, MISMATCHED, doubted, refit_errors, shifted, verified
from scipy.linalg import block_diag
from scipy.stats import multivariate_normal

from prefilter_cli.assess.captures import TwoShots
from prefilter_cli.assess.estimation import factors
from prefilter_cli.assess.estimation.estimate import estimate
from prefilter_cli.assess.estimation.linear_gaussian import LinearGaussian
from prefilter_cli.assess.estimation.priors import PUBLISHED, CameraError
from prefilter_cli.assess.estimation.verification import left_out_errors, verify
from prefilter_cli.support.errors import InputError
from scripts import fit_camera_error
from scripts import measure_estimates as measure
from scripts.simulation import (
    GRID,
    PAIRS,
    both_ways,
    camera,
    centred,
    covariance,
    d3x_photo,
    designed_for,
    draws,
    load,
    rawtoaces_prior,
    rms_error,
    score,
    shoot,
)

from support import bell, colour, differences

NIKON = "nikon-5100-npl"
NOTCHES = 1 - 0.6 * bell(490, 25) - 0.5 * bell(585, 20)


def seeded(seed=0):
    return np.random.default_rng(seed)


def test_no_error_leaves_the_curves_alone():
    drawn = draws(CameraError(0, 0, 0), camera(NIKON), GRID, 3, seeded())
    np.testing.assert_array_equal(drawn, [camera(NIKON)] * 3)


def test_draws_have_the_stated_covariance_and_are_never_negative():
    curves = camera(NIKON) + 0.2  # clear of zero, where draws are cut
    drawn = draws(PUBLISHED, curves, GRID, 400, seeded()).reshape(400, -1)
    stated = covariance(PUBLISHED, curves, GRID)
    np.testing.assert_allclose(np.cov(drawn.T, bias=True), stated, atol=1e-3 * stated.max())
    assert draws(CameraError(1, 1, 20), camera(NIKON), GRID, 8, seeded()).min() == 0


def test_a_ripple_is_a_fraction_of_the_curve():
    factor = CameraError(0, 0.03, 0).factor(camera(NIKON), GRID)
    np.testing.assert_allclose(factors.deviation(factor), 0.03 * camera(NIKON), atol=1e-4)


@pytest.mark.parametrize(("stop", "step"), [(700, 2), (700, 1), (1100, 5)])
def test_the_error_means_the_same_on_any_grid(stop, step):
    def spread_of_patches(grid):
        curves, chart = camera(NIKON, grid), load("colorchecker", "reflectance", grid)
        balanced = chart @ curves.T / curves.sum(axis=1)
        drawn = draws(PUBLISHED, curves, grid, 400, seeded())
        return np.std(chart @ drawn.swapaxes(1, 2) / drawn.sum(axis=2)[:, None] - balanced)

    other = spread_of_patches(np.arange(400.0, stop + 1, step))
    assert other == pytest.approx(spread_of_patches(GRID), rel=0.1)


def test_the_error_adds_no_infrared_to_a_camera_that_has_none():
    grid = np.arange(400.0, 1101, 10)
    drawn = draws(PUBLISHED, camera(NIKON, grid), grid, 8, seeded())
    assert drawn[..., grid > 800].max() < 1e-12


def test_32_draws_give_a_steady_mean(paper):
    drawn = [draws(PUBLISHED, camera(NIKON), GRID, 32, seeded(seed)) for seed in range(6)]
    means = score(np.array(drawn), every=10).mean(axis=1)
    assert means.std() < 0.01 * means.mean()


def test_the_published_error_has_the_most_likely_proportions(paper):
    ratios = np.divide(astuple(PUBLISHED), astuple(fit_camera_error.most_likely(PAIRS)))
    np.testing.assert_allclose(ratios, ratios.mean(), rtol=0.02)


@pytest.fixture
def linear():
    random = seeded()
    together = random.standard_normal((6, 3, 1))
    noises = [
        np.zeros((6, 3, 3)),
        together @ together.swapaxes(1, 2),
        np.tile(np.eye(3), (6, 1, 1)),
    ]
    return LinearGaussian(
        values=random.standard_normal((6, 3)),
        design=random.standard_normal((6, 3, 4)),
        groups=np.array([[1.0, 1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]]),
        noises=np.array(noises),
        used=np.arange(6) != 5,
    )


def test_the_marginal_likelihood_and_its_gradient(linear):
    sizes = np.array([2.0, 0.5, 0.3])
    design = linear.design[:5].reshape(15, 4) * [2, 2, 1, 1]
    noise = block_diag(*(0.25 * linear.noises[1, :5] + 0.09 * np.eye(3)))
    dense = multivariate_normal.logpdf(linear.values[:5].ravel(), cov=design @ design.T + noise)
    posterior = linear.posterior(sizes)
    assert -posterior.cost - 7.5 * np.log(2 * np.pi) == pytest.approx(dense)
    slopes = differences(lambda logs: linear.posterior(np.exp(logs)).cost, np.log(sizes))
    np.testing.assert_allclose(posterior.gradient, slopes, atol=1e-6)


def test_the_left_out_misfit_is_that_of_a_fit_without_the_patch(linear):
    sizes = np.array([2.0, 0.5, 0.3])
    without = replace(linear, used=linear.used & (np.arange(6) != 2)).posterior(sizes)
    posterior = linear.posterior(sizes)
    expected = linear.values[2] - linear.design[2] @ without.mean
    np.testing.assert_allclose(posterior.left_out[2], expected)
    assert posterior.surprise[2] == pytest.approx(without.surprise[2])


def test_a_real_photo_gives_the_cameras_curves(paper, formats):
    found = estimate(rawtoaces_prior(), [d3x_photo(formats.parent / "captures")], GRID)
    assert rms_error(found.curves, camera("nikon-d3x")) <= 0.043
    assert found.verdict.belongs


def test_the_curves_keep_the_balance_and_each_photo_its_flaws():
    grid = np.arange(380.0, 781, 5)
    truth = camera(NIKON, grid) * [[0.6], [1], [0.8]]
    random = seeded()
    first = shoot(truth, random, flare=0.02, uneven=0.2, grid=grid)
    second = shoot(truth, random, "A", grid=grid)
    photos = [first, replace(second, rgb=4095 * second.rgb)]
    found = estimate(centred(camera(NIKON, grid), grid), photos, grid)

    assert (found.curves.min(), found.curves.max()) == (0, 1)
    np.testing.assert_allclose(found.curves, truth / truth.max(), atol=0.06)
    rough, clean = found.flaws
    np.testing.assert_allclose([rough.flare, clean.flare], [[0.02] * 3, [0] * 3], atol=0.003)
    assert np.ptp(rough.light) == pytest.approx(0.4, abs=0.05)
    assert clean.noise == pytest.approx(0.01, rel=0.25)
    predicted = clean.exposure * second.signals @ found.curves.T
    np.testing.assert_allclose(predicted, photos[1].rgb, rtol=0.05)


@pytest.mark.parametrize("kind", ["1 % noise", "rough", "three lights"])
def test_honest_photos_raise_no_doubt(paper, kind):
    assert doubted(measure.unknown_cameras()[::4], HONEST[kind]) == 0


@pytest.mark.parametrize(
    ("kind", "doubt"),
    [
        ("reversed", "chart"),
        ("BGR", "camera"),
        ("gamma", "linearity"),
        ("A named D65", "balance"),
        ("FL11 named D65", "light"),
        ("a filter not stated", "light"),
        ("D50 named D65, beside D65", "lights"),
    ],
)
def test_a_mismatch_is_named(paper, kind, doubt):
    photos = MISMATCHED[kind](camera("canon-40d"), seeded())
    assert doubt in estimate(rawtoaces_prior(), photos, GRID).verdict.doubts


def test_bad_patches_are_named_and_left_out():
    photo = shoot(camera(NIKON), seeded())
    photo.rgb[[3, 14]] = photo.rgb[[14, 3]]
    found = estimate(centred(camera(NIKON), GRID), [photo], GRID)
    assert (found.verdict.doubts, found.verdict.bad_patches) == (("patches",), ((3, 14),))
    assert found.misfits[0] < 0.02 < 0.1 < found.patch_misfits[0][3]
    assert rms_error(found.curves, camera(NIKON)) < 0.02


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda photo: {"rgb": photo.rgb[:20]}, "20 × 3 values"),
        (lambda photo: {"rgb": photo.rgb[:6], "reflectances": photo.reflectances[:6]}, "only 6"),
        (lambda photo: {"rgb": photo.rgb * [1, 0, 1]}, "empty"),
        (lambda photo: {"rgb": photo.rgb * np.nan}, "not a number"),
        (lambda photo: {"illumination": 0 * photo.illumination}, "dark"),
    ],
)
def test_a_photo_that_cannot_be_fitted_is_refused(edit, message):
    photo = shoot(camera(NIKON), seeded())
    with pytest.raises(InputError, match=message):
        estimate(centred(camera(NIKON), GRID), [replace(photo, **edit(photo))], GRID)


def test_the_measured_error_is_leave_one_out():
    photo, observer = shoot(camera(NIKON), seeded()), load("cie-1931", "observer")
    xyz, white = photo.signals @ observer.T, observer @ photo.illumination
    matrix = np.linalg.lstsq(photo.rgb[1:], xyz[1:], rcond=None)[0]
    both = np.array([photo.rgb[0] @ matrix, xyz[0]]) / white[1]
    expected = colour.delta_E(*colour.XYZ_to_Lab(both, colour.XYZ_to_xy(white)), "CIE 1976")
    assert left_out_errors(photo.rgb, xyz / white)[0] == pytest.approx(expected)


@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize(("own", "true"), [(NIKON, NIKON), *both_ways()[::4]])
def test_verify_tells_the_designed_filter_from_none(paper, own, true, noise):
    part = designed_for(own, "mean ≥ 0.5", 5)
    assert verified(own, part, camera(true) * part, seeded(), noise=noise).agrees
    absent = verified(own, part, camera(true), seeded(), noise=noise)
    assert (absent.agrees, absent.finding) == (False, "no-filter")


@pytest.mark.parametrize("error", [PUBLISHED, CameraError(0, 0, 0)])
@pytest.mark.parametrize(("part", "agrees"), [(NOTCHES, True), (1, False)])
def test_verify_takes_two_shots(error, part, agrees):
    photo = shoot(np.vstack([camera(NIKON), 3 * part * camera(NIKON)]), seeded())
    prior, observer = centred(camera(NIKON), GRID, error), load("cie-1931", "observer")
    found = verify(prior, TwoShots(prior.curves[None]), NOTCHES, observer, [photo], GRID, seeded())
    assert (found.agrees, found.refit.curves.shape) == (agrees, (6, len(GRID)))


def test_verify_says_when_it_cannot_judge():
    faint = 1 - 0.02 * bell(500, 40)
    assert verified(NIKON, faint, camera(NIKON), seeded()).finding == "inconclusive"
    assert verified(NIKON, NOTCHES, camera(NIKON), seeded(), flare=0.2).finding == "photo"


def test_refitted_matrices_beat_the_designs_on_other_surfaces(paper):
    pairs = [(own, own) for own, _ in both_ways()[::2]]
    design, refit, _ = refit_errors(lambda part: shifted(part, 3), pairs, every=5)
    assert refit < 0.9 * design
