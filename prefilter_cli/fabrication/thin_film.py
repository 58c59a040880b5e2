"""The transmittance of a thin-film stack on a thick substrate, by characteristic matrices.

Light crosses it at one angle, as a lens's cone, or at the places of a picture.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import ceil, cos, radians, sin, tan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from prefilter_cli.support.arrays import Array

_RING_PAIR = 7.0  # degrees of field for each two rings

Indices = NDArray[Any]  # n + ik, or real where nothing absorbs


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


@dataclass(frozen=True, eq=False)
class Optics:
    """All that a stack's transmittance depends on, but for its layers."""

    wavelengths: Array  # nm
    films: Indices  # (materials, wavelengths)
    substrate: Array  # lossless
    angle: float = 0.0  # of incidence in air, degrees
    cone: float = 0.0  # half-angle round it, degrees
    back_face: bool = True
    frame: Frame | None = None  # in place of a cone: a curve for its centre, and for each place
    rays: int = 2  # across the cone; `Stack.resolved` finds how many are enough


class ThinFilm:
    """Layers of given materials, from the air side in, lit by unpolarised light.

    For a batch of stacks, the materials and the thicknesses are (layers, stacks).
    """

    def __init__(
        self, optics: Optics, materials: ArrayLike, precision: type[np.floating[Any]] = np.float64
    ) -> None:
        if optics.frame:
            cosines = optics.frame.cosines(optics.angle)
            weights = np.eye(len(cosines))
        else:
            cosines, weights = cone_rays(optics.angle, optics.cone, optics.rays)
        is_oblique = bool(optics.angle or optics.cone or optics.frame)
        sine_squared, weights = (
            (1 - cosines**2)[:, None].astype(precision),
            weights.astype(precision),
        )
        films = optics.films if np.iscomplexobj(optics.films) else optics.films.astype(precision)
        wavelengths, substrate = (
            optics.wavelengths.astype(precision),
            optics.substrate.astype(precision),
        )

        def normal(index: Indices) -> Indices:
            """Return N cos θ by Snell's law, as (..., rays, wavelengths)."""
            return np.asarray(np.emath.sqrt(index[..., None, :] ** 2 - sine_squared))

        def admittance(index: Indices) -> Indices:
            """Return it for s rays, then p rays; at normal incidence they are the same."""
            s = normal(index)
            return np.concatenate([s, index[..., None, :] ** 2 / s], axis=-2) if is_oblique else s

        order = np.asarray(materials)
        self._weights = np.tile(weights / 2, 2) if is_oblique else weights
        self._phase = (2 * np.pi * normal(films) / wavelengths)[order]  # of 1 nm
        self._polarisations = 1 + is_oblique
        self._rate = self._polarised(self._phase)
        self._film = admittance(films)[order]
        self._air = admittance(np.ones_like(substrate))
        self._glass = admittance(substrate)
        self._back = optics.back_face * ((self._glass - self._air) / (self._glass + self._air)) ** 2
        self._passed = 4 * self._air * self._glass * (1 - self._back)
        air, glass = (
            np.broadcast_to(end, self._film[:1].shape) for end in (self._air, self._glass)
        )
        media = np.concatenate([air, self._film, glass])
        self._steps = media[1:] / media[:-1]

    def __call__(self, thicknesses: Array) -> tuple[Array, Array]:
        """Return the transmittance, and its slope by each thickness as (layers, ...)."""
        phase = self._phase * thicknesses[..., None, None].astype(self._air.dtype)
        divisor, growth = (self._absorbing if np.iscomplexobj(phase) else self._lossless)(phase)
        transmittance = self._passed / divisor
        growth *= -transmittance / divisor
        return self._weights @ transmittance, self._weights @ growth

    def _polarised(self, values: Indices) -> Indices:
        return np.concatenate([values, values], axis=-2) if self._polarisations == 2 else values

    def _lossless(self, phase: Array) -> tuple[Array, Array]:
        """Return what `_absorbing` does, in a third of the time.

        The matrices are real here. With each row (a, b) of their product held as a + iηb, a layer
        turns it by its phase, and an interface stretches its imaginary part.
        """
        turns = np.empty(phase.shape, np.result_type(phase, np.complex64))
        turns.real, turns.imag = np.cos(phase), np.sin(phase)
        rows = np.empty((len(phase) + 1, 2, *self._film.shape[1:]), turns.dtype)
        rows[0, 0], rows[0, 1] = 1, 1j * self._steps[0]
        real, imaginary = rows.real, rows.imag
        for before, after, stretched, turn, step in zip(
            rows, rows[1:], imaginary[1:], self._polarised(turns), self._steps[1:], strict=False
        ):
            np.multiply(before, turn, out=after)
            stretched *= step

        squares = real * real + imaginary * imaginary
        scale = (1 - self._back) * self._air**2
        divisor = scale * squares[-1].sum(axis=0) + 2 * (1 + self._back) * self._air * self._glass
        # Each product has a known determinant, so its inverse gives the slopes with no pass back.
        gaps = squares[:, 0] - squares[:, 1]
        overlaps = real[:, 0] * real[:, 1] + imaginary[:, 0] * imaginary[:, 1]
        growth = gaps[:-1] * overlaps[-1] - overlaps[:-1] * gaps[-1]
        return divisor, growth * (2 * scale * self._air) * self._rate / self._film

    def _absorbing(self, phase: Indices) -> tuple[Array, Array]:
        """Return the transmittance's divisor for each ray, and its slope by each thickness."""
        cos, sin = self._polarised(np.cos(phase)), self._polarised(-1j * np.sin(phase))
        upper, lower = sin / self._film, sin * self._film

        # The row (η_air, 1) times the matrices so far, at each interface.
        left = np.empty((2, len(cos) + 1, *cos.shape[1:]), complex)
        left[0, 0], left[1, 0] = self._air, 1
        for j in range(len(cos)):
            first, second = left[:, j]
            left[0, j + 1] = first * cos[j] + second * lower[j]
            left[1, j + 1] = first * upper[j] + second * cos[j]
        # |inward|² sets the stack's transmittance and |outward / inward|² its reflectance from
        # the glass. The back face's reflections add to them without phase.
        inward = left[0, -1] + left[1, -1] * self._glass
        outward = left[0, -1] - left[1, -1] * self._glass
        divisor = np.abs(inward) ** 2 - self._back * np.abs(outward) ** 2

        # One pass back from the glass gives the divisor's derivative by every thickness.
        right = np.empty_like(left)
        right[0, -1] = np.conj(inward - self._back * outward)
        right[1, -1] = np.conj(inward + self._back * outward) * self._glass
        for j in reversed(range(len(cos))):
            first, second = right[:, j + 1]
            right[0, j] = cos[j] * first + upper[j] * second
            right[1, j] = lower[j] * first + cos[j] * second
        mixed = (
            left[0, :-1] * right[1, :-1] / self._film + left[1, :-1] * right[0, :-1] * self._film
        )
        return divisor, 2 * (self._rate * mixed).imag
