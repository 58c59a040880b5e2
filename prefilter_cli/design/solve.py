"""Minimise any objective on any model, by any solver."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from prefilter_cli.assess.captures import OneShot
from prefilter_cli.assess.scene import Scene
from prefilter_cli.design.als import Alternating
from prefilter_cli.design.descent import (
    Gradient,
    Hessian,
    Newton,
    QuasiNewton,
    StepRule,
    StopReason,
    Watcher,
    descend,
    differenced_hessian,
)
from prefilter_cli.design.filters import BasisFilter
from prefilter_cli.design.objectives.delta_e import MeanDeltaE
from prefilter_cli.design.objectives.least_squares import LeastSquares
from prefilter_cli.design.problem import Model, Objective, Problem
from prefilter_cli.support.arrays import Array

Method = Literal["auto", "als", "gradient", "newton", "gauss-newton", "bfgs"]
_MANY_TERMS = 48  # from which BFGS is slow to learn the Hessian unaided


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
) -> Solution:
    """Minimise each problem in turn, from where the last ended, with one budget of steps.

    `start` holds feasible parameters, and `watch` sees each iterate and its value.
    """
    parameters, history = start, list[float]()
    rule: StepRule | None = None
    for problem in stages:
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
    return Solution(
        parameters, problem.model.curve(parameters), method, tuple(history), descent.stop
    )


def has_hessian(objective: Objective) -> bool:
    """Return whether the objective states its Hessian, as ALS and Gauss-Newton need."""
    return isinstance(objective, LeastSquares) and objective.scene.is_as_published


def has_guessed_hessian(objective: Objective, model: Model) -> bool:
    """Return whether BFGS starts from a Hessian of about the right shape."""
    if not (isinstance(objective, MeanDeltaE) and isinstance(model, BasisFilter)):
        return False
    return len(model.basis) >= _MANY_TERMS and type(objective.scene.capture) is OneShot


def _rule(method: Method, problem: Problem) -> StepRule:
    objective, model = problem.objective, problem.model
    if method == "gradient":
        return Gradient()
    if method in ("bfgs", "auto"):
        return QuasiNewton(_guessed_hessian(problem))
    if not (has_hessian(objective) and isinstance(model, BasisFilter)):
        return Newton(differenced_hessian(problem))
    assert isinstance(objective, LeastSquares)
    if method == "als":
        return Alternating(objective, model)
    basis, exact = model.basis, method == "newton"
    return Newton(lambda p: basis @ objective.hessian(p @ basis, exact=exact) @ basis.T)


def _guessed_hessian(problem: Problem) -> Hessian | None:
    """Return a start for BFGS on ΔE: the Gauss-Newton Hessian of the XYZ error, to ΔE's scale."""
    objective, model = problem.objective, problem.model
    if not has_guessed_hessian(objective, model):
        return None
    assert isinstance(objective, MeanDeltaE) and isinstance(model, BasisFilter)
    scene = objective.scene
    # The papers' case has a Hessian, and is near enough to several cameras or a shared matrix.
    first_camera = OneShot(scene.capture.cameras[:1])
    squares = LeastSquares(
        Scene(first_camera, scene.observer, scene.sets, noise=scene.noise, ridge=scene.ridge)
    )

    def guess(parameters: Array) -> Array:
        curve = model.curve(parameters)
        hessian = model.basis @ squares.hessian(curve, exact=False) @ model.basis.T
        # Ripples finer than any surface's have no curvature, and would take boundless steps.
        hessian += hessian.diagonal().mean() * np.eye(len(hessian))
        # ΔE goes as the square root of the XYZ error.
        return hessian * objective(curve)[0] / (2 * max(squares(curve)[0], 1e-30))

    return guess
