"""Raw RGB for the eye, and the picture of where a chart was sampled."""

import io
from collections.abc import Collection, Sequence

import numpy as np

from prefilter_cli.photos.extra import library
from prefilter_cli.photos.files.photo import Photo
from prefilter_cli.profiles.colour_spaces import encode
from prefilter_cli.support.arrays import Array

_WIDTH = 1400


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
    rgb, block = photo.reduced(_WIDTH)
    zoom = _WIDTH / max(rgb.shape)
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
