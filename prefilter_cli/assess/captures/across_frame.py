"""A whole picture through a coating in front of the lens, divided by a photo of a white sheet."""

from dataclasses import dataclass

import numpy as np

from prefilter_cli.assess.captures.base import Capture
from prefilter_cli.support.arrays import Array

_DARKEST = 1e-150  # of a channel's white, so that an opaque part divides by no zero


@dataclass(frozen=True, eq=False)
class AcrossFrame(Capture):
    """The curve has a row for the frame's centre, and then one for each place of equal area.

    Flat-fielding gives the sheet, under each light, the RGB that it has at the centre.
    """

    count: int

    @property
    def places(self) -> int:
        return self.count

    @property
    def clear(self) -> Array:
        return np.ones((1 + self.count, self.cameras.shape[-1]))

    def transmittance(self, curve: Array) -> Array:
        return np.asarray(curve[0])

    def sensors(self, curve: Array, lights: Array) -> Array:
        filtered, whites = self._behind(curve, lights)
        sensors = filtered[:, 1:, None] * lights[:, None]
        sensors *= (whites[:, :1] / whites[:, 1:])[..., None]
        return np.asarray(sensors.reshape(-1, *sensors.shape[2:]))

    def pull_back(self, curve: Array, lights: Array, by_sensors: Array) -> Array:
        filtered, whites = self._behind(curve, lights)
        gains = whites[:, :1] / whites[:, 1:]
        by_lit = by_sensors.reshape(*gains.shape, -1) * lights[:, None]
        by_log_gains = gains * np.einsum("kplcn,kpcn->kplc", by_lit, filtered[:, 1:])
        by_logs = np.concatenate([by_log_gains.sum(axis=1, keepdims=True), -by_log_gains], axis=1)
        by_filtered = (by_logs / whites).swapaxes(-1, -2) @ lights
        by_filtered[:, 1:] += np.einsum("kplcn,kplc->kpcn", by_lit, gains)
        return np.asarray(np.einsum("kpcn,kcn->pn", by_filtered, self.cameras))

    def _behind(self, curve: Array, lights: Array) -> tuple[Array, Array]:
        """Return (cameras, rows, 3, wavelengths) behind the curve, and (…, lights, 3) of white."""
        filtered = self.cameras[:, None] * curve[:, None, :]
        return filtered, np.maximum(lights @ filtered.swapaxes(-1, -2), _DARKEST)
