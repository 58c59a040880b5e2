"""CIELAB and its colour differences (CIE 15). Colours are (..., 3, samples)."""

import numpy as np

from prefilter_cli.support.arrays import Array

_KNEE = (6 / 29) ** 3
_LARGEST = 1e38  # that float32 holds
OPPONENTS = np.array([[0.0, 116, 0], [500, -500, 0], [0, 200, -200]])


def compress(relative: Array) -> tuple[Array, Array]:
    """Return CIELAB's nonlinearity of XYZ / white, and its slope."""
    # Below the knee the curve is the cube root's tangent, so one formula serves both parts.
    clamped = np.clip(relative, _KNEE, _LARGEST)
    root = _cube_root(clamped)
    slope = root / clamped
    slope *= 1 / 3
    np.subtract(relative, clamped, out=clamped)
    clamped *= slope
    root += clamped
    return root, slope


def cielab(relative: Array) -> Array:
    """Return L*, a*, b* for XYZ / white."""
    lab: Array = OPPONENTS @ compress(relative)[0]
    lab[..., 0, :] -= 16
    return lab


def delta_e_76(first: Array, second: Array) -> Array:
    """Return ΔE*ab, as (..., samples)."""
    difference = first - second
    return np.asarray(np.sqrt(np.einsum("...cs,...cs->...s", difference, difference)))


def delta_e_2000(first: Array, second: Array, *, weigh_lightness: bool = True) -> Array:
    """Return CIEDE2000 with unit parametric factors, as (..., samples)."""
    (l1, a1, b1), (l2, a2, b2) = np.moveaxis(first, -2, 0), np.moveaxis(second, -2, 0)
    stretch = _a_stretch((_length(a1, b1) + _length(a2, b2)) / 2)
    a1, a2 = a1 * stretch, a2 * stretch
    c1, c2 = _length(a1, b1), _length(a2, b2)

    # The mean hue bisects the two hue directions; with a neutral colour it has no effect.
    cos1, sin1 = _direction(a1, b1, c1)
    cos2, sin2 = _direction(a2, b2, c2)
    hue_gap = _length(cos2 - cos1, sin2 - sin1) * np.sqrt(c1 * c2)
    turn = cos1 * sin2 - sin1 * cos2
    # Between opposite hues, the standard turns from the one under 180°.
    is_under = (sin1 > 0) | ((sin1 == 0) & (cos1 > 0))
    sign = np.where(np.where(np.abs(turn) < 1e-14, is_under, turn > 0), 1.0, -1.0)
    hue_gap *= sign
    # The directions' sum vanishes there, but not the normal to their difference.
    cos, sin = cos1 + cos2 + sign * (sin2 - sin1), sin1 + sin2 - sign * (cos2 - cos1)
    s_l, s_c, s_h, rotation = _weights(
        (l1 + l2) / 2, (c1 + c2) / 2, *_direction(cos, sin, _length(cos, sin))
    )
    lightness, chroma, hue = (
        (l2 - l1) / (s_l if weigh_lightness else 1),
        (c2 - c1) / s_c,
        hue_gap / s_h,
    )
    return np.asarray(np.sqrt(lightness**2 + chroma**2 + hue**2 + rotation * chroma * hue))


def delta_e_2000_metric(lab: Array) -> Array:
    """Return A, (..., 3, 3, samples), such that ΔE00 ≈ |A · ΔLab| close to each colour."""
    lightness, a, b = np.moveaxis(lab, -2, 0)
    stretch = _a_stretch(_length(a, b))
    chroma = _length(a * stretch, b)
    cos, sin = _direction(a * stretch, b, chroma)
    cos = np.where(chroma == 0, 1.0, cos)
    s_l, s_c, s_h, rotation = _weights(lightness, chroma, cos, sin)
    along_chroma = np.stack([cos * stretch, sin], axis=-2) / s_c[..., None, :]
    along_hue = np.stack([-sin * stretch, cos], axis=-2) / s_h[..., None, :]
    # Completing the square in C² + H² + R·C·H leaves two plain squares.
    half = rotation[..., None, :] / 2
    metric = np.zeros((*lab.shape[:-1], *lab.shape[-2:]))
    metric[..., 0, 0, :] = 1 / s_l
    metric[..., 1, 1:, :] = along_chroma + half * along_hue
    metric[..., 2, 1:, :] = np.sqrt(1 - half**2) * along_hue
    return metric


def _cube_root(x: Array) -> Array:
    """Return a float32 guess after one step of Halley's method, which is exact to rounding.

    Scoring spends most of its time here, and `np.cbrt` takes 2.5 times as long without AVX-512.
    """
    root = np.exp(np.log(x, dtype=np.float32) / 3).astype(x.dtype)
    cube = root * root * root
    return np.asarray(root * (cube + 2 * x) / (2 * cube + x))


def _length(x: Array, y: Array) -> Array:
    return np.asarray(np.sqrt(x * x + y * y))  # several times faster than hypot


def _direction(x: Array, y: Array, length: Array) -> tuple[Array, Array]:
    inverse = 1 / np.maximum(length, 1e-300)
    return x * inverse, y * inverse


def _saturation(chroma: Array) -> Array:
    cube = chroma * chroma * chroma
    seventh = cube * cube * chroma
    return np.asarray(np.sqrt(seventh / (seventh + 25.0**7)))


def _a_stretch(chroma: Array) -> Array:
    return 1.5 - _saturation(chroma) / 2


def _weights(
    lightness: Array, chroma: Array, cos: Array, sin: Array
) -> tuple[Array, Array, Array, Array]:
    """Return S_L, S_C, S_H and R_T at a hue given by its cosine and sine."""
    # Multiples of the hue as powers of a unit complex number: far cheaper than four cosines.
    once = cos + 1j * sin
    twice = once * once
    phase = np.exp(1j * np.radians([-30, 6, -63]))
    series = once * (-0.17 * phase[0] + 0.32 * phase[1] * twice)
    series += twice * (0.24 - 0.20 * phase[2] * twice)
    hue = np.degrees(np.arctan2(-sin, -cos)) + 180
    turn = np.radians(60) * np.exp(-(((hue - 275) / 25) ** 2))
    offset = (lightness - 50) ** 2
    return (
        1 + 0.015 * offset / np.sqrt(20 + offset),
        1 + 0.045 * chroma,
        1 + 0.015 * chroma * (1 + series.real),
        -2 * np.sin(turn) * _saturation(chroma),
    )
