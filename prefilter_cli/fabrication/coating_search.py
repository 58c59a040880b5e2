"""Search among a coating's many local minima.

The search climbs from one layer to the most that are allowed. At each count it breeds from the
best stacks so far, and the leader is later refined on all the signals. No count knows of those
above it, so allowing more layers can only add to the stacks that are chosen from.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, cycle, islice
from math import ceil

import numpy as np

from prefilter_cli.assess.captures import AcrossFrame
from prefilter_cli.assess.scene import Scene
from prefilter_cli.design.descent import QuasiNewton, descend
from prefilter_cli.design.filters import Bounds
from prefilter_cli.design.objectives.choice import Goal, objective
from prefilter_cli.design.problem import BoundsPenalty, Objective, Problem
from prefilter_cli.design.solve import Solution, solve
from prefilter_cli.fabrication.coating import Candidate, CoatingModel, Process, Stack
from prefilter_cli.fabrication.coating_moves import mutated, random_stack, spliced
from prefilter_cli.fabrication.coating_surrogate import (
    FirstOrderCorrected,
    Surrogate,
    successive_halving,
)
from prefilter_cli.fabrication.thin_film import Optics
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.streams import Stream

_FEW, _MANY, _MOST = 2_000, 20_000, 250_000  # signals to descend on, to score by, to correct those
_MARGIN = 5e-4  # inside each bound, since a penalty always gives a little
_PARENTS = 16
_FRESH, _SPLICED = 0.15, 0.6  # shares of the stacks, and of the rest
_COARSE_STEP = 4.0  # nm
_DISTINCT = 15  # nm in some layer
_SCORED = 4
_MISFIT = 0.1  # a surrogate that is out by this share is too poor a guide
_ROUGH = 2e-3  # of transmittance: how near a cone is to converged here
_STIFFNESS = 30  # of the penalty, in errors of the bare camera

_ROUNDS = 5  # of breeding, at each count
_BATCH = 96  # stacks that descend together
_HOPELESS = 1.2  # times the best refined value: no refinement makes up so much
_STIFFER = (300, 1e3, 1e4, 1e5, 1e6)  # the penalty's, in errors of the bare camera
_DECIMALS = 3  # of a nanometre in the recipe


@dataclass(frozen=True, eq=False)
class Specification:
    """What the coating is for."""

    scene: Scene
    objective: Goal
    bounds: Bounds
    optics: Optics
    process: Process
    ideal: Array  # a best curve, with no thought of making it, for the search to aim at
    seed: int
    iterations: int = 2_000  # of the last refinement, as is the tolerance
    tolerance: float = 1e-6


@dataclass(frozen=True, eq=False)
class Scored(Candidate):
    with_errors: float  # its value with the errors of manufacture that it should bear


def _proposed(
    parents: Sequence[Stack],
    count: int,
    optics: Optics,
    process: Process,
    random: np.random.Generator,
) -> list[Stack]:
    """Return changes to the parents, and then random stacks."""
    stacks = []
    for parent in islice(cycle(parents), count - int(_FRESH * count)):
        move = spliced if random.random() < _SPLICED else mutated
        stacks.append(move(parent, optics, process, random))
    return stacks + [random_stack(optics, process, random) for _ in range(count - len(stacks))]


class Evolution:
    """Screens stacks on the surrogate, on a coarse grid, and scores the best of them on signals."""

    def __init__(self, spec: Specification) -> None:
        scene, optics = spec.scene, spec.optics
        if optics.frame:  # half the rings are enough to choose by
            frame = replace(optics.frame, rings=2 * ceil(optics.frame.rings / 4))
            optics = replace(optics, frame=frame)
            scene = replace(scene, capture=AcrossFrame(scene.capture.cameras, frame.places))
        few, many, full = (
            objective(spec.objective, scene, spec.seed, samples)
            for samples in (_FEW, _MANY, _MOST if scene.samples > _MOST else None)
        )
        stiffness = _STIFFNESS * few(scene.capture.clear)[0]
        bounds, grid = spec.bounds.narrowed(_MARGIN), optics.wavelengths
        stride = max(round(_COARSE_STEP / (grid[1] - grid[0])), 1)
        kept = np.union1d(np.arange(0, len(grid), stride), [len(grid) - 1])
        spread = np.array([np.interp(grid, grid[kept], unit) for unit in np.eye(len(kept))])
        ideal = scene.capture.clear * spec.ideal
        near = FirstOrderCorrected.at(ideal, many, full)
        self._surrogate = Surrogate(near, ideal.take(kept, axis=-1), spread, bounds, stiffness)
        self._subsample = BoundsPenalty(few, bounds, stiffness)
        self._near = BoundsPenalty(near, bounds, stiffness)
        self._process, self._optics = spec.process, optics
        self._coarse = replace(
            optics,
            wavelengths=grid[kept],
            films=optics.films.take(kept, axis=-1),
            substrate=optics.substrate[kept],
            is_scalar=True,
        )

    def __call__(
        self,
        parents: Sequence[Stack],
        layers: int,
        size: int,
        rounds: int,
        random: np.random.Generator,
    ) -> list[Scored]:
        """Breed batches of `size` stacks from the parents, and then from the best so far."""
        process, screened = replace(self._process, max_layers=layers), list[Candidate]()
        for _ in range(rounds):
            stacks = _proposed(parents, size, self._optics, process, random)
            screened += successive_halving(stacks, self._surrogate, self._coarse, process)
            parents = _elite(screened, _PARENTS)
        guesses = {found.stack: found.value for found in screened}
        return [self._scored(stack, guesses[stack]) for stack in _elite(screened, _SCORED)]

    def _scored(self, stack: Stack, guess: float) -> Scored:
        exact = self._process.exact()
        value = self._value(stack, self._near, exact)
        if abs(value - guess) > _MISFIT * value:  # as with few layers, far from the ideal
            problem = Problem(self._subsample, CoatingModel(self._optics, stack, exact, _ROUGH))
            solution = solve([problem], stack.thicknesses, iterations=100, tolerance=1e-3)
            stack = replace(stack, thicknesses=solution.parameters)
            value = self._value(stack, self._near, exact)
        loss = 0.0
        if self._process.has_errors:
            loss = self._value(stack, self._subsample, self._process) - self._value(
                stack, self._subsample, exact
            )
        return Scored(stack, value, value + loss)

    def _value(self, stack: Stack, goal: Objective, process: Process) -> float:
        model = CoatingModel(self._optics, stack, process, _ROUGH)
        return Problem(goal, model)(stack.thicknesses)[0]


def _elite(pool: Sequence[Candidate], count: int) -> list[Stack]:
    """Return the best, passing over any that is a better one found again."""
    kept: list[Stack] = []
    for stack in (found.stack for found in sorted(pool, key=lambda found: found.value)):
        alike = (other for other in kept if other.materials == stack.materials)
        if all(np.abs(other.thicknesses - stack.thicknesses).max() > _DISTINCT for other in alike):
            kept.append(stack)
        if len(kept) == count:
            break
    return kept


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
        breed = partial(evolution, _elite(pool, _PARENTS), layers, size, rounds)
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
    few = objective(spec.objective, spec.scene, spec.seed, _FEW)
    full = objective(spec.objective, spec.scene, spec.seed)
    capture, inside = spec.scene.capture, spec.bounds.narrowed(_MARGIN)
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
