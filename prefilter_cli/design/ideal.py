"""Design an ideal filter: its start, its solver's defaults, and its final brightness."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from prefilter_cli.assess.scene import Scene
from prefilter_cli.design.als import Alternating
from prefilter_cli.design.descent import Watcher
from prefilter_cli.design.filters import BasisFilter, Bounds
from prefilter_cli.design.objectives.least_squares import LeastSquares
from prefilter_cli.design.objectives.own import OwnObjective
from prefilter_cli.design.problem import Objective, Problem
from prefilter_cli.design.solve import Method, Solution, has_guessed_hessian, has_hessian, solve
from prefilter_cli.support.arrays import Array


def ideal_filter(
    objectives: Sequence[Objective],
    model: BasisFilter,
    start: Array | None,
    *,
    method: Method = "auto",
    iterations: int | None = None,
    tolerance: float | None = None,
    watch: Watcher | None = None,
) -> Solution:
    """Minimise each objective in turn, and return the filter as bright as its bounds allow.

    `start` is a transmittance, within bounds or not. None starts ALS from identity matrices.
    `watch` sees each iterate's transmittance and value.
    """
    final = objectives[-1]
    if method == "auto":
        method = "gauss-newton" if has_hessian(final) else "bfgs"
    if iterations is None:
        iterations = 50_000 if method in ("als", "gradient") else 2_000
    if tolerance is None:
        tolerance = _tolerance(final, method, model)
    flat = np.full(model.basis.shape[1], model.bounds.max)
    if model.is_fixed:
        return Solution(model.coefficients(flat), flat, method, (final(flat)[0],), "converged")

    working = _without_ceiling(model) if _shape_alone_matters(final, model) else model
    # More light never hurts an objective of ours. Of the user's own, nothing is known.
    finished = model.curve if isinstance(final, OwnObjective) else model.brightest
    seed_values = []
    if method == "als":  # its first step is the one that brings a seed within bounds
        assert isinstance(final, LeastSquares)
        parameters = Alternating(final, working).first_step(start)
        seed_values.append(final(flat if start is None else start)[0])
        if watch:
            watch(model.brightest(parameters), seed_values[0])
    else:
        parameters = working.nearest(np.ones_like(flat) if start is None else start)
    solution = solve(
        [Problem(objective, working) for objective in objectives],
        parameters,
        method=method,
        iterations=iterations - len(seed_values),
        tolerance=tolerance,
        watch=(lambda p, value: watch(finished(p), value)) if watch else None,
    )
    curve = np.clip(finished(solution.parameters), model.bounds.min, model.bounds.max)
    history = (*seed_values, *solution.history)
    # A poor start can end in a minimum that no filter at all would beat.
    if (bare := final(flat)[0]) < solution.value and model.spans_flat:
        curve, history = flat, (*history[:-1], bare)
    return replace(solution, parameters=model.coefficients(curve), curve=curve, history=history)


def luther_filter(scene: Scene, backend: str) -> Array:
    """Return the free filter nearest to the Luther condition, scaled to peak 1."""
    size = scene.observer.shape[1]
    free = BasisFilter(np.eye(size), Bounds(), backend)
    return ideal_filter([LeastSquares.luther(scene.native())], free, np.ones(size)).curve


def _tolerance(objective: Objective, method: Method, model: BasisFilter) -> float:
    if isinstance(objective, LeastSquares):
        return 1e-12
    if method == "bfgs" and has_guessed_hessian(objective, model):
        # Hundreds of further steps would gain a thousandth, by darkening the filter to spikes.
        return 1e-4
    return 1e-9 if method == "gradient" else 1e-7


def _shape_alone_matters(objective: Objective, model: BasisFilter) -> bool:
    if not isinstance(objective, LeastSquares) or objective.scene.noise or objective.scene.ridge:
        return False
    return model.bounds.floor == 0


def _without_ceiling(model: BasisFilter) -> BasisFilter:
    """Drop a bound that rescaling meets anyway. Against it, ALS needs fifty times the steps."""
    return replace(model, bounds=Bounds(max=np.inf))
