"""solve-data and solve-noise: design for given surfaces and lights, without or with noise."""

from dataclasses import replace
from time import perf_counter

from prefilter_cli.arrays import Array
from prefilter_cli.config.loading import load_config
from prefilter_cli.config.model import Config
from prefilter_cli.design.objectives.choice import coarse_to_fine
from prefilter_cli.experiments import ideal
from prefilter_cli.experiments.scoring import mean_error, scored
from prefilter_cli.experiments.study import Study
from prefilter_cli.result import Result
from prefilter_cli.runner import Runner

_DEFAULT_SNR_DB = 50


def load_noisy(config: Config) -> Study:
    if config.noise:
        return ideal.load(config, noisy=True)
    study = ideal.load(load_config(config, [("noise.snr_db", _DEFAULT_SNR_DB)]), noisy=True)
    study.inputs.notes.append(f"the config gives no noise, so noise.snr_db is {_DEFAULT_SNR_DB}")
    return study


def run(study: Study, runner: Runner) -> Result:
    config, started = study.config, perf_counter()
    objective, checkpoints = config.effective_objective, _Checkpoints()
    stages = coarse_to_fine(objective, study.scene, config.seed)
    solution = ideal.design(study, stages, runner, checkpoints.add)

    # ALS passes better filters than the one that it converges to, and the papers report those.
    summary = {}
    if solution.method == "als" and solution.stop != "converged" and config.solver.keep == "best":
        kept = checkpoints.kept | {solution.iterations: solution.transmittance}
        best = min(kept, key=lambda step: mean_error(study, kept[step]))
        solution, summary = replace(solution, transmittance=kept[best]), {"kept_iteration": best}
        study.inputs.notes.append(f"kept iteration {best}, which has the least ΔE (solver.keep)")
    command = "solve-noise" if study.scene.noise else "solve-data"
    seconds = perf_counter() - started
    return scored(study, command, solution, seconds, objective=objective, summary=summary)


class _Checkpoints:
    """The first iterates, then one in every 5 %: scoring them all would dwarf the solver."""

    def __init__(self) -> None:
        self.kept: dict[int, Array] = {}
        self._step = self._due = 0

    def add(self, transmittance: Array) -> None:
        self._step += 1
        if self._step >= self._due:
            self.kept[self._step] = transmittance
            self._due = int(1.05 * self._step)
