"""A lamp with several LED channels as a model: its parameters are their drive levels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from prefilter_cli.design.qp import Constraints
from prefilter_cli.support.arrays import Array

_DIMMEST = 1e-3  # of the full output; only the mix's shape matters, so it could fade to nothing


@dataclass(frozen=True, eq=False)
class Lamp:
    """Levels run from 0 to 1, and light is linear in them."""

    channels: Array  # (channels, wavelengths), at full drive
    observer: Array
    highest: Array  # each channel's greatest level
    min_output: float = 0.0
    xy_range: tuple[Array, Array] | None = None  # the least and the greatest x and y
    backend: str = "quadprog"

    @cached_property
    def constraints(self) -> Constraints:
        each_level, xyz = np.eye(len(self.channels)), self.observer @ self.channels.T
        rows = [-each_level, each_level, -xyz[[1]] / xyz[1].sum()]
        limits = [
            np.zeros(len(each_level)),
            self.highest,
            np.array([-max(self.min_output, _DIMMEST)]),
        ]
        if self.xy_range:
            # x ≤ high is X − high · (X + Y + Z) ≤ 0, which is linear in the levels.
            (low, high), total = self.xy_range, xyz.sum(axis=0)
            rows.append((np.outer(low, total) - xyz[:2]) / total.sum())
            rows.append((xyz[:2] - np.outer(high, total)) / total.sum())
            limits.append(np.zeros(4))
        return Constraints(np.vstack(rows), np.concatenate(limits), self.backend)

    def curve(self, levels: Array) -> Array:
        return levels @ self.channels

    def linearise(self, levels: Array) -> tuple[Array, Array]:
        return self.curve(levels)[None], self.channels[None]

    def nearest(self, levels: Array) -> Array:
        """Return the nearest levels within bounds. Raises SolverError if there are none."""
        return self.constraints.step(np.zeros_like(levels), -levels, np.eye(len(levels)))

    def imitation(self, light: Array) -> Array:
        """Return the levels whose spectrum is nearest in shape to a light's, with no bounds."""
        from scipy.optimize import nnls

        usable = self.channels * self.highest[:, None]
        return self.brightest(nnls(usable.T, light)[0] * self.highest)

    def brightest(self, levels: Array) -> Array:
        """Return the same mix with its strongest channel at full drive."""
        levels = np.where(levels > 1e-9 * levels.max(), levels, 0)
        return np.asarray(levels / max(levels.max(), 1e-300))

    def output(self, levels: Array) -> float:
        """Return the share of the lamp's full luminous output."""
        luminances = self.channels @ self.observer[1]
        return float(levels @ luminances / luminances.sum())


def chromaticity(light: Array, observer: Array) -> Array:
    xyz = observer @ light
    return np.asarray(xyz[:2] / xyz.sum())
