"""The error to expect, given how well the camera's curves are known."""

from dataclasses import replace
from math import ceil, hypot

import numpy as np

from prefilter_cli.assess.captures import AsMeasured
from prefilter_cli.assess.estimation import factors
from prefilter_cli.assess.estimation.priors import CameraError, Prior
from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import colour_errors, pooled
from prefilter_cli.config.source import named
from prefilter_cli.result.summary import Expected, Pair
from prefilter_cli.scoring.errors import Trial
from prefilter_cli.study.inputs import Inputs
from prefilter_cli.study.model import Camera, Study
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.streams import Stream

CHECK_CHART = named("colorchecker")[0].model_copy(update={"extrapolate": "hold"})
_CHART_FLOOR = 1.0  # ΔE*ab that a real chart's reference and gloss add, in quadrature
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
    if source != "none" and study.is_brief:
        found["filtered"] = ratios(trial.scene, trial.curve)
    elif source != "none":
        found = trial.both(ratios)
    native = simulated["native"] * float(found["native"].mean())
    return _figures(study, trial, simulated["filtered"], found["filtered"], native, source)


def as_calibrated(study: Study, trial: Trial, sensors: Prior, simulated: Pair[float]) -> Expected:
    """Return the mean ΔE*ab of the stored corrections, over the sensors that the photos allow."""
    random, seed = Stream.CAMERAS.generator(study.config.seed), study.config.seed
    drawn = factors.draws(sensors.curves, sensors.factor, _CAMERAS, random, -np.inf)
    likely = np.concatenate([sensors.curves[None], drawn])
    whites = (likely @ trial.scene.sets[0].lights[0]).reshape(len(likely), -1, 3).sum(axis=-1)
    likely *= (whites[0] / whites).repeat(3, axis=1)[
        ..., None
    ]  # each shot's exposure is the user's
    capture = AsMeasured(trial.scene.capture.cameras, likely)
    sets = tuple(
        signals.thinned(_SAMPLES) if len(signals.lights) == 1 else signals
        for signals in trial.scene.sets
    )
    scene = replace(trial.scene, capture=capture, sets=sets)
    errors = colour_errors(scene, trial.curve, seed=seed, given=trial.corrections["filtered"])
    means = np.hstack([of_set.reshape(len(likely), -1) for of_set in errors]).mean(axis=1)
    ratios = means[1:] / max(means[0], 1e-300)
    is_bare = simulated["native"] == simulated["filtered"]
    native = simulated["native"] * (float(ratios.mean()) if is_bare else 1)
    return _figures(study, trial, simulated["filtered"], ratios, native, "estimate")


def _figures(
    study: Study, trial: Trial, simulated: float, ratios: Array, native: float, source: str
) -> Expected:
    """`ratios` are the likely cameras' errors over that of the listed curves."""
    on_a_chart = simulated
    if (
        signals := study.reflective
    ):  # a chart is easier than most sets, and its patches hold no noise
        chart = Inputs(study.grid).one(CHECK_CHART, "reflectance", "chart").values
        scene = replace(trial.scene, sets=(replace(signals, surfaces=chart),), noise=None)
        given = trial.corrections["filtered"][study.scene.sets.index(signals)]
        on_a_chart = float(pooled(colour_errors(scene, trial.curve, given=[given])).mean())
    return {
        "mean": simulated * float(ratios.mean()),
        "p90": simulated * float(np.quantile(ratios, 0.9)),
        "native_mean": native,
        "on_a_chart": hypot(on_a_chart * ratios.mean(), _CHART_FLOOR),
        "source": source,
    }


def _likely(camera: Camera, grid: Array, count: int, random: np.random.Generator) -> Array:
    """Return the listed curves, then likely true ones."""
    if camera.error is None:
        return camera.curves[None]
    return np.concatenate([camera.curves[None], camera.draws(grid, count, random)])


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
