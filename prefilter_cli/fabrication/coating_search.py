"""Search among a coating's many local minima.

The search climbs from one layer to the most that are allowed. At each count it breeds from the
best stacks so far, and the leader is later refined on all the signals. No count knows of those
above it, so allowing more layers can only add to the stacks that are chosen from.
"""

from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from math import ceil

from prefilter_cli.design.objectives.choice import objective
from prefilter_cli.design.objectives.penalties import BoundsPenalty
from prefilter_cli.design.problem import Problem
from prefilter_cli.design.solve import Solution
from prefilter_cli.design.solvers.descent import descend
from prefilter_cli.design.solvers.quasi_newton import QuasiNewton
from prefilter_cli.fabrication.coating import Candidate, CoatingModel, Stack
from prefilter_cli.fabrication.coating_breeding import (
    FEW,
    MARGIN,
    PARENTS,
    Evolution,
    Scored,
    Specification,
    elite,
)
from prefilter_cli.fabrication.coating_stand_ins import FirstOrderCorrected
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.streams import Stream

_ROUNDS = 5  # of breeding, at each count
_BATCH = 96  # stacks that descend together
_HOPELESS = 1.2  # times the best refined value: no refinement makes up so much
_STIFFER = (300, 1e3, 1e4, 1e5, 1e6)  # the penalty's, in errors of the bare camera
_DECIMALS = 3  # of a nanometre in the recipe


@dataclass(frozen=True, eq=False)
class Refined(Candidate):
    solution: Solution


def search(spec: Specification, starts: int, runner: Runner) -> Refined | None:
    """Return the best stack found, or None if none keeps within the bounds on transmittance."""
    waiting = sorted(_finalists(spec, starts, runner), key=lambda found: found.with_errors)
    best: Refined | None = None
    while waiting:
        limit = _HOPELESS * (best.value if best else waiting[0].with_errors)
        if not (stacks := [found.stack for found in waiting if found.with_errors <= limit]):
            break
        waiting = waiting[len(stacks) :]
        refined = runner.map(
            partial(_refined, spec),
            stacks,
            "refining",
            len(stacks),
            lambda found: found.value if found else None,
        )
        best = min(filter(None, [best, *refined]), key=lambda found: found.value, default=None)
    return best


def _finalists(spec: Specification, starts: int, runner: Runner) -> list[Scored]:
    """Return each count's leader, and the stack that bears the errors of manufacture best."""
    task, most = "adding layers", spec.process.layers
    runner.progress(task, 0, most)
    random, evolution = Stream.COATING_SEARCH.generator(spec.seed), Evolution(spec)
    batches = ceil(2 * starts / _BATCH)  # whatever the number of workers
    size, rounds = ceil(2 * starts / batches), min(_ROUNDS, starts)
    pool: list[Scored] = []
    finalists: list[Scored] = []
    for layers in range(1, most + 1):
        breed = partial(evolution, elite(pool, PARENTS), layers, size, rounds)
        pool += chain(*runner.silent().map(breed, random.spawn(batches), task, batches))
        leader = min(pool, key=lambda found: found.value)
        most_robust = min(pool, key=lambda found: found.with_errors)
        finalists += [leader, most_robust]
        runner.progress(task, layers, most, most_robust.with_errors)
    return list(dict.fromkeys(finalists))


def _refined(spec: Specification, stack: Stack) -> Refined | None:
    """Descend to the end, stiffening the penalty until the bounds hold.

    Each stage asks all the signals only once, to correct the subsample where it starts.
    """
    few = objective(spec.objective, spec.scene, spec.seed, FEW)
    full = objective(spec.objective, spec.scene, spec.seed)
    capture, inside = spec.scene.capture, spec.bounds.narrowed(MARGIN)
    bare, model = few(capture.clear)[0], CoatingModel(spec.optics, stack, spec.process)
    rule, history = QuasiNewton(), list[float]()
    thicknesses = stack.thicknesses
    goal = FirstOrderCorrected.at(stack.transmittance(spec.optics), few, full)
    for stage, stiffness in enumerate(_STIFFER):
        descent = descend(
            Problem(BoundsPenalty(goal, inside, stiffness * bare), model),
            rule,
            thicknesses,
            iterations=spec.iterations - len(history[:-1]),
            tolerance=spec.tolerance,
        )
        thicknesses, history = descent.parameters, [*history[:-1], *descent.history]
        made = replace(stack, thicknesses=spec.process.allowed(thicknesses.round(_DECIMALS)))
        curve = made.transmittance(spec.optics)
        goal = FirstOrderCorrected.at(curve, few, full)
        if stage > 0 and spec.bounds.violation(capture.transmittance(curve)) <= 0:
            solution = Solution(made.thicknesses, curve, "bfgs", tuple(history), descent.stop)
            return Refined(made, Problem(goal, model)(made.thicknesses)[0], solution)
    return None
