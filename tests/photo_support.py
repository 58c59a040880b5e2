"""Simulated photographs of charts, as Bayer DNGs and linear TIFFs.

picture, corners = chart_picture(rgb, rows=4, columns=6, rotation=20)
write_dng(folder / "chart.dng", picture, neutral=white)
patch_means(tifffile.imread(developed), corners, 4, 6)
"""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
import tifffile

from prefilter_cli.profiles.colour_spaces import SRGB, bradford

_SRGB_FROM_XYZ = np.linalg.solve(SRGB.to_d50, bradford(np.array([0.9505, 1, 1.089])))
# What a camera stores, for each TIFF orientation, when the viewer is to show `upright`.
_STORED = {
    1: lambda upright: upright,
    2: np.fliplr,
    3: lambda upright: np.rot90(upright, 2),
    4: np.flipud,
    5: lambda upright: upright.swapaxes(0, 1),
    6: lambda upright: np.rot90(upright, 1),
    7: lambda upright: np.rot90(upright, 2).swapaxes(0, 1),
    8: lambda upright: np.rot90(upright, -1),
}


def program(name):
    """Return the path of a checking program. Absent, it fails CI and skips elsewhere."""
    path = shutil.which(name)
    if not path:
        absent(f"{name} is not installed")
    return path


def shared(name):
    """Return a path among other people's files. Absent, it fails CI and skips elsewhere."""
    path = Path(__file__).parent.parent.parent / "shared" / name
    if not path.exists():
        absent(f"{path} is not there")
    return path


def absent(reason):
    """What a test needs is not there: that fails CI, and skips the test elsewhere."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def chart_picture(
    rgb,
    rows=4,
    columns=6,
    *,
    pitch=40,
    size=None,
    rotation=0.0,
    perspective=0.0,
    shift=(0.0, 0.0),
    noise=0.0,
    seed=0,
):
    """Return a (height, width, channels) picture, and the x and y of its four corner patches.

    `rgb` is (rows × columns, channels), row by row. `pitch` and `shift` (x, y) are in pixels,
    `size` is (height, width), and `rotation` is clockwise in degrees. With a `perspective` of 0.2
    the top edge is about a fifth longer than the bottom. `noise` is a share of each pixel's value.
    """
    rgb = np.asarray(rgb, dtype=float)
    angle = np.radians(rotation)
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    if size is None:
        extent = np.abs(turn) @ [columns + 2, rows + 2] * pitch * (1 + abs(perspective))
        size = 2 * np.round(extent[::-1] / 2).astype(int)
    height, width = size
    middle = np.array([columns - 1, rows - 1]) / 2
    place = np.eye(3)
    place[:2, :2] = pitch * turn
    place[:2, 2] = np.array([width - 1, height - 1]) / 2 + shift
    to_pixels = place @ [[1, 0, 0], [0, 1, 0], [0, perspective / rows, 1]]

    y, x = np.mgrid[:height, :width]
    position = _projected(np.linalg.inv(to_pixels), np.stack([x, y], axis=-1)) + middle
    cell = np.clip(np.round(position), 0, [columns - 1, rows - 1]).astype(int)

    def covered(distance):  # edges two pixels wide, as behind a lens
        return np.clip(0.5 + distance * pitch / 2, 0, 1).prod(axis=-1, keepdims=True)

    patch = covered(0.42 - np.abs(position - cell))
    card = covered(middle + 0.7 - np.abs(position - middle))
    white = rgb[rgb.sum(axis=1).argmax()]
    picture = white * (0.03 * card + 0.2 * (1 - card))
    picture += patch * (rgb[cell[..., 1] * columns + cell[..., 0]] - picture)
    if noise:
        picture *= 1 + noise * np.random.default_rng(seed).standard_normal(picture.shape)
    return picture, _projected(to_pixels, middle * [[-1, -1], [1, -1], [1, 1], [-1, 1]])


def patch_means(picture, corners, rows=4, columns=6, radius=6):
    """Return each patch's mean, row by row, from a picture of a chart without perspective."""
    first, right, _, below = np.asarray(corners)
    means = []
    for row, column in np.ndindex(rows, columns):
        centre = first + (right - first) * column / (columns - 1)
        x, y = np.round(centre + (below - first) * row / (rows - 1)).astype(int)
        window = picture[y - radius : y + radius + 1, x - radius : x + radius + 1]
        means.append(window.mean(axis=(0, 1), dtype=float))
    return np.array(means)


