"""The error to expect, given how well the camera's curves are known."""

from dataclasses import replace
from math import ceil

import numpy as np

from prefilter_cli.assess.estimation import factors
from prefilter_cli.assess.estimation.priors import CameraError
from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import colour_errors
from prefilter_cli.result.summary import Expected, Pair
from prefilter_cli.scoring.errors import Trial
from prefilter_cli.study.model import Camera, Study
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.streams import Stream

_CAMERAS, _SAMPLES = 48, 1_500
_CAMERAS_FOR_REGRESSION = 16  # each is fitted light by light


def expected(study: Study, trial: Trial, simulated: Pair[float]) -> Expected:
    """Return the mean ΔE*ab over likely cameras, each with its own matrices.

    They are scored on a subsample beside the listed curves, whose full score sets the scale.
    """
    seed = study.config.seed
    count = _CAMERAS if trial.scene.is_linear else _CAMERAS_FOR_REGRESSION
    random = Stream.CAMERAS.generator(seed)
    fleets = [_likely(camera, study.grid, count, random) for camera in study.cameras]

    def ratios(scene: Scene, curve: Array) -> Array:
        scene = _subsample(scene)
        means = []
        for cameras in fleets:
            sets = colour_errors(scene.seen_by(cameras), curve, seed=seed)
            means.append(
                np.hstack([errors.reshape(len(cameras), -1) for errors in sets]).mean(axis=1)
            )
        listed = max(float(np.mean([of_camera[0] for of_camera in means])), 1e-300)
        return np.asarray(np.concatenate([of_camera[1:] for of_camera in means]) / listed)

    source = _source(study)
    found: Pair[Array] = {"native": np.ones(1), "filtered": np.ones(1)}
    if source != "none":
        found = trial.both(ratios)
    return {
        "mean": simulated["filtered"] * float(found["filtered"].mean()),
        "p90": simulated["filtered"] * float(np.quantile(found["filtered"], 0.9)),
        "native_mean": simulated["native"] * float(found["native"].mean()),
        "source": source,
    }


def _likely(camera: Camera, grid: Array, count: int, random: np.random.Generator) -> Array:
    """Return the listed curves, then likely true ones."""
    factor = camera.factor(grid)
    if factor is None:
        return camera.curves[None]
    return np.concatenate(
        [camera.curves[None], factors.draws(camera.curves, factor, count, random)]
    )


def _subsample(scene: Scene) -> Scene:
    thinned = scene.thinned(_SAMPLES)
    if scene.matrices.serves_any_light:
        thinned = replace(thinned, fitted_to=scene.fitted_to or scene.sets)
    return thinned.repeated(ceil(_SAMPLES / thinned.samples) if scene.noise else 1)


def _source(study: Study) -> str:
    if not isinstance(study.config.camera_error, str):
        return "stated"
    is_estimated = [not isinstance(camera.error, CameraError | None) for camera in study.cameras]
    return "estimate" if all(is_estimated) else study.config.camera_error
