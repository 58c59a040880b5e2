"""The flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

ConfigFile = Annotated[
    Path | None,
    Option(
        "--config",
        "-c",
        metavar="FILE",
        help="A YAML config. Without one, the embedded data is used.",
    ),
]
Settings = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Override a config key, as in filter.min=0.2. Repeatable.",
    ),
]
Camera = Annotated[
    str | None,
    Option(
        "--camera",
        metavar="NAME|FILE",
        help="The camera's curves, or a result of calibrate or estimate.",
    ),
]
Filters = Annotated[
    list[str] | None,
    Option(
        "--filter", metavar="FILE|RESULT", help="A filter's curve or design. Repeat it for a stack."
    ),
]
Photos = Annotated[
    list[str] | None,
    Option(
        "--photo",
        metavar="FILE",
        help="A photo of the chart, or a table of its patches. Repeatable.",
    ),
]
Illuminant = Annotated[
    str | None,
    Option(
        "--illuminant",
        metavar="NAME|FILE",
        help="The light in the photos, or a hint such as 3000K; estimated if not given.",
    ),
]
Charts = Annotated[
    list[str] | None,
    Option(
        "--chart",
        metavar="NAME|FILE",
        help="A chart of `prefilter datasets list`, such as colorchecker-passport or spydercheckr, "
        "or a file of its spectra, Lab or XYZ. Once, or once for each --photo.",
    ),
]
EachCorners = Annotated[
    list[str] | None,
    Option(
        "--corners",
        metavar="X,Y,X,Y,X,Y,X,Y",
        help="The corner patches' centres, clockwise from the first, if the chart is not found.",
    ),
]
Flats = Annotated[
    list[str] | None,
    Option(
        "--flat",
        metavar="IMAGE",
        help="A photo of a white sheet, to even the light by. Once, or once for each --photo.",
    ),
]
Profile = Annotated[
    str | None,
    Option("--profile", metavar="RESULT", help="Score this result's stored profile, as it is."),
]
Out = Annotated[
    Path | None,
    Option("--out", metavar="DIR", help="The result folder, in place of results/CONFIG/COMMAND."),
]
Json = Annotated[bool, Option("--json", help="Print JSON, and nothing else, on stdout.")]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Print only warnings and errors.")]
Force = Annotated[
    bool, Option("--force", help="Replace even a file that this command did not write.")
]
Report = Annotated[bool, Option("--report", help="Write report.html and its plots too.")]
Require = Annotated[
    list[str] | None,
    Option(
        "--require",
        metavar="CONDITION",
        help="Exit with 3 unless the summary meets it, as in 'expected.mean<=1'. Repeatable.",
    ),
]
Workers = Annotated[
    int | None,
    Option(
        "--workers", min=1, max=1024, metavar="N", help="Processes to use; one a core by default."
    ),
]
Scheduler = Annotated[
    str | None, Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
]
ResultFolder = Annotated[Path, Argument(metavar="RESULT", help="A result folder.")]
Corners = Annotated[
    str | None,
    Option(
        "--corners",
        metavar="X,Y,X,Y,X,Y,X,Y",
        help="The centres of the four corner patches, in pixels, clockwise from the first.",
    ),
]
