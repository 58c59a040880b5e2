"""`prefilter apply`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from prefilter_cli.cli.export import OneCamera
from prefilter_cli.cli.options import Quiet, ResultFolder
from prefilter_cli.cli.process import reporting_errors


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
        str, Option("--space", metavar="SPACE", help="prophoto, srgb, or xyz as floats.")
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
    quiet: Quiet = False,
) -> None:
    from prefilter_cli.cli.running import announce, open_result
    from prefilter_cli.output import applying
    from prefilter_cli.output.exports.request import Request
    from prefilter_cli.output.progress import progress_display

    request = Request(open_result(result), () if illuminant is None else (illuminant,), camera)
    written = []
    try:
        with progress_display(quiet=quiet) as progress:
            for picture in applying.apply(
                request,
                images,
                out,
                space=space,
                flats=flats or (),
                white=white,
                floating=floating,
                progress=progress,
            ):
                written.append(picture)
    finally:  # the pictures before a bad one are kept
        for picture in written:
            announce(picture, quiet=quiet)
