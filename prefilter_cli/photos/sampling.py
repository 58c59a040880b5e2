"""Average the middle of each patch, say which cannot be trusted, and draw where they lie."""

import io
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from prefilter_cli.photos.extra import library
from prefilter_cli.photos.files.photo import Photo
from prefilter_cli.photos.layouts import Indices, Layout
from prefilter_cli.photos.patch_order import Mask
from prefilter_cli.photos.placement import SQUARE, Placement, project
from prefilter_cli.profiles.colour_spaces import encode
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError

_REACH = 0.22  # from a patch's centre, as a share of the distance to the next
_FEWEST_PIXELS = 16
_DARK = 0.001  # of full scale: 16 steps of a 14-bit file
_UNDEREXPOSED = 0.04  # for the brightest patch
_PICTURE_WIDTH = 1400
_VEIL = 0.05  # of the brightest patch


@dataclass(frozen=True, eq=False)
class Samples:
    rgb: Array  # (patches, 3)
    outlines: Array  # (patches, 4, 2), in pixels
    clipped: Array  # (patches,): the share of pixels
    spread: Array  # (patches, 3): between the quarters of a patch, beyond what noise explains


def sample_patches(photo: Photo, placement: Placement) -> Samples:
    centres, outlines = placement.layout.grid[:, ::-1], placement.around(_REACH * SQUARE)
    if not ((outlines > -1) & (outlines < photo.pixels.shape[1::-1])).all():
        raise InputError(
            f"{photo.label} is {photo.size} pixels when upright, and some patches lie outside it.\n"
            "Keep the whole chart in the picture, and give any corners as X,Y from its top left."
        )
    rgb, clipped, spread = [], [], []
    for centre, outline, to_pixels in zip(centres, outlines, placement.homographies, strict=True):
        to_cells = np.linalg.pinv(to_pixels).astype(float)
        (left, top), (right, bottom) = outline.min(axis=0) + 1, outline.max(axis=0) + 1
        y, x = np.mgrid[int(top) : int(bottom), int(left) : int(right)]
        offsets = project(to_cells, np.stack([x, y], axis=-1)) - centre
        inside = (np.abs(offsets) <= _REACH).all(axis=-1)
        if inside.sum() < _FEWEST_PIXELS:
            raise InputError(
                f"{photo.label}: the patches are too small to read, at under 10 pixels apart.\n"
                "Move closer, and give any corners in pixels of the full-size picture."
            )
        pixels = photo.pixels[y[inside], x[inside]]
        values = pixels * photo.scale
        rgb.append(values.mean(axis=0))
        clipped.append((pixels >= photo.full).any(axis=1).mean())
        spread.append(_spread(values, offsets[inside]))
    return Samples(np.array(rgb), outlines, np.array(clipped), np.array(spread))


def _spread(values: Array, offsets: Array) -> Array:
    """Compare the four quarters and the centre. A mosaic has a quarter as many true samples."""
    quarter = (offsets > 0) @ [1, 2]
    zone = np.where((np.abs(offsets) < 0.45 * _REACH).all(axis=1), 4, quarter)
    zones = [values[zone == index] for index in np.unique(zone)]
    error = np.median([part.std(axis=0) * np.sqrt(4 / len(part)) for part in zones], axis=0)
    return np.asarray(np.ptp([part.mean(axis=0) for part in zones], axis=0) - 4 * error)


def doubts(samples: Samples, layout: Layout, used: Mask) -> list[tuple[Indices, str]]:
    """Return each fault that was found: the patches, and a warning with {} for their names."""
    rgb, white = samples.rgb, samples.rgb.max(axis=0)
    longer = "Expose until the lightest patch is near two thirds of full scale."
    shade = "Light the chart from 45° to the side, in dark surroundings"
    found = []
    if white.max() < _UNDEREXPOSED:
        lightest = rgb.sum(axis=1) == rgb.sum(axis=1).max()
        level = f"{100 * white.max():.2g} % of full scale"
        found.append((lightest, f"the chart is very dark: {{}} is at {level}. {longer}"))
    else:
        found.append((rgb.max(axis=1) < _DARK, f"very dark, and so mostly noise: {{}}. {longer}"))
    uneven = (samples.spread > 0.15 * rgb + 0.01 * white.max()).any(axis=1)
    found.append(
        (uneven, f"uneven, from glare, a shadow or an edge: {{}}. {shade}, and check the corners.")
    )
    if layout.typical is not None and used.sum() >= 16:
        veiled = np.zeros_like(used)
        veiled[used] = _added_light(rgb[used], layout.typical[used], layout.cells[used]) > _VEIL
        found.append((veiled & ~uneven, f"too light, as from glare: {{}}. {shade}."))
    return [(np.flatnonzero(at & used), warning) for at, warning in found if (at & used).any()]


def _added_light(rgb: Array, typical: Array, cells: Array) -> Array:
    """Return the white light that lies over each dark patch, as a share of the lightest."""
    rgb, typical = (values / np.maximum(values.max(axis=0), 1e-30) for values in (rgb, typical))
    level, expected = rgb.mean(axis=1), typical.mean(axis=1)
    # The light may fall off across the chart, which changes a dark patch little.
    terms = np.column_stack([typical, expected[:, None] * (cells - cells.mean(axis=0))])
    veil = np.ones((len(rgb), 1))
    fitted = terms @ np.linalg.lstsq(np.hstack([terms, veil]), level, rcond=None)[0][:-1]
    return np.where(level > 1.5 * fitted, level - fitted, 0)


def for_viewing(rgb: Array, white: Array | None = None) -> Array:
    """Return raw RGB balanced and gamma-encoded, from 0 to 1. It is not colorimetric."""
    if white is None:
        white = np.quantile(rgb[::4, ::4], 0.995, axis=(0, 1))
    white = np.maximum(white, 0.02 * white.max() + 1e-30)
    return encode(np.clip(rgb / white, 0, 1), 2.2)


def sampling_picture(
    photo: Photo, outlines: Array, names: Sequence[str], white: Array, doubtful: Collection[int]
) -> bytes:
    """Return a PNG with each patch's (4, 2) outline and name, in red if it is doubtful."""
    images, drawing, fonts = (library(f"PIL.Image{part}") for part in ("", "Draw", "Font"))
    rgb, block = photo.reduced(_PICTURE_WIDTH)
    zoom = _PICTURE_WIDTH / max(rgb.shape)
    picture = images.fromarray(np.round(255 * for_viewing(rgb, 1.1 * white)).astype(np.uint8))
    picture = picture.resize([max(round(zoom * side), 1) for side in picture.size])
    pen = drawing.Draw(picture)
    outlines = (outlines + 0.5) * zoom / block
    side = float(np.linalg.norm(outlines[:, 1] - outlines[:, 0], axis=1).min())
    font = fonts.load_default(int(np.clip(side / 3, 10, 18)))
    for index, (name, outline) in enumerate(zip(names, outlines, strict=True)):
        colour = "#ff4040" if index in doubtful else "white"
        ring = [tuple(point) for point in outline[[0, 1, 2, 3, 0]]]
        pen.line(ring, "black", 4)
        pen.line(ring, colour, 2)
        text = name.partition(" (")[0][:20]
        if index == 0 or font.getlength(text) < 2.2 * side:
            place = outline[:, 0].mean(), outline[:, 1].max() + 2
            pen.text(place, text, colour, font, "ma", stroke_width=2, stroke_fill="black")
    stream = io.BytesIO()
    picture.save(stream, "PNG", compress_level=3)
    return stream.getvalue()
