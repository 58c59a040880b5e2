"""Colours for a screen, in sRGB."""

import numpy as np
from numpy.typing import ArrayLike

from prefilter_cli.profiles.colour_spaces import SRGB, encode
from prefilter_cli.spectra.curves import ReadOptions
from prefilter_cli.spectra.sources import open_source
from prefilter_cli.support.arrays import Array


def css_colour(relative_xyz: ArrayLike) -> str:
    """Return `#rrggbb` for XYZ / white, with that white shown as the screen's."""
    xyz = SRGB.to_xyz.sum(axis=1) * np.asarray(relative_xyz)
    levels = np.round(255 * _encoded(np.linalg.solve(SRGB.to_xyz, xyz)))
    return "#" + "".join(f"{int(level):02x}" for level in levels)


def spectrum(wavelengths: Array) -> Array:
    """Return the nearest that a screen comes to each wavelength's colour, as (wavelengths, 3)."""
    observer = open_source("cie-1931", "observer", ReadOptions()).spectra
    xyz = [np.interp(wavelengths, observer.wavelengths, curve) for curve in observer.values]
    linear = np.linalg.solve(SRGB.to_xyz, xyz).T
    linear -= 0.3 * linear.min(axis=1, keepdims=True)  # a little white, towards the gamut
    return _encoded(linear / np.maximum(linear.max(axis=1, keepdims=True), 0.6))


def _encoded(linear: Array) -> Array:
    return encode(np.clip(linear, 0, 1), SRGB.curve)
