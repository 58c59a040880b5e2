"""The Python API's other half: the functions whose work is a file, and not a result."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from prefilter_cli.output import saving
from prefilter_cli.output.exports.request import Request
from prefilter_cli.output.written import Written
from prefilter_cli.result import folder
from prefilter_cli.result.model import Result

if TYPE_CHECKING:
    import pandas

    from prefilter_cli.output.applying import Corrected

PathLike = str | os.PathLike[str]
Paths = PathLike | Sequence[PathLike]


def read_chart(
    image: PathLike,
    /,
    out: PathLike | None = None,
    *,
    chart: PathLike = "colorchecker",
    corners: str | Sequence[float] | None = None,
    layout: str | None = None,
) -> "pandas.DataFrame":
    """Read a chart's patches from a photo, as the columns patch, R, G and B.

    Args:
        image: A raw file or a linear TIFF.
        out: A CSV to write too, with a picture of where it sampled.
        chart: A named chart, a file of its reflectances, or ROWSxCOLUMNS.
        corners: The x and y of the four corner patches' centres, clockwise from the first.
        layout: ROWSxCOLUMNS, for a file whose patch names do not show it.

    >>> import prefilter_cli as prefilter
    >>> prefilter.read_chart("chart.dng").shape
    (24, 4)
    """
    import pandas

    from prefilter_cli.photos import chart_photo, layouts

    if out is None:
        placed = layouts.open_layout(os.fspath(chart), layout)
        reading = chart_photo.read_chart(Path(image), placed, corners)
    else:
        reading = chart_photo.write_chart(
            Path(image), Path(out), chart=os.fspath(chart), corners=corners, layout=layout
        )
    patches = pandas.DataFrame(
        {"patch": reading.names, **dict(zip("RGB", reading.rgb.T, strict=True))}
    )
    patches.attrs["warnings"] = list(reading.warnings)
    return patches


def export(
    result: Result | PathLike,
    /,
    format: str,
    out: PathLike | None = None,
    *,
    illuminants: Paths = (),
    camera: str | None = None,
    make: str | None = None,
    model: str | None = None,
    gamma: float | None = None,
) -> Written:
    """Write a result in another tool's format. Return its `path`, `notes` and `warnings`.

    Args:
        result: A result, or its folder.
        format: dcp, icc, clf, dng, rawtoaces, dcamprof, xlsx or zemax; see docs/exports.md.
        out: The file; by default one in the result's folder, or else in the working folder.
        illuminants: Names or files of the lights, in place of the format's default.
        camera: Which one, if the result has several.
        make, model: The camera's, in place of those of its photo or its data.
        gamma: For icc, that of the camera's RGB, if it is not linear.

    >>> import prefilter_cli as prefilter
    >>> prefilter.export(prefilter.solve_data(illuminants="LED-B3"), "dcp").path.name
    'export-dcp.dcp'
    """
    from prefilter_cli.output.exports import writing

    loaded, home = opened(result)
    request = Request(loaded, _names(illuminants), camera, make, model, gamma)
    return writing.export(request, home, format, _path(out))


def apply(
    result: Result | PathLike,
    images: Paths,
    /,
    out: PathLike,
    *,
    illuminant: PathLike | None = None,
    space: str = "prophoto",
    floating: bool = False,
    flat: Paths | None = None,
    white: str | Sequence[float] | None = None,
    camera: str | None = None,
) -> "list[Corrected]":
    """Correct pictures with a result's matrix, and write each as a TIFF.

    Return each one's `path`, `notes` and `warnings`, and its counts of pixels that were
    `clipped_in` the camera or `clipped_out` of the file's range.

    Args:
        result: A result, or its folder.
        images: Raw files or linear TIFFs. For two shots, in pairs: bare, then filtered.
        out: The TIFF, or a folder for several.
        illuminant: The light in the pictures; by default the result's first.
        space: prophoto, srgb or xyz.
        floating: Write linear 32-bit floats, as xyz always does.
        flat: A photo of a white sheet to divide by, or one for each shot.
        white: design, as-shot, or the raw R, G and B of a grey.
        camera: Which one, if the result has several.

    >>> import prefilter_cli as prefilter
    >>> part = prefilter.evaluate(camera="my-camera.csv", filter="my-filter.csv")
    >>> (picture,) = prefilter.apply(part, "through.dng", "picture.tif")
    >>> picture.clipped_in
    0
    """
    from prefilter_cli.output import applying

    pictures = applying.apply(
        Request(opened(result)[0], _names(illuminant), camera),
        list(map(Path, _names(images))),
        Path(out),
        space=space,
        flats=list(map(Path, _names(flat))),
        white=white,
        floating=floating,
    )
    return list(pictures)


def report(result: Result | PathLike, /, out: PathLike | None = None) -> Written:
    """Write a result's report.html and its plots.

    Args:
        result: A result, or its folder.
        out: The folder; by default the result's own, or else the working folder.

    >>> import prefilter_cli as prefilter
    >>> prefilter.report(prefilter.evaluate(), "bare").path.name
    'report.html'
    """
    loaded, home = opened(result)
    return saving.save_report(loaded, _path(out) or home or Path())


def opened(result: Result | PathLike) -> tuple[Result, Path | None]:
    """Return a result, and its folder if it was named by that."""
    if isinstance(result, Result):
        return result, None
    return folder.load(Path(result)), folder.locate(Path(result))


def _path(path: PathLike | None) -> Path | None:
    return None if path is None else Path(path)


def _names(paths: Paths | None) -> tuple[str, ...]:
    listed = [paths] if isinstance(paths, str | os.PathLike) else paths or ()
    return tuple(os.fspath(path) for path in listed)
