"""The angles at which light crosses a coating: a lens's cone, or the places of a picture."""

from dataclasses import dataclass
from functools import lru_cache
from math import ceil, cos, radians, sin, tan

import numpy as np

from prefilter_cli.support.arrays import Array

_RING_PAIR = 7.0  # degrees of field for each two rings


@dataclass(frozen=True)
class Frame:
    """Places that each stand for an equal area of a round picture, taken by a rectilinear lens."""

    field: float  # its half-angle, degrees
    rings: int  # an even number
    turns: int = 1  # places on each ring; they differ only if the coating is tilted

    @classmethod
    def of(cls, field: float) -> "Frame":
        return cls(field, 2 * max(ceil(field / _RING_PAIR), 2))

    @property
    def places(self) -> int:
        return self.rings * self.turns

    def cosines(self, tilt: float) -> Array:
        """Return the cosines of incidence at the centre, and then at each place."""
        # Gauss's two-point rule has equal weights, so it is laid on each of some equal bands.
        bands = self.rings // 2
        areas = (np.arange(bands)[:, None] + 0.5 + np.array([-1, 1]) / np.sqrt(12)).ravel() / bands
        sines = np.sin(np.arctan(tan(radians(self.field)) * np.sqrt(areas)))
        return np.append(cos(radians(tilt)), _tilted(sines, tilt, self.turns))


@lru_cache(maxsize=64)
def cone_rays(angle: float, cone: float, count: int) -> tuple[Array, Array]:
    """Return `count` cosines of incidence, and weights, that average over an evenly lit pupil."""
    if not cone:
        return np.array([cos(radians(angle))]), np.ones(1)
    nodes, weights = np.polynomial.legendre.leggauss(count)
    sines = sin(radians(cone)) * np.sqrt((nodes + 1) / 2)  # even in area
    turns = count + 1 if angle else 1
    cosines, weights = _tilted(sines, angle, turns), np.tile(weights / (2 * turns), turns)
    return _gauss_rule(cosines, weights, count) if angle else (cosines, weights)


def _tilted(sines: Array, tilt: float, turns: int) -> Array:
    """Return the cosines of incidence round half of each ring. The other half is its mirror."""
    azimuths = np.pi * (np.arange(turns) + 0.5) / turns
    across = np.outer(np.cos(azimuths), sines) * sin(radians(tilt))
    return np.asarray(np.sqrt(1 - sines**2) * cos(radians(tilt)) + across).ravel()


def _gauss_rule(points: Array, weights: Array, count: int) -> tuple[Array, Array]:
    """Return a few points and weights with the moments of many, by Golub and Welsch's method."""
    scaled = 2 * (points - points.min()) / max(np.ptp(points), 1e-300) - 1
    terms = np.polynomial.chebyshev.chebvander(scaled, count - 1)
    basis = np.linalg.qr(np.sqrt(weights)[:, None] * terms)[0]
    nodes, vectors = np.linalg.eigh(basis.T * points @ basis)
    return nodes, vectors[0] ** 2
