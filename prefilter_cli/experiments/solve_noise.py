"""solve-noise: the ideal curve for a given noise level."""

from prefilter_cli.config.loading import load_config
from prefilter_cli.config.model import Config
from prefilter_cli.experiments.solve_data import designed
from prefilter_cli.result.model import Result
from prefilter_cli.study import ideal
from prefilter_cli.study.inputs import Inputs
from prefilter_cli.study.model import Study
from prefilter_cli.support.runner import Runner

_DEFAULT_SNR_DB = 50


def load(config: Config) -> Study:
    if config.noise or config.shots == 2:  # two shots assume one noise in every command
        return ideal.load(config, noisy=True)
    inputs = Inputs.of(config)
    inputs.notes.append(f"the config gives no noise, so noise.snr_db is {_DEFAULT_SNR_DB}")
    config = load_config(config, [("noise.snr_db", _DEFAULT_SNR_DB)])
    return ideal.load(config, inputs, noisy=True)


def run(study: Study, runner: Runner) -> Result:
    return designed(study, runner, "solve-noise", study.config.effective_objective)
