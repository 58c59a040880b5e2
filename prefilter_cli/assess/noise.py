"""Sensor noise. Its variance is `floor + slope · response`, set for each light with no filter."""

from dataclasses import dataclass
from math import log10

import numpy as np

from prefilter_cli.support.arrays import Array


@dataclass(frozen=True)
class WhiteNoise:
    """Signal-independent Gaussian noise. Vrhel 2020, Eq. 17 and 18."""

    snr_db: float

    def variance(self, power: Array, white: Array) -> tuple[Array, Array]:
        """Return each light's floor and slope, from its mean |RGB|² and its white's RGB."""
        return power / 10 ** (self.snr_db / 10), np.zeros_like(power)

    def exposed(self, factor: float) -> "WhiteNoise":
        """Return the noise in that many times the light."""
        return WhiteNoise(self.snr_db + 20 * log10(factor))


@dataclass(frozen=True)
class ShotNoise:
    """Photon noise, taken as Gaussian, with read noise."""

    electrons: float  # in the strongest channel, for a white surface
    read_noise: float  # electrons, RMS

    def variance(self, power: Array, white: Array) -> tuple[Array, Array]:
        """Return each light's floor and slope, from its mean |RGB|² and its white's RGB."""
        electron = white.max(axis=-1) / self.electrons
        return (self.read_noise * electron) ** 2, electron

    def exposed(self, factor: float) -> "ShotNoise":
        """Return the noise in that many times the light."""
        return ShotNoise(self.electrons * factor, self.read_noise)


Noise = WhiteNoise | ShotNoise


def model_correlation(gram: Array, rho: float) -> Array:
    """Return K_model: the power of `gram`, with neighbours correlated by ρ. Vrhel's Eq. 15."""
    index = np.arange(len(gram))
    amplitude = np.sqrt(np.diag(gram))
    return np.asarray(np.outer(amplitude, amplitude) * rho ** np.abs(index[:, None] - index))


def fit_rho(gram: Array, lights: Array) -> float:
    """Return the ρ whose K_model is nearest to K_data in least squares, over all lights."""
    from scipy.optimize import minimize_scalar

    weights = (lights**2).T @ lights**2

    def misfit(rho: float) -> float:
        return float(np.sum(weights * (model_correlation(gram, rho) - gram) ** 2))

    return float(minimize_scalar(misfit, bounds=(0, 1), options={"xatol": 1e-8}).x)
