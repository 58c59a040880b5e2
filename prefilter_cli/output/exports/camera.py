"""What other tools need to know of a filtered camera: the step between a result and an export."""

from dataclasses import dataclass

from prefilter_cli.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Calibration:
    """The filtered camera under one light. Its white surface has Y = 1."""

    light: str
    matrix: Array  # XYZ = matrix · RGB
    camera_white: Array  # the white surface's RGB
    white: Array  # and its XYZ


@dataclass(frozen=True, eq=False)
class FilteredCamera:
    name: str
    credit: str
    licence: str | None
    wavelengths: Array
    sensitivities: Array  # (3, wavelengths), peak 1
    calibrations: tuple[Calibration, ...]
    notes: tuple[str, ...]
