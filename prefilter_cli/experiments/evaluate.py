"""evaluate: score a given filter, or the bare camera."""

from dataclasses import replace

import numpy as np

from prefilter_cli.config.model import Config
from prefilter_cli.result.model import Result
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.effort import Effort
from prefilter_cli.study.loading import Study, load_study
from prefilter_cli.support.runner import Runner

_FEW_SURFACES = 100  # five for each of the 19 terms of the largest correction


def load(config: Config) -> Study:
    study = load_study(config, noisy=True)
    surfaces = min(len(each.training) for each in study.scene.sets)
    if config.correction != "linear" and surfaces < _FEW_SURFACES and not study.test:
        study.inputs.warnings.append(
            f"{config.correction} is fitted to the {surfaces} surfaces that score it, so its "
            "errors are too low; add surfaces, or set test.reflectances"
        )
    if not config.evaluate.filter:
        return study
    curves = study.inputs.filter(config.evaluate.filter, "evaluate.filter")
    return replace(study, curves={"filter": curves.values[0]})


def run(study: Study, runner: Runner) -> Result:
    transmittance = study.curves.get("filter", np.ones(len(study.inputs.grid)))
    return scored(
        study,
        "evaluate",
        transmittance,
        Effort(),
        objective=None,
        correction=study.config.correction,
    )
