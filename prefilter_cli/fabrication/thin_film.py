"""The transmittance of a thin-film stack on a thick substrate, by characteristic matrices."""

from dataclasses import dataclass
from math import ceil, radians, sin
from typing import Any

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.support.arrays import Array

Indices = NDArray[Any]  # n + ik, or real where nothing absorbs


@dataclass(frozen=True, eq=False)
class Optics:
    """All that a stack's transmittance depends on, but for its layers."""

    wavelengths: Array  # nm
    films: Indices  # (materials, wavelengths)
    substrate: Array  # lossless
    angle: float = 0.0  # of incidence in air, degrees
    cone: float = 0.0  # half-angle round it, degrees
    back_face: bool = True


class ThinFilm:
    """Layers of given materials, from the air side in, lit by unpolarised light."""

    def __init__(self, optics: Optics, materials: tuple[int, ...]) -> None:
        cosines, weights = rays(optics.angle, optics.cone)
        is_oblique = bool(optics.angle or optics.cone)
        sine_squared = (1 - cosines**2)[:, None]

        def normal(index: Indices) -> Indices:
            """Return N cos θ by Snell's law, as (..., rays, wavelengths)."""
            return np.asarray(np.emath.sqrt(index[..., None, :] ** 2 - sine_squared))

        def admittance(index: Indices) -> Indices:
            """Return it for s rays, then p rays; at normal incidence they are the same."""
            s = normal(index)
            return np.concatenate([s, index[..., None, :] ** 2 / s], axis=-2) if is_oblique else s

        films = optics.films[list(materials)]
        self._weights = np.tile(weights / 2, 2) if is_oblique else weights
        self._phase = 2 * np.pi * normal(films) / optics.wavelengths  # a nanometre's
        self._polarisations = 1 + is_oblique
        self._film = admittance(films)
        self._air = admittance(np.ones_like(optics.substrate))
        self._glass = admittance(optics.substrate)
        self._back = optics.back_face * ((self._glass - self._air) / (self._glass + self._air)) ** 2

    def __call__(self, thicknesses: Array) -> tuple[Array, Array]:
        """Return the transmittance, and its slope by each thickness as (layers, wavelengths)."""
        phase = self._phase * thicknesses[:, None, None]
        cos, sin, rate = (
            np.tile(each, (1, self._polarisations, 1))
            for each in (np.cos(phase) + 0j, -1j * np.sin(phase), self._phase)
        )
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
        transmittance = 4 * self._air * self._glass * (1 - self._back) / divisor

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
        slopes = -2 * (rate * mixed).imag * (transmittance / divisor)
        return self._weights @ transmittance, self._weights @ slopes


def rays(angle: float, cone: float) -> tuple[Array, Array]:
    """Return the cosines of incidence, and weights, that average over an evenly lit pupil."""
    tilt = radians(angle)
    if not cone:
        return np.array([np.cos(tilt)]), np.ones(1)
    count = 2 + ceil(cone / 10)
    nodes, weights = np.polynomial.legendre.leggauss(count)
    sines = sin(radians(cone)) * np.sqrt((nodes + 1) / 2)  # even in area
    turns = count + 1 if angle else 1
    azimuths = np.pi * (np.arange(turns) + 0.5) / turns
    cosines = np.sqrt(1 - sines**2) * np.cos(tilt) + np.outer(np.cos(azimuths), sines) * np.sin(
        tilt
    )
    return cosines.ravel(), np.tile(weights / (2 * turns), turns)
