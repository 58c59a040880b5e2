"""`prefilter export`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from prefilter_cli.cli.options import Quiet, ResultFolder
from prefilter_cli.cli.process import reporting_errors
from prefilter_cli.output.exports import FORMATS


@reporting_errors()
def export(
    result: ResultFolder,
    kind: Annotated[
        str,
        Option(
            "--format",
            metavar="FORMAT",
            help=f"One of {', '.join(FORMATS)}.",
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
    from prefilter_cli.cli.running import announce, open_result
    from prefilter_cli.output.exports import writing
    from prefilter_cli.result import folder

    written = writing.export(
        open_result(result), folder.locate(result), kind, out, illuminants or ()
    )
    announce(written, quiet=quiet)
