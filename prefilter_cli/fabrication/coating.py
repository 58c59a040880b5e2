"""A coating as a filter model, and simulated parts with the errors of manufacture and use."""

from dataclasses import dataclass, replace

import numpy as np

from prefilter_cli.design.filters import cosine_basis
from prefilter_cli.design.qp import Constraints
from prefilter_cli.fabrication.thin_film import Optics, ThinFilm
from prefilter_cli.support.arrays import Array

_CONVERGED = 1e-4  # in transmittance
_MOST_RAYS = 128

_RIPPLES = 8  # cosine terms in the error of transmittance


@dataclass(frozen=True, eq=False)
class Stack:
    """Layers from the air side in."""

    materials: tuple[int, ...]  # rows of Optics.films
    thicknesses: Array  # nm

    def transmittance(self, optics: Optics) -> Array:
        return self._through(self.resolved(optics))

    def resolved(self, optics: Optics, tolerance: float = _CONVERGED) -> Optics:
        """Return the optics with so many rays that twice as many change no transmittance more."""
        if not optics.cone:
            return optics
        curve = self._through(optics)
        while optics.rays < _MOST_RAYS:
            finer = replace(optics, rays=2 * optics.rays)
            closer = self._through(finer)
            if np.abs(closer - curve).max() <= tolerance:
                break
            optics, curve = finer, closer
        return optics

    def _through(self, optics: Optics) -> Array:
        return ThinFilm(optics, self.materials)(self.thicknesses)[0]


@dataclass(frozen=True, eq=False)
class Candidate:
    stack: Stack
    value: float  # of the objective, or of its surrogate


@dataclass(frozen=True)
class Process:
    """What the coating shop can lay down, and the errors that a design should bear."""

    max_layers: int
    min_thickness: float
    max_total_thickness: float
    thickness_error: float = 0.0
    widest_cone: float = 0.0
    backend: str = "quadprog"

    @property
    def layers(self) -> int:
        """The most layers that fit."""
        return min(self.max_layers, int(self.max_total_thickness / self.min_thickness + 1e-9))

    @property
    def has_errors(self) -> bool:
        return bool(self.thickness_error or self.widest_cone)

    def exact(self) -> "Process":
        return replace(self, thickness_error=0, widest_cone=0)

    def allowed(self, thicknesses: Array) -> Array:
        """Return the thicknesses, raised to the least and then squeezed into the total."""
        extra = np.maximum(thicknesses - self.min_thickness, 0)
        room = max(self.max_total_thickness - len(extra) * self.min_thickness, 0)
        return np.asarray(self.min_thickness + extra * min(1, room / max(extra.sum(), 1e-300)))


class CoatingModel:
    """A given order of materials. With errors to bear, it has one part for each."""

    def __init__(
        self, optics: Optics, stack: Stack, process: Process, tolerance: float = _CONVERGED
    ) -> None:
        """The stack's thicknesses serve to choose the rays of each cone, within `tolerance`."""
        count = len(stack.materials)
        self.constraints = Constraints(
            np.vstack([-np.eye(count), np.ones(count)]),
            np.append(np.full(count, -process.min_thickness), process.max_total_thickness),
            process.backend,
        )
        cones = sorted({optics.cone, max(optics.cone, process.widest_cone)})
        shared = np.array(stack.materials)[:, None]
        self._films = [
            ThinFilm(stack.resolved(replace(optics, cone=cone), tolerance), shared)
            for cone in cones
        ]
        error = process.thickness_error
        self._errors = error * _error_points(count) if error else np.zeros((1, count))

    def curve(self, parameters: Array) -> Array:
        return np.asarray(self._films[0](parameters[:, None])[0][0])

    def linearise(self, parameters: Array) -> tuple[Array, Array]:
        parts = np.maximum(parameters + self._errors, 0).T
        transmittances, slopes = zip(*(film(parts) for film in self._films), strict=True)
        return np.concatenate(transmittances), np.concatenate(slopes, axis=1).swapaxes(0, 1)


def _error_points(size: int) -> Array:
    """Return points with a unit Gaussian's first three moments: their mean is exact for a cubic."""
    middles = np.arange(size) + 0.5
    orthogonal = np.sqrt(2) * np.cos(np.pi * np.outer(middles, middles) / size)
    return np.vstack([orthogonal, -orthogonal])


@dataclass(frozen=True)
class PartErrors:
    """Standard deviations, but for the angle, which is uniform from 0 to this."""

    thickness: float  # nm, each layer on its own
    index: float  # each film material, at all wavelengths
    angle: float  # degrees
    shift: float  # nm
    transmittance: float


def coated_part(
    stack: Stack, optics: Optics, errors: PartErrors, random: np.random.Generator
) -> Array:
    """Return the transmittance of one coating run, mounted with some tilt."""
    thicknesses = stack.thicknesses + errors.thickness * random.standard_normal(
        len(stack.materials)
    )
    films = optics.films + errors.index * random.standard_normal((len(optics.films), 1))
    angle = min(optics.angle + errors.angle * random.random(), 89 - optics.cone)
    return replace(stack, thicknesses=np.maximum(thicknesses, 0)).transmittance(
        replace(optics, films=films, angle=angle)
    )


def distorted(
    wavelengths: Array, curve: Array, errors: PartErrors, random: np.random.Generator
) -> Array:
    """Return any filter's curve, shifted in wavelength and with a smooth ripple added.

    The curves of a frame are of one part, so they share both.
    """
    moved = wavelengths - errors.shift * random.standard_normal()
    shifted = np.apply_along_axis(lambda row: np.interp(moved, wavelengths, row), -1, curve)
    basis = cosine_basis(len(wavelengths), _RIPPLES)
    ripple = random.standard_normal(_RIPPLES) @ basis / np.linalg.norm(basis, axis=0)
    return np.asarray(np.clip(shifted + errors.transmittance * ripple, 0, 1))
