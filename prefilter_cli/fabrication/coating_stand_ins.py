"""Cheap stand-ins for an objective, which a search for a coating asks half a million times."""

from dataclasses import dataclass

import numpy as np

from prefilter_cli.design.filters import Bounds
from prefilter_cli.design.problem import Objective
from prefilter_cli.support.arrays import Array

_NUDGE = 1e-4  # of transmittance, for the Hessian's differences
_FAINT = 1e-5  # of the greatest curvature: a direction with less is left out


class Surrogate:
    """The root of a quadratic that touches the objective at the ideal filter.

    Like ΔE, it grows as a cone further away. Its variables are the curve's shape and its
    brightness, kept apart since only noise makes the brightness matter.
    """

    def __init__(
        self, objective: Objective, ideal: Array, spread: Array, bounds: Bounds, stiffness: float
    ) -> None:
        """`ideal` is on a coarse grid, which `spread` interpolates onto that of the others."""
        self._spread, self._bounds, self._stiffness = spread, bounds, stiffness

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

    def __call__(self, curves: Array) -> tuple[Array, Array]:
        """Return the value of each of a batch, with a penalty beyond the bounds, and its slopes."""
        flat = curves.reshape(len(curves), -1)
        totals = np.maximum(flat.sum(axis=1, keepdims=True), 1e-30)
        brightness = totals / flat.shape[1] / self._mean
        offsets = np.hstack([flat / brightness, np.log(brightness)]) - self._origin
        bent = offsets @ self._root.T
        rises = np.maximum(
            2 * offsets @ self._slopes + np.sum(bent**2, axis=1), -0.99 * self._least
        )
        values = np.sqrt(self._least * (self._least + rises))
        slopes = (
            (self._slopes + bent @ self._root) * self._least / np.maximum(values, 1e-300)[:, None]
        )
        by_flat = slopes[:, :-1] / brightness
        by_flat += (slopes[:, -1:] - np.sum(by_flat * flat, axis=1, keepdims=True)) / totals

        centre = len(self._spread)  # a frame's first curve
        penalties, by_fine = self._bounds.penalty(flat[:, :centre] @ self._spread)
        by_flat[:, :centre] += self._stiffness * by_fine @ self._spread.T
        return values + self._stiffness * penalties, by_flat.reshape(curves.shape)


@dataclass(frozen=True, eq=False)
class FirstOrderCorrected:
    """A subsample's objective, tilted to have the whole's value and gradient at one curve."""

    cheap: Objective
    offset: float
    tilt: Array

    @classmethod
    def at(cls, curve: Array, cheap: Objective, full: Objective) -> "FirstOrderCorrected":
        (rough, rough_slope), (value, slope) = cheap(curve), full(curve)
        tilt = slope - rough_slope
        return cls(cheap, value - rough - float(np.vdot(tilt, curve)), tilt)

    def __call__(self, curve: Array) -> tuple[float, Array]:
        value, gradient = self.cheap(curve)
        return value + self.offset + float(np.vdot(self.tilt, curve)), gradient + self.tilt
