"""Simulate the camera behind a filter and measure its colour errors."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from prefilter_cli.assess.cielab import cielab, delta_e_76
from prefilter_cli.assess.matrices import Fit
from prefilter_cli.assess.regression import Regression, Transform
from prefilter_cli.assess.responses import respond
from prefilter_cli.assess.scene import Scene
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.streams import Stream

Formula = Callable[[Array, Array], Array]


@dataclass(frozen=True, eq=False)
class Measurement:
    """A block of one set's signals, as XYZ / white."""

    lights: slice
    captures: slice
    true: Array  # (lights, 3, captures)
    measured: Array  # (variants, lights, 3, captures)


def measure(
    fit: Fit, *, seed: int = 0, regression: Regression | None = None
) -> Iterator[Measurement]:
    """Capture and correct every signal once, with a seeded draw of the noise if there is any.

    A `regression` is fitted to each light and takes the place of the matrices.
    """
    subject, sensors = fit.subject, fit.responses.sensors
    signals, white = subject.signals, subject.white[:, :, None]
    observer, to_relative = subject.observer / white, fit.matrices / white
    random = Stream.SCORING_NOISE.generator(seed)

    def capture(lights: slice, surfaces: Array) -> Array:
        rgb = respond(sensors[:, lights], surfaces)
        if subject.noise:
            rgb += fit.responses.deviation(rgb, lights) * random.standard_normal(rgb.shape)
        return rgb

    @cache
    def fitted(light: int) -> Transform:
        assert regression
        balance = np.maximum(sensors[:, light] @ signals.white, 1e-300)[..., None]
        training = capture(slice(light, light + 1), signals.training)[:, 0] / balance
        xyz = observer[light] @ signals.training.T
        transforms = [regression(rgb, xyz) for rgb in training]
        return lambda rgb: np.array(
            [transform(values) for transform, values in zip(transforms, rgb / balance, strict=True)]
        )

    for lights, captures, surfaces in signals.blocks(len(sensors)):
        rgb = capture(lights, surfaces)
        if regression:
            by_light = enumerate(rgb.swapaxes(0, 1), lights.start)
            measured = np.stack([fitted(light)(values) for light, values in by_light], axis=1)
        else:
            measured = to_relative[:, lights] @ rgb
        yield Measurement(lights, captures, respond(observer[lights], surfaces), measured)


def colour_errors(
    scene: Scene,
    curve: Array,
    formulae: Sequence[Formula] = (delta_e_76,),
    *,
    seed: int = 0,
    regression: Regression | None = None,
    matrices: Sequence[Array] | None = None,
) -> list[Array]:
    """Return each set's errors, as (formulae, variants, lights, captures).

    The correction is fitted behind this curve, unless `matrices` gives each set's.
    """
    fits = scene.fit(curve)
    if matrices is not None:
        fits = [replace(fit, matrices=given) for fit, given in zip(fits, matrices, strict=True)]
    found = []
    for signals, fit in zip(scene.sets, fits, strict=True):
        shape = (len(formulae), scene.capture.variants, len(signals.lights), signals.captures)
        errors = np.empty(shape)
        for block in measure(fit, seed=seed, regression=regression):
            true, measured = cielab(block.true), cielab(block.measured)
            for row, formula in zip(errors, formulae, strict=True):
                row[:, block.lights, block.captures] = formula(true, measured)
        found.append(errors)
    return found


def pooled(errors: Sequence[Array], formula: int = 0) -> Array:
    """Return one formula's errors over all sets, lights and surfaces."""
    return np.concatenate([of_set[formula].ravel() for of_set in errors])


def statistics(errors: Array) -> list[Array]:
    """Return the mean, the median, three percentiles and the maximum, along the last axis."""
    # Sorting first is quicker than the five selections that quantile would make.
    quantiles = np.quantile(np.sort(errors), [0.5, 0.9, 0.95, 0.99, 1], axis=-1)
    return [errors.mean(axis=-1), *quantiles]
