"""What a solver works on: an objective, with any penalties, on a filter model."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from prefilter_cli.design.filters import Bounds
from prefilter_cli.design.qp import Constraints
from prefilter_cli.support.arrays import Array


class Objective(Protocol):
    def __call__(self, curve: Array, /) -> tuple[float, Array]:
        """Return the value to minimise, and its gradient by the curve."""


class Model(Protocol):
    """Maps parameters to the curve that a capture takes: as a rule, one transmittance."""

    @property
    def constraints(self) -> Constraints: ...

    def curve(self, parameters: Array) -> Array:
        """Return the curve of a part that is made exactly."""

    def linearise(self, parameters: Array) -> tuple[Array, Array]:
        """Return curves, (parts, ...), and their slopes, (parts, parameters, ...).

        There is one part, unless the model stands for the errors of manufacture too.
        """


@dataclass(frozen=True)
class Problem:
    objective: Objective
    model: Model

    def __call__(self, parameters: Array) -> tuple[float, Array]:
        """Return the objective's mean over the parts, and its gradient by the parameters."""
        curves, slopes = self.model.linearise(parameters)
        total, gradient = 0.0, np.zeros_like(parameters)
        for curve, slope in zip(curves, slopes, strict=True):
            value, by_curve = self.objective(curve)
            total += value
            gradient += slope.reshape(len(parameters), -1) @ by_curve.ravel()
        return total / len(curves), gradient / len(curves)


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
