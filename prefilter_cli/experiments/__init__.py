"""One module a command, and the ways to run them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Protocol, cast

from prefilter_cli.config.commands import COMMANDS
from prefilter_cli.config.model import Config
from prefilter_cli.config.offered import check_offered
from prefilter_cli.result.model import Result
from prefilter_cli.study.inheriting import inherited
from prefilter_cli.study.model import Study
from prefilter_cli.support.blas import one_thread
from prefilter_cli.support.errors import PrefilterError
from prefilter_cli.support.runner import Runner

_IDEAL = ("solve-data", "solve-luther", "solve-vora", "solve-noise")


class Experiment(Protocol):
    """A command's module. `load` reads the files and `run` needs none, so that the two can be on
    different computers. One that is never swept may load something other than a Study."""

    def load(self, config: Config) -> Study: ...

    def run(self, study: Study, runner: Runner) -> Result: ...


def experiment(command: str) -> Experiment:
    """Return the module of a command's name, or its entry in solve_ideal.py."""
    name = command.replace("-", "_")
    if command in _IDEAL:
        return cast(Experiment, getattr(import_module(f"{__name__}.solve_ideal"), name))
    return import_module(f"{__name__}.{name}")


def _loaded(command: str, config: Config) -> Study:
    flags = next(known.flags for known in COMMANDS if known.name == command)
    config = inherited(config, takes_filter="filters" in flags)
    check_offered(command, config)
    return experiment(command).load(config)


def _run(command: str, study: Study, runner: Runner, folds: int | None) -> Result:
    if not folds:
        return experiment(command).run(study, runner)
    from prefilter_cli.experiments.folds import cross_validated

    return cross_validated(experiment(command).run, study, runner)


def run_experiment(command: str, config: Config, runner: Runner, *, brief: bool = False) -> Result:
    with one_thread():  # more threads only slow such small matrices down
        study = _loaded(command, config)
        study = replace(study, is_brief=True) if brief else study
        return _run(command, study, runner, config.test.folds)


def run_many(
    runs: Sequence[tuple[str, Config]],
    runner: Runner,
    task: str,
    finished: Callable[[int, Study], Result | None] = lambda index, study: None,
) -> Iterator[tuple[int, Result | PrefilterError]]:
    """Run each command on its config, in parallel. Yield its index and outcome as it ends.

    Files are read here, not by the workers. `finished` may supply a result in place of a run.
    """
    settled: dict[int, Result | PrefilterError] = {}

    def prepared() -> Iterator[tuple[str, Study] | None]:
        for index, (command, config) in enumerate(runs):
            try:
                with one_thread():  # idle BLAS threads would spin on the workers' cores
                    study = _loaded(command, config)
                if known := finished(index, study):
                    settled[index] = known
            except PrefilterError as error:
                settled[index] = error
            yield None if index in settled else (command, study)

    for index, outcome in runner.as_completed(_attempt, prepared(), task, len(runs)):
        yield index, outcome or settled.pop(index)


def _attempt(work: tuple[str, Study] | None) -> Result | PrefilterError | None:
    if work is None:
        return None
    try:
        return _run(*work, Runner(), work[1].config.test.folds)
    except PrefilterError as error:
        return error
    except Exception as error:  # one run's fault must not lose the others
        return PrefilterError(f"{type(error).__name__}: {error}")
