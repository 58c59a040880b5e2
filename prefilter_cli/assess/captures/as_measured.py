"""A camera and a real part, whose product has been estimated from a photo through it."""

from dataclasses import dataclass

import numpy as np

from prefilter_cli.assess.captures.base import Capture
from prefilter_cli.support.arrays import Array


@dataclass(frozen=True, eq=False)
class AsMeasured(Capture):
    """Nothing is left to design, so the curve has no effect."""

    product: Array  # (channels, wavelengths): three for each shot

    @property
    def shots(self) -> int:
        return len(self.product) // 3

    def sensors(self, curve: Array, lights: Array) -> Array:
        return np.asarray(self.product * lights[None, :, None])

    def pull_back(self, curve: Array, lights: Array, by_sensors: Array) -> Array:
        return np.zeros_like(curve)

    def unfiltered(self, lights: Array) -> Array:
        return np.asarray(np.tile(self.cameras[0], (self.shots, 1)) * lights[None, :, None])
