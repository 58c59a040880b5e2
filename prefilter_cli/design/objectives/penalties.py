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
    """Adds the squared excess over bounds, for a model in which they are not linear.

    Of a frame's curves, they hold for the first, which is its centre's.
    """

    objective: Objective
    bounds: Bounds
    stiffness: float

    def __call__(self, transmittance: Array) -> tuple[float, Array]:
        value, gradient = self.objective(transmittance)
        centre = 0 if transmittance.ndim == 2 else ...
        slope = np.zeros_like(transmittance)
        penalty, slope[centre] = self.bounds.penalty(transmittance[centre])
        return value + self.stiffness * float(penalty), gradient + self.stiffness * slope
