"""The commands that start from a result folder: tolerance and report."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from prefilter_cli.cli.options import Json, Quiet, Report, Require, ResultFolder, Settings, Workers
from prefilter_cli.cli.process import reporting_errors
from prefilter_cli.support.errors import InputError


@reporting_errors()
def tolerance(
    result: ResultFolder,
    config: Annotated[
        Path | None,
        Option(
            "--config",
            "-c",
            metavar="FILE",
            help="Take the tolerance section and seed from this config.",
        ),
    ] = None,
    settings: Settings = None,
    out: Annotated[
        Path | None,
        Option("--out", metavar="DIR", help="The result folder, in place of RESULT/tolerance."),
    ] = None,
    json: Json = False,
    quiet: Quiet = False,
    report: Report = False,
    require: Require = None,
    workers: Workers = None,
) -> None:
    from prefilter_cli.cli.running import Delivery, flag_overrides, open_result
    from prefilter_cli.config.loading import load_config
    from prefilter_cli.experiments.tolerance import for_parts, run
    from prefilter_cli.result import folder

    design, result = open_result(result), folder.locate(result)
    stated = load_config(config).model_dump(include={"tolerance", "seed"}, exclude_unset=True)
    overrides = [*for_parts(list(stated.items())), *for_parts(flag_overrides(settings, {}))]
    out = out or result / "tolerance"
    if folder.command_of(out) not in (None, "tolerance"):
        raise InputError(
            f"{out} holds a design, which this would replace.\nName another folder with --out."
        )
    Delivery(out, json, quiet, report, require or (), workers).run(partial(run, design, overrides))


@reporting_errors()
def report(
    result: ResultFolder,
    out: Annotated[
        Path | None, Option("--out", metavar="DIR", help="Write there, not in the result folder.")
    ] = None,
    quiet: Quiet = False,
) -> None:
    from prefilter_cli.cli.running import open_result
    from prefilter_cli.output import saving, terminal
    from prefilter_cli.result import folder

    loaded, out = open_result(result), out or folder.locate(result)
    for warning in saving.save_report(loaded, out).warnings:
        terminal.tell("warning", warning)
    if not quiet:
        terminal.say(f"Wrote {out / 'report.html'}, and its plots in {out / 'plots'}")
