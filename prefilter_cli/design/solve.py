"""Minimise any objective on any model, by any solver."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from prefilter_cli.design.filters import BasisFilter
from prefilter_cli.design.objectives.least_squares import LeastSquares
from prefilter_cli.design.problem import Objective, Problem
from prefilter_cli.design.solvers.als import Alternating
from prefilter_cli.design.solvers.descent import StepRule, StopReason, Watcher, descend
from prefilter_cli.design.solvers.gradient import Gradient
from prefilter_cli.design.solvers.newton import Newton, differenced_hessian
from prefilter_cli.design.solvers.quasi_newton import QuasiNewton
from prefilter_cli.support.arrays import Array

Method = Literal["auto", "als", "gradient", "newton", "gauss-newton", "bfgs"]


@dataclass(frozen=True, eq=False)
class Solution:
    """Where a solver ended, and how it got there."""

    parameters: Array
    curve: Array
    method: Method
    history: tuple[float, ...]  # the objective at the start and after each step
    stop: StopReason

    @property
    def value(self) -> float:
        return self.history[-1]

    @property
    def iterations(self) -> int:
        return len(self.history) - 1


def solve(
    stages: Sequence[Problem],
    start: Array,
    *,
    method: Method = "bfgs",
    iterations: int = 2_000,
    tolerance: float = 1e-7,
    watch: Watcher | None = None,
    is_enough: Callable[[int, Array], bool] = lambda stage, parameters: False,
) -> Solution:
    """Minimise each problem in turn, from where the last ended, with one budget of steps.

    `start` holds feasible parameters, and `watch` sees each iterate and its value. The rest of the
    stages are left out once `is_enough` accepts what one of them reached.
    """
    parameters, history = start, list[float]()
    rule: StepRule | None = None
    for stage, problem in enumerate(stages):
        if not isinstance(rule, QuasiNewton):  # what BFGS has learnt serves the next stage too
            rule = _rule(method, problem)
        earlier = history[:-1]  # this stage begins with the last one's end
        descent = descend(
            problem,
            rule,
            parameters,
            iterations=iterations - len(earlier),
            tolerance=tolerance,
            watch=watch,
        )
        parameters, history = descent.parameters, [*earlier, *descent.history]
        if is_enough(stage, parameters):
            break
    return Solution(
        parameters, problem.model.curve(parameters), method, tuple(history), descent.stop
    )


def has_hessian(objective: Objective) -> bool:
    """Return whether the objective states its Hessian, as ALS and Gauss-Newton need."""
    return isinstance(objective, LeastSquares) and objective.scene.is_as_published


def _rule(method: Method, problem: Problem) -> StepRule:
    objective, model = problem.objective, problem.model
    if method == "gradient":
        return Gradient()
    if method in ("bfgs", "auto"):
        return QuasiNewton()
    if not (has_hessian(objective) and isinstance(model, BasisFilter)):
        return Newton(differenced_hessian(problem))
    assert isinstance(objective, LeastSquares)
    if method == "als":
        return Alternating(objective, model)
    basis, exact = model.basis, method == "newton"
    return Newton(lambda p: basis @ objective.hessian(p @ basis, exact=exact) @ basis.T)
