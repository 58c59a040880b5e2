"""The Spectra type, and the choices that steer how a file is read into it."""

from dataclasses import dataclass
from typing import Literal

from prefilter_cli.support.arrays import Array

Kind = Literal["camera", "reflectance", "illuminant", "observer", "filter", "material", "basis"]
Units = Literal["fraction", "percent", "density"]
WavelengthUnits = Literal["nm", "um"]


@dataclass(frozen=True, eq=False)
class Spectra:
    """Curves on one wavelength axis.

    A camera's curves are R, G, B; an observer's x̄, ȳ, z̄; a material's n, then k if it has one.
    """

    kind: Kind
    names: tuple[str, ...]
    wavelengths: Array  # (n,) in nm, strictly ascending
    values: Array  # (curves, n), finite; percentages as fractions
    notes: tuple[str, ...] = ()  # what was inferred, one line each
    # (curves,), where a filter's values are internal transmittance; `onto_grid` applies them
    reflection_factors: Array | None = None


@dataclass(frozen=True)
class ReadOptions:
    """What the user states about a file, in place of what would be inferred."""

    select: tuple[str | int, ...] = ()  # curves or a camera, by name or by number from 1
    units: Units | None = None
    wavelength_units: WavelengthUnits | None = None
    channels: str | None = None  # the order in the file, such as "BGR" or "RGGB"
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    sheet: str | None = None
    quantum_efficiency: bool | None = None  # True multiplies a camera's curves by wavelength
