from dataclasses import replace
from functools import cache
from typing import get_args

import numpy as np
import pytest

from prefilter_cli.assess.captures import AcrossFrame, DesignedLight, OneShot, TwoShots
from prefilter_cli.assess.cielab import delta_e_2000
from prefilter_cli.assess.matrices import PerLight, Shared
from prefilter_cli.assess.measures import vora_value
from prefilter_cli.assess.scores import colour_errors, pooled
from prefilter_cli.design.filters import Bounds
from prefilter_cli.design.objectives.choice import ObjectiveName, batched, objective
from prefilter_cli.design.objectives.least_squares import LeastSquares
from prefilter_cli.design.problem import BoundsPenalty, NormPenalty

from support import SMALL, differences, scene_of

FILTER = np.random.default_rng(0).uniform(0.3, 0.9, 31)
SCENES = {
    "plain": {},
    "target": {"target_illuminant": "D50"},
    "ridge": {"ridge": 1e-3},
    "mixed": {
        "signals": ["maximum-ignorance", {"radiances": "cie-led", "white": "D65", "weight": 2}]
    },
    "white noise": {"noise": {"snr_db": 40, "rho": 0.99}},
    "shot noise": {"noise": {"electrons": 500, "read_noise": 3}},
}
CAPTURES = {
    "one shot": OneShot,
    "two shots": TwoShots,
    "designed light": DesignedLight,
    "a frame": lambda cameras: AcrossFrame(cameras, 2),
}
MATRICES = {"per light": PerLight(), "shared": Shared()}
OBJECTIVES = get_args(ObjectiveName)


def assert_gradient(function, curve=FILTER):
    """Compare the slope along a few random directions with central differences."""
    directions = np.random.default_rng(1).standard_normal((4, *curve.shape))
    slopes = directions.reshape(4, -1) @ function(curve)[1].ravel()
    expected = differences(
        lambda steps: function(curve + np.tensordot(steps, directions, 1))[0], np.zeros(4)
    )
    np.testing.assert_allclose(slopes, expected, atol=2e-5 * np.abs(expected).max())


@cache
def two_cameras_and_two_sets(exposure):
    noise = {"electrons": 2000, "read_noise": 3, "exposure": exposure}
    scene = scene_of(SMALL, **SCENES["mixed"], noise=noise)
    return scene.seen_by(
        np.array([scene.camera, np.roll(scene.camera, 1, axis=1) * [[2], [1], [3]]])
    )


@pytest.mark.parametrize("exposure", ["fixed", "matched"])
@pytest.mark.parametrize("name", OBJECTIVES)
@pytest.mark.parametrize("matrices", MATRICES)
@pytest.mark.parametrize("capture", CAPTURES)
def test_gradients_for_every_capture_correction_and_objective(capture, matrices, name, exposure):
    scene = two_cameras_and_two_sets(exposure)
    taken = CAPTURES[capture](scene.capture.cameras)
    scene = replace(scene, capture=taken, matrices=MATRICES[matrices])
    curve = np.random.default_rng(0).uniform(0.3, 0.9, taken.clear.shape)
    assert_gradient(objective(name, scene, seed=0, samples=200), curve)


@pytest.mark.parametrize("scene", SCENES)
@pytest.mark.parametrize("name", ["delta-e-76", "delta-e-2000", "xyz", "sharma"])
def test_gradients_match_finite_differences(name, scene):
    assert_gradient(objective(name, scene_of(SMALL, **SCENES[scene]), seed=0, samples=500))


@pytest.mark.parametrize("name", [name for name in OBJECTIVES if name != "delta-e-2000"])
@pytest.mark.parametrize("matrices", MATRICES)
def test_a_batch_has_the_objectives_values_to_scale(matrices, name):
    scene = replace(two_cameras_and_two_sets("matched"), matrices=MATRICES[matrices])
    is_drawn = name == "delta-e-76"  # a batch has its own draws of the noise
    capture = (OneShot if is_drawn else TwoShots)(scene.capture.cameras)
    scene = replace(scene, capture=capture, noise=None if is_drawn else scene.noise)
    if name in ("luther", "vora"):  # they know no noise, which two shots need
        scene = scene.native()
    scene = replace(scene, correction="rpcc2")  # a filter is chosen for the matrices all the same
    curves = np.random.default_rng(0).uniform(0.3, 0.9, (70, 31))  # more than one batch
    goal, values = objective(name, scene, 0), batched(name, scene, 0, 1000)
    ratios = values(curves)[::6] / [goal(curve)[0] for curve in curves[::6]]
    assert ratios == pytest.approx(ratios[0], rel=1e-4)
    assert values(curves[:0]).shape == (0,)


def test_a_batch_ranks_by_the_exact_delta_e_2000():
    scene, curves = scene_of(SMALL), np.random.default_rng(0).uniform(0.3, 0.9, (3, 31))
    scores = [pooled(colour_errors(scene, curve, [delta_e_2000])).mean() for curve in curves]
    ratios = batched("delta-e-2000", scene, 0, 1000)(curves) / scores
    assert ratios == pytest.approx(ratios[0])


def test_a_fine_grid_has_the_score_and_the_gradient_too():
    scene = scene_of(wavelengths={"step": 4}, reflectances="training-190")
    curve, goal = np.linspace(0.3, 0.9, 76), objective("delta-e-76", scene, 0)
    assert goal(curve)[0] == pytest.approx(pooled(colour_errors(scene, curve)).mean(), rel=1e-5)
    assert_gradient(goal, curve)


def test_penalty_gradients_match_finite_differences():
    squares = LeastSquares(scene_of(SMALL))
    assert_gradient(NormPenalty(squares, 1e-3))
    assert_gradient(BoundsPenalty(squares, Bounds(0.4, 0.8, 0.7), 1.0))


@pytest.mark.parametrize("scene", SCENES)
def test_the_hessian_matches_finite_differences(scene):
    squares = LeastSquares(scene_of(SMALL, **SCENES[scene]))
    expected = differences(lambda each: squares(each)[1], FILTER, step=1e-4)
    np.testing.assert_allclose(
        squares.hessian(FILTER, exact=True), expected, atol=1e-5 * np.abs(expected).max()
    )


def test_the_objectives_are_the_scores_that_are_reported():
    scene = scene_of()
    errors = colour_errors(scene, FILTER)
    assert objective("delta-e-76", scene, 0)(FILTER)[0] == pytest.approx(
        pooled(errors).mean(), rel=1e-5
    )
    errors = colour_errors(scene, FILTER, [delta_e_2000])
    assert objective("delta-e-2000", scene, 0)(FILTER)[0] == pytest.approx(
        pooled(errors).mean(), rel=0.02
    )
    vora = LeastSquares.vora(scene)
    assert 1 - vora(FILTER)[0] == pytest.approx(vora_value(scene.camera * FILTER, scene.observer))


def test_sharmas_q_is_vrhels_equation_10():
    scene = scene_of(reflectances="colorchecker", illuminants="D65", noise={"snr_db": 40})
    signals = (scene.sets[0].surfaces * scene.sets[0].lights).T
    k, h, a = signals @ signals.T / 24, scene.camera.T, scene.observer.T
    noise = np.trace(h.T @ k @ h) / 1e4 * np.eye(3)
    fh, projector = FILTER[:, None] * h, a @ np.linalg.pinv(a)
    tau = np.trace(projector @ k @ fh @ np.linalg.inv(fh.T @ k @ fh + noise) @ fh.T @ k)
    assert LeastSquares.sharma(scene)(FILTER)[0] == pytest.approx(1 - tau / np.trace(projector @ k))
