"""evaluate: score a given filter, or the bare camera."""

from dataclasses import replace

from prefilter_cli.config.model import Config
from prefilter_cli.result.model import Result
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.warnings import Effort
from prefilter_cli.study.inputs import Inputs
from prefilter_cli.study.loading import load_study
from prefilter_cli.study.model import Study
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.runner import Runner

_FEW_SURFACES = 100  # five for each of the 19 terms of the largest correction


def load(config: Config) -> Study:
    inputs = Inputs.of(config)
    given = inputs.stack(config.evaluate.filter, "evaluate.filter")
    if config.correction != "linear" and (config.matrices == "shared" or config.shots == 2):
        raise InputError(
            f"{config.correction} is fitted to three channels under each light, so it cannot be "
            "shared, nor take two shots.\nSet correction to linear."
        )
    return replace(load_study(config, inputs, noisy=True), given=given)


def run(study: Study, runner: Runner) -> Result:
    correction, warnings = study.config.correction, []
    surfaces = min(len(signals.training) for signals in study.scene.sets)
    if correction != "linear" and surfaces < _FEW_SURFACES and not study.test:
        warnings.append(
            f"{correction} is fitted to the {surfaces} surfaces that score it, so its "
            "errors are too low; add surfaces, or set test.reflectances"
        )
    if correction != "linear":
        warnings.append(
            f"the scores are those of {correction}, but matrices.csv, the swatches, the fit to the "
            "observer and every export hold the linear 3×3 matrix"
        )
    assert study.given is not None
    return scored(
        study,
        "evaluate",
        study.given,
        Effort(),
        objective=None,
        correction=correction,
        warnings=warnings,
    )
