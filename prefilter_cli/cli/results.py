"""The commands that start from a result folder: tolerance, report, export and apply."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from prefilter_cli.cli.options import (
    Force,
    Json,
    Quiet,
    Report,
    Require,
    ResultFolder,
    Settings,
    Workers,
)
from prefilter_cli.cli.process import reporting_errors
from prefilter_cli.output.exports import FORMATS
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
    measured: Annotated[
        str | None,
        Option("--measured", metavar="FILE", help="A real part's curve, to accept or reject."),
    ] = None,
    out: Annotated[
        Path | None,
        Option(
            "--out",
            metavar="DIR",
            help="The result folder, in place of RESULT/tolerance or RESULT/acceptance.",
        ),
    ] = None,
    json: Json = False,
    force: Force = False,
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
    flags = flag_overrides(settings, {"tolerance.measured": measured})
    overrides = [*for_parts(list(stated.items())), *for_parts(flags)]
    out = out or result / ("acceptance" if measured else "tolerance")
    if folder.command_of(out) not in (None, "tolerance"):
        raise InputError(
            f"{out} holds a design, which this would replace.\nName another folder with --out."
        )
    Delivery(out, json, quiet, report, require or (), workers, force=force).run(
        partial(run, design, overrides)
    )


@reporting_errors()
def report(
    result: ResultFolder,
    out: Annotated[
        Path | None, Option("--out", metavar="DIR", help="Write there, not in the result folder.")
    ] = None,
    force: Force = False,
    quiet: Quiet = False,
) -> None:
    from prefilter_cli.cli.running import open_result
    from prefilter_cli.output import saving, terminal
    from prefilter_cli.result import folder

    loaded, out = open_result(result), out or folder.locate(result)
    for warning in saving.save_report(loaded, out, force).warnings:
        terminal.tell("warning", warning)
    if not quiet:
        terminal.say(f"Wrote {out / 'report.html'}, and its plots in {out / 'plots'}")


OneCamera = Annotated[
    str | None, Option("--camera", metavar="NAME", help="Which one, if the result has several.")
]


@reporting_errors()
def export(
    result: ResultFolder,
    kind: Annotated[
        str, Option("--format", metavar="FORMAT", help=f"One of {', '.join(FORMATS)}.")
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
            help="One for icc or clf, and one or two for dcp (else the result's own); "
            "two for dng (else A and D65).",
        ),
    ] = None,
    camera: OneCamera = None,
    make: Annotated[
        str | None,
        Option("--make", metavar="TEXT", help="The camera's make, if not its photo's or data's."),
    ] = None,
    model: Annotated[
        str | None,
        Option("--model", metavar="TEXT", help="Its model, as your raw converter spells it."),
    ] = None,
    gamma: Annotated[
        float | None,
        Option(
            "--gamma", metavar="NUMBER", help="For icc: that of the camera's RGB, if not linear."
        ),
    ] = None,
    force: Force = False,
    quiet: Quiet = False,
) -> None:
    from prefilter_cli.cli.running import announce, open_result
    from prefilter_cli.output.exports import writing
    from prefilter_cli.result import folder

    request = writing.Request(
        open_result(result), tuple(illuminants or ()), camera, make, model, gamma
    )
    announce(writing.export(request, folder.locate(result), kind, out, force), quiet=quiet)


@reporting_errors()
def apply(
    result: ResultFolder,
    images: Annotated[
        list[Path],
        Argument(
            metavar="IMAGE...",
            help="Raw files or linear TIFFs. For two shots, in pairs: bare, then filtered.",
        ),
    ],
    out: Annotated[
        Path,
        Option("--out", metavar="FILE|DIR", help="The TIFF to write, or a folder for several."),
    ],
    illuminant: Annotated[
        str | None,
        Option(
            "--illuminant",
            metavar="NAME|FILE",
            help="The light in the pictures; by default the result's first.",
        ),
    ] = None,
    space: Annotated[
        str,
        Option(
            "--space", metavar="SPACE", help="prophoto, srgb, adobergb, ecirgb, or xyz as floats."
        ),
    ] = "prophoto",
    floating: Annotated[
        bool, Option("--float", help="Write linear 32-bit floats, which nothing clips.")
    ] = False,
    flats: Annotated[
        list[Path] | None,
        Option(
            "--flat",
            metavar="IMAGE",
            help="A photo of a white sheet, to divide by. For two shots, one or one for each.",
        ),
    ] = None,
    white: Annotated[
        str | None,
        Option(
            "--white",
            metavar="WHITE",
            help="The white balance: design, as-shot, or the raw R,G,B of a grey.",
        ),
    ] = None,
    camera: OneCamera = None,
    force: Force = False,
    quiet: Quiet = False,
) -> None:
    from prefilter_cli.cli.running import announce, open_result
    from prefilter_cli.output import using
    from prefilter_cli.output.progress import progress_display

    use = using.InUse(open_result(result), camera)
    written = []
    try:
        with progress_display(quiet=quiet) as progress:
            for picture in using.apply(
                use,
                images,
                out,
                illuminant=illuminant,
                space=space,
                flats=flats or (),
                white=white,
                floating=floating,
                force=force,
                progress=progress,
            ):
                written.append(picture)
    finally:  # the pictures before a bad one are kept
        for picture in written:
            announce(picture, quiet=quiet)
