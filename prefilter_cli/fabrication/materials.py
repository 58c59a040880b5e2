"""Built-in optical materials. The constants are from the refractiveindex.info database (CC0)."""

from dataclasses import dataclass

import numpy as np

from prefilter_cli.support.arrays import Array


@dataclass(frozen=True)
class Material:
    """A lossless material: a Cauchy fit for a film, or Sellmeier terms for a glass. λ in µm."""

    source: str
    cauchy: tuple[float, ...] = ()  # n = A + B/λ² + C/λ⁴
    sellmeier: tuple[tuple[float, float], ...] = ()  # n² = 1 + Σ Bλ²/(λ² − C)
    valid: tuple[float, float] = (380, 780)  # nm

    def index(self, wavelengths: Array) -> Array:
        square = (wavelengths / 1000) ** 2
        if self.cauchy:
            return np.asarray(np.polynomial.polynomial.polyval(1 / square, self.cauchy))
        return np.asarray(np.sqrt(1 + sum(b * square / (square - c) for b, c in self.sellmeier)))


MATERIALS = {
    "Ta2O5": Material(
        "Gao, Lemarchand and Lequime, Opt. Express 20, 2012", cauchy=(2.077889, 0.020554, 0.001038)
    ),
    "SiO2": Material(
        "Gao, Lemarchand and Lequime, JEOS-RP 8, 2013", cauchy=(1.466979, 0.003696, -0.000009)
    ),
    "Nb2O5": Material("Lemarchand, 2013", cauchy=(2.236276, 0.023473, 0.004148)),
    "N-BK7": Material(
        "Schott",
        sellmeier=(
            (1.03961212, 0.00600069867),
            (0.231792344, 0.0200179144),
            (1.01046945, 103.560653),
        ),
        valid=(300, 2500),
    ),
    "fused-silica": Material(
        "Malitson, 1965",
        sellmeier=((0.6961663, 0.0684043**2), (0.4079426, 0.1162414**2), (0.8974794, 9.896161**2)),
        valid=(210, 3700),
    ),
}
