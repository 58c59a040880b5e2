"""The RGB spaces that pictures are written in, and Bradford adaptation to their whites."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from prefilter_cli.assess.correction import Correction
from prefilter_cli.support.arrays import Array

Curve = float | Literal["srgb", "L*"]  # a number is a gamma: linear = encoded ** gamma

D50 = np.array([0.9642, 1, 0.8249])  # the white of ICC's connection space (ICC.1, 7.2.16)
_BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)


@dataclass(frozen=True)
class RgbSpace:
    name: str
    primaries: tuple[tuple[float, float], ...]  # x and y of red, green and blue
    white: tuple[float, float]
    curve: Curve

    @property
    def to_xyz(self) -> Array:
        """The (3, 3) matrix from linear RGB to XYZ, in which (1, 1, 1) gives the space's white."""
        primaries = np.array([_xyz(*primary) for primary in self.primaries]).T
        return np.asarray(primaries * np.linalg.solve(primaries, _xyz(*self.white)))

    @property
    def to_d50(self) -> Array:
        """The same, adapted so that (1, 1, 1) gives `D50`."""
        return bradford(_xyz(*self.white)) @ self.to_xyz


# ISO 22028-2. The gamma is 1.8 as near as a version 2 profile can hold it, in 256ths.
PROPHOTO = RgbSpace(
    "ProPhoto RGB",
    ((0.7347, 0.2653), (0.1596, 0.8404), (0.0366, 0.0001)),
    (0.3457, 0.3585),
    461 / 256,
)
# IEC 61966-2-1
SRGB = RgbSpace("sRGB", ((0.64, 0.33), (0.30, 0.60), (0.15, 0.06)), (0.3127, 0.3290), "srgb")
RGB_SPACES = {
    "prophoto": PROPHOTO,
    "srgb": SRGB,
    "adobergb": RgbSpace(
        "Compatible with Adobe RGB (1998)",
        ((0.64, 0.33), (0.21, 0.71), (0.15, 0.06)),
        SRGB.white,
        563 / 256,
    ),
    # ISO/TS 22028-4
    "ecirgb": RgbSpace(
        "eciRGB v2", ((0.67, 0.33), (0.21, 0.71), (0.14, 0.08)), PROPHOTO.white, "L*"
    ),
}
_TOE = 24389 / 2700  # the slope of L* / 100 at black. The line goes on below zero


def bradford(white: Array, target: Array = D50) -> Array:
    """Return the (3, 3) matrix that adapts XYZ, and takes `white` to exactly `target`.

    >>> bool(np.allclose(bradford(np.array([0.95, 1, 1.09])) @ [0.95, 1, 1.09], D50))
    True
    """
    gains = (_BRADFORD @ target) / (_BRADFORD @ white)
    return np.asarray(np.linalg.solve(_BRADFORD, gains[:, None] * _BRADFORD))


def balanced_to_d50(correction: Correction, d50: Array = D50) -> Array:
    """Return the matrix that takes white-balanced RGB to XYZ, and (1, 1, 1) to `d50`."""
    return bradford(correction.white, d50) @ correction.keeping_white() * correction.camera_white


def corrected_to_d50(correction: Correction, balanced: Array, d50: Array = D50) -> Array:
    """Return the whole correction of white-balanced RGB, (3, samples), as XYZ under `d50`."""
    xyz = correction.apply(balanced * correction.camera_white[:, None])
    return np.asarray(bradford(correction.white, d50) @ xyz)


def encode(linear: Array, curve: Curve) -> Array:
    """Return linear values from 0 to 1 as a file holds them."""
    if curve == "srgb":
        return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * _root(linear, 2.4) - 0.055)
    if curve == "L*":
        root = _root(np.abs(linear), 3)
        return np.where(linear <= 0.08 / _TOE, _TOE * linear, 1.16 * root - 0.16)
    return _root(linear, curve)


def decode(encoded: Array, curve: Curve) -> Array:
    """Undo `encode`."""
    if curve == "srgb":
        return np.where(encoded <= 0.04045, encoded / 12.92, ((encoded + 0.055) / 1.055) ** 2.4)
    if curve == "L*":
        return np.where(encoded <= 0.08, encoded / _TOE, ((encoded + 0.16) / 1.16) ** 3)
    return encoded**curve


def _root(values: Array, degree: float) -> Array:
    # Twice as fast as a power, which NumPy vectorises on few processors.
    with np.errstate(divide="ignore"):
        return np.asarray(np.exp(np.log(values) / degree))


def _xyz(x: float, y: float) -> Array:
    return np.array([x / y, 1, (1 - x - y) / y])
