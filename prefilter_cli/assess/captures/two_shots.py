"""A still subject taken twice: bare, then through the filter."""

import numpy as np

from prefilter_cli.assess.captures.one_shot import OneShot
from prefilter_cli.support.arrays import Array


class TwoShots(OneShot):
    """Six channels: the bare R, G and B, then the filtered."""

    @property
    def shots(self) -> int:
        return 2

    def sensors(self, curve: Array, lights: Array) -> Array:
        bare, filtered = super().sensors(self.clear, lights), super().sensors(curve, lights)
        return np.concatenate([bare, filtered], axis=2)

    def pull_back(self, curve: Array, lights: Array, by_sensors: Array) -> Array:
        return super().pull_back(curve, lights, by_sensors[:, :, 3:])
