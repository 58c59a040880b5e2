"""Search among a coating's many local minima.

Random stacks descend on a small subsample of the signals. The best are then mutated and descend
again, for some rounds, and the leaders are refined on all the signals.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, cycle, islice

import numpy as np

from prefilter_cli.assess.scene import Scene
from prefilter_cli.design.filters import Bounds
from prefilter_cli.design.objectives.choice import ObjectiveName, objective
from prefilter_cli.design.objectives.penalties import BoundsPenalty
from prefilter_cli.design.problem import Objective, Problem
from prefilter_cli.design.solve import Solution, solve
from prefilter_cli.fabrication.coating import CoatingModel, Process, Stack
from prefilter_cli.fabrication.coating_moves import mutated, random_stack
from prefilter_cli.fabrication.thin_film import Optics
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.streams import Stream

_SEARCH_SAMPLES = 2_000
_ROUNDS, _ROBUST_ROUNDS, _PARENTS, _FINALISTS = 20, 5, 8, 6
_DISTINCT = 15  # nm in some layer
_TASK = 6  # descents that share one set-up, whatever the number of workers
_MARGIN = 5e-4  # inside each bound, since a penalty always gives a little
_DECIMALS = 3  # of a nanometre in the recipe


@dataclass(frozen=True, eq=False)
class Brief:
    """What the coating is for."""

    scene: Scene
    objective: ObjectiveName
    bounds: Bounds
    optics: Optics
    process: Process
    seed: int
    iterations: int = 2_000  # of the last refinement, as is the tolerance
    tolerance: float = 1e-6


@dataclass(frozen=True, eq=False)
class Candidate:
    stack: Stack
    solution: Solution


def search(brief: Brief, starts: int, runner: Runner) -> Candidate | None:
    """Return the best stack found, or None if none keeps within the bounds on transmittance."""
    random = Stream.COATING_SEARCH.generator(brief.seed)
    stacks = [random_stack(brief.optics, brief.process, random) for _ in range(starts)]
    exact = replace(brief, process=brief.process.exact())
    pool = _evolved(exact, stacks, min(_ROUNDS, starts), random, runner)
    best = _best(exact, _leaders(pool, min(_FINALISTS, starts)), runner)
    if not (best and brief.process.has_errors):
        return best
    # The plain winner is a finalist again, so the robust one cannot bear the errors worse.
    pool = _evolved(brief, _leaders(pool, starts), _ROBUST_ROUNDS, random, runner)
    return _best(brief, [best.stack, *_leaders(pool, _FINALISTS // 2)], runner)


def _evolved(
    brief: Brief, stacks: Sequence[Stack], rounds: int, random: np.random.Generator, runner: Runner
) -> list[Candidate]:
    """Return every minimum that these stacks, and then mutations of the leaders, descend to."""
    explore = partial(_explore, replace(brief, scene=brief.scene.thinned(_SEARCH_SAMPLES)))
    task = "searching for a robust stack" if brief.process.has_errors else "searching"
    children = len(stacks) // 2
    pool: list[Candidate] = []
    for done in range(rounds + 1):
        runner.progress(task, done, rounds + 1)
        groups = [stacks[i : i + _TASK] for i in range(0, len(stacks), _TASK)]
        pool += chain(*runner.silent().map(explore, groups, task, len(groups)))
        parents = _leaders(pool, _PARENTS)
        stacks = [
            mutated(each, brief.optics, brief.process, random)
            for each in islice(cycle(parents), children)
        ]
    return pool


def _best(brief: Brief, finalists: Sequence[Stack], runner: Runner) -> Candidate | None:
    refined = runner.map(partial(_refined, brief), finalists, "refining", len(finalists))
    return min(filter(None, refined), key=lambda each: each.solution.value, default=None)


def _explore(brief: Brief, stacks: Sequence[Stack]) -> list[Candidate]:
    """Descend without the errors of manufacture, which cost much, but rank with them."""
    goal = _penalised(
        objective(brief.objective, brief.scene, brief.seed, _SEARCH_SAMPLES), brief, 30
    )
    found = []
    for stack in stacks:
        exact = Problem(goal, CoatingModel(brief.optics, stack.materials, brief.process.exact()))
        solution = solve([exact], stack.thicknesses, iterations=150, tolerance=1e-4)
        if brief.process.has_errors:
            actual = Problem(goal, CoatingModel(brief.optics, stack.materials, brief.process))
            solution = replace(solution, history=(actual(solution.parameters)[0],))
        found.append(Candidate(replace(stack, thicknesses=solution.parameters), solution))
    return found


@dataclass(frozen=True)
class _WithLoss(Problem):
    """A problem without errors, plus what the errors add to a cheaper stand-in for it.

    Dozens of variants on all the signals would take minutes.
    """

    with_errors: Problem
    without: Problem

    def __call__(self, parameters: Array) -> tuple[float, Array]:
        full, worse, cheap = (
            super().__call__(parameters),
            self.with_errors(parameters),
            self.without(parameters),
        )
        return full[0] + worse[0] - cheap[0], full[1] + worse[1] - cheap[1]


def _refined(brief: Brief, stack: Stack) -> Candidate | None:
    """Descend to the end, stiffening the penalty until the bounds hold."""
    exact = CoatingModel(brief.optics, stack.materials, brief.process.exact())
    actual = CoatingModel(brief.optics, stack.materials, brief.process)
    cheap = objective(brief.objective, brief.scene, brief.seed, _SEARCH_SAMPLES)
    full = objective(brief.objective, brief.scene, brief.seed)

    def problem(goal: Objective, stiffness: float) -> Problem:
        penalised = _penalised(goal, brief, stiffness)
        if brief.process.has_errors:
            return _WithLoss(penalised, exact, Problem(cheap, actual), Problem(cheap, exact))
        return Problem(penalised, exact)

    def recipe(thicknesses: Array) -> Array:
        return brief.process.allowed(np.round(thicknesses, _DECIMALS))

    def is_within_bounds(thicknesses: Array) -> bool:
        return bool(brief.bounds.violation(exact.curve(recipe(thicknesses))) <= 0)

    solution = solve(
        [problem(cheap, 300), *(problem(full, 10**k) for k in range(3, 7))],
        stack.thicknesses,
        iterations=brief.iterations,
        tolerance=brief.tolerance,
        is_enough=lambda stage, thicknesses: stage > 0 and is_within_bounds(thicknesses),
    )
    if not is_within_bounds(solution.parameters):
        return None
    made = recipe(solution.parameters)
    solution = replace(solution, parameters=made, curve=exact.curve(made))
    return Candidate(replace(stack, thicknesses=made), solution)


def _penalised(goal: Objective, brief: Brief, stiffness: float) -> Objective:
    inside = brief.bounds.narrowed(_MARGIN)
    return BoundsPenalty(goal, inside, stiffness * goal(brief.scene.capture.clear)[0])


def _leaders(pool: Sequence[Candidate], count: int) -> list[Stack]:
    """Return the best, passing over any that is a better one found again."""
    kept: list[Stack] = []
    for stack in (each.stack for each in sorted(pool, key=lambda each: each.solution.value)):
        alike = (other for other in kept if other.materials == stack.materials)
        if all(np.abs(other.thicknesses - stack.thicknesses).max() > _DISTINCT for other in alike):
            kept.append(stack)
        if len(kept) == count:
            break
    return kept
