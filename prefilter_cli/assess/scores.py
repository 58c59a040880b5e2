"""Simulate the camera behind a filter and measure its colour errors."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from prefilter_cli.assess.cielab import cielab, delta_e_76
from prefilter_cli.assess.correction import LinearCorrection, respond
from prefilter_cli.assess.regression import Regression, Transform
from prefilter_cli.assess.scene import Scene
from prefilter_cli.support.arrays import Array

Formula = Callable[[Array, Array], Array]
STATISTICS = ("mean", "median", "p90", "p95", "p99", "max")


@dataclass(frozen=True, eq=False)
class Measurement:
    """A block of one set's signals, as XYZ / white of (lights, 3, captures)."""

    lights: slice
    captures: slice
    true: Array
    measured: Array


def measure(
    correction: LinearCorrection,
    transmittance: Array,
    *,
    seed: int = 0,
    regression: Regression | None = None,
    matrices: Array | None = None,
) -> Iterator[Measurement]:
    """Capture and correct every signal once, with a seeded draw of the noise if there is any.

    The correction is fitted behind this filter, unless `matrices` gives it.
    """
    signals, fit = correction.signals, correction.fit(transmittance)
    white = correction.white[:, :, None]
    observer = correction.observer / white
    to_relative = (fit.matrices if matrices is None else matrices) / white
    noisy = correction.noise_floor.any() or correction.noise_slope.any()
    random = np.random.default_rng([seed, 1])

    def capture(lights: slice, surfaces: Array) -> Array:
        rgb = respond(fit.sensors[lights], surfaces)
        if noisy:
            rgb += correction.deviation(rgb, lights) * random.standard_normal(rgb.shape)
        return rgb

    @cache
    def fitted(light: int) -> Transform:
        assert regression
        balance = np.maximum(fit.sensors[light] @ signals.white, 1e-300)[:, None]
        rgb = capture(slice(light, light + 1), signals.training)[0]
        transform = regression(rgb / balance, observer[light] @ signals.training.T)
        return lambda values: transform(values / balance)

    for lights, captures, surfaces in signals.blocks():
        rgb = capture(lights, surfaces)
        if regression:
            measured = np.array([fitted(i)(each) for i, each in enumerate(rgb, lights.start)])
        else:
            measured = to_relative[lights] @ rgb
        true = respond(observer[lights], surfaces)
        yield Measurement(lights, captures, true, measured)


def colour_errors(
    scene: Scene,
    transmittance: Array,
    formulae: Sequence[Formula] = (delta_e_76,),
    *,
    seed: int = 0,
    regression: Regression | None = None,
    matrices: Sequence[Array] | None = None,
) -> list[Array]:
    """Return each set's errors, as (formulae, lights, captures)."""
    found = []
    for index, signals in enumerate(scene.sets):
        errors = np.empty((len(formulae), len(signals.lights), signals.captures))
        for block in measure(
            LinearCorrection(scene, signals),
            transmittance,
            seed=seed,
            regression=regression,
            matrices=None if matrices is None else matrices[index],
        ):
            true, measured = cielab(block.true), cielab(block.measured)
            for row, formula in zip(errors, formulae, strict=True):
                row[block.lights, block.captures] = formula(true, measured)
        found.append(errors)
    return found


def pooled(errors: Sequence[Array], formula: int = 0) -> Array:
    """Return one formula's errors over all sets, lights and surfaces."""
    return np.concatenate([each[formula].ravel() for each in errors])


def statistics(errors: Array) -> dict[str, Array]:
    """Return the papers' six statistics along the last axis."""
    # Sorting first is quicker than the five selections that quantile would make.
    quantiles = np.quantile(np.sort(errors), [0.5, 0.9, 0.95, 0.99, 1], axis=-1)
    return dict(zip(STATISTICS, [errors.mean(axis=-1), *quantiles], strict=True))
