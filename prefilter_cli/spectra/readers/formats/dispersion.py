"""The nine dispersion formulas of refractiveindex.info, as its "Dispersion formulas" gives them."""

import numpy as np

from prefilter_cli.support.arrays import Array

MOST_COEFFICIENTS = {1: 17, 2: 17, 3: 17, 4: 17, 5: 11, 6: 11, 7: 6, 8: 4, 9: 6}


def refractive_index(formula: int, coefficients: Array, um: Array) -> Array:
    """Return n at wavelengths in µm, or NaN where the formula gives no positive number.

    >>> silica = np.array([0, 0.6961663, 0.0684043, 0.4079426, 0.1162414, 0.8974794, 9.896161])
    >>> refractive_index(1, silica, np.array([0.5876])).round(4).tolist()
    [1.4585]
    """
    padded = np.zeros(17)
    padded[: len(coefficients)] = coefficients
    with np.errstate(all="ignore"):
        n = _evaluate(formula, padded, um) + np.zeros_like(um)
        return np.where((n > 0) & (n < 1e6), n, np.nan)


def _evaluate(formula: int, c: Array, um: Array) -> Array:
    square = um**2
    # A term of no strength is left out, since its pole may lie on a wavelength.
    pairs = [(a, b) for a, b in zip(c[1::2], c[2::2], strict=True) if a]

    match formula:
        case 1:  # Sellmeier
            n = np.sqrt(1 + c[0] + sum(a * square / (square - b**2) for a, b in pairs))
        case 2:  # Sellmeier, with squared poles
            n = np.sqrt(1 + c[0] + sum(a * square / (square - b) for a, b in pairs))
        case 3:  # polynomial
            n = np.sqrt(c[0] + sum(a * um**b for a, b in pairs))
        case 4:
            poles = sum(a * um**p / (square - b**q) for a, p, b, q in (c[1:5], c[5:9]) if a)
            powers = sum(a * um**b for a, b in zip(c[9::2], c[10::2], strict=True))
            n = np.sqrt(c[0] + poles + powers)
        case 5:  # Cauchy
            n = c[0] + sum(a * um**b for a, b in pairs)
        case 6:  # gases
            n = 1 + c[0] + sum(a / (b - 1 / square) for a, b in pairs)
        case 7:  # Herzberger
            pole = 1 / (square - 0.028)
            n = c[0] + c[1] * pole + c[2] * pole**2 + c[3] * square + c[4] * um**4 + c[5] * um**6
        case 8:  # Lorentz–Lorenz
            ratio = c[0] + c[1] * square / (square - c[2]) + c[3] * square
            n = np.sqrt((1 + 2 * ratio) / (1 - ratio))
        case _:
            offset = um - c[4]
            n = np.sqrt(c[0] + c[1] / (square - c[2]) + c[3] * offset / (offset**2 + c[5]))
    return np.asarray(n)
