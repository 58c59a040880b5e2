"""Alternating least squares: Algorithms 1 and 2 of Finlayson and Zhu 2021.

With the matrices held, the objective is exactly quadratic in the filter. So one QP step under
that curvature is the papers' filter step, and the line search always takes it whole.
"""

from dataclasses import dataclass

import numpy as np

from prefilter_cli.design.filters import BasisFilter
from prefilter_cli.design.objectives.least_squares import LeastSquares
from prefilter_cli.support.arrays import Array


@dataclass(frozen=True)
class Alternating:
    objective: LeastSquares
    model: BasisFilter

    def curvature(self, parameters: Array, gradient: Array) -> Array:
        return self._held_curvature(self.objective.matrices(parameters @ self.model.basis))

    def learn(self, step: Array, gradient_change: Array, shortened: bool) -> None:
        """ALS remembers nothing."""

    def first_step(self, seed: Array | None) -> Array:
        """Return the best filter for a seed's matrices. The seed need not be within bounds.

        With no seed the matrices are the identity, for a camera scaled to peak 1, as in
        Algorithm 1 and in Finlayson and Zhu 2019.
        """
        scene = self.objective.scene
        if seed is None:
            identity = np.eye(3) / scene.camera.max()
            matrices = [np.tile(identity, (1, len(signals.lights), 1, 1)) for signals in scene.sets]
        else:
            matrices = self.objective.matrices(seed)
        flat = self.model.nearest(np.ones(scene.camera.shape[1]))
        gradient = self.model.basis @ self.objective.held(flat @ self.model.basis, matrices)[1]
        return flat + self.model.constraints.step(flat, gradient, self._held_curvature(matrices))

    def _held_curvature(self, matrices: list[Array]) -> Array:
        return self.model.basis @ self.objective.held_hessian(matrices) @ self.model.basis.T
