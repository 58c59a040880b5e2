"""Where each patch of a chart lies, and roughly what a camera sees in it."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.spectra import catalogue
from prefilter_cli.spectra.curves import Kind, ReadOptions, Spectra
from prefilter_cli.spectra.sources import open_source
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError, PrefilterError
from prefilter_cli.support.files import exists
from prefilter_cli.support.names import find, suggest

Indices = NDArray[np.intp]

CLASSIC = "colorchecker"
_BY_COLUMN = {"colorchecker-sg": (10, 14), "artist-paints": (4, 6)}  # A:1, A:2, … down each
CHARTS = (CLASSIC, *_BY_COLUMN)
_SHAPES = {24: (4, 6), 96: (8, 12), 140: (10, 14)}
_HINGED, _HINGE_GAP = (6, 8), 1.37  # a SpyderCheckr lying flat, as ArgyllCMS has measured it
_LONGEST_SIDE = 100
_SHAPE = re.compile(r"\s*(\d{1,9})\s*[x×]\s*(\d{1,9})\s*", re.I)
_CELL = re.compile(r"([a-z])[\s:_-]?(\d{1,3})|(\d{1,3})[\s:_-]?([a-z])", re.I | re.A)
_TYPICAL_CAMERA = "nikon-5100-npl"


@dataclass(frozen=True, eq=False)
class Layout:
    """A chart as it lies with its first row on top. Every array is in the chart's order."""

    rows: int
    columns: int
    names: tuple[str, ...]
    grid: Indices  # (patches, 2): each patch's row and column, from 0
    typical: Array | None = None  # (patches, 3): a typical camera's RGB under D65
    gap: float = 0.0  # that a hinge adds between the middle columns, in columns
    counted: str = ""  # the reference's label, if only its order places the patches

    @property
    def cells(self) -> Array:
        """The (patches, 2) true places: as `grid`, with the hinge's gap."""
        return self.grid + np.outer(self.grid[:, 1] >= self.columns // 2, [0.0, self.gap])

    @property
    def may_fold(self) -> bool:
        """Whether it has the shape of a SpyderCheckr, whose two leaves may lie any way apart."""
        return (self.rows, self.columns) == _HINGED

    def by_column(self) -> "Layout":
        """Return the layout that it would have if its patches were listed down the columns."""
        return replace(self, grid=np.array(list(np.ndindex(self.columns, self.rows)))[:, ::-1])

    @property
    def corners(self) -> Array:
        """The column and row of the four corner patches, clockwise from the top left."""
        right, bottom = self.columns - 1, self.rows - 1
        return np.array([[0, 0], [right, 0], [right, bottom], [0, bottom]], dtype=float)


def open_layout(chart: str = CLASSIC, shape: str | None = None) -> Layout:
    """Return the layout of a named chart, a file of reflectances, or a bare `ROWSxCOLUMNS`."""
    if _SHAPE.fullmatch(chart):
        rows, columns = _parsed(chart)
        return layout_of([str(number + 1) for number in range(rows * columns)], chart, chart)
    if (name := find(chart, CHARTS)) in _BY_COLUMN:
        rows, columns = _BY_COLUMN[name]
        names = [f"{chr(ord('A') + column)}:{row + 1}" for column, row in np.ndindex(columns, rows)]
        with suppress(PrefilterError):  # offline, its corners are still enough to read it by
            return chart_layout(_named(name, "reflectance"), name, shape)
        return layout_of(names, name, shape)
    if not (catalogue.lookup(chart, "reflectance") or exists(Path(chart)) or Path(chart).suffix):
        raise InputError(
            f"{chart!r} is not a known chart, a file of reflectances or ROWSxCOLUMNS.\n"
            + suggest(chart, CHARTS)
        )
    opened = open_source(chart, "reflectance", ReadOptions())
    return chart_layout(opened.spectra, opened.label, shape)


def chart_layout(reflectances: Spectra, label: str, shape: str | None = None) -> Layout:
    """Return the layout of a chart's reflectances, with the colours by which it can be found."""
    camera, light = _named(_TYPICAL_CAMERA, "camera"), _named("D65", "illuminant")

    def on_camera_grid(spectra: Spectra) -> Array:
        return np.array(
            [np.interp(camera.wavelengths, spectra.wavelengths, v) for v in spectra.values]
        )

    sensors = camera.values * on_camera_grid(light)
    typical = on_camera_grid(reflectances) @ sensors.T / sensors.sum(axis=1).max()
    layout = replace(layout_of(reflectances.names, label, shape), typical=typical)
    # A SpyderCheckr has a column of greys on each side of its hinge.
    middle = typical[np.isin(layout.grid[:, 1], (3, 4))] / sensors.sum(axis=1)
    is_hinged = layout.may_fold and (np.ptp(middle, axis=1) <= 0.2 * middle.max(axis=1)).all()
    return replace(layout, gap=_HINGE_GAP) if is_hinged else layout


def layout_of(names: Sequence[str], label: str, shape: str | None = None) -> Layout:
    """Return the layout that `shape`, names such as B2, or the number of patches shows."""
    places = [cell_name(name) for name in names]
    if None not in places and len(set(places)) < len(places):
        twice = names[places.index(Counter(places).most_common(1)[0][0])]
        raise InputError(
            f"{label} has patch {twice!r} more than once.\nGive each patch a name of its own."
        )
    if layout := guess_layout(names, _parsed(shape) if shape else None, label):
        return layout
    if shape:
        raise InputError(
            f"{label} has {len(names)} patches, which do not fill {shape}.\n"
            "Give the chart's rows, then its columns, as in 4x6."
        )
    raise InputError(
        f"{label} has {len(names)} patches, and their names do not show where each lies.\n"
        "Name them by column and row, as in B2, or give read-chart --layout ROWSxCOLUMNS."
    )


def guess_layout(
    names: Sequence[str], shape: tuple[int, int] | None = None, label: str = ""
) -> Layout | None:
    """As `layout_of`, but None where nothing shows it."""
    places = [cell_name(name) for name in names]
    if None not in places and len(set(places)) == len(places) > 0:
        cells = np.array(places, dtype=np.intp)[:, ::-1]
        cells -= cells.min(axis=0)
        rows, columns = map(int, cells.max(axis=0) + 1)
        # Letters are columns, unless that would stand the chart on end, as with Argyll's A01–D06.
        letters_are_rows = shape != (rows, columns) if shape else rows > columns
        if letters_are_rows:
            rows, columns, cells = columns, rows, cells[:, ::-1]
        if min(rows, columns) > 1 and shape in (None, (rows, columns)):
            return Layout(rows, columns, tuple(names), cells)
    shape = shape or _SHAPES.get(len(names))
    if shape is None or shape[0] * shape[1] != len(names):
        return None
    return Layout(*shape, tuple(names), np.array(list(np.ndindex(shape))), counted=label)


def cell_name(name: str) -> tuple[int, int] | None:
    """Return the letter and number, from 0, of a name such as B2, B:2 or B02.

    >>> cell_name("B:2"), cell_name("b02"), cell_name("blue")
    ((1, 1), (1, 1), None)
    """
    match = _CELL.fullmatch(name.strip())
    if not match:
        return None
    return ord((match[1] or match[4]).upper()) - ord("A"), int(match[2] or match[3]) - 1


def classic_names() -> tuple[str, ...]:
    """Return the names of the 24 patches of a ColorChecker, row by row."""
    return _named(CLASSIC, "reflectance").names


def _named(name: str, kind: Kind) -> Spectra:
    return open_source(name, kind, ReadOptions()).spectra


def _parsed(shape: str) -> tuple[int, int]:
    match = _SHAPE.fullmatch(shape)
    if not match or not all(2 <= int(side) <= _LONGEST_SIDE for side in match.groups()):
        raise InputError(
            f"{shape!r} is not a chart's layout.\n"
            f"Write ROWSxCOLUMNS, as in 4x6, each from 2 to {_LONGEST_SIDE}."
        )
    return int(match[1]), int(match[2])
