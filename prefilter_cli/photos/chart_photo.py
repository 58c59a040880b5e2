"""Patch values from a photo of a chart: the work of `read-chart`."""

import hashlib
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from prefilter_cli.photos.chart_finder import GIVE_CORNERS, find_chart, listed_by_column
from prefilter_cli.photos.correcting.flat_field import Flat, read_flat
from prefilter_cli.photos.files.opening import open_photo
from prefilter_cli.photos.files.photo import Photo, check_same_sensor
from prefilter_cli.photos.layouts import CLASSIC, Layout, open_layout
from prefilter_cli.photos.patch_order import (
    ALIKE,
    Mask,
    capped,
    check_order,
    hidden,
    likeness,
    strays,
    veiled,
)
from prefilter_cli.photos.placement import place, turns
from prefilter_cli.photos.sampling import Samples, doubts, sample_patches, sampling_picture
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.atomic import check_replacing, marked, write_files
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import some
from prefilter_cli.support.tables import to_csv

_MOST_CLIPPED = 0.01  # of a patch's pixels, which leaves room for hot ones
_MOST_LEFT_OUT = 1 / 6  # of the patches
_LEAST_FULL = 0.5  # of full scale: no sensor fills below this
_TABLE_SUFFIXES = (".csv", ".txt", "")


@dataclass(frozen=True, eq=False)
class ChartReading:
    names: tuple[str, ...]  # in the chart's order
    rgb: Array  # (patches, 3): linear raw values from 0 to 1, with no white balance
    corners: Array  # (4, 2): x and y of the corner patches in the upright picture, from the first
    make: str  # "" where the file does not say
    model: str
    sha256: str  # of the photo's file
    warnings: tuple[str, ...]
    picture: bytes  # a PNG of where it sampled
    unique_model: str  # a DNG's UniqueCameraModel, or ""
    left_out: dict[int, str]  # why not to use a patch: "clipped", "covered" or "glare"
    cells: Array  # (patches, 2): as the layout's, with a hinge as wide as the photo shows it
    as_shot: Array | None  # as in `Photo`
    sheet: Array | None  # the flat's raw RGB at the centre of the frame, if there was one

    def table(self) -> dict[str, list[Any]]:
        """Return the columns patch, R, G and B, without the patches that are left out."""
        used = [at for at in range(len(self.names)) if at not in self.left_out]
        channels = dict(zip("RGB", self.rgb[used].T.tolist(), strict=True))
        return {"patch": [self.names[at] for at in used], **channels}


def read_chart(
    path: str | Path,
    layout: Layout,
    corners: str | ArrayLike | None = None,
    *,
    lenient: bool = False,
    flat: str | Path | None = None,
) -> ChartReading:
    """Read a raw file or a linear TIFF. Without `corners`, the chart is found by its colours.

    A few covered patches are left out, and with `lenient` so are clipped ones. `flat` is a
    photo of a white sheet, by which the patches are evened to the light at the centre of the frame.
    """
    path = Path(path)
    points = None if corners is None else _checked_corners(corners)
    stored = open_photo(path)
    photo, label = stored.turned(stored.flip), stored.label
    warnings = list(photo.warnings)
    if points is not None:
        placement = place(photo, layout, points)
    elif layout.typical is None:
        raise InputError(
            f"the chart cannot be found in {label} without its reflectances.\n"
            f"Fetch or name them, or {GIVE_CORNERS}."
        )
    else:
        placement, several = find_chart(photo, layout)
        points = placement.corners
        warnings += several

    layout, samples = placement.layout, sample_patches(photo, placement)
    rgb, names = samples.rgb, np.array(layout.names)
    if rgb.max() <= 0:
        raise InputError(f"{label} is black at every patch.\nCheck the exposure and the corners.")
    sheet = None if flat is None else read_flat(Path(flat))
    if sheet:
        rgb = rgb * _flat_gains(sheet, stored, samples.outlines.mean(axis=1))
    left_out = _left_out(samples, rgb, layout, label, lenient)
    used = ~np.isin(np.arange(len(rgb)), list(left_out))
    if layout.typical is not None:
        warnings += _checked_order(rgb, layout.typical, layout, label, used)
    if left_out and not lenient:
        warnings.append(
            f"{label}: left out {some(names[~used], 5)}: unlike the chart's, as if covered."
        )
    if (turns(points) < 0).all():
        warnings.append(f"{label}: the chart is seen mirrored, and was read so.")
    faults = doubts(samples, layout, used)
    warnings += [f"{label}: " + warning.format(some(names[at], 5)) for at, warning in faults]
    doubtful = {*left_out, *(int(index) for patches, _ in faults for index in patches)}
    picture = sampling_picture(photo, samples.outlines, layout.names, rgb.max(axis=0), doubtful)
    if rgb.max() > 1:
        warnings.append(f"{label} has values above 1, so all were divided by {rgb.max():.4g}.")
    with path.open("rb") as file:
        sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    rgb = np.maximum(rgb, 0) / max(rgb.max(), 1)
    return ChartReading(
        layout.names,
        rgb,
        points,
        photo.make,
        photo.model,
        sha256,
        tuple(warnings),
        picture,
        photo.unique_model,
        left_out,
        layout.cells,
        photo.as_shot,
        sheet.centre if sheet else None,
    )


