"""Alternating least squares: Algorithms 1 and 2 of Finlayson and Zhu 2021.

With the matrices held, the objective is exactly quadratic in the filter. So one QP step under
that curvature is the papers' filter step, and the line search always takes it whole.
"""

from dataclasses import dataclass

import numpy as np

from prefilter_cli.assess.responses import JITTER, respond
from prefilter_cli.design.filters import BasisFilter
from prefilter_cli.design.objectives.least_squares import LeastSquares
from prefilter_cli.support.arrays import Array

_ROWS, _COLUMNS = np.triu_indices(3)
_ENTRY = np.array([[0, 1, 2], [1, 3, 4], [2, 4, 5]])  # where the upper triangle holds each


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


class AlternatingBatch:
    """Gives the iterates of `Alternating`, for many filters at once in a scene without noise.

    In a basis, every matrix of the step is linear or quadratic in the coefficients. With their
    tables made once, a step for a whole batch is a few matrix products. Each entry of a 3×3 matrix
    is one array, (filters, lights), and a symmetric matrix keeps only its upper triangle.
    """

    def __init__(self, objective: LeastSquares, model: BasisFilter) -> None:
        self._model = model
        normal, cross, ridge = [], [], []
        for subject in objective.scene.subjects:
            sensors = model.basis[:, None, None] * subject.unfiltered[0]
            sensors_gram = respond(sensors, subject.signals.gram)
            normal.append(np.einsum("alcn,bldn->cdabl", sensors_gram, sensors, optimize=True))
            cross.append(np.einsum("lkn,alcn->kcal", subject.observer_gram, sensors))
            ridge.append(subject.responses(model.basis[0]).variance[0].T)
        self._pairs = first, second = np.triu_indices(len(model.basis))
        table = np.concatenate(normal, axis=-1)[_ROWS, _COLUMNS]
        # (entries, pairs, lights), the same for either order of a pair of coefficients
        self._normal = np.ascontiguousarray(table[:, first, second] + table[:, second, first]) / 2
        self._cross = np.ascontiguousarray(np.concatenate(cross, axis=-1))
        self._ridge = np.concatenate(ridge, axis=-1)
        self._weights = np.concatenate(objective.weights)

    def step(self, parameters: Array) -> Array:
        """Return the next iterate for each row of (filters, size)."""
        (count, size), (first, second) = parameters.shape, self._pairs
        products = parameters[:, first] * parameters[:, second] * np.where(first == second, 1, 2)
        normal = products @ self._normal
        for entry, ridge in zip(_ENTRY.diagonal(), self._ridge, strict=True):
            normal[entry] *= 1 + JITTER
            normal[entry] += ridge
        matrices = np.einsum("kcsl,cdsl->kdsl", parameters @ self._cross, _inverse(normal))

        weighted = matrices * self._weights
        triangle = np.zeros_like(products)
        for c, d, table in zip(_ROWS, _COLUMNS, self._normal, strict=True):
            gain = np.einsum("ksl,ksl->sl", weighted[:, c], matrices[:, d])
            triangle += (1 if c == d else 2) * (gain @ table.T)
        hessians = np.empty((count, size, size))
        hessians[:, first, second] = hessians[:, second, first] = triangle
        gradients = (hessians @ parameters[:, :, None])[:, :, 0]
        gradients -= (weighted @ self._cross.swapaxes(-1, -2)).sum(axis=(0, 1))
        return parameters + self._model.constraints.steps(parameters, gradients, hessians)


def _inverse(triangle: Array) -> Array:
    """Invert symmetric matrices, (6, filters, lights), by their cofactors, as (3, 3, ·, ·)."""
    xx, xy, xz, yy, yz, zz = triangle
    cofactors = np.array(
        [
            yy * zz - yz * yz,
            xz * yz - xy * zz,
            xy * yz - xz * yy,
            xx * zz - xz * xz,
            xy * xz - xx * yz,
            xx * yy - xy * xy,
        ]
    )
    cofactors *= 1 / (xx * cofactors[0] + xy * cofactors[1] + xz * cofactors[2])
    return np.asarray(cofactors[_ENTRY])
