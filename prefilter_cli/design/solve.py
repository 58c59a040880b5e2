"""Design an ideal filter: any objective, in any basis, by any solver."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from prefilter_cli.assess.scene import Scene
from prefilter_cli.design.filters import BasisFilter, Bounds
from prefilter_cli.design.objectives.least_squares import LeastSquares
from prefilter_cli.design.problem import Objective, Problem
from prefilter_cli.design.solvers.als import Alternating
from prefilter_cli.design.solvers.descent import StepRule, StopReason, descend
from prefilter_cli.design.solvers.gradient import Gradient
from prefilter_cli.design.solvers.newton import Newton, differenced_hessian
from prefilter_cli.design.solvers.quasi_newton import QuasiNewton
from prefilter_cli.support.arrays import Array

Method = Literal["auto", "als", "gradient", "newton", "gauss-newton", "bfgs"]


@dataclass(frozen=True, eq=False)
class Solution:
    """A filter, and how the solver reached it."""

    transmittance: Array
    method: str
    history: tuple[float, ...]  # the objective at the start and after each step
    stop: StopReason

    @property
    def iterations(self) -> int:
        return max(len(self.history) - 1, 0)


def solve(
    stages: Sequence[Objective],
    model: BasisFilter,
    start: Array | None,
    *,
    method: Method = "auto",
    iterations: int | None = None,
    tolerance: float | None = None,
    watch: Callable[[Array, float], None] | None = None,
) -> Solution:
    """Minimise each objective in turn, from where the last ended, with one budget of steps.

    `start` is a transmittance, within bounds or not. None starts ALS from identity matrices.
    `watch` sees each iterate's transmittance and value.
    """
    final = stages[-1]
    squares = isinstance(final, LeastSquares)
    if method == "auto":
        method = "gauss-newton" if squares else "bfgs"
    if iterations is None:
        iterations = 50_000 if method in ("als", "gradient") else 2_000
    if tolerance is None:
        tolerance = 1e-12 if squares else 1e-9 if method == "gradient" else 1e-7
    flat = np.full(model.basis.shape[1], model.bounds.max)
    if model.is_fixed:
        return Solution(flat, method, (final(flat)[0],), "converged")

    working = _without_ceiling(model) if _shape_alone_matters(final, model) else model
    parameters = _first_parameters(final, working, start, method)
    # ALS's first step is the one that brings a seed within bounds.
    history = [final(flat if start is None else start)[0]] if method == "als" else []
    if watch and history:
        watch(model.brightest(parameters), history[0])
    rule: StepRule | None = None
    for objective in stages:
        problem = Problem(objective, working)
        rule = rule if isinstance(rule, QuasiNewton) else _rule(method, problem, working)
        descent = descend(
            problem,
            rule,
            parameters,
            iterations=iterations - max(len(history) - (method != "als"), 0),
            tolerance=tolerance,
            watch=(lambda p, value: watch(model.brightest(p), value)) if watch else None,
        )
        parameters = descent.parameters
        # A stage's first value replaces the last one's end: they are of one filter.
        history[len(history) - (objective is not stages[0]) :] = descent.history

    # A poor start can end in a minimum that no filter at all would beat.
    if (bare := final(flat)[0]) < descent.value:
        return Solution(flat, method, (*history[:-1], bare), descent.stop)
    return Solution(model.brightest(parameters), method, tuple(history), descent.stop)


def luther_filter(scene: Scene, backend: str) -> Array:
    """Return the free filter nearest to the Luther condition, scaled to peak 1."""
    size = scene.observer.shape[1]
    free = BasisFilter(np.eye(size), Bounds(), backend)
    return solve([LeastSquares.luther(scene)], free, np.ones(size)).transmittance


def _shape_alone_matters(objective: Objective, model: BasisFilter) -> bool:
    if not isinstance(objective, LeastSquares) or objective.scene.noise or objective.scene.ridge:
        return False
    return model.bounds.min == model.bounds.mean == 0


def _without_ceiling(model: BasisFilter) -> BasisFilter:
    """Drop a bound that rescaling meets anyway. Against it, ALS needs fifty times the steps."""
    return replace(model, bounds=Bounds(max=np.inf))


def _first_parameters(
    objective: Objective, model: BasisFilter, start: Array | None, method: Method
) -> Array:
    if method == "als":
        assert isinstance(objective, LeastSquares)
        return Alternating(objective, model).first_step(start)
    return model.nearest(np.ones(model.basis.shape[1]) if start is None else start)


def _rule(method: Method, problem: Problem, model: BasisFilter) -> StepRule:
    objective, basis = problem.objective, model.basis
    if method == "gradient":
        return Gradient()
    if method == "bfgs":
        return QuasiNewton()
    if not isinstance(objective, LeastSquares):
        return Newton(differenced_hessian(problem))
    if method == "als":
        return Alternating(objective, model)
    exact = method == "newton"
    return Newton(lambda p: basis @ objective.hessian(p @ basis, exact=exact) @ basis.T)
