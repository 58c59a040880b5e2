"""A signal set before a capture: its true colours, its noise, and how the sensors respond."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from prefilter_cli.assess.captures import Capture
from prefilter_cli.assess.noise import Noise
from prefilter_cli.assess.signals import SignalSet
from prefilter_cli.support.arrays import Array

JITTER = 1e-14  # keeps the normal matrix invertible behind a filter that passes one colour
_SHARPNESS = 200  # of the smooth maximum; three equal channels come out 0.6 % too bright


@dataclass(frozen=True, eq=False)
class Responses:
    """The sensors behind one curve. All are (variants, lights, channels, ·)."""

    sensors: Array  # W
    sensors_gram: Array  # W G, with G the surfaces' Gram matrix
    variance: Array  # what noise and ridge add to the diagonal of W G Wᵀ
    noise_floor: Array  # the noise's variance is floor + slope · response
    noise_slope: Array

    def deviation(self, rgb: Array, lights: slice) -> Array:
        """Return the noise's standard deviation for (variants, lights, channels, surfaces)."""
        floor, slope = self.noise_floor[:, lights, :, None], self.noise_slope[:, lights, :, None]
        return np.asarray(np.sqrt(floor + slope * np.maximum(rgb, 0)))


class Subject:
    """One signal set as it is photographed: all that does not depend on the curve."""

    def __init__(
        self,
        signals: SignalSet,
        capture: Capture,
        observer: Array,
        noise: Noise | None,
        ridge: float,
        is_matched: bool,
    ) -> None:
        self.signals, self.capture, self.noise = signals, capture, noise
        self.observer = signals.targets[:, None, :] * observer  # (lights, 3, wavelengths)
        self.observer_gram = respond(self.observer, signals.gram)
        self.white: Array = self.observer @ signals.white
        self.mean_surface: Array = signals.training.mean(axis=0)
        self.unfiltered = capture.unfiltered(signals.lights)

        power = np.sum(respond(self.unfiltered, signals.data_gram) * self.unfiltered, axis=-1)
        whites = self.unfiltered @ signals.white
        self._ridge = (ridge + JITTER**2) * power
        self._floor, self._slope = np.zeros((2, *power.shape))
        if noise:
            floor, slope = noise.variance(power.sum(axis=-1) / capture.shots, whites)
            self._floor += floor[..., None]
            self._slope += slope[..., None]
        self._full_scale = self._strongest(whites)[0] if noise and is_matched else None

    def responses(self, curve: Array) -> Responses:
        sensors = self.capture.sensors(curve, self.signals.lights)
        floor, slope = self._floor, self._slope
        if self._full_scale is not None:  # a longer exposure shrinks the noise beside the signal
            dimming = self._strongest(sensors @ self.signals.white)[0] / self._full_scale
            floor, slope = floor * dimming**2, slope * dimming
        variance = self._ridge
        if self.noise:
            variance = variance + floor + slope * (sensors @ self.mean_surface)
        return Responses(sensors, respond(sensors, self.signals.gram), variance, floor, slope)

    def by_variance(self, responses: Responses, slope: Array) -> Array | float:
        """Turn a derivative by the responses' variance into one by their sensors."""
        if not self.noise:
            return 0.0
        through_signal = (responses.noise_slope * slope)[..., None] * self.mean_surface
        mean_rgb = responses.sensors @ self.mean_surface
        return through_signal + self.by_noise(responses, slope, slope * mean_rgb)

    def by_noise(self, responses: Responses, by_floor: Array, by_slope: Array) -> Array | float:
        """Turn derivatives by the noise into one by the sensors, which set a matched exposure."""
        if self._full_scale is None:
            return 0.0
        by_log = 2 * responses.noise_floor * by_floor + responses.noise_slope * by_slope
        strongest, shares = self._strongest(responses.sensors @ self.signals.white)
        by_whites = self._over_shot(np.sum, by_log) * shares / strongest
        return np.asarray(by_whites[..., None] * self.signals.white)

    def _strongest(self, whites: Array) -> tuple[Array, Array]:
        """Return for each channel the strongest of its shot, and that one's slope by the channel.

        The maximum is smoothed: the best filter often lies where two channels tie.
        """
        whites = np.maximum(whites, 1e-150)
        peak = self._over_shot(np.max, whites)
        norm = self._over_shot(np.sum, (whites / peak) ** _SHARPNESS) ** (1 / _SHARPNESS)
        return peak * norm, (whites / (peak * norm)) ** (_SHARPNESS - 1)

    def _over_shot(self, reduce: Callable[..., Array], values: Array) -> Array:
        by_shot = values.reshape(*values.shape[:-1], self.capture.shots, -1)
        return reduce(by_shot, axis=-1).repeat(by_shot.shape[-1], axis=-1)


def respond(sensors: Array, surfaces: Array) -> Array:
    """Return the responses, (..., surfaces), of sensors that are (..., wavelengths)."""
    flat = sensors.reshape(-1, sensors.shape[-1])  # one large product beats many small ones
    return (flat @ surfaces.T).reshape(*sensors.shape[:-1], -1)
