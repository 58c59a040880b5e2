"""Describe a result's filtered camera for other tools."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from prefilter_cli.config.loading import load_source
from prefilter_cli.output.exports.camera import Calibration, FilteredCamera
from prefilter_cli.result.model import Result
from prefilter_cli.spectra.resample import onto_grid
from prefilter_cli.study.inputs import Inputs
from prefilter_cli.study.model import Study
from prefilter_cli.study.reopen import reopen
from prefilter_cli.study.signals import read_lights
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import find, some

_GRID = np.arange(380.0, 781, 5)  # rawtoaces takes no other


def filtered_camera(
    result: Result, lights: Sequence[str | None], *, as_designed: bool
) -> FilteredCamera:
    """Return the curves, and a calibration for each light; None is the result's first light.

    Unless `as_designed`, a matrix gives XYZ under its own light, whatever the target illuminant.
    """
    study = reopen(result)
    record, camera = study.cameras[0].record, study.cameras[0].measured
    grid = study.grid
    curves = onto_grid(camera, _GRID, label=record["name"], key="camera", extrapolate="zero")[0]
    curves *= np.interp(_GRID, grid, result.transmittance)
    notes = []
    if grid[0] > _GRID[0] or grid[-1] < _GRID[-1]:
        notes.append(f"The filter's end values are held beyond {grid[0]:g}–{grid[-1]:g} nm.")
    if camera.wavelengths[0] > _GRID[0] or camera.wavelengths[-1] < _GRID[-1]:
        span = f"{camera.wavelengths[0]:g}–{camera.wavelengths[-1]:g} nm"
        notes.append(f"The camera is taken as blind beyond {span}, where it was not measured.")
    return FilteredCamera(
        record["name"] if "credit" in record else Path(record["name"]).stem,
        record.get("credit", ""),
        record.get("licence"),
        _GRID,
        curves / curves.max(),
        tuple(_calibration(study, result.transmittance, each, as_designed) for each in lights),
        tuple(notes),
    )


def _calibration(
    study: Study, transmittance: Array, name: str | None, as_designed: bool
) -> Calibration:
    if not (signals := study.reflective):
        raise InputError(
            "the result has only radiances, so no matrix can be fitted under a light.\n"
            "Run evaluate with its filter and some reflectances, and export that."
        )
    first = sum(len(each.lights) for each in study.scene.sets[: study.scene.sets.index(signals)])
    own = study.light_names[first : first + len(signals.lights)]
    if found := (own[0] if name is None else find(name, own)):
        light = signals.lights[[own.index(found)]]
    else:
        try:
            read = read_lights(Inputs(study.grid), (load_source(str(name), ()),), "--illuminant")
        except InputError as error:
            raise InputError(f"{error}\nThe result's own lights are {some(own)}.") from None
        if len(read.names) > 1:
            raise InputError(f"{read.label} holds {len(read.names)} lights.\nName one light.")
        found, light = read.names[0], read.values
    target = signals.targets[:1] if as_designed and study.config.target_illuminant else light
    scene = study.scene.looking_at(replace(signals, lights=light, targets=target))
    (fit,) = scene.fit(transmittance)
    white, camera_white = fit.subject.white[0], fit.responses.sensors[0, 0] @ signals.white
    return Calibration(found, fit.matrices[0, 0], camera_white / white[1], white / white[1])
