"""An objective on a filter model: what a solver works on."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from prefilter_cli.design.qp import Constraints
from prefilter_cli.support.arrays import Array


class Objective(Protocol):
    def __call__(self, transmittance: Array, /) -> tuple[float, Array]:
        """Return the value to minimise, and its gradient by the transmittance."""


class FilterModel(Protocol):
    @property
    def constraints(self) -> Constraints: ...

    def linearise(self, parameters: Array) -> tuple[Array, Array]:
        """Return transmittances, (variants, wavelengths), and (variants, size, wavelengths) slopes.

        A model has one variant, unless it stands for the errors of manufacture too.
        """


@dataclass(frozen=True)
class Problem:
    objective: Objective
    model: FilterModel

    def __call__(self, parameters: Array) -> tuple[float, Array]:
        """Return the objective's mean over the variants, and its gradient by the parameters."""
        transmittances, slopes = self.model.linearise(parameters)
        value, gradient = 0.0, np.zeros_like(parameters)
        for transmittance, slope in zip(transmittances, slopes, strict=True):
            each, by_transmittance = self.objective(transmittance)
            value += each
            gradient += slope @ by_transmittance
        return value / len(slopes), gradient / len(slopes)
