"""Colours for a screen: sRGB (IEC 61966-2-1)."""

import numpy as np
from numpy.typing import ArrayLike

from prefilter_cli.spectra.curves import ReadOptions
from prefilter_cli.spectra.sources import open_source
from prefilter_cli.support.arrays import Array

_FROM_XYZ = np.array(
    [[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]]
)
_WHITE = np.array([0.9505, 1, 1.0890])


def css_colour(relative_xyz: ArrayLike) -> str:
    """Return `#rrggbb` for XYZ / white, with that white shown as the screen's."""
    levels = np.round(255 * _encoded(_FROM_XYZ @ (_WHITE * np.asarray(relative_xyz))))
    return "#" + "".join(f"{int(each):02x}" for each in levels)


def spectrum(wavelengths: Array) -> Array:
    """Return the nearest that a screen comes to each wavelength's colour, as (wavelengths, 3)."""
    observer = open_source("cie-1931", "observer", ReadOptions()).spectra
    xyz = np.array([np.interp(wavelengths, observer.wavelengths, each) for each in observer.values])
    linear = (_FROM_XYZ @ xyz).T
    linear -= 0.3 * linear.min(axis=1, keepdims=True)  # a little white, towards the gamut
    return _encoded(linear / np.maximum(linear.max(axis=1, keepdims=True), 0.6))


def _encoded(linear: Array) -> Array:
    linear = np.clip(linear, 0, 1)
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
