"""One picture through the filter: the capture of all five papers."""

import numpy as np

from prefilter_cli.assess.captures.base import Capture
from prefilter_cli.support.arrays import Array


class OneShot(Capture):
    def sensors(self, curve: Array, lights: Array) -> Array:
        return np.asarray(self.filtered(curve)[:, None] * lights[:, None])

    def pull_back(self, curve: Array, lights: Array, by_sensors: Array) -> Array:
        by_filtered = np.einsum("vlcn,ln->vcn", by_sensors, lights)
        return np.asarray(np.einsum("vcn,vcn->n", by_filtered, self.cameras))

    def filtered(self, curve: Array) -> Array:
        """Return the cameras' curves behind the filter, with no light."""
        return self.cameras * curve
