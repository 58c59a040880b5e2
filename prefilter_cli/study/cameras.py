"""Read a config's cameras, behind their optics, and its observer."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from pydantic import TypeAdapter

from prefilter_cli.assess.estimation.priors import PUBLISHED, CameraError
from prefilter_cli.config.model import Config
from prefilter_cli.config.source import Source
from prefilter_cli.result.details import Photographed
from prefilter_cli.result.keeping import PHOTOGRAPHED, UNCERTAINTY
from prefilter_cli.result.summary import listed
from prefilter_cli.spectra import catalogue
from prefilter_cli.spectra.curves import Spectra
from prefilter_cli.spectra.resample import SMALL_GAP, onto_grid
from prefilter_cli.spectra.sources import Opened, open_channels
from prefilter_cli.study.inputs import SOLE_LIGHT, Curves, Inputs, distinct, record_of
from prefilter_cli.study.model import Camera
from prefilter_cli.study.signals import independent
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Code, stored
from prefilter_cli.support.errors import InputError

_LEAK = 0.01  # the share of a channel's response beyond the grid that is worth a warning
_BLIND = 0.01  # of its peak: an observer that ends below this sees nothing further out
_SILICON = 1100  # nm; no sensor responds beyond


@dataclass(frozen=True, eq=False)
class FixedFilter:
    """One of the config's `optics`."""

    source: Source
    measured: Spectra
    on_grid: Array


def read_optics(config: Config, inputs: Inputs) -> list[FixedFilter]:
    optics, records = [], []
    for source in config.optics:
        opened = inputs.open(source, "filter")
        on_grid = inputs.transmittance(opened, source, "optics").values[0]
        optics.append(FixedFilter(source, opened.spectra, on_grid))
        records += listed(inputs.records["optics"])
    if records:
        inputs.records["optics"] = records
    return optics


def read_cameras(
    config: Config, optics: Sequence[FixedFilter], inputs: Inputs
) -> tuple[Camera, ...]:
    if not config.cameras:
        return (_camera(config.camera, config, optics, inputs, "camera"),)
    if "camera" in config.model_fields_set:
        inputs.notes.append("camera is left out, since cameras takes its place")
    return read_fleet(config.cameras, config, optics, inputs, "cameras")


def read_fleet(
    sources: Sequence[Source],
    config: Config,
    optics: Sequence[FixedFilter],
    inputs: Inputs,
    key: str,
) -> tuple[Camera, ...]:
    """Return a camera for each source, or for each name that it matches; each only once."""
    expanded = []
    for source in sources:
        names = [entry.name for entry in catalogue.matching(source.file)] or [source.file]
        expanded += [source.model_copy(update={"file": name}) for name in names]
    cameras: dict[bytes, Camera] = {}
    for source in expanded:
        camera = _camera([source], config, optics, inputs, key)
        cameras.setdefault(camera.curves.tobytes(), camera)
    if cameras:
        inputs.records[key] = [camera.record for camera in cameras.values()]
    names = list(distinct([camera.name for camera in cameras.values()]))
    return tuple(replace(c, name=name) for c, name in zip(cameras.values(), names, strict=True))


def _camera(
    sources: Sequence[Source],
    config: Config,
    optics: Sequence[FixedFilter],
    inputs: Inputs,
    key: str,
) -> Camera:
    """Return one camera, from one source or from a file for each channel."""
    opened = open_camera(sources, inputs)
    curves, bare = inputs.resampled(opened, sources[0], key), opened.spectra
    checked_sensors(curves, inputs)
    passed = np.prod([_at(part, bare.wavelengths) for part in optics], axis=0)
    measured = replace(bare, values=bare.values * passed)
    if optics:
        values = _behind(opened, measured, curves, optics, sources[0], inputs)
        curves = replace(curves, label=f"{curves.label}, behind the optics,", values=values)
    peaks, origin = bare.values.max(axis=1), photographed(opened)
    if origin:
        _heed(origin, opened.label, config, inputs)
    return Camera(
        name=" ".join([opened.label, *map(str, sources[0].select)]),
        record=record_of(opened),
        measured=measured,
        curves=checked_sensors(curves, inputs),
        make_and_model=opened.make_and_model,
        has_equal_peaks=bool(np.allclose(peaks / peaks.max(), 1)),
        error=_error(config, opened, optics, inputs.grid),
        unique_model=origin.get("unique_model", "") if origin else "",
        has_light=bool(origin and origin["has_light"]),
    )