def _left_out(
    samples: Samples, rgb: Array, layout: Layout, label: str, lenient: bool
) -> dict[int, str]:
    """Return the patches that cannot be used, or raise. `rgb` has been evened by any flat."""
    names, most = np.array(layout.names), _MOST_LEFT_OUT * len(rgb)
    clipped = samples.clipped > _MOST_CLIPPED
    covered, glare = np.zeros((2, len(rgb)), dtype=bool)
    if layout.typical is not None and clipped.sum() <= most:
        cells, typical = layout.cells, layout.typical
        covered[~clipped] = strays(rgb[~clipped], typical[~clipped], cells[~clipped])
        if samples.rgb.max() > _LEAST_FULL:
            clipped |= capped(samples.rgb, typical, cells, ~(clipped | covered))
        covered &= ~clipped
        glare = covered & veiled(rgb, typical, cells, ~(clipped | covered))
        covered &= ~glare
        for line in (places == at for places in layout.grid.T for at in np.unique(places)):
            # What hides most of a row hides the rest too, where they happen to look like it.
            if covered[line].sum() >= max(line.sum() / 2, 3):
                covered |= line
    if clipped.sum() > (most if lenient else 0):
        raise InputError(
            f"{label} is clipped in {some(names[clipped], 5)}.\n"
            "Take it again with less exposure, and with no reflection of the lamp on the chart."
        )
    if covered.any() and (clipped | covered).sum() > most:
        raise hidden(label, names[covered].tolist())
    faults = {"clipped": clipped, "covered": covered}
    if lenient and (clipped | covered | glare).sum() <= most:  # or glare gets its warning
        faults["glare"] = glare
    return {int(at): fault for fault, patches in faults.items() for at in np.flatnonzero(patches)}


def _checked_order(
    rgb: Array, typical: Array, layout: Layout, label: str, used: Mask
) -> tuple[str, ...]:
    if layout.counted:
        down = np.arange(len(rgb)).reshape(layout.rows, layout.columns).T.ravel()
        if likeness(rgb[down], typical) > max(ALIKE, likeness(rgb, typical) + 0.05):
            raise listed_by_column(layout, label)
    fix = f"Give the corners clockwise, from the centre of {layout.names[0]!r}."
    return check_order(rgb[used], typical[used], layout, label, np.flatnonzero(used), fix=fix)


def _flat_gains(flat: Flat, stored: Photo, centres: Array) -> Array:
    """Return (patches, 3) gains for centres in the upright picture. A flat lies as the sensor."""
    check_same_sensor(stored, flat.photo)
    places = centres if stored.flip & 4 else centres[:, ::-1]
    is_mirrored = [stored.flip & 2, stored.flip & 1]
    places = np.where(is_mirrored, np.subtract(stored.pixels.shape[:2], 1) - places, places)
    gains = flat.gains(flat.centre / flat.centre[1])
    return np.array([gains.at(place[:1], place[1:])[0, 0] for place in places])


def write_chart(
    image: str | Path,
    out: str | Path,
    *,
    chart: str | Path = CLASSIC,
    corners: str | ArrayLike | None = None,
    layout: str | None = None,
    force: bool = False,
) -> ChartReading:
    """Read a chart photo. Write its patches to `out` as CSV, and `picture_path(out)` beside it.

    `chart` is a chart's name, a file of its reflectances, or ROWSxCOLUMNS. `layout` is the
    ROWSxCOLUMNS of a file whose patch names do not show it.
    """
    image, out = Path(image), Path(out)
    if out.name in ("", ".."):
        raise InputError(f"{out} is a folder.\nName a file with --out, such as patches.csv.")
    is_ours = marked(rb"patch,R,G,B\n|\x89PNG")
    check_replacing([out, picture_path(out)], is_ours, force, [image, Path(chart)])
    if out.suffix.lower() not in _TABLE_SUFFIXES:
        raise InputError(f"{out} would hold CSV.\nEnd its name in .csv.")
    reading = read_chart(image, open_layout(str(chart), layout), corners)
    write_files(
        out.parent, {picture_path(out).name: reading.picture, out.name: to_csv(reading.table())}
    )
    return reading


def picture_path(out: Path) -> Path:
    """Return where the picture goes. Its name is one that no photo of the user's will have."""
    return out.with_name(f"{out.stem}-sampled.png")


def _checked_corners(corners: str | ArrayLike) -> Array:
    numbers = re.findall(r"[^\s,;()\[\]]+", corners) if isinstance(corners, str) else corners
    try:
        points = np.array(numbers, dtype=float).reshape(4, 2)
    except (TypeError, ValueError):
        points = np.full((4, 2), np.nan)
    if not (np.abs(points) < 1e6).all():
        raise InputError(
            f"the corners are not eight numbers of pixels.\nTo place a chart, {GIVE_CORNERS}."
        )
    if not (turns(points) > 0).all():
        raise InputError(
            "the corners do not go clockwise round the chart.\n"
            "Start at the first patch, then go to the other end of its row, and on round."
        )
    return points
