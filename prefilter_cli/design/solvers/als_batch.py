"""The ALS step for many filters at once.

In a basis, every matrix of the step is linear or quadratic in the coefficients. With their
tables made once, a step for a whole batch is a few matrix products.
"""

import numpy as np

from prefilter_cli.assess.responses import JITTER, respond
from prefilter_cli.design.filters import BasisFilter
from prefilter_cli.design.objectives.least_squares import LeastSquares
from prefilter_cli.support.arrays import Array

_DIAGONAL = np.arange(3)


class AlternatingBatch:
    """Gives the iterates of `Alternating`, for a scene without noise."""

    def __init__(self, objective: LeastSquares, model: BasisFilter) -> None:
        self._model = model
        normal, cross, ridge, weights = [], [], [], []
        for weight, subject in zip(objective.weights, objective.scene.subjects, strict=True):
            sensors = model.basis[:, None, None] * subject.unfiltered[0]
            sensors_gram = respond(sensors, subject.signals.gram)
            normal.append(np.einsum("alcn,bldn->abcdl", sensors_gram, sensors, optimize=True))
            cross.append(np.einsum("lkn,alcn->akcl", subject.observer_gram, sensors))
            ridge.append(subject.responses(model.basis[0]).variance[0].T)
            weights.append(weight)
        size = len(model.basis)
        self._normal = np.concatenate(normal, axis=-1).reshape(size * size, -1)
        self._cross = np.concatenate(cross, axis=-1).reshape(size, -1)
        self._ridge, self._weights = np.concatenate(ridge, axis=-1), np.concatenate(weights)

    def step(self, parameters: Array) -> Array:
        """Return the next iterate for each row of (filters, size)."""
        count, size = parameters.shape
        # The lights come last, so that 3×3 algebra runs on long contiguous rows.
        products = (parameters[:, :, None] * parameters[:, None]).reshape(count, -1)
        normal = (products @ self._normal).reshape(count, 3, 3, -1)
        normal[:, _DIAGONAL, _DIAGONAL] *= 1 + JITTER
        normal[:, _DIAGONAL, _DIAGONAL] += self._ridge
        cross = (parameters @ self._cross).reshape(count, 3, 3, -1)
        matrices = np.einsum("skcl,scdl->skdl", cross, _inverse(normal))

        weighted = matrices * self._weights
        gains = np.einsum("skcl,skdl->scdl", weighted, matrices).reshape(count, -1)
        hessians = (gains @ self._normal.T).reshape(count, size, size)
        gradients = (hessians @ parameters[:, :, None])[:, :, 0]
        gradients -= weighted.reshape(count, -1) @ self._cross.T
        steps = map(self._model.constraints.step, parameters, gradients, hessians)
        return np.asarray(parameters + np.array(list(steps)))


def _inverse(matrices: Array) -> Array:
    """Invert symmetric matrices, (filters, 3, 3, lights), by their cofactors."""
    cofactors = np.empty_like(matrices)
    for i, j in zip(*np.triu_indices(3), strict=True):
        a, b, c, d = (i + 1) % 3, (i + 2) % 3, (j + 1) % 3, (j + 2) % 3
        minor = matrices[:, a, c] * matrices[:, b, d] - matrices[:, a, d] * matrices[:, b, c]
        cofactors[:, i, j] = cofactors[:, j, i] = minor
    cofactors /= np.einsum("scl,scl->sl", matrices[:, 0], cofactors[:, 0])[:, None, None]
    return cofactors
