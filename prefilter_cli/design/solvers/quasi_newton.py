"""BFGS within linear bounds."""

import numpy as np

from prefilter_cli.design.solvers.gradient import first_stiffness
from prefilter_cli.design.solvers.newton import Hessian
from prefilter_cli.support.arrays import Array


class QuasiNewton:
    """Learns the Hessian from the gradients. What it learnt on a subsample serves the whole."""

    def __init__(self, guess: Hessian | None = None) -> None:
        """It starts from `guess`, or else from a multiple of the identity."""
        self._guess = guess
        self._hessian: Array | None = None

    def curvature(self, parameters: Array, gradient: Array) -> Array:
        if self._hessian is None and self._guess:
            self._hessian = self._guess(parameters)
        if self._hessian is None:
            self._hessian = first_stiffness(parameters, gradient) * np.eye(len(parameters))
        return self._hessian

    def learn(self, step: Array, gradient_change: Array, shortened: bool) -> None:
        assert self._hessian is not None
        expected = self._hessian @ step
        expected_bend, bend = float(step @ expected), float(step @ gradient_change)
        if expected_bend <= 0:
            self._hessian = None
            return
        # Powell's damping keeps the matrix definite where the objective is not convex.
        if bend < 0.2 * expected_bend:
            share = 0.8 * expected_bend / (expected_bend - bend)
            gradient_change = share * gradient_change + (1 - share) * expected
            bend = 0.2 * expected_bend
        self._hessian = (
            self._hessian
            + np.outer(gradient_change, gradient_change) / bend
            - np.outer(expected, expected) / expected_bend
        )
