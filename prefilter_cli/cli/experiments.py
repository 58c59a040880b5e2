"""The commands that run an experiment on a config."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Context, Option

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
from prefilter_cli.support.errors import PrefilterError


def serial(
    context: Context,
    config: ConfigFile = None,
    settings: Settings = None,
    camera: Camera = None,
    out: Out = None,
    json: Json = False,
    quiet: Quiet = False,
    report: Report = False,
) -> None:
    """Serves every experiment that runs in one process; the command's name tells which."""
    _run(str(context.info_name), config, settings, {"camera": camera}, out, json, quiet, report)


def parallel(
    context: Context,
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
    """Serves every experiment that shares its work out."""
    name = str(context.info_name)
    _run(name, config, settings, {"camera": camera}, out, json, quiet, report, workers, scheduler)


@reporting_errors()
def sweep(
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
    from prefilter_cli.cli.running import Delivery, build_config, default_folder
    from prefilter_cli.experiments.sweep import run
    from prefilter_cli.output.terminal import tell
    from prefilter_cli.result.folder import Points

    built = build_config(config, settings, {"camera": camera})
    flagged = {each.partition("=")[0] for each in settings or ()} | (
        {"camera"} if camera else set()
    )
    for key in flagged & built.sweep.over.keys():
        tell("warning", f"sweep.over varies {key}, so the flag that sets it has no effect")
    delivery = Delivery(
        out or default_folder(config, "sweep"), json, quiet, report, workers, scheduler
    )
    result = delivery.run(partial(run, built, store=Points(delivery.out)))
    if failed := result.summary["sweep"]["failed"]:
        raise PrefilterError(
            f"{failed} of the points failed; sweep.csv gives each cause.\n"
            "Mend them and run the sweep again: the finished points are kept."
        )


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
