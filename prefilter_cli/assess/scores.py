"""Simulate the camera behind a filter and measure its colour errors."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from prefilter_cli.assess.cielab import cielab, delta_e_76
from prefilter_cli.assess.correction import Correction
from prefilter_cli.assess.matrices import Fit
from prefilter_cli.assess.regression import fitted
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


def corrections(scene: Scene, curve: Array) -> list[Correction]:
    """Return each set's corrections behind a curve, with the axes (variants, lights)."""
    return [fitted(scene, fit) for fit in scene.fit(curve)]


def measure(fit: Fit, correction: Correction, seed: int) -> Iterator[Measurement]:
    """Capture and correct every signal once, with a seeded draw of the noise if there is any."""
    subject, sensors = fit.subject, fit.responses.sensors
    observer = subject.observer / subject.white[:, :, None]
    random = Stream.SCORING_NOISE.generator(seed)
    for lights, captures, surfaces in subject.signals.blocks(len(sensors)):
        rgb = respond(sensors[:, lights], surfaces)
        if subject.noise:
            rgb += fit.responses.deviation(rgb, lights) * random.standard_normal(rgb.shape)
        measured = correction[:, lights].relative(rgb)
        yield Measurement(lights, captures, respond(observer[lights], surfaces), measured)


def colour_errors(
    scene: Scene,
    curve: Array,
    formulae: Sequence[Formula] = (delta_e_76,),
    *,
    seed: int = 0,
    given: Sequence[Correction] | None = None,
) -> list[Array]:
    """Return each set's errors, as (formulae, variants, lights, captures).

    The correction is fitted behind this curve, unless each set's is `given`.
    """
    fits = scene.fit(curve)
    given = given or [fitted(scene, fit) for fit in fits]
    found = []
    for signals, fit, correction in zip(scene.sets, fits, given, strict=True):
        shape = (len(formulae), scene.capture.variants, len(signals.lights), signals.captures)
        errors = np.empty(shape)
        for block in measure(fit, correction, seed):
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
