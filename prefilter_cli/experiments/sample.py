"""sample: many starts, a few ALS steps from each, and the best. Finlayson and Zhu 2021, III-D."""

from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from time import perf_counter

import numpy as np

from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import colour_errors, pooled
from prefilter_cli.config.model import Config
from prefilter_cli.design.als import AlternatingBatch
from prefilter_cli.design.filters import BasisFilter
from prefilter_cli.design.objectives.choice import coarse_to_fine
from prefilter_cli.design.objectives.least_squares import LeastSquares
from prefilter_cli.design.seeds import TREE_TERMS, draw_seeds, neighbour_angles
from prefilter_cli.design.solve import Solution
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import Sampling, Statistics
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.errors import mean_error, summarise
from prefilter_cli.scoring.warnings import Effort
from prefilter_cli.study import ideal
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Caution, Code
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.runner import Runner

_CHUNK = 500  # seeds in one task, whatever the number of workers, so that results repeat
_BATCH_VALUES = 6_400  # seeds × lights in one ALS step, to stay in the cache
_SCREENING_SAMPLES = 1_500
_SCREENED_AT_ONCE = 50
_RETRACED = 10  # of a task's seeds, by their first score and again by their last
_RESCORED = 60
_STOPPED_EARLY = "ALS is stopped early on purpose: converged, its ΔE is higher"


def load(config: Config) -> ideal.IdealStudy:
    study = ideal.load(config)
    ideal.as_published_only(study, "sample", "Use solve-data.")
    size, lights = len(ideal.filter_model(study).basis), len(study.light_names)
    if size > limits.SEED_TERMS or size * size * lights > limits.LIGHT_VALUES:
        raise InputError(
            f"sample cannot search {size} filter terms under {lights:,} lights: its limits are "
            f"{limits.SEED_TERMS} terms and {limits.LIGHT_VALUES:,} for terms² × lights.\n"
            "Set filter.basis to cosine with a small filter.size, or use solve-data."
        )
    if size > TREE_TERMS and config.sampling.count > limits.SEEDS_IN_MANY_TERMS:
        raise InputError(
            f"with over {TREE_TERMS} filter terms, sample takes at most "
            f"{limits.SEEDS_IN_MANY_TERMS:,} seeds.\nLower sampling.count or filter.size."
        )
    return study


def run(study: ideal.IdealStudy, runner: Runner) -> Result:
    config, sampling, started = study.config, study.config.sampling, perf_counter()
    model = ideal.filter_model(study)
    seeds = draw_seeds(
        model,
        sampling.count,
        sampling.min_angle,
        config.seed,
        lambda found: runner.progress("drawing seeds", found, sampling.count),
    )
    first, count = seeds.parameters, len(seeds.parameters)
    chunks = [first[i : i + _CHUNK] for i in range(0, count, _CHUNK)]
    refine = _Refiner(study.scene.linear(), model, 0 if model.is_fixed else sampling.iterations)
    last, scores = map(
        np.vstack, zip(*runner.map(refine, chunks, "refining", len(chunks)), strict=True)
    )

    # One chunk has started no workers, and rescoring alone would not repay their start.
    rescorer = runner if len(chunks) > 1 else replace(runner, workers=1, scheduler=None)
    unrefined = _leaders(study, model, first, scores[:, 0], rescorer)[0]
    leaders = _leaders(study, model, last, scores[:, 1], rescorer)
    _, index, transmittance = leaders[0]
    objective = config.effective_objective
    if objective == "xyz":
        best, history = transmittance, _retraced(study, model, first[index])
        effort = Effort("als", perf_counter() - started, history, "early")
    else:
        solution = _polished(study, [curve for *_, curve in leaders[: sampling.polish]], runner)
        best, effort = solution.curve, Effort.of(solution, perf_counter() - started)

    angles = neighbour_angles(model, first)
    sampled: Sampling = {
        "requested": sampling.count,
        "count": count,
        "method": seeds.method,
        "iterations": sampling.iterations,
        "best_seed": index + 1,
        "nearest_neighbour_degrees": {"mean": float(angles.mean()), "max": float(angles.max())},
        "delta_e_76": {
            "unrefined": _statistics(study, unrefined[2]),
            "refined": _statistics(study, transmittance),
            "polished": None if objective == "xyz" else _statistics(study, best),
        },
    }
    table = {
        "seed": list(range(1, count + 1)),
        "nearest_neighbour_degrees": angles.tolist(),
        "screened_delta_e_unrefined": scores[:, 0].tolist(),
        "screened_delta_e_refined": scores[:, 1].tolist(),
    }
    shortfall = (
        f"only {count:,} of the {sampling.count:,} seeds were found {sampling.min_angle:g}° apart "
        "within the bounds, and the search went on with those"
    )
    return scored(
        study,
        "sample",
        best,
        effort,
        objective=objective,
        sections={"sampling": sampled},
        tables={"seeds": table},
        details={"other_curves": {"best by ALS alone": transmittance.tolist()}},
        notes=[_STOPPED_EARLY] if effort.stop == "early" else [],
        warnings=[Caution(Code.FEW_SEEDS, shortfall)] if count < sampling.count else [],
    )


