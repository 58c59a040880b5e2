"""Breed stacks of some number of layers from good ones, and score the best of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import cycle, islice
from math import ceil

import numpy as np

from prefilter_cli.assess.captures.across_frame import AcrossFrame
from prefilter_cli.assess.scene import Scene
from prefilter_cli.design.filters import Bounds
from prefilter_cli.design.objectives.choice import ObjectiveName, objective
from prefilter_cli.design.objectives.penalties import BoundsPenalty
from prefilter_cli.design.problem import Objective, Problem
from prefilter_cli.design.solve import solve
from prefilter_cli.fabrication.coating import Candidate, CoatingModel, Process, Stack
from prefilter_cli.fabrication.coating_heats import successive_halving
from prefilter_cli.fabrication.coating_moves import mutated, random_stack, spliced
from prefilter_cli.fabrication.coating_stand_ins import FirstOrderCorrected, Surrogate
from prefilter_cli.fabrication.thin_film import Optics
from prefilter_cli.support.arrays import Array

FEW, _MANY, _MOST = 2_000, 20_000, 250_000  # signals to descend on, for the surrogate, to score by
MARGIN = 5e-4  # inside each bound, since a penalty always gives a little
PARENTS = 16
_FRESH, _SPLICED = 0.15, 0.6  # shares of the stacks, and of the rest
_COARSE_STEP = 4.0  # nm
_DISTINCT = 15  # nm in some layer
_SCORED = 4
_MISFIT = 0.1  # a surrogate that is out by this share is too poor a guide
_ROUGH = 2e-3  # of transmittance: how near a cone is to converged here
_STIFFNESS = 30  # of the penalty, in errors of the bare camera


@dataclass(frozen=True, eq=False)
class Specification:
    """What the coating is for."""

    scene: Scene
    objective: ObjectiveName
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
            for samples in (FEW, _MANY, _MOST if scene.samples > _MOST else None)
        )
        stiffness = _STIFFNESS * few(scene.capture.clear)[0]
        bounds, grid = spec.bounds.narrowed(MARGIN), optics.wavelengths
        stride = max(round(_COARSE_STEP / (grid[1] - grid[0])), 1)
        kept = np.union1d(np.arange(0, len(grid), stride), [len(grid) - 1])
        spread = np.array([np.interp(grid, grid[kept], unit) for unit in np.eye(len(kept))])
        ideal = scene.capture.clear * spec.ideal
        near = FirstOrderCorrected.at(ideal, many, full)
        self._surrogate = Surrogate(near, ideal.take(kept, axis=-1), spread, bounds, stiffness)
        self._subsample = BoundsPenalty(few, bounds, stiffness)
        self._full = BoundsPenalty(full, bounds, stiffness)
        self._process, self._optics = spec.process, optics
        self._coarse = replace(
            optics,
            wavelengths=grid[kept],
            films=optics.films.take(kept, axis=-1),
            substrate=optics.substrate[kept],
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
            parents = elite(screened, PARENTS)
        guesses = {found.stack: found.value for found in screened}
        return [self._scored(stack, guesses[stack]) for stack in elite(screened, _SCORED)]

    def _scored(self, stack: Stack, guess: float) -> Scored:
        exact = self._process.exact()
        value = self._value(stack, self._full, exact)
        if abs(value - guess) > _MISFIT * value:  # as with few layers, far from the ideal
            problem = Problem(self._subsample, CoatingModel(self._optics, stack, exact, _ROUGH))
            solution = solve([problem], stack.thicknesses, iterations=100, tolerance=1e-3)
            stack = replace(stack, thicknesses=solution.parameters)
            value = self._value(stack, self._full, exact)
        loss = 0.0
        if self._process.has_errors:
            loss = self._value(stack, self._subsample, self._process) - self._value(
                stack, self._subsample, exact
            )
        return Scored(stack, value, value + loss)

    def _value(self, stack: Stack, goal: Objective, process: Process) -> float:
        model = CoatingModel(self._optics, stack, process, _ROUGH)
        return Problem(goal, model)(stack.thicknesses)[0]


def elite(pool: Sequence[Candidate], count: int) -> list[Stack]:
    """Return the best, passing over any that is a better one found again."""
    kept: list[Stack] = []
    for stack in (found.stack for found in sorted(pool, key=lambda found: found.value)):
        alike = (other for other in kept if other.materials == stack.materials)
        if all(np.abs(other.thicknesses - stack.thicknesses).max() > _DISTINCT for other in alike):
            kept.append(stack)
        if len(kept) == count:
            break
    return kept
