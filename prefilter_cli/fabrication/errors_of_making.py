"""Simulated parts: a design with the errors of its manufacture and use."""

from dataclasses import dataclass, replace

import numpy as np

from prefilter_cli.design.filters import cosine_basis
from prefilter_cli.fabrication.coating import Stack
from prefilter_cli.fabrication.thin_film import Optics
from prefilter_cli.support.arrays import Array

_RIPPLES = 8  # cosine terms in the error of transmittance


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
