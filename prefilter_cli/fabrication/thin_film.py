"""The transmittance of a thin-film stack on a thick substrate, by characteristic matrices.

Light crosses it at one angle, as a lens's cone, or at the places of a picture.
"""

from dataclasses import dataclass
from functools import lru_cache
from math import ceil, cos, prod, radians, sin, tan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from prefilter_cli.support.arrays import Array

_RING_PAIR = 7.0  # degrees of field for each two rings
_CACHED = 16_000  # layers × stacks × rays × wavelengths that are worked on at once
_PARAXIAL = cos(radians(25))  # beyond this, s and p are always traced apart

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
    is_scalar: bool = False  # near the normal, one ray stands for s and p: right to order sin²θ


class ThinFilm:
    """Layers of given materials, from the air side in, lit by unpolarised light.

    For a batch of stacks, the materials and the thicknesses are (layers, stacks). Stacks that
    share their materials may give them once, as (layers, 1).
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
        is_split = is_oblique and not (optics.is_scalar and cosines.min() >= _PARAXIAL)
        sine_squared = (1 - cosines**2)[:, None].astype(precision)
        films = optics.films if np.iscomplexobj(optics.films) else optics.films.astype(precision)
        wavelengths, substrate = (
            optics.wavelengths.astype(precision),
            optics.substrate.astype(precision),
        )

        def normal(index: Indices) -> Indices:
            """Return N cos θ by Snell's law, as (..., rays, wavelengths)."""
            return np.asarray(np.emath.sqrt(index[..., None, :] ** 2 - sine_squared))

        def admittance(index: Indices) -> Indices:
            """Return it for s rays, then p rays; or else their geometric mean, which is N."""
            s, mean = normal(index), index[..., None, :]
            if is_split:
                return np.concatenate([s, mean**2 / s], axis=-2)
            return np.asarray(np.broadcast_to(mean, s.shape))

        order = np.asarray(materials)
        self._weights = (np.tile(weights / 2, 2) if is_split else weights).astype(precision)
        rate = np.tile(2 * np.pi * normal(films) / wavelengths, (1 + is_split, 1))
        self._rate, self._film = rate[order], admittance(films)[order]  # the phase of 1 nm, and η
        self._air = admittance(np.ones_like(substrate))
        self._glass = admittance(substrate)
        self._back = optics.back_face * ((self._glass - self._air) / (self._glass + self._air)) ** 2
        self._passed = 4 * self._air * self._glass * (1 - self._back)
        air, glass = (
            np.broadcast_to(end, self._film[:1].shape) for end in (self._air, self._glass)
        )
        media = np.concatenate([air, self._film, glass])
        self._steps, self._gain = media[1:] / media[:-1], self._rate / self._film

    def __call__(self, thicknesses: Array) -> tuple[Array, Array]:
        """Return the transmittance, and its slope by each thickness as (layers, ...)."""
        depths = thicknesses[..., None, None].astype(self._air.dtype)
        rays, slopes = (self._absorbing if np.iscomplexobj(self._rate) else self._lossless)(depths)
        return self._weights @ rays, self._weights @ slopes

    def _lossless(self, depths: Array) -> tuple[Array, Array]:
        """Return what `_absorbing` does, much faster.

        The matrices are real here. With each row (a, b) of their product held as (a, ηb), a layer
        turns it by its phase, and an interface stretches its second entry. A search spends most of
        its time here, so the work is done in place, on as many layers as stay in the cache.
        """
        shape, layers = np.broadcast_shapes(self._film.shape, depths.shape)[1:], len(depths)
        run = min(max(_CACHED // prod(shape), 1), layers)
        rows = np.zeros((2, 2, *shape), self._film.dtype)  # entry, then row
        rows[0, 0], rows[1, 1] = 1, self._steps[0]
        held, spare = np.empty((2, run, *rows.shape), rows.dtype)
        gaps, overlaps = np.empty((2, layers + 1, *shape), rows.dtype)
        gaps[0], overlaps[0] = 1 - self._steps[0] ** 2, 0
        runs = [slice(first, first + run) for first in range(0, layers, run)]
        for some in runs:
            phase, steps = self._rate[some] * depths[some], self._steps[1:][some]
            after, work = held[: len(phase)], spare[: len(phase)]
            for cosine, sine, step, out, turned in zip(
                np.cos(phase), np.sin(phase), steps, after, work, strict=True
            ):
                np.multiply(rows, sine, out=turned)
                first, second = rows = np.multiply(rows, cosine, out=out)
                first -= turned[1]
                second += turned[0]
                second *= step
            np.multiply(after[:, :, 0], after[:, :, 1], out=work[:, 0])
            np.add(work[:, 0, 0], work[:, 0, 1], out=overlaps[1:][some])
            np.multiply(after, after, out=work)
            squares = np.add(work[:, 0], work[:, 1], out=work[:, 0])
            np.subtract(squares[:, 0], squares[:, 1], out=gaps[1:][some])

        scale = (1 - self._back) * self._air**2
        divisor = scale * squares[-1].sum(axis=0) + 2 * (1 + self._back) * self._air * self._glass
        transmittance = self._passed / divisor
        # Each product has a known determinant, so its inverse gives the slopes with no pass back.
        factor = -2 * scale * self._air * transmittance / divisor
        by_gap, by_overlap = factor * overlaps[-1], factor * gaps[-1]
        for some in runs:
            slopes = gaps[:-1][some]
            slopes *= by_gap
            slopes -= overlaps[:-1][some] * by_overlap
            slopes *= self._gain[some]
        return transmittance, gaps[:-1]

    def _absorbing(self, depths: Array) -> tuple[Array, Array]:
        """Return each ray's transmittance, and its slope by each thickness."""
        phase = self._rate * depths
        cos, sin = np.cos(phase), -1j * np.sin(phase)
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
        transmittance = self._passed / divisor
        return transmittance, -2 * transmittance / divisor * (self._rate * mixed).imag
