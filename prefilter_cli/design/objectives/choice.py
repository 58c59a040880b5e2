"""The objectives that a config can name."""

from typing import Literal

from prefilter_cli.assess.scene import Scene
from prefilter_cli.design.objectives.delta_e import MeanDeltaE
from prefilter_cli.design.objectives.least_squares import LeastSquares
from prefilter_cli.design.problem import Objective

ObjectiveName = Literal["delta-e-76", "delta-e-2000", "xyz", "sharma", "luther", "vora"]
_COARSE_SAMPLES = 6_000


def objective(
    name: ObjectiveName, scene: Scene, seed: int, samples: int | None = None
) -> Objective:
    """Return the objective, or with `samples` a stand-in that costs about that many signals."""
    if name == "xyz":
        return LeastSquares(scene)
    if name == "luther":
        return LeastSquares.luther(scene)
    if name == "vora":
        return LeastSquares.vora(scene)
    if name == "sharma":
        return LeastSquares.sharma(scene)
    return MeanDeltaE(scene, ciede2000=name == "delta-e-2000", seed=seed, samples=samples)


def coarse_to_fine(name: ObjectiveName, scene: Scene, seed: int) -> list[Objective]:
    """Return the objective, after a cheap stand-in for it where that saves time."""
    full = objective(name, scene, seed)
    if isinstance(full, MeanDeltaE) and (scene.noise or scene.samples > 2 * _COARSE_SAMPLES):
        return [objective(name, scene, seed, _COARSE_SAMPLES), full]
    return [full]
