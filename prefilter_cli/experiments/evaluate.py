"""evaluate: score a given filter, or the bare camera."""

from dataclasses import replace

import numpy as np

from prefilter_cli.config.model import Config
from prefilter_cli.design.solve import Solution
from prefilter_cli.experiments.scoring import scored
from prefilter_cli.experiments.study import Study, load_study
from prefilter_cli.result import Result
from prefilter_cli.runner import Runner


def load(config: Config) -> Study:
    study = load_study(config, noisy=True)
    if not config.evaluate.filter:
        return study
    curves = study.inputs.filter(config.evaluate.filter, "evaluate.filter")
    return replace(study, curves={"filter": curves.values[0]})


def run(study: Study, runner: Runner) -> Result:
    transmittance = study.curves.get("filter", np.ones(len(study.inputs.grid)))
    given = Solution(transmittance, "none", (), "converged")
    return scored(study, "evaluate", given, 0.0, objective=None, correction=study.config.correction)