def write_dng(
    path,
    picture,
    *,
    black=512,
    white=65535,
    pattern="RGGB",
    orientation=1,
    make="Simulated",
    model="Camera",
    neutral=(1, 1, 1),
    tags=None,
):
    """Write an upright picture with values from 0 to 1 as a mosaic. Returns `path`.

    `neutral` is the raw RGB of white, as shot, or None. `pattern` is a square of any size, row by
    row. `black` is one level, or one for each place in a 2×2 square. `tags` are as for
    `write_stored`.
    """
    stored = _STORED[orientation](picture)
    side = round(len(pattern) ** 0.5)
    channels = ["RGB".index(letter) for letter in pattern]
    blacks = np.broadcast_to(black, 4).reshape(2, 2)
    mosaic = np.empty(stored.shape[:2], dtype=np.uint16)
    step = np.lcm(side, 2)
    for row, column in np.ndindex(step, step):
        level = blacks[row % 2, column % 2]
        values = stored[row::step, column::step, channels[row % side * side + column % side]]
        mosaic[row::step, column::step] = np.clip(level + values * (white - level) + 0.5, 0, white)
    # The file's own matrix is of an sRGB camera that sees D65 as `neutral`.
    balance = np.ones(3) if neutral is None else np.divide(neutral, np.max(neutral))
    own = {
        "Make": ("s", make),
        "Model": ("s", model),
        "Orientation": ("H", orientation),
        "UniqueCameraModel": ("s", f"{make} {model}"),
        "BlackLevelRepeatDim": ("H", (2, 2)),
        "BlackLevel": ("H", blacks),
        "WhiteLevel": ("H", white),
        "ColorMatrix1": ("2i", balance[:, None] * _SRGB_FROM_XYZ),
        "CalibrationIlluminant1": ("H", 21),  # D65
    }
    if neutral is not None:
        own["AsShotNeutral"] = ("2I", balance)
    return write_stored(path, mosaic, own | (tags or {}), pattern)


def write_stored(path, stored, tags, pattern="RGGB", preview=False, **options):
    """Write a mosaic, or three planes, as a DNG. `tags` give each name a type and its values.

    With `preview`, the first picture is a thumbnail and the raw one lies below it, as in Adobe's.
    """
    first = {"DNGVersion": ("B", (1, 4, 0, 0)), "Make": ("s", "Acme"), "Model": ("s", "One")}
    if stored.ndim == 2:
        side = round(len(pattern) ** 0.5)
        channels = ["RGB".index(letter) for letter in pattern]
        tags = {"CFARepeatPatternDim": ("H", (side, side)), "CFAPattern": ("B", channels)} | tags
    options |= {"photometric": "cfa" if stored.ndim == 2 else "linear_raw", "metadata": None}
    with tifffile.TiffWriter(path, byteorder=options.pop("byteorder", None)) as file:
        if preview:
            thumbnail = np.zeros((24, 32, 3), np.uint8)
            file.write(thumbnail, subfiletype=1, subifds=1, extratags=_extra(first), metadata=None)
        tags = _extra(tags if preview else first | tags)
        file.write(stored, subfiletype=0, extratags=tags, **options)
    return path


def _extra(tags):
    extra = []
    for name, (kind, values) in tags.items():
        if not isinstance(values, str | bytes):
            values = _rationals(values) if kind[0] == "2" else np.ravel(values).tolist()
        count = len(values) // 2 if kind[0] == "2" else len(values)
        extra.append((tifffile.TIFF.TAGS[name], kind, count, values))
    return extra


def write_tiff(path, picture, *, dtype=np.uint16, orientation=1, make="", model="", **options):
    """Write an upright picture with values from 0 to 1 as a linear TIFF. Returns `path`."""
    stored = _STORED[orientation](picture)
    if np.issubdtype(dtype, np.integer):
        stored = np.round(np.clip(stored, 0, 1) * np.iinfo(dtype).max)
    tags = [(code, "s", 0, text) for code, text in ((271, make), (272, model)) if text]
    tags.append((274, "H", 1, orientation))
    tifffile.imwrite(
        path, stored.astype(dtype), photometric="rgb", extratags=tags, metadata=None, **options
    )
    return path


def _projected(homography, points):
    mapped = points @ homography[:, :2].T + homography[:, 2]
    return mapped[..., :2] / mapped[..., 2:]


def _rationals(values):
    below = 1_000_000 if np.max(values) < 2000 else 1000
    return [part for value in np.ravel(values) for part in (round(value * below), below)]
