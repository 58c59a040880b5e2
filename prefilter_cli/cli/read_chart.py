"""`prefilter read-chart`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from prefilter_cli.cli.options import Corners, Force, Quiet
from prefilter_cli.cli.process import reporting_errors


@reporting_errors()
def read_chart(
    image: Annotated[Path, Argument(metavar="IMAGE", help="A raw file or a linear TIFF.")],
    out: Annotated[Path, Option("--out", metavar="FILE", help="The CSV of patches to write.")],
    chart: Annotated[
        str,
        Option(
            "--chart",
            metavar="NAME",
            help="A chart of `prefilter datasets list`, a file of its spectra, Lab or XYZ, "
            "or ROWSxCOLUMNS.",
        ),
    ] = "colorchecker",
    corners: Corners = None,
    layout: Annotated[
        str | None,
        Option(
            "--layout",
            metavar="ROWSxCOLUMNS",
            help="For a file of reflectances whose patch names do not show it.",
        ),
    ] = None,
    force: Force = False,
    quiet: Quiet = False,
) -> None:
    from prefilter_cli.output import terminal
    from prefilter_cli.photos.chart_photo import picture_path, write_chart

    reading = write_chart(image, out, chart=chart, corners=corners, layout=layout, force=force)
    for warning in reading.warnings:
        terminal.tell("warning", warning)
    if not quiet:
        camera = f" ({reading.model})" if reading.model else ""
        found = ",".join(f"{value:.0f}" for value in reading.corners.ravel())
        terminal.say(
            f"Read {len(reading.names) - len(reading.left_out)} patches from {image.name}{camera}."
        )
        terminal.say(f"The lightest is at {100 * reading.rgb.max():.0f} % of full scale.")
        terminal.say(f"Corners: {found}")
        terminal.say(f"Wrote {out}. Look at {picture_path(out)} to see where it sampled.")
