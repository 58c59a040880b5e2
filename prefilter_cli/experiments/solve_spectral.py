"""solve-luther and solve-vora: design from the camera's curves alone."""

from time import perf_counter

from prefilter_cli.design.objectives.least_squares import LeastSquares
from prefilter_cli.design.objectives.penalties import NormPenalty
from prefilter_cli.design.problem import Objective
from prefilter_cli.errors import InputError
from prefilter_cli.experiments.ideal import design
from prefilter_cli.experiments.scoring import scored
from prefilter_cli.experiments.study import Study
from prefilter_cli.result import Result
from prefilter_cli.runner import Runner


def run_luther(study: Study, runner: Runner) -> Result:
    objective = LeastSquares.luther(study.scene.camera, study.scene.observer)
    return _run(study, runner, "luther", objective)


def run_vora(study: Study, runner: Runner) -> Result:
    solver = study.config.solver
    objective: Objective = LeastSquares.vora(study.scene.camera, study.scene.observer)
    if solver.alpha:
        if solver.method in ("als", "gauss-newton"):
            raise InputError(
                f"solver.alpha is set, but {solver.method} has no regulariser.\n"
                "Set solver.method to newton or gradient, or solver.alpha to 0."
            )
        objective = NormPenalty(objective, solver.alpha)
    return _run(study, runner, "vora", objective)


def _run(study: Study, runner: Runner, name: str, objective: Objective) -> Result:
    started = perf_counter()
    solution = design(study, [objective], runner)
    return scored(study, f"solve-{name}", solution, perf_counter() - started, objective=name)
