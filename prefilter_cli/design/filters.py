"""Ideal filters: a weighted sum of basis curves, within bounds on transmittance."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from prefilter_cli.design.qp import Constraints
from prefilter_cli.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Bounds:
    """Limits on transmittance: at every wavelength, and from below on some means of it."""

    min: float = 0.0
    max: float = 1.0
    mean: float = 0.0
    channel_share: float = 0.0  # the least of its light that each of `channels` keeps
    channels: Array | None = None  # (channels, wavelengths), each summing to 1

    @property
    def floor(self) -> float:
        """The darkest flat filter that is allowed."""
        return max(self.min, self.mean, self.channel_share)

    def means(self, wavelengths: int) -> tuple[Array, Array]:
        """Return the weights, (means, wavelengths), of each mean that can bind, and its limit."""
        weights, least = [], []
        if self.mean > self.min:
            weights.append(np.full(wavelengths, 1 / wavelengths))
            least.append(self.mean)
        if self.channels is not None and self.channel_share > self.min:
            weights += list(self.channels)
            least += [self.channel_share] * len(self.channels)
        return np.reshape(weights, (-1, wavelengths)), np.array(least)

    def darkness(self, transmittance: Array) -> Array:
        """Return the largest shortfall below a limit, for curves of (..., wavelengths)."""
        weights, least = self.means(transmittance.shape[-1])
        in_means = np.max(least - transmittance @ weights.T, axis=-1, initial=-np.inf)
        return np.asarray(np.maximum(self.min - transmittance.min(axis=-1), in_means))

    def violation(self, transmittance: Array) -> Array:
        """Return the largest excess over any limit, for curves of (..., wavelengths)."""
        too_bright = transmittance.max(axis=-1) - self.max
        return np.asarray(np.maximum(self.darkness(transmittance), too_bright))

    def penalty(self, transmittance: Array) -> tuple[Array, Array]:
        """Return the squared excess over the limits and its gradient, for (..., wavelengths)."""
        excess = transmittance - np.clip(transmittance, self.min, self.max)
        weights, least = self.means(transmittance.shape[-1])
        shortfalls = np.minimum(transmittance @ weights.T - least, 0)
        squares = np.sum(excess**2, axis=-1) + np.sum(shortfalls**2, axis=-1)
        return squares, 2 * (excess + shortfalls @ weights)

    def narrowed(self, margin: float) -> "Bounds":
        """Return the bounds, with each that is set moved inwards."""
        return Bounds(
            self.min + margin if self.min else 0,
            self.max - margin if self.max < 1 else 1,
            self.mean + margin if self.mean else 0,
            self.channel_share + margin if self.channel_share else 0,
            self.channels,
        )


def free_basis(wavelengths: int, size: int) -> Array:
    """Return one parameter a wavelength, whatever the size."""
    return np.eye(wavelengths)


def cosine_basis(wavelengths: int, size: int) -> Array:
    """Return the first terms of the DCT-II, as (size, wavelengths)."""
    phase = np.pi * (np.arange(wavelengths) + 0.5) / wavelengths
    return np.asarray(np.cos(np.outer(np.arange(size), phase)))


def hermite_basis(wavelengths: int, size: int) -> Array:
    """Return cubic Hermite bumps on even knots with zero slope at each. They sum to 1."""
    distance = np.abs(np.linspace(0, size - 1, wavelengths) - np.arange(size)[:, None])
    nearness = np.maximum(1 - distance, 0)
    return np.asarray(nearness**2 * (3 - 2 * nearness))


def orthonormal_basis(curves: Array) -> Array:
    """Return a basis of what the curves span, so that their scales and any repeats do not count."""
    peaks = np.maximum(np.abs(curves).max(axis=1, keepdims=True), 1e-300)
    _, singular, rows = np.linalg.svd(curves / peaks, full_matrices=False)
    return np.asarray(rows[singular > 1e-6 * singular[0]])


BASES: dict[str, Callable[[int, int], Array]] = {
    "free": free_basis,
    "cosine": cosine_basis,
    "hermite": hermite_basis,
}


@dataclass(frozen=True, eq=False)
class BasisFilter:
    """The filter f = p · basis. Finlayson and Zhu 2021, Eq. 13."""

    basis: Array  # (size, wavelengths); independent
    bounds: Bounds
    backend: str = "quadprog"

    @cached_property
    def constraints(self) -> Constraints:
        # Weights of bumps that sum to 1 bound the curve, between the grid's wavelengths too.
        bumps = self.basis.min() >= 0 and np.allclose(self.basis.sum(axis=0), 1)
        bounded = np.eye(len(self.basis)) if bumps else self.basis.T
        rows, limits = [-bounded], [np.full(len(bounded), -self.bounds.min)]
        if np.isfinite(self.bounds.max):
            rows.append(bounded)
            limits.append(np.full(len(bounded), self.bounds.max))
        weights, least = self.bounds.means(self.basis.shape[1])
        rows.append(-weights @ self.basis.T)
        limits.append(-least)
        return Constraints(np.vstack(rows), np.concatenate(limits), self.backend)

    @cached_property
    def spans_flat(self) -> bool:
        """Whether it can make a flat filter, to within the rounding of a file's numbers."""
        flat = np.ones(self.basis.shape[1])
        return bool(np.abs(self.curve(self.coefficients(flat)) - flat).max() < 1e-3)

    @property
    def is_fixed(self) -> bool:
        """Whether the bounds leave only the flat filter."""
        return self.bounds.floor > self.bounds.max - 1e-9

    def curve(self, parameters: Array) -> Array:
        return parameters @ self.basis

    def coefficients(self, curve: Array) -> Array:
        """Return the parameters of a curve that the basis spans."""
        return np.asarray(np.linalg.solve(self.basis @ self.basis.T, self.basis @ curve))

    def linearise(self, parameters: Array) -> tuple[Array, Array]:
        return (parameters @ self.basis)[None], self.basis[None]

    def nearest(self, transmittance: Array) -> Array:
        """Return the parameters of the nearest filter within bounds."""
        origin = np.zeros(len(self.basis))
        return self.constraints.step(origin, -self.basis @ transmittance, self.basis @ self.basis.T)

    def brightest(self, parameters: Array) -> Array:
        """Return the filter, scaled up until it touches `max`: the same shape, with more light."""
        rows, limits = self.constraints.rows, self.constraints.limits
        reach = float(np.max(rows[limits > 0] @ parameters))
        curve = parameters @ self.basis * (self.bounds.max / max(reach, 1e-300))
        return np.asarray(np.clip(curve, self.bounds.min, self.bounds.max))
