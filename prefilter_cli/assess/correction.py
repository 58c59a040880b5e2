"""The least-squares colour correction matrix of each light, from Gram matrices alone."""

from dataclasses import dataclass

import numpy as np

from prefilter_cli.assess.scene import Scene, SignalSet
from prefilter_cli.support.arrays import Array

_DIAGONAL = np.arange(3)
JITTER = 1e-14  # keeps the normal matrix invertible behind a filter that passes one colour


@dataclass(frozen=True, eq=False)
class Fit:
    """The matrices for one filter, and what their derivatives need. All are (lights, 3, ·)."""

    sensors: Array  # W: light × filter × camera
    sensors_gram: Array  # W G
    variance: Array  # (lights, 3): what noise and ridge add to the normal matrix's diagonal
    inverse: Array  # of the normal matrix, W G Wᵀ + diag(variance)
    matrices: Array  # XYZ = M · RGB


class LinearCorrection:
    """Fits M = T G Wᵀ (W G Wᵀ + K_n)⁻¹ for each light of a set, behind any filter.

    T is the observer under the target light and G the surfaces' Gram matrix. Without noise
    this is least squares; with it, the LMMSE matrix of Vrhel 2020, Eq. 5.
    """

    def __init__(self, scene: Scene, signals: SignalSet) -> None:
        self.signals = signals
        self.camera = signals.lights[:, None, :] * scene.camera
        self.observer = signals.targets[:, None, :] * scene.observer
        self.observer_gram = self._times_gram(self.observer)
        self.white: Array = self.observer @ signals.white
        self.mean_surface: Array = signals.training.mean(axis=0)

        power = np.sum(respond(self.camera, signals.data_gram) * self.camera, axis=2)
        total = power.sum(axis=1)
        self.noise_floor = self.noise_slope = np.zeros_like(total)
        if scene.noise:
            variance = scene.noise.variance(total, self.camera @ signals.white)
            self.noise_floor, self.noise_slope = variance
        self._floor = self.noise_floor[:, None] + (scene.ridge + JITTER**2) * power

    def fit(self, transmittance: Array) -> Fit:
        sensors = self.camera * transmittance
        sensors_gram = self._times_gram(sensors)
        variance = self._floor + self.noise_slope[:, None] * (sensors @ self.mean_surface)
        normal = sensors_gram @ sensors.swapaxes(1, 2)
        normal[:, _DIAGONAL, _DIAGONAL] *= 1 + JITTER
        normal[:, _DIAGONAL, _DIAGONAL] += variance
        inverse = np.asarray(np.linalg.inv(normal), dtype=float)
        matrices = self.observer_gram @ sensors.swapaxes(1, 2) @ inverse
        return Fit(sensors, sensors_gram, variance, inverse, matrices)

    def pull_back(self, fit: Fit, by_matrices: Array) -> Array:
        """Turn a derivative by the matrices into one by the sensors that they were fitted to."""
        multiplier = by_matrices @ fit.inverse
        coupling = fit.matrices.swapaxes(1, 2) @ multiplier
        shot = self.noise_slope[:, None] * coupling[:, _DIAGONAL, _DIAGONAL]
        return np.asarray(
            multiplier.swapaxes(1, 2) @ self.observer_gram
            - (coupling + coupling.swapaxes(1, 2)) @ fit.sensors_gram
            - shot[:, :, None] * self.mean_surface
        )

    def deviation(self, responses: Array, lights: slice) -> Array:
        """Return the noise's standard deviation for responses of (lights, 3, surfaces)."""
        floor, slope = self.noise_floor[lights, None, None], self.noise_slope[lights, None, None]
        return np.asarray(np.sqrt(floor + slope * np.maximum(responses, 0)))

    def _times_gram(self, curves: Array) -> Array:
        return respond(curves, self.signals.gram)


def respond(sensors: Array, surfaces: Array) -> Array:
    """Return the responses, (lights, 3, surfaces), of sensors that are (lights, 3, wavelengths)."""
    flat = sensors.reshape(-1, sensors.shape[-1])  # one large product beats many small ones
    return (flat @ surfaces.T).reshape(*sensors.shape[:-1], -1)
