"""A bare camera under a light that is designed. Zhu and Finlayson, Optics Express 30, 2022."""

import numpy as np

from prefilter_cli.assess.captures.one_shot import OneShot
from prefilter_cli.support.arrays import Array


class DesignedLight(OneShot):
    """The curve is the lamp's spectrum, and takes the place of the scene's light."""

    def sensors(self, curve: Array, lights: Array) -> Array:
        return super().sensors(curve, np.ones_like(lights))

    def pull_back(self, curve: Array, lights: Array, by_sensors: Array) -> Array:
        return super().pull_back(curve, np.ones_like(lights), by_sensors)

    def unfiltered(self, lights: Array) -> Array:
        return super().sensors(self.clear, lights)

    def transmittance(self, curve: Array) -> Array:
        return self.clear
