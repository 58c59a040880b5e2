"""The Python API's other half: the functions whose work is a file, and not a result."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from prefilter_cli.output import saving
from prefilter_cli.output.written import Written
from prefilter_cli.result import folder
from prefilter_cli.result.model import Result

if TYPE_CHECKING:
    import pandas

PathLike = str | os.PathLike[str]


def read_chart(
    image: PathLike,
    /,
    out: PathLike | None = None,
    *,
    chart: PathLike = "colorchecker",
    corners: str | Sequence[float] | None = None,
    layout: str | None = None,
) -> "pandas.DataFrame":
    """Read a chart's patches from a photo, as the columns patch, R, G and B."""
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
    illuminants: PathLike | Sequence[PathLike] = (),
) -> Written:
    """Write a result in another tool's format."""
    from prefilter_cli.output.exports import writing

    loaded, home = opened(result)
    lights = [illuminants] if isinstance(illuminants, str | os.PathLike) else illuminants
    return writing.export(loaded, home, format, _path(out), [os.fspath(light) for light in lights])


def report(result: Result | PathLike, /, out: PathLike | None = None) -> Written:
    """Write a result's report.html and its plots in the folder `out`, or in the result's own."""
    loaded, home = opened(result)
    return saving.save_report(loaded, _path(out) or home or Path())


def opened(result: Result | PathLike) -> tuple[Result, Path | None]:
    """Return a result, and its folder if it was named by that."""
    if isinstance(result, Result):
        return result, None
    return folder.load(Path(result)), folder.locate(Path(result))


def _path(path: PathLike | None) -> Path | None:
    return None if path is None else Path(path)
