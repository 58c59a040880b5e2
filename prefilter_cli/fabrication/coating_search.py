"""Search among a coating's many local minima.

Random stacks descend on a small subsample of the signals. The best are then mutated and descend
again, for some rounds, and the leaders are refined on all the signals.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby

import numpy as np

from prefilter_cli.assess.scene import Scene
from prefilter_cli.design.filters import Bounds
from prefilter_cli.design.objectives.choice import ObjectiveName, coarse_to_fine, objective
from prefilter_cli.design.objectives.penalties import BoundsPenalty
from prefilter_cli.design.problem import Objective, Problem
from prefilter_cli.design.solvers.descent import Descent, descend
from prefilter_cli.design.solvers.quasi_newton import QuasiNewton
from prefilter_cli.fabrication.coating import CoatingModel, Process, Stack
from prefilter_cli.fabrication.thin_film import Optics
from prefilter_cli.runner import Runner

_SEARCH_SAMPLES = 2_000
_ROUNDS, _PARENTS, _FINALISTS = 20, 8, 6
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
    descent: Descent


def search(brief: Brief, starts: int, runner: Runner) -> Candidate | None:
    """Return the best stack found, or None if none keeps within the bounds on transmittance."""
    random = np.random.default_rng([brief.seed, 4])
    stacks = [_random_stack(brief, random) for _ in range(starts)]
    pool = _explored(brief, stacks, runner, "random starts")
    for number in range(1, _ROUNDS + 1):
        parents = _leaders(pool, _PARENTS)
        stacks = [
            _mutated(parents[i % len(parents)].stack, brief, random) for i in range(starts // 2)
        ]
        pool += _explored(brief, stacks, runner, f"mutations, round {number} of {_ROUNDS}")

    finalists = [each.stack for each in _leaders(pool, min(_FINALISTS, starts))]
    refined = runner.map(partial(_refined, brief), finalists, "refining", len(finalists))
    return min(filter(None, refined), key=lambda each: each.descent.value, default=None)


def _explored(brief: Brief, stacks: Sequence[Stack], runner: Runner, task: str) -> list[Candidate]:
    # Workers are sent only the subsample.
    small = replace(brief, scene=brief.scene.thinned(_SEARCH_SAMPLES))
    groups = [stacks[i : i + _TASK] for i in range(0, len(stacks), _TASK)]
    found = runner.map(partial(_explore, small), groups, task, len(groups))
    return [each for group in found for each in group]


def _explore(brief: Brief, stacks: Sequence[Stack]) -> list[Candidate]:
    """Descend without the errors of manufacture, which cost much, but rank with them."""
    goal = _penalised(
        objective(brief.objective, brief.scene, brief.seed, _SEARCH_SAMPLES), brief, 30
    )
    found = []
    for stack in stacks:
        exact = Problem(goal, CoatingModel(brief.optics, stack.materials, brief.process.exact()))
        descent = descend(exact, QuasiNewton(), stack.thicknesses, iterations=150, tolerance=1e-4)
        if brief.process.has_errors:
            actual = Problem(goal, CoatingModel(brief.optics, stack.materials, brief.process))
            descent = replace(descent, history=(actual(descent.parameters)[0],))
        found.append(Candidate(replace(stack, thicknesses=descent.parameters), descent))
    return found


def _refined(brief: Brief, stack: Stack) -> Candidate | None:
    """Descend to the end, stiffening the penalty until the bounds hold."""
    model, rule = CoatingModel(brief.optics, stack.materials, brief.process), QuasiNewton()
    stages = coarse_to_fine(brief.objective, brief.scene, brief.seed)
    if brief.process.has_errors:  # dozens of variants of all the signals would take minutes
        stages = stages[:1]
    history: list[float] = []
    for stage, stiffness in [(stages[0], 300), *((stages[-1], 10**k) for k in range(3, 7))]:
        descent = descend(
            Problem(_penalised(stage, brief, stiffness), model),
            rule,
            stack.thicknesses,
            iterations=brief.iterations - max(len(history) - 1, 0),
            tolerance=brief.tolerance,
        )
        history += descent.history[bool(history) :]
        stack = replace(
            stack, thicknesses=brief.process.allowed(np.round(descent.parameters, _DECIMALS))
        )
        if stage is stages[-1] and brief.bounds.violation(stack.transmittance(brief.optics)) <= 0:
            return Candidate(stack, replace(descent, history=(*history[:-1], descent.value)))
    return None


def _penalised(goal: Objective, brief: Brief, stiffness: float) -> Objective:
    low, high, mean = brief.bounds.min, brief.bounds.max, brief.bounds.mean
    inside = Bounds(low and low + _MARGIN, high - _MARGIN * (high < 1), mean and mean + _MARGIN)
    return BoundsPenalty(goal, inside, stiffness * goal(np.ones_like(brief.optics.wavelengths))[0])


def _leaders(pool: Sequence[Candidate], count: int) -> list[Candidate]:
    """Return the best, passing over any that is a better one found again."""
    kept: list[Candidate] = []
    for each in sorted(pool, key=lambda each: each.descent.value):
        alike = (other.stack for other in kept if other.stack.materials == each.stack.materials)
        if all(np.abs(other.thicknesses - each.stack.thicknesses).max() > 15 for other in alike):
            kept.append(each)
        if len(kept) == count:
            break
    return kept


def _random_stack(brief: Brief, random: np.random.Generator) -> Stack:
    kinds, count = len(brief.optics.films), brief.process.layers
    materials = (random.integers(kinds) + np.cumsum(random.integers(1, kinds, count))) % kinds
    # Thin layers of the higher index in thick ones of the lower give the gentle, broad dips
    # that a prefilter needs; other starts use both freely.
    indices = brief.optics.films.real.mean(axis=1)
    reach = np.where(indices == indices.min(), random.uniform(100, 350), random.uniform(20, 200))
    thicknesses = random.uniform(0, reach[materials])
    return Stack(tuple(materials.tolist()), brief.process.allowed(thicknesses))


def _mutated(stack: Stack, brief: Brief, random: np.random.Generator) -> Stack:
    """Take out a layer or two, likelier thin ones, and put thin ones in elsewhere."""
    layers = list(zip(stack.materials, stack.thicknesses.tolist(), strict=True))
    for _ in range(min(int(random.integers(1, 3)), len(layers) - 1)):
        odds = 1 / np.array([thickness for _, thickness in layers])
        del layers[random.choice(len(layers), p=odds / odds.sum())]
    layers = _merged(layers)
    if random.random() < 0.5:  # a half-wave more or less changes the stack's phase least
        index = int(random.integers(len(layers)))
        half_wave = random.uniform(450, 650) / 2 / brief.optics.films[layers[index][0]].real.mean()
        sign = -1 if layers[index][1] > half_wave and random.random() < 0.5 else 1
        layers[index] = layers[index][0], layers[index][1] + sign * half_wave

    kinds, thin = len(brief.optics.films), brief.process.min_thickness
    while (room := brief.process.layers - len(layers)) > 0 and random.random() < 0.95:
        thicknesses = np.array([thickness for _, thickness in layers])
        index = int(random.choice(len(layers), p=thicknesses / thicknesses.sum()))
        if room == 1:
            index = -int(random.integers(2))
        material, thickness = layers[index]
        needle = (int(material + random.integers(1, kinds)) % kinds, thin)
        if room == 1:
            layers.insert(len(layers) if index else 0, needle)
        else:
            share = random.uniform(0.1, 0.9)
            layers[index : index + 1] = [
                (material, share * thickness),
                needle,
                (material, (1 - share) * thickness),
            ]
    return Stack(
        tuple(each for each, _ in layers),
        brief.process.allowed(np.array([each for _, each in layers])),
    )


def _merged(layers: list[tuple[int, float]]) -> list[tuple[int, float]]:
    runs = groupby(layers, key=lambda layer: layer[0])
    return [(material, sum(thickness for _, thickness in run)) for material, run in runs]
