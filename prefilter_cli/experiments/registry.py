"""The experiments that run on one config, by command."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from threadpoolctl import threadpool_limits

from prefilter_cli.config.model import Config
from prefilter_cli.experiments.study import Study
from prefilter_cli.result import Result
from prefilter_cli.runner import Runner


@dataclass(frozen=True)
class Experiment:
    """`load` reads the files and `run` needs none, so the two can be on different computers."""

    load: Callable[[Config], Study]
    run: Callable[[Study, Runner], Result]


# Named, not imported, so that a command loads only the libraries that it uses.
_EXPERIMENTS = {
    "solve-luther": ("ideal.load", "solve_spectral.run_luther"),
    "solve-vora": ("ideal.load", "solve_spectral.run_vora"),
    "solve-data": ("ideal.load", "solve_data.run"),
    "solve-noise": ("solve_data.load_noisy", "solve_data.run"),
    "sample": ("sample.load", "sample.run"),
    "evaluate": ("evaluate.load", "evaluate.run"),
    "solve-coating": ("solve_coating.load", "solve_coating.run"),
    "pick": ("pick.load", "pick.run"),
}


def experiment(command: str) -> Experiment:
    places = (each.split(".") for each in _EXPERIMENTS[command])
    return Experiment(*(getattr(import_module(f"{__package__}.{m}"), name) for m, name in places))


def run_experiment(command: str, config: Config, runner: Runner) -> Result:
    chosen = experiment(command)
    with threadpool_limits(1):  # more threads only slow such small matrices down
        return chosen.run(chosen.load(config), runner)
