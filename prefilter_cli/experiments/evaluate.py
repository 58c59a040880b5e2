"""evaluate: score a given filter, or the bare camera."""

from dataclasses import dataclass

from prefilter_cli.config.model import Config
from prefilter_cli.result.model import Result
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.warnings import Effort
from prefilter_cli.study.inheriting import load_filtered
from prefilter_cli.study.inputs import Inputs
from prefilter_cli.study.model import Study
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.runner import Runner


@dataclass(frozen=True, eq=False)
class _Given(Study):
    curve: Array


def load(config: Config) -> _Given:
    study, curve = load_filtered(config, Inputs.of(config))
    return _Given(**vars(study), curve=curve)


def run(study: _Given, runner: Runner) -> Result:
    return scored(study, "evaluate", study.curve, Effort(), objective=None)
