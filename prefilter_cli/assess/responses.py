"""A signal set before a capture: its true colours, its noise, and how the sensors respond."""

from dataclasses import dataclass

import numpy as np

from prefilter_cli.assess.captures.base import Capture
from prefilter_cli.assess.noise import Noise
from prefilter_cli.assess.signals import SignalSet
from prefilter_cli.support.arrays import Array

JITTER = 1e-14  # keeps the normal matrix invertible behind a filter that passes one colour


@dataclass(frozen=True, eq=False)
class Responses:
    """The sensors behind one curve. All are (variants, lights, channels, ·)."""

    sensors: Array  # W
    sensors_gram: Array  # W G, with G the surfaces' Gram matrix
    variance: Array  # what noise and ridge add to the diagonal of W G Wᵀ


class Subject:
    """One signal set as it is photographed: all that does not depend on the curve."""

    def __init__(
        self,
        signals: SignalSet,
        capture: Capture,
        observer: Array,
        noise: Noise | None,
        ridge: float,
    ) -> None:
        self.signals, self.capture, self.noise = signals, capture, noise
        self.observer = signals.targets[:, None, :] * observer  # (lights, 3, wavelengths)
        self.observer_gram = respond(self.observer, signals.gram)
        self.white: Array = self.observer @ signals.white
        self.mean_surface: Array = signals.training.mean(axis=0)
        self.unfiltered = capture.unfiltered(signals.lights)

        power = np.sum(respond(self.unfiltered, signals.data_gram) * self.unfiltered, axis=-1)
        shot_power = power.sum(axis=-1) / capture.shots
        self.noise_floor = self.noise_slope = np.zeros_like(shot_power)  # (variants, lights)
        if noise:
            variance = noise.variance(shot_power, self.unfiltered @ signals.white)
            self.noise_floor, self.noise_slope = variance
        self._floor = self.noise_floor[..., None] + (ridge + JITTER**2) * power

    def responses(self, curve: Array) -> Responses:
        sensors = self.capture.sensors(curve, self.signals.lights)
        variance = self._floor + self.noise_slope[..., None] * (sensors @ self.mean_surface)
        return Responses(sensors, respond(sensors, self.signals.gram), variance)

    def pull_back(self, curve: Array, responses: Responses, by_sensors: Array) -> Array:
        """Turn a derivative by the responses' sensors into one by the curve."""
        return self.capture.pull_back(curve, self.signals.lights, by_sensors)

    def by_variance(self, slope: Array) -> Array:
        """Turn a derivative by the responses' variance into one by their sensors."""
        return np.asarray((self.noise_slope[..., None] * slope)[..., None] * self.mean_surface)

    def deviation(self, rgb: Array, lights: slice) -> Array:
        """Return the noise's standard deviation for (variants, lights, channels, surfaces)."""
        floor = self.noise_floor[:, lights, None, None]
        slope = self.noise_slope[:, lights, None, None]
        return np.asarray(np.sqrt(floor + slope * np.maximum(rgb, 0)))


def respond(sensors: Array, surfaces: Array) -> Array:
    """Return the responses, (..., surfaces), of sensors that are (..., wavelengths)."""
    flat = sensors.reshape(-1, sensors.shape[-1])  # one large product beats many small ones
    return (flat @ surfaces.T).reshape(*sensors.shape[:-1], -1)
