"""`prefilter export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from prefilter_cli.cli.options import Quiet, ResultFolder
from prefilter_cli.cli.process import reporting_errors
from prefilter_cli.output.exports import FORMATS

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
    quiet: Quiet = False,
) -> None:
    from prefilter_cli.cli.running import announce, open_result
    from prefilter_cli.output.exports import writing
    from prefilter_cli.output.exports.request import Request
    from prefilter_cli.result import folder

    request = Request(open_result(result), tuple(illuminants or ()), camera, make, model, gamma)
    announce(writing.export(request, folder.locate(result), kind, out), quiet=quiet)
