"""solve-data, solve-luther, solve-vora and solve-noise: one ideal curve, from one start."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from time import perf_counter

from prefilter_cli.config.loading import load_config
from prefilter_cli.config.model import Config
from prefilter_cli.design.objectives.choice import Goal, ObjectiveName, coarse_to_fine
from prefilter_cli.design.problem import NormPenalty, Objective
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import Brighter, Sections
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.errors import channel_stops, light_lost, mean_error
from prefilter_cli.scoring.warnings import DARK, Effort
from prefilter_cli.study import ideal
from prefilter_cli.study.ideal import IdealStudy
from prefilter_cli.study.inputs import Inputs
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.runner import Runner

_DEFAULT_SNR_DB = 50


@dataclass(frozen=True)
class _Command:
    name: str
    objective: ObjectiveName | None = None  # the config's, if None
    is_noisy: bool = False

    def load(self, config: Config) -> IdealStudy:
        inputs = Inputs.of(config)
        # Two shots assume one noise in every command.
        if self.is_noisy and not config.noise and config.shots == 1:
            inputs.notes.append(f"the config gives no noise, so noise.snr_db is {_DEFAULT_SNR_DB}")
            config = load_config(config, [("noise.snr_db", _DEFAULT_SNR_DB)])
        return ideal.load(config, inputs, noisy=self.is_noisy)

    def run(self, study: IdealStudy, runner: Runner) -> Result:
        objective = self.objective or study.config.effective_objective
        return _designed(study, runner, self.name, objective)


solve_data = _Command("solve-data")
solve_luther = _Command("solve-luther", "luther")
solve_vora = _Command("solve-vora", "vora")
solve_noise = _Command("solve-noise", is_noisy=True)


def _designed(study: IdealStudy, runner: Runner, command: str, objective: Goal) -> Result:
    solver, started, checkpoints = study.config.solver, perf_counter(), _Checkpoints()
    stages = coarse_to_fine(objective, study.scene, study.config.seed)
    if solver.alpha and objective == "vora":
        if solver.method in ("als", "gauss-newton"):
            raise InputError(
                f"solver.alpha is set, but {solver.method} has no regulariser.\n"
                "Set solver.method to newton or gradient, or solver.alpha to 0."
            )
        stages = [NormPenalty(stage, solver.alpha) for stage in stages]
    solution = ideal.design(study, stages, runner, checkpoints.add)

    # ALS passes better filters than the one that it converges to, and the papers report those.
    sections, notes = Sections(), []
    is_cut_short = solution.method == "als" and solution.stop != "converged"
    if is_cut_short and solver.keep == "best" and objective not in ("luther", "vora"):
        kept = checkpoints.kept | {solution.iterations: solution.curve}
        best = min(kept, key=lambda step: mean_error(study.linear(), kept[step]))
        solution, sections["kept_iteration"] = replace(solution, curve=kept[best]), best
        notes.append(f"kept iteration {best}, which has the least ΔE (solver.keep)")
    effort = Effort.of(solution, perf_counter() - started)
    if _is_needlessly_dark(study, solution.curve):
        sections["within_two_stops"] = _within_two_stops(study, stages, runner)
    return scored(
        study, command, solution.curve, effort, objective=objective, sections=sections, notes=notes
    )


def _is_needlessly_dark(study: IdealStudy, curve: Array) -> bool:
    """Whether no bound was set, and the filter is dark. A paper's method is left as it is."""
    if study.bounds.floor or study.bounds.max < DARK or study.config.solver.method != "auto":
        return False
    is_dark = curve.mean() < DARK and channel_stops(study.scene, curve).max() > 2
    return bool(is_dark and ideal.filter_model(study).spans_flat)  # or none may be brighter


def _within_two_stops(study: IdealStudy, stages: Sequence[Objective], runner: Runner) -> Brighter:
    bounded = replace(study, config=load_config(study.config, [("filter.max_stops", 2)]))
    curve = ideal.design(bounded, stages, runner).curve
    return {
        "setting": "filter.max_stops=2",
        "delta_e_76": mean_error(study, curve),
        "delta_e_2000": mean_error(study, curve, "delta_e_2000"),
        "channel_stops": light_lost(study.scene, curve)["channel_stops"],
    }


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
