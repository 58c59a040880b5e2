"""A filtered camera's own curves, for the tools that make their profiles from those."""

from dataclasses import dataclass, replace

import numpy as np

from prefilter_cli.output.exports.camera import FilteredCamera, flat_warnings
from prefilter_cli.spectra.resample import onto_grid
from prefilter_cli.support.arrays import Array

GRID = np.arange(380.0, 781, 5)  # rawtoaces takes no other


@dataclass(frozen=True, eq=False)
class Sensitivities:
    values: Array  # (3, GRID), peak 1
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def sensitivities(camera: FilteredCamera) -> Sensitivities:
    grid, measured, notes = camera.study.grid, camera.bare.measured, []
    warnings = flat_warnings(camera)
    if refitted := camera.result.tables.get("sensors"):
        values = np.array([refitted[channel] for channel in "RGB"], dtype=float)
        measured, transmittance = replace(measured, wavelengths=grid, values=values), np.ones(1)
        notes.append("The curves are those refitted to the photo through the part.")
    else:
        transmittance = np.interp(GRID, grid, camera.result.transmittance)
        if camera.study.leds:
            warnings += (
                "solve-light has no filter, so these are the bare camera's curves; profile them "
                "under the column mix of mix.csv, or use --format dcp or icc",
            )
        elif grid[0] > GRID[0] or grid[-1] < GRID[-1]:
            notes.append(f"The filter's end values are held beyond {grid[0]:g}–{grid[-1]:g} nm.")
    if camera.needs_flat:
        notes.append("The curves are those of the frame's centre.")
    first, last = measured.wavelengths[[0, -1]]
    if first > GRID[0] or last < GRID[-1]:
        span = f"{first:g}–{last:g} nm"
        notes.append(f"The camera is taken as blind beyond {span}, where it was not measured.")
    curves = onto_grid(measured, GRID, label=camera.bare.name, key="camera", extrapolate="zero")[0]
    curves = curves * transmittance
    return Sensitivities(curves / curves.max(), tuple(notes), warnings)