def unknown_camera(curves: Array, grid: Array) -> Camera:
    """Return a camera that has no source but photos."""
    name = "the photo's camera"
    measured = Spectra("camera", ("R", "G", "B"), grid, curves)
    return Camera(name, {"name": name, "sha256": ""}, measured, curves, None, False, None)


def photographed(opened: Opened) -> Photographed | None:
    """Return what goes with a camera that was estimated from photos."""
    if f'"{PHOTOGRAPHED}"'.encode() not in opened.content:
        return None
    try:
        found = TypeAdapter(Photographed).validate_python(json.loads(opened.content)[PHOTOGRAPHED])
        if any(len(warning) != 2 for warning in found["warnings"]):
            raise ValueError
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{opened.label}: its {PHOTOGRAPHED} is damaged.\nRun calibrate or estimate again."
        ) from None
    return found


def _heed(origin: Photographed, label: str, config: Config, inputs: Inputs) -> None:
    """Take over the photo's doubts and its light, and check the optics against its own."""
    for code, message in origin["warnings"]:
        inputs.warn(*stored(code, message))
    if origin["has_light"]:
        inputs.sole_light = SOLE_LIGHT
    names = " or ".join(Path(source.file).name for source in config.optics)
    if config.optics and "optics" not in origin["keys"]:
        inputs.warn(
            Code.OPTICS,
            f"{label} comes from a photo, so its curves hold the lens and all that was in front "
            f"of it. If {names} was in place then, optics counts it twice: remove it",
        )


def _error(
    config: Config, opened: Opened, optics: Sequence[FixedFilter], grid: Array
) -> CameraError | Array | None:
    stated = config.camera_error
    if not isinstance(stated, str):
        return CameraError(stated.gain, stated.ripple, stated.shift)
    if stated == "none":
        return None
    if f'"{UNCERTAINTY}"'.encode() not in opened.content:
        return PUBLISHED
    known = opened.spectra.wavelengths
    try:
        factor = np.array(json.loads(opened.content)[UNCERTAINTY], dtype=float)
    except (ValueError, TypeError, KeyError):
        factor = np.empty(0)
    if factor.shape[1:] != (3, len(known)) or not np.isfinite(factor).all():
        raise InputError(
            f"{opened.label}: its uncertainty does not match its curves.\n"
            "Run estimate again, or set camera_error to none."
        )
    onto = np.array([np.interp(grid, known, unit) for unit in np.eye(len(known))])
    return np.asarray(factor @ onto * np.prod([part.on_grid for part in optics], axis=0))


def open_camera(sources: Sequence[Source], inputs: Inputs) -> Opened:
    if len(sources) == 1:
        return inputs.open(sources[0], "camera")
    return open_channels([(source.file, source.options, source.content) for source in sources])


def read_observer(source: Source, inputs: Inputs) -> Array:
    """Return the observer, which is zero wherever the grid runs well past the end of sight."""
    opened = inputs.open(source, "observer")
    known, values = opened.spectra.wavelengths, opened.spectra.values
    is_short = np.array([known[0] - inputs.grid[0], inputs.grid[-1] - known[-1]]) > SMALL_GAP + 1e-6
    is_blind = values[:, [0, -1]].max(axis=0) < _BLIND * values.max()
    if not source.extrapolate and is_short.any() and is_blind[is_short].all():
        source = source.model_copy(update={"extrapolate": "zero"})
    return checked_sensors(inputs.resampled(opened, source, "observer"), inputs)


