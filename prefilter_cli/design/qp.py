"""The one place where a quadratic programme is solved."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import quadprog
from numpy.typing import NDArray

from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import SolverError

DEFAULT_BACKEND = "quadprog"
_SLACK = 1e-8
_RIDGES = (1e-13, 1e-9, 1e-5)  # a Hessian must be definite, even where a wavelength has no signal
_MANY = 64  # parameters, from which pivoting beats a dense solver
_OPTIONS = {"daqp": {"primal_tol": 1e-11}}  # by default it oversteps a bound by 1e-6

_TOUCHING = 1e-10
_ROUNDS = 100
_PATIENCE = 3  # exchanges that may fail to lower the count of wrong bounds


@dataclass(frozen=True, eq=False)
class Constraints:
    """Linear bounds on a filter model's parameters: rows · p ≤ limits."""

    rows: Array
    limits: Array
    backend: str = DEFAULT_BACKEND  # any dense solver that qpsolvers knows

    def step(self, parameters: Array, gradient: Array, hessian: Array) -> Array:
        """Return the d that minimises g·d + ½ dᵀHd and keeps `parameters + d` within bounds."""
        gradient, hessian = _scaled(gradient, hessian)
        room = self.limits - self.rows @ parameters
        for ridge in _RIDGES:
            step = self._solve(gradient, hessian + ridge * np.eye(len(gradient)), room)
            if np.all(self.rows @ step <= room + _SLACK):  # false for NaN
                return step
            room = room + 1e-11  # bounds that meet in a point can look inconsistent
        raise SolverError(
            f"the QP back end {self.backend} found no step within the filter's bounds.\n"
            "Widen the bounds, or set solver.qp to another back end, such as daqp."
        )

    def steps(self, parameters: Array, gradients: Array, hessians: Array) -> Array:
        """Return `step` for each of a batch, with the scaling and checking done for all at once."""
        slopes, definite = _scaled(gradients, hessians)
        definite += _RIDGES[0] * np.eye(parameters.shape[1])
        rooms = self.limits - parameters @ self.rows.T
        steps = np.array(list(map(self._solve, slopes, definite, rooms)))
        for i in np.flatnonzero(~np.all(steps @ self.rows.T <= rooms + _SLACK, axis=1)):
            steps[i] = self.step(parameters[i], gradients[i], hessians[i])
        return steps

    def _solve(self, gradient: Array, hessian: Array, room: Array) -> Array:
        """Return the back end's answer, unchecked, or NaN where it has none."""
        step: Array | None = None
        if self.backend != DEFAULT_BACKEND:
            step = self._by_qpsolvers(gradient, hessian, room)
        elif len(gradient) >= _MANY:
            step = self._by_pivoting(gradient, hessian, room)
        if step is None and self.backend == DEFAULT_BACKEND:
            # Called directly, since on a small problem qpsolvers' checks cost more than it does.
            with suppress(ValueError):
                step = quadprog.solve_qp(hessian, -gradient, self._columns, -room)[0]
        return np.full(len(gradient), np.nan) if step is None else step

    def _by_qpsolvers(self, gradient: Array, hessian: Array, room: Array) -> Array | None:
        from qpsolvers import ProblemError, solve_qp

        options = _OPTIONS.get(self.backend, {})
        try:
            step = solve_qp(hessian, gradient, self.rows, room, solver=self.backend, **options)
        except ProblemError:
            return None
        return None if step is None else np.asarray(step)

    def _by_pivoting(self, gradient: Array, hessian: Array, room: Array) -> Array | None:
        single, parameter, factor = self._single_rows
        if len(room) - len(single) > len(gradient) // 4:
            return None
        low, high = np.full(len(gradient), -np.inf), np.full(len(gradient), np.inf)
        reach = room[single] / factor
        np.maximum.at(low, parameter[factor < 0], reach[factor < 0])
        np.minimum.at(high, parameter[factor > 0], reach[factor > 0])
        rows = np.delete(self.rows, single, axis=0)
        return _pivoted_step(hessian, gradient, low, high, rows, np.delete(room, single))

    @cached_property
    def _single_rows(self) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
        """The rows that bound one parameter alone: their indices, that parameter, its factor."""
        single = np.flatnonzero(np.count_nonzero(self.rows, axis=1) == 1)
        parameter = np.abs(self.rows[single]).argmax(axis=1)
        return single, parameter, self.rows[single, parameter]

    @cached_property
    def _columns(self) -> Array:
        """The rows as quadprog takes them."""
        return -self.rows.T


def _scaled(gradient: Array, hessian: Array) -> tuple[Array, Array]:
    """Return problems, (..., size), with symmetric Hessians of scale 1, which quadprog needs."""
    scale = np.maximum(hessian.diagonal(axis1=-2, axis2=-1).max(axis=-1, keepdims=True), 1e-300)
    return gradient / scale, (hessian + hessian.swapaxes(-1, -2)) / (2 * scale[..., None])


def _pivoted_step(
    hessian: Array, gradient: Array, low: Array, high: Array, rows: Array, room: Array
) -> Array | None:
    """Return the d that minimises g·d + ½ dᵀHd, with low ≤ d ≤ high and a few rows · d ≤ room.

    H is definite. The answer meets the optimality conditions, or it is None.

    A dense solver starts from no active bound and adds them one by one, while from one step to the
    next they hardly change. Block pivoting (Júdice and Pires 1994) starts from those that the
    parameters touch, and exchanges all the wrong ones at once.
    """
    size = len(gradient)
    at_low = low > -_TOUCHING
    active = np.concatenate([at_low, (high < _TOUCHING) & ~at_low, room < _TOUCHING])
    tiny = 1e-12 * float(np.abs(gradient).max())
    fewest, patience = len(active) + 1, _PATIENCE
    for _ in range(_ROUNDS):
        at_low, at_high, binding = np.split(active, [size, 2 * size])
        held = np.where(at_low, low, np.where(at_high, high, 0.0))
        try:
            step, multipliers = _on_face(
                hessian, gradient, held, ~(at_low | at_high), rows[binding], room[binding]
            )
        except np.linalg.LinAlgError:
            return None
        slope = gradient + hessian @ step + multipliers @ rows[binding]
        by_row = np.zeros(len(room))
        by_row[binding] = multipliers
        forces = np.concatenate([slope, -slope, by_row])
        slack = np.concatenate([step - low, high - step, room - rows @ step])
        wrong = np.flatnonzero(np.where(active, forces < -tiny, slack < -1e-12))
        if not len(wrong):
            return step
        if len(wrong) < fewest:
            fewest, patience = len(wrong), _PATIENCE
        elif patience:
            patience -= 1
        else:  # whole blocks can go round in a circle
            wrong = wrong[-1:]
        active[wrong] ^= True
    return None


def _on_face(
    hessian: Array, gradient: Array, held: Array, free: NDArray[np.bool_], rows: Array, room: Array
) -> tuple[Array, Array]:
    """Return the minimum over the free parameters with rows · d = room, and its multipliers."""
    count, edge = np.count_nonzero(free), rows[:, free]
    system = np.block([[hessian[free][:, free], edge.T], [edge, np.zeros((len(rows),) * 2)]])
    right = np.concatenate([-(gradient + hessian @ held)[free], room - rows @ held])
    solved, step = np.linalg.solve(system, right), held.copy()
    step[free] = solved[:count]
    return step, solved[count:]
