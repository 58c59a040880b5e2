"""Damped Newton and Gauss-Newton steps: Algorithm 2 of Zhu and Finlayson 2020, within bounds."""

from collections.abc import Callable

import numpy as np

from prefilter_cli.design.problem import Problem
from prefilter_cli.support.arrays import Array

Hessian = Callable[[Array], Array]


class Newton:
    """Steps under a Hessian made definite, with damping that fades while whole steps succeed.

    The Hessian is indefinite far from the optimum, and singular along the filter's scale.
    """

    def __init__(self, hessian: Hessian) -> None:
        self._hessian = hessian
        self._damping = 1e-3

    def curvature(self, parameters: Array, gradient: Array) -> Array:
        hessian = self._hessian(parameters)
        values, vectors = np.linalg.eigh((hessian + hessian.T) / 2)
        values = np.abs(values)
        return np.asarray(vectors * (values + self._damping * values.max()) @ vectors.T)

    def learn(self, step: Array, gradient_change: Array, shortened: bool) -> None:
        self._damping = min(max(self._damping * (4 if shortened else 0.1), 1e-11), 1.0)


def differenced_hessian(problem: Problem) -> Hessian:
    """Return the Hessian by differences of the gradient, for an objective that states none."""

    def hessian(parameters: Array) -> Array:
        gradient, nudge = problem(parameters)[1], 1e-6 * float(np.abs(parameters).max())
        nudged = [problem(parameters + nudge * unit)[1] for unit in np.eye(len(parameters))]
        return (np.array(nudged) - gradient) / nudge

    return hessian
