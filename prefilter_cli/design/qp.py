"""The one place where a quadratic programme is solved."""

from dataclasses import dataclass

import numpy as np

from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import SolverError

_SLACK = 1e-8
_OPTIONS = {"daqp": {"primal_tol": 1e-11}}  # by default it oversteps a bound by 1e-6


@dataclass(frozen=True, eq=False)
class Constraints:
    """Linear bounds on a filter model's parameters: rows · p ≤ limits."""

    rows: Array
    limits: Array
    backend: str = "quadprog"  # any dense solver that qpsolvers knows

    def step(self, parameters: Array, gradient: Array, hessian: Array) -> Array:
        """Return the d that minimises g·d + ½ dᵀHd and keeps `parameters + d` within bounds."""
        from qpsolvers import ProblemError, solve_qp

        # quadprog goes wrong on badly scaled input, and needs a definite Hessian even where a
        # wavelength carries no signal.
        scale = max(float(hessian.diagonal().max()), 1e-300)
        symmetric = (hessian + hessian.T) / (2 * scale)
        room = self.limits - self.rows @ parameters
        for ridge in (1e-13, 1e-9, 1e-5):
            definite = symmetric + ridge * np.eye(len(gradient))
            try:
                step = solve_qp(
                    definite,
                    gradient / scale,
                    self.rows,
                    room,
                    solver=self.backend,
                    **_OPTIONS.get(self.backend, {}),
                )
            except ProblemError:
                continue
            if step is not None and np.all(self.rows @ step <= room + _SLACK):  # false for NaN
                return np.asarray(step)
            room = room + 1e-11  # bounds that meet in a point can look inconsistent
        raise SolverError(
            f"the QP back end {self.backend} found no step within the filter's bounds.\n"
            "Widen the bounds, or set solver.qp to another back end, such as daqp."
        )
