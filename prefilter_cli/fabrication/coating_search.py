"""Search among a coating's many local minima.

The search climbs from one layer to the most that are allowed. At each count it tries random
stacks and mutations of the best so far, and the leader is refined on all the signals. No count
knows of those above it, so allowing more layers can only add to the stacks that are chosen from.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, cycle, islice
from math import ceil

import numpy as np

from prefilter_cli.assess.captures.across_frame import AcrossFrame
from prefilter_cli.assess.scene import Scene
from prefilter_cli.design.filters import Bounds
from prefilter_cli.design.objectives.choice import ObjectiveName, objective
from prefilter_cli.design.problem import Objective, Problem
from prefilter_cli.design.solve import Solution, solve
from prefilter_cli.design.solvers.descent import descend
from prefilter_cli.design.solvers.quasi_newton import QuasiNewton
from prefilter_cli.fabrication.coating import CoatingModel, Process, Stack
from prefilter_cli.fabrication.coating_moves import mutated, random_stack, spliced
from prefilter_cli.fabrication.coating_stand_ins import Anchored, Bounded, Bowl
from prefilter_cli.fabrication.thin_film import Optics
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.streams import Stream

_FEW, _MANY = 2_000, 20_000  # signals to descend on, and to judge by
_COARSE_STEP = 4.0  # nm
_ROUNDS, _PARENTS = 2, 6
_FRESH, _SPLICED = 0.25, 0.6  # shares of the stacks, and of the rest
_DISTINCT = 15  # nm in some layer
_TASK = 12  # stacks that go to a worker together, whatever the number of workers
_HEATS = ((3e-3, 0.34), (1e-4, 0.5))  # each descent's tolerance, and the share that goes on
_MISJUDGED = 0.1  # a bowl that is out by this share is too poor a guide
_ROUGH = 2e-3  # of transmittance: how near the search's cone is to converged
_STIFFNESS = 30  # of the search's penalty, in errors of the bare camera
_STIFFER = (300, 1e3, 1e4, 1e5, 1e6)  # and of the refinement's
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
    ideal: Array  # the best curve within the bounds, with no thought of making it
    seed: int
    iterations: int = 2_000  # of the last refinement, as is the tolerance
    tolerance: float = 1e-6


@dataclass(frozen=True, eq=False)
class Candidate:
    stack: Stack
    value: float  # of the objective, with the errors that it should bear
    solution: Solution


def search(brief: Brief, starts: int, runner: Runner) -> Candidate | None:
    """Return the best stack found, or None if none keeps within the bounds on transmittance."""
    task, most = "adding layers", brief.process.layers
    runner.progress(task, 0, most)
    random, explore = Stream.COATING_SEARCH.generator(brief.seed), _Explorer(brief)
    rounds = min(_ROUNDS, starts)
    pool: list[Candidate] = []
    finalists: list[Stack] = []
    for layers in range(1, most + 1):
        process = replace(brief.process, max_layers=layers)
        for _ in range(rounds):
            stacks = _proposed(pool, ceil(starts / rounds), brief.optics, process, random)
            count = ceil(len(stacks) / _TASK)
            groups = [stacks[i::count] for i in range(count)]  # alike, so that they end together
            pool += chain(*runner.silent().map(explore, groups, task, len(groups)))
        (leader,) = _leaders(pool, 1)
        if leader not in finalists:
            finalists.append(leader)
        runner.progress(task, layers, most, min(found.value for found in pool))
    refined = runner.map(
        partial(_refined, brief),
        finalists[::-1],  # the slowest first, so that the workers end together
        "refining",
        len(finalists),
        lambda found: found.value if found else None,
    )
    return min(filter(None, refined[::-1]), key=lambda found: found.value, default=None)


def _proposed(
    pool: Sequence[Candidate],
    count: int,
    optics: Optics,
    process: Process,
    random: np.random.Generator,
) -> list[Stack]:
    """Return changes to the leaders, and then random stacks."""
    stacks = []
    for parent in islice(cycle(_leaders(pool, _PARENTS)), count - int(_FRESH * count)):
        move = spliced if random.random() < _SPLICED else mutated
        stacks.append(move(parent, optics, process, random))
    return stacks + [random_stack(optics, process, random) for _ in range(count - len(stacks))]


class _Explorer:
    """Takes stacks down the bowl on a coarse grid, and judges the best of them on signals."""

    def __init__(self, brief: Brief) -> None:
        scene, optics = brief.scene, brief.optics
        if optics.frame:  # half the rings are enough to choose by
            frame = replace(optics.frame, rings=2 * ceil(optics.frame.rings / 4))
            optics = replace(optics, frame=frame)
            scene = replace(scene, capture=AcrossFrame(scene.capture.cameras, frame.places))
        few, many, full = (
            objective(brief.objective, scene, brief.seed, samples)
            for samples in (_FEW, _MANY, None)
        )
        stiffness = _STIFFNESS * few(scene.capture.clear)[0]
        bounds, grid = brief.bounds.narrowed(_MARGIN), optics.wavelengths
        stride = max(round(_COARSE_STEP / (grid[1] - grid[0])), 1)
        kept = np.union1d(np.arange(0, len(grid), stride), [len(grid) - 1])
        spread = np.array([np.interp(grid, grid[kept], unit) for unit in np.eye(len(kept))])
        ideal = scene.capture.clear * brief.ideal
        judge = Anchored.at(ideal, many, full)
        bowl = Bowl(judge, ideal.take(kept, axis=-1), spread)

        self._bowl = Bounded(bowl, bounds, stiffness, spread)
        self._guide = Bounded(Anchored.at(ideal, few, full), bounds, stiffness)
        self._judge = Bounded(judge, bounds, stiffness)
        self._process, self._optics = brief.process, optics
        self._coarse = replace(
            optics,
            wavelengths=grid[kept],
            films=optics.films.take(kept, axis=-1),
            substrate=optics.substrate[kept],
        )

    def __call__(self, stacks: Sequence[Stack]) -> list[Candidate]:
        for tolerance, share in _HEATS:
            found = [
                self._descended(stack, self._bowl, self._coarse, tolerance) for stack in stacks
            ]
            found.sort(key=lambda candidate: candidate.value)
            found = found[: ceil(share * len(found))]
            stacks = [candidate.stack for candidate in found]
        return [self._judged(candidate) for candidate in found]

    def _descended(
        self, stack: Stack, goal: Objective, optics: Optics, tolerance: float
    ) -> Candidate:
        """Descend without the errors of manufacture, which cost much."""
        problem = Problem(goal, CoatingModel(optics, stack, self._process.exact(), _ROUGH))
        solution = solve([problem], stack.thicknesses, iterations=100, tolerance=tolerance)
        return Candidate(replace(stack, thicknesses=solution.parameters), solution.value, solution)

    def _judged(self, found: Candidate) -> Candidate:
        exact = self._process.exact()
        value = self._value(found.stack, self._judge, exact)
        if abs(value - found.value) > _MISJUDGED * value:  # as with few layers, far from the ideal
            found = self._descended(found.stack, self._guide, self._optics, 1e-3)
            value = self._value(found.stack, self._judge, exact)
        if self._process.has_errors:
            value += self._value(found.stack, self._guide, self._process)
            value -= self._value(found.stack, self._guide, exact)
        return replace(found, value=value)

    def _value(self, stack: Stack, goal: Objective, process: Process) -> float:
        model = CoatingModel(self._optics, stack, process, _ROUGH)
        return Problem(goal, model)(stack.thicknesses)[0]


def _refined(brief: Brief, stack: Stack) -> Candidate | None:
    """Descend to the end, stiffening the penalty until the bounds hold.

    Each stage asks all the signals only once, to correct the subsample where it starts.
    """
    few = objective(brief.objective, brief.scene, brief.seed, _FEW)
    full = objective(brief.objective, brief.scene, brief.seed)
    capture, inside = brief.scene.capture, brief.bounds.narrowed(_MARGIN)
    bare, model = few(capture.clear)[0], CoatingModel(brief.optics, stack, brief.process)
    rule, history = QuasiNewton(), list[float]()
    thicknesses = stack.thicknesses
    goal = Anchored.at(stack.transmittance(brief.optics), few, full)
    for stage, stiffness in enumerate(_STIFFER):
        descent = descend(
            Problem(Bounded(goal, inside, stiffness * bare), model),
            rule,
            thicknesses,
            iterations=brief.iterations - len(history[:-1]),
            tolerance=brief.tolerance,
        )
        thicknesses, history = descent.parameters, [*history[:-1], *descent.history]
        made = replace(stack, thicknesses=brief.process.allowed(thicknesses.round(_DECIMALS)))
        curve = made.transmittance(brief.optics)
        goal = Anchored.at(curve, few, full)
        if stage > 0 and brief.bounds.violation(capture.transmittance(curve)) <= 0:
            solution = Solution(made.thicknesses, curve, "bfgs", tuple(history), descent.stop)
            return Candidate(made, Problem(goal, model)(made.thicknesses)[0], solution)
    return None


def _leaders(pool: Sequence[Candidate], count: int) -> list[Stack]:
    """Return the best, passing over any that is a better one found again."""
    kept: list[Stack] = []
    for stack in (found.stack for found in sorted(pool, key=lambda found: found.value)):
        alike = (other for other in kept if other.materials == stack.materials)
        if all(np.abs(other.thicknesses - stack.thicknesses).max() > _DISTINCT for other in alike):
            kept.append(stack)
        if len(kept) == count:
            break
    return kept
