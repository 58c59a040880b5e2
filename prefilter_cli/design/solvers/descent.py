"""The loop that every solver shares: a QP step under some curvature, then a line search."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, Protocol

from prefilter_cli.design.problem import Problem
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import SolverError

StopReason = Literal["converged", "iteration-limit", "stalled", "early"]  # early: on purpose
Watcher = Callable[[Array, float], None]

_SUFFICIENT = 1e-4  # Armijo's share of the predicted decrease
_NEGLIGIBLE = 1e-18  # no objective is scaled so that less than this matters
_ROUNDING = 1e-9  # a promise below this share of the value may be too small to be seen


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

    @property
    def value(self) -> float:
        return self.history[-1]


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
        if promise <= tolerance * value + _NEGLIGIBLE:
            stop = "converged"
            break
        if len(history) > iterations:
            break
        found = _line_search(problem, parameters, step, value, promise)
        if found is None:
            stop = "converged" if promise <= _ROUNDING * value + 1e-14 else "stalled"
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
