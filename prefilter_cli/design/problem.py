"""An objective on a filter model: what a solver works on."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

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