@dataclass(frozen=True)
class _Refiner:
    scene: Scene
    model: BasisFilter
    iterations: int

    def __call__(self, seeds: Array) -> tuple[Array, Array]:
        """Return the refined seeds, and their mean ΔE on a subsample before and after."""
        als = AlternatingBatch(LeastSquares(self.scene), self.model)
        size = max(_BATCH_VALUES // sum(len(signals.lights) for signals in self.scene.sets), 1)
        iterates = np.tile(seeds, (self.iterations + 1, 1, 1))
        for i in range(0, len(seeds), size):
            for before, after in pairwise(iterates[:, i : i + size]):
                after[:] = als.step(before)

        subsample = self.scene.thinned(_SCREENING_SAMPLES)

        def screen(parameters: Array) -> Array:
            return _screened(subsample, parameters @ self.model.basis)

        scores, refined = np.transpose([screen(seeds), screen(iterates[-1])]), iterates[-1].copy()
        # ALS passes a run's best filter and drifts on, so the promising runs are retraced.
        promising = np.unique(np.argsort(scores, axis=0)[:_RETRACED])
        for row in promising if self.iterations else ():
            path = screen(iterates[1:, row])
            scores[row, 1], refined[row] = min(path), iterates[1 + np.argmin(path), row]
        return refined, scores


def _screened(scene: Scene, curves: Array) -> Array:
    """Return each curve's mean ΔE*ab, with the sets weighted as in an objective."""
    weights = [signals.weight * len(signals.lights) for signals in scene.sets]
    means = []
    for first in range(0, len(curves), _SCREENED_AT_ONCE):
        batch = curves[first : first + _SCREENED_AT_ONCE, None]
        copies = scene.seen_by(scene.capture.cameras.repeat(len(batch), axis=0))  # one a curve
        by_set = [errors[0].mean(axis=(1, 2)) for errors in colour_errors(copies, batch)]
        means.append(np.average(by_set, axis=0, weights=weights))
    return np.concatenate(means)


def _leaders(
    study: ideal.IdealStudy, model: BasisFilter, parameters: Array, screened: Array, runner: Runner
) -> list[tuple[float, int, Array]]:
    """Rescore the best on all the data. Return their scores, rows and curves, best first."""
    rows = np.argsort(screened, kind="stable")[: max(_RESCORED, study.config.sampling.polish)]
    curves = [model.brightest(parameters[row]) for row in rows]
    scores = runner.map(
        partial(mean_error, study.linear()), curves, "rescoring", len(curves), float
    )
    return sorted(zip(scores, map(int, rows), curves, strict=True))


def _retraced(study: ideal.IdealStudy, model: BasisFilter, seed: Array) -> tuple[float, ...]:
    """Return the objective along one seed's ALS steps: the batches keep no history."""
    objective, path = LeastSquares(study.scene), [seed[None]]
    als = AlternatingBatch(objective, model)
    for _ in range(0 if model.is_fixed else study.config.sampling.iterations):
        path.append(als.step(path[-1]))
    return tuple(objective(model.curve(iterate[0]))[0] for iterate in path)


def _polished(study: ideal.IdealStudy, starts: list[Array], runner: Runner) -> Solution:
    config = study.config
    stages = coarse_to_fine(config.effective_objective, study.scene, config.seed)
    solutions = [ideal.design(study, stages, runner, start=start) for start in starts]
    return min(solutions, key=lambda solution: solution.value)


def _statistics(study: ideal.IdealStudy, transmittance: Array) -> Statistics:
    return summarise(pooled(colour_errors(study.scene, transmittance)))
