"""Terms added to another objective."""

from dataclasses import dataclass

import numpy as np

from prefilter_cli.design.filters import Bounds
from prefilter_cli.design.problem import Objective
from prefilter_cli.support.arrays import Array


@dataclass(frozen=True)
class NormPenalty:
    """Adds α‖f‖² / 3, the regulariser of Zhu and Finlayson 2020 on the scale of 1 − ν.

    The norm is that of f scaled to a mean of 1. Left free, the scale would only shrink.
    """

    objective: Objective
    alpha: float

    def __call__(self, transmittance: Array) -> tuple[float, Array]:
        value, gradient = self.objective(transmittance)
        mean = max(float(transmittance.mean()), 1e-12)
        unit = transmittance / mean
        norm = float(unit @ unit)
        slope = 2 * (unit - norm / len(unit)) / mean
        return value + self.alpha * norm / 3, gradient + self.alpha * slope / 3


@dataclass(frozen=True)
class BoundsPenalty:
    """Adds the squared excess over bounds, for a model in which they are not linear."""

    objective: Objective
    bounds: Bounds
    stiffness: float

    def __call__(self, transmittance: Array) -> tuple[float, Array]:
        value, gradient = self.objective(transmittance)
        excess = transmittance - np.clip(transmittance, self.bounds.min, self.bounds.max)
        weights, least = self.bounds.means(len(transmittance))
        shortfalls = np.minimum(weights @ transmittance - least, 0)
        penalty = float(excess @ excess + shortfalls @ shortfalls)
        slope = 2 * (excess + shortfalls @ weights)
        return value + self.stiffness * penalty, gradient + self.stiffness * slope
