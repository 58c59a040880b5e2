"""The commands that run an experiment on a config."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from prefilter_cli.cli.options import (
    Camera,
    ConfigFile,
    Json,
    Out,
    Quiet,
    Report,
    Scheduler,
    Settings,
    Workers,
)
from prefilter_cli.cli.process import reporting_errors


def serial(name: str) -> Callable[..., None]:
    """Return the command for an experiment that runs in one process."""

    def command(
        config: ConfigFile = None,
        settings: Settings = None,
        camera: Camera = None,
        out: Out = None,
        json: Json = False,
        quiet: Quiet = False,
        report: Report = False,
    ) -> None:
        _run(name, config, settings, {"camera": camera}, out, json, quiet, report)

    return command


def parallel(name: str) -> Callable[..., None]:
    """Return the command for an experiment that shares its work out."""

    def command(
        config: ConfigFile = None,
        settings: Settings = None,
        camera: Camera = None,
        out: Out = None,
        json: Json = False,
        quiet: Quiet = False,
        report: Report = False,
        workers: Workers = None,
        scheduler: Scheduler = None,
    ) -> None:
        _run(
            name, config, settings, {"camera": camera}, out, json, quiet, report, workers, scheduler
        )

    return command


def evaluate(
    filter_file: Annotated[
        str | None,
        Option("--filter", metavar="FILE", help="The filter; the bare camera without it."),
    ] = None,
    config: ConfigFile = None,
    settings: Settings = None,
    camera: Camera = None,
    out: Out = None,
    json: Json = False,
    quiet: Quiet = False,
    report: Report = False,
) -> None:
    sources = {"camera": camera, "evaluate.filter": filter_file}
    _run("evaluate", config, settings, sources, out, json, quiet, report)


@reporting_errors()
def _run(
    name: str,
    file: Path | None,
    settings: list[str] | None,
    sources: dict[str, str | None],
    out: Path | None,
    json: bool,
    quiet: bool,
    report: bool,
    workers: int | None = 1,
    scheduler: str | None = None,
) -> None:
    from prefilter_cli.cli.running import Delivery, build_config, default_folder
    from prefilter_cli.experiments.registry import run_experiment

    config = build_config(file, settings, sources)
    delivery = Delivery(out or default_folder(file, name), json, quiet, report, workers, scheduler)
    delivery.run(partial(run_experiment, name, config))
