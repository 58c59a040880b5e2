"""The commands that start from a result folder: tolerance, report and export."""

from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from prefilter_cli.cli.options import Json, Quiet, Report, ResultFolder, Settings, Workers
from prefilter_cli.cli.process import reporting_errors
from prefilter_cli.support.errors import InputError


class Format(StrEnum):
    rawtoaces = "rawtoaces"
    dcamprof = "dcamprof"
    clf = "clf"
    dng = "dng"
    xlsx = "xlsx"


_SUFFIXES = {Format.clf: "clf", Format.xlsx: "xlsx"}
_LIGHTS: dict[Format, list[str | None]] = {Format.clf: [None], Format.dng: ["A", "D65"]}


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
    workers: Workers = None,
) -> None:
    from prefilter_cli.cli.running import Delivery, open_result
    from prefilter_cli.config.loading import load_config, parse_setting
    from prefilter_cli.experiments.tolerance import run
    from prefilter_cli.result import folder

    design, result = open_result(result), folder.locate(result)
    stated = load_config(config).model_dump(include={"tolerance", "seed"}, exclude_unset=True)
    overrides = [*stated.items(), *map(parse_setting, settings or ())]
    out = out or result / "tolerance"
    if folder.command_of(out) not in (None, "tolerance"):
        raise InputError(
            f"{out} holds a design, which this would replace.\nName another folder with --out."
        )
    Delivery(out, json, quiet, report, workers).run(partial(run, design, overrides))


@reporting_errors()
def report(
    result: ResultFolder,
    out: Annotated[
        Path | None, Option("--out", metavar="DIR", help="Write there, not in the result folder.")
    ] = None,
    quiet: Quiet = False,
) -> None:
    from prefilter_cli.cli.running import open_result
    from prefilter_cli.output import terminal
    from prefilter_cli.output.report import report_files
    from prefilter_cli.result import folder
    from prefilter_cli.support.atomic import write_files

    loaded, out = open_result(result), out or folder.locate(result)
    write_files(out, report_files(loaded))
    if not quiet:
        terminal.say(f"Wrote {out / 'report.html'}, and its plots in {out / 'plots'}")


@reporting_errors()
def export(
    result: ResultFolder,
    kind: Annotated[
        Format,
        Option(
            "--format",
            case_sensitive=False,
            metavar="FORMAT",
            help="rawtoaces, dcamprof, clf, dng or xlsx.",
        ),
    ],
    out: Annotated[
        Path | None,
        Option(
            "--out", metavar="FILE", help="The file to write; by default one in the result folder."
        ),
    ] = None,
    illuminants: Annotated[
        list[str] | None,
        Option(
            "--illuminant",
            metavar="NAME|FILE",
            help="One for clf (else the result's first light); two for dng (else A and D65).",
        ),
    ] = None,
    quiet: Quiet = False,
) -> None:
    from prefilter_cli.cli.running import open_result
    from prefilter_cli.output import terminal
    from prefilter_cli.output.exports import clf, curves, dng
    from prefilter_cli.output.exports.calibration import filtered_camera
    from prefilter_cli.result import folder

    lights = _LIGHTS.get(kind, [])
    if illuminants and len(illuminants) != len(lights):
        raise InputError(
            f"{kind} takes {len(lights)} of --illuminant, not {len(illuminants)}.\n"
            "Give it once for clf, twice for dng, and not at all for the others."
        )
    loaded, result = open_result(result), folder.locate(result)
    out, notes = out or result / f"export-{kind}.{_SUFFIXES.get(kind, 'json')}", tuple[str, ...]()
    if kind == Format.xlsx:
        from prefilter_cli.output.exports.xlsx import xlsx

        data = xlsx(loaded)
    else:
        camera = filtered_camera(loaded, illuminants or lights, as_designed=kind == Format.clf)
        writers = {
            "rawtoaces": curves.rawtoaces,
            "dcamprof": curves.dcamprof,
            "clf": clf.clf,
            "dng": dng.dng,
        }
        data, notes = writers[kind](camera), () if lights else camera.notes
    folder.save_beside(loaded, result, out, data)
    if not quiet:
        for note in notes:
            terminal.tell("note", note)
        terminal.say(f"Wrote {out}")
