"""The objectives that a config can name."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from prefilter_cli.assess.captures import Capture
from prefilter_cli.assess.cielab import delta_e_76, delta_e_2000
from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import colour_errors
from prefilter_cli.design.objectives.delta_e import MeanDeltaE
from prefilter_cli.design.objectives.least_squares import LeastSquares
from prefilter_cli.design.objectives.own import OwnObjective
from prefilter_cli.design.problem import Objective
from prefilter_cli.support.arrays import Array

ObjectiveName = Literal["delta-e-76", "delta-e-2000", "xyz", "sharma", "luther", "vora"]
Goal = ObjectiveName | OwnObjective
_COARSE_SAMPLES = 6_000
_BATCH = 128  # filters times cameras


def objective(name: Goal, scene: Scene, seed: int, samples: int | None = None) -> Objective:
    """Return the objective, or with `samples` a stand-in that costs about that many signals."""
    if isinstance(name, OwnObjective):
        return name
    if name == "xyz":
        return LeastSquares(scene)
    if name == "luther":
        return LeastSquares.luther(scene)
    if name == "vora":
        return LeastSquares.vora(scene)
    if name == "sharma":
        return LeastSquares.sharma(scene)
    return MeanDeltaE(scene, ciede2000=name == "delta-e-2000", seed=seed, samples=samples)


def coarse_to_fine(name: Goal, scene: Scene, seed: int) -> list[Objective]:
    """Return the objective, after a cheap stand-in for it where that saves time."""
    full = objective(name, scene, seed)
    if isinstance(full, MeanDeltaE) and (scene.noise or scene.samples > 2 * _COARSE_SAMPLES):
        return [objective(name, scene, seed, _COARSE_SAMPLES), full]
    return [full]


def batched(name: Goal, scene: Scene, seed: int, samples: int) -> Callable[[Array], Array]:
    """Return a function from (filters, wavelengths) to values that rank them as the objective does.

    It works on about `samples` signals, so few that one call for each filter would be all overhead.
    """
    if isinstance(name, OwnObjective):
        return lambda curves: np.array([name.value(curve) for curve in curves])
    size = max(_BATCH // scene.capture.variants, 1)
    scene = replace(scene.thinned(samples), correction="linear", fit_to="xyz")
    scene = scene.repeated(scene.draws_for(4 * samples * scene.capture.variants))
    scene = replace(scene, capture=_SideBySide(scene.capture.cameras, scene.capture, size))
    goal = None if name.startswith("delta-e") else objective(name, scene, seed)
    formula = delta_e_2000 if name == "delta-e-2000" else delta_e_76

    def by_variant(curves: Array) -> Array:
        if isinstance(goal, LeastSquares):
            return goal.by_variant(curves)
        sets = zip(scene.sets, colour_errors(scene, curves, [formula], seed=seed), strict=True)
        means = [of.weight * errors[0].mean(axis=2).sum(axis=1) for of, errors in sets]
        return np.asarray(sum(means))

    def values(curves: Array) -> Array:
        filled = np.resize(curves, (-(-len(curves) // size), size, curves.shape[1]))
        found = np.reshape(
            [by_variant(batch) for batch in filled], (-1, scene.capture.variants // size)
        )
        return np.asarray(found.sum(axis=1)[: len(curves)])

    return values


@dataclass(frozen=True, eq=False)
class _SideBySide(Capture):
    """One capture through several filters, which become its variants."""

    single: Capture
    count: int

    @property
    def shots(self) -> int:
        return self.single.shots

    @property
    def variants(self) -> int:
        return self.count * self.single.variants

    @property
    def clear(self) -> Array:
        return np.array([self.single.clear] * self.count)

    def sensors(self, curve: Array, lights: Array) -> Array:
        return np.concatenate([self.single.sensors(each, lights) for each in curve])

    def pull_back(self, curve: Array, lights: Array, by_sensors: Array) -> Array:
        pairs = zip(curve, np.split(by_sensors, self.count), strict=True)
        return np.array([self.single.pull_back(each, lights, slope) for each, slope in pairs])