def leak_warnings(cameras: Sequence[Camera], grid: Array) -> list[str]:
    """Return a warning if a camera responds to light that the grid leaves out."""
    leaks = [_leaks(camera.measured, grid) for camera in cameras]
    leaking = [i for i, leak in enumerate(leaks) if leak.sum(axis=0).max() > _LEAK]
    if not leaking:
        return []
    worst = max(leaking, key=lambda i: leaks[i].sum(axis=0).max())
    camera, channel = cameras[worst], int(leaks[worst].sum(axis=0).argmax())
    below, above = leaks[worst][:, channel]
    known, step = camera.measured.wavelengths, grid[1] - grid[0]
    fixes, cuts = [], []
    if below > _LEAK / 2:
        fixes.append(f"wavelengths.start to {grid[0] - (grid[0] - known[0]) // step * step:g}")
        cuts.append("ultraviolet")
    if above > _LEAK / 2:
        reach = min(known[-1], _SILICON) - grid[-1]
        fixes.append(f"wavelengths.stop to {grid[-1] + reach // step * step:g}")
        cuts.append("infrared (IR)")
    others = f" (and over {_LEAK:.0%} in {len(leaking) - 1} more)" if len(leaking) > 1 else ""
    return [
        f"{below + above:.1%} of the {'RGB'[channel]} channel's response in {camera.name}{others} "
        f"lies outside {grid[0]:g}–{grid[-1]:g} nm, so the figures leave out light that the camera "
        f"sees; set {' and '.join(fixes)}, or fit a filter that cuts the {' and '.join(cuts)} and "
        "name its curve under optics"
    ]


def checked_sensors(curves: Curves, inputs: Inputs) -> Array:
    if not independent(curves.values):
        raise InputError(
            f"{curves.label} has rank under 3 within {inputs.grid[0]:g}–{inputs.grid[-1]:g} nm: a "
            "channel is zero, or a copy or a mixture of the others.\nGive three independent curves."
        )
    return curves.values


def _leaks(camera: Spectra, grid: Array) -> Array:
    """Return the shares of each channel's area below the grid and above it, as (2, channels)."""
    known = camera.wavelengths
    areas = np.maximum(camera.values, 0) * np.gradient(known)
    beyond = [areas[:, known < grid[0]].sum(axis=1), areas[:, known > grid[-1]].sum(axis=1)]
    return np.asarray(beyond / areas.sum(axis=1))


def _at(part: FixedFilter, wavelengths: Array) -> Array:
    """Return a transmittance at a camera's own wavelengths, which may run past its data."""
    steps = np.diff(wavelengths)
    even = wavelengths
    if not np.allclose(steps, steps[0]):
        even = np.linspace(wavelengths[0], wavelengths[-1], 2 * len(wavelengths))
    ends = part.source.extrapolate or "hold"
    values = onto_grid(part.measured, even, label="optics", key="optics", extrapolate=ends)[0][0]
    return np.asarray(np.minimum(np.interp(wavelengths, even, values), 1))


def _behind(
    opened: Opened,
    measured: Spectra,
    curves: Curves,
    optics: Sequence[FixedFilter],
    source: Source,
    inputs: Inputs,
) -> Array:
    """Return the product on the grid, taken where no edge of either factor is lost."""

    def spacing(wavelengths: Array) -> float:
        return round(float(np.median(np.diff(wavelengths))), 6)

    own = spacing(measured.wavelengths)
    is_finer = any(spacing(part.measured.wavelengths) < own for part in optics)
    known = measured.wavelengths
    is_extrapolated = known[0] > inputs.grid[0] or known[-1] < inputs.grid[-1]
    if (is_finer and own >= spacing(inputs.grid)) or (is_extrapolated and source.extrapolate):
        return np.asarray(curves.values * np.prod([part.on_grid for part in optics], axis=0))
    again = Inputs(inputs.grid, shortfalls=[])  # its notes have been taken already
    return again.resampled(replace(opened, spectra=measured), source, "camera").values
