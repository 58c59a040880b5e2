"""The loop that every solver shares, and the curvature that each assumes.

A step is a QP under that curvature, and then a line search. `Gradient` and `Newton` are Algorithms
1 and 2 of Zhu and Finlayson 2020, within bounds.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from prefilter_cli.design.problem import Problem
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import SolverError

StopReason = Literal["converged", "iteration-limit", "stalled", "early"]  # early: on purpose
Watcher = Callable[[Array, float], None]

_SUFFICIENT = 1e-4  # Armijo's share of the predicted decrease
_NEGLIGIBLE = 1e-18  # no objective is scaled so that less than this matters
_ROUNDING = 1e-9  # a promise below this share of the value may be too small to be seen

_FIRST_STEP = 0.1  # of the parameters' size

Hessian = Callable[[Array], Array]


class StepRule(Protocol):
    """What sets one solver apart: the curvature that it assumes."""

    def curvature(self, parameters: Array, gradient: Array) -> Array:
        """Return a positive semi-definite stand-in for the Hessian."""

    def learn(self, step: Array, gradient_change: Array, shortened: bool) -> None:
        """Take in the step that was made, and whether the line search had to shorten it."""


@dataclass(frozen=True, eq=False)
class Descent:
    """Where a solver ended, and how it got there."""

    parameters: Array
    history: tuple[float, ...]  # the objective at the start and after each step
    stop: StopReason


def descend(
    problem: Problem,
    rule: StepRule,
    start: Array,
    *,
    iterations: int,
    tolerance: float,
    watch: Watcher | None = None,
) -> Descent:
    """Descend from a feasible start until a step promises less than `tolerance` of the value."""
    parameters = start
    value, gradient = problem(parameters)
    history = [value]
    stop: StopReason = "iteration-limit"
    while True:
        try:
            curvature = rule.curvature(parameters, gradient)
            step = problem.model.constraints.step(parameters, gradient, curvature)
        except SolverError:
            stop = "stalled"
            break
        promise = -float(gradient @ step)
        if promise <= tolerance * abs(value) + _NEGLIGIBLE:
            stop = "converged"
            break
        if len(history) > iterations:
            break
        found = _line_search(problem, parameters, step, value, promise)
        if found is None:
            stop = "converged" if promise <= _ROUNDING * abs(value) + 1e-14 else "stalled"
            break
        length, value, next_gradient = found
        rule.learn(length * step, next_gradient - gradient, length < 1)
        parameters, gradient = parameters + length * step, next_gradient
        history.append(value)
        if watch:
            watch(parameters, value)
    return Descent(parameters, tuple(history), stop)


def _line_search(
    problem: Problem, parameters: Array, step: Array, value: float, promise: float
) -> tuple[float, float, Array] | None:
    """Backtrack to a sufficient decrease. Return the length, value and gradient there."""
    length = 1.0
    while length > 1e-12:
        trial, gradient = problem(parameters + length * step)
        if trial <= value - _SUFFICIENT * length * promise:
            return length, trial, gradient
        # The parabola's minimum, but no less than a tenth; a NaN takes the tenth.
        length *= max(0.1, promise * length / (2 * (trial - value + promise * length)))
    return None


def _first_stiffness(parameters: Array, gradient: Array) -> float:
    """Return the curvature under which a gradient step has a modest length."""
    size = max(float(np.linalg.norm(parameters)), 1e-6)
    return max(float(np.linalg.norm(gradient)), 1e-30) / (_FIRST_STEP * size)


class Gradient:
    """Steps straight downhill. The line search starts from a Barzilai-Borwein length."""

    def __init__(self) -> None:
        self._stiffness: float | None = None
        self._recent: deque[float] = deque(maxlen=9)

    def curvature(self, parameters: Array, gradient: Array) -> Array:
        self._stiffness = self._stiffness or _first_stiffness(parameters, gradient)
        return self._stiffness * np.eye(len(parameters))

    def learn(self, step: Array, gradient_change: Array, shortened: bool) -> None:
        bend = float(step @ gradient_change)
        if bend <= 0:
            self._stiffness = None
            return
        # Long steps alone zigzag for ever on a free filter. Short ones, where the two
        # estimates disagree, damp the stiff directions first.
        moved = gradient_change[np.abs(step) > 1e-14]
        soft, stiff = bend / float(step @ step), float(moved @ moved) / bend
        self._recent.append(stiff)
        self._stiffness = max(self._recent) if soft < 0.8 * stiff else soft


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


class QuasiNewton:
    """BFGS: learns the Hessian from the gradients. What it learns on a subsample serves all."""

    def __init__(self, guess: Hessian | None = None) -> None:
        """It starts from `guess`, or else from a multiple of the identity."""
        self._guess = guess
        self._hessian: Array | None = None

    def curvature(self, parameters: Array, gradient: Array) -> Array:
        if self._hessian is None and self._guess:
            self._hessian = self._guess(parameters)
        if self._hessian is None:
            self._hessian = _first_stiffness(parameters, gradient) * np.eye(len(parameters))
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
