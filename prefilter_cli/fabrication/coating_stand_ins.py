"""Cheap stand-ins for an objective, which a search for a coating asks some 100,000 times."""

from dataclasses import dataclass

import numpy as np

from prefilter_cli.design.filters import Bounds
from prefilter_cli.design.objectives.penalties import BoundsPenalty
from prefilter_cli.design.problem import Objective
from prefilter_cli.support.arrays import Array

_NUDGE = 1e-4  # of transmittance, for the Hessian's differences
_FAINT = 1e-5  # of the greatest curvature: a direction with less is left out


class Bowl:
    """The root of a quadratic that touches the objective at the ideal filter.

    Like ΔE, it grows as a cone further away. Its variables are the curve's shape and its
    brightness, kept apart since only noise makes the brightness matter.
    """

    def __init__(self, objective: Objective, ideal: Array, spread: Array) -> None:
        """`ideal` is on a coarse grid, which `spread` interpolates onto the objective's."""

        def slopes(point: Array) -> Array:
            shape, brightness = point[:-1].reshape(ideal.shape), np.exp(point[-1])
            by_shape = objective(brightness * shape @ spread)[1] @ spread.T * brightness
            return np.append(by_shape, np.vdot(by_shape, shape))

        self._mean, self._origin = float(ideal.mean()), np.append(ideal, 0)
        self._least, self._slopes = objective(ideal @ spread)[0], slopes(self._origin)
        nudged = [slopes(point) for point in self._origin + _NUDGE * np.eye(len(self._origin))]
        hessian = (np.array(nudged) - self._slopes) / _NUDGE
        values, vectors = np.linalg.eigh((hessian + hessian.T) / 2)
        kept = np.abs(values) > _FAINT * np.abs(values).max()
        self._root = np.ascontiguousarray((vectors * np.sqrt(np.abs(values))).T[kept])

    def __call__(self, curve: Array) -> tuple[float, Array]:
        total = float(curve.sum())
        brightness = total / curve.size / self._mean
        offset = np.append(curve / brightness, np.log(brightness)) - self._origin
        bent = self._root @ offset
        rise = max(float(2 * self._slopes @ offset + bent @ bent), -0.99 * self._least)
        value = (self._least * (self._least + rise)) ** 0.5
        slopes = (self._slopes + bent @ self._root) * (self._least / max(value, 1e-300))
        by_curve = slopes[:-1].reshape(curve.shape) / brightness
        return value, by_curve + (slopes[-1] - np.vdot(by_curve, curve)) / total


@dataclass(frozen=True, eq=False)
class Anchored:
    """A subsample's objective, tilted to have the whole's value and gradient at one curve."""

    cheap: Objective
    offset: float
    tilt: Array

    @classmethod
    def at(cls, curve: Array, cheap: Objective, full: Objective) -> "Anchored":
        (rough, rough_slope), (value, slope) = cheap(curve), full(curve)
        tilt = slope - rough_slope
        return cls(cheap, value - rough - float(np.vdot(tilt, curve)), tilt)

    def __call__(self, curve: Array) -> tuple[float, Array]:
        value, gradient = self.cheap(curve)
        return value + self.offset + float(np.vdot(self.tilt, curve)), gradient + self.tilt


class Bounded:
    """An objective with a penalty beyond the bounds. Of a frame, they hold for the centre."""

    def __init__(
        self, objective: Objective, bounds: Bounds, stiffness: float, spread: Array | None = None
    ) -> None:
        """`spread` interpolates a coarse curve onto the grid of the bounds."""
        self._objective, self._spread = objective, spread
        self._penalty = BoundsPenalty(_nothing, bounds, stiffness)

    def __call__(self, curve: Array) -> tuple[float, Array]:
        value, gradient = self._objective(curve)
        centre = 0 if curve.ndim == 2 else ...
        by_penalty = np.zeros(curve.shape)
        if self._spread is None:
            penalty, by_penalty[centre] = self._penalty(curve[centre])
        else:
            penalty, slope = self._penalty(curve[centre] @ self._spread)
            by_penalty[centre] = self._spread @ slope
        return value + penalty, gradient + by_penalty


def _nothing(curve: Array) -> tuple[float, Array]:
    return 0.0, np.zeros(1)
