"""The lights that a matrix can be fitted under: the result's own, or any other."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from prefilter_cli.assess.signals import SignalSet
from prefilter_cli.config.loading import load_source
from prefilter_cli.output.exports.camera import FilteredCamera
from prefilter_cli.spectra import catalogue
from prefilter_cli.study.inputs import Inputs
from prefilter_cli.study.signals import independent, read_lights
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError, PrefilterError
from prefilter_cli.support.names import find, some

_SAME = 0.01  # of the peak: what another resampling of one spectrum may differ by


@dataclass(frozen=True, eq=False)
class Light:
    """Its name is only a label: a lamp's column may be headed A."""

    name: str
    spectrum: Array
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def surfaces_of(camera: FilteredCamera) -> SignalSet:
    if not camera.study.reflective:
        raise InputError(
            "the result has only radiances, so no matrix can be fitted under a light.\n"
            "Run evaluate with its filter and some reflectances, and use that result."
        )
    return camera.study.reflective


def own_lights(camera: FilteredCamera) -> list[Light]:
    study, signals = camera.study, surfaces_of(camera)
    if study.leds:
        return [Light(f"the lamp's mix for {study.light_names[0]}", camera.curve)]
    earlier = study.scene.sets[: study.scene.sets.index(signals)]
    names = study.light_names[sum(len(other.lights) for other in earlier) :]
    return [Light(name, spectrum) for name, spectrum in zip(names, signals.lights, strict=False)]


def one_light(camera: FilteredCamera, names: tuple[str, ...]) -> Light:
    """Return the light that is named, or else the result's first."""
    if names:
        return named_light(camera, names[0])
    first, *others = own_lights(camera)
    if not others:
        return first
    note = (
        f"This is for {first.name}, the first of the result's {len(others) + 1} lights. "
        "Choose another with --illuminant."
    )
    return Light(first.name, first.spectrum, (note,))


def named_light(camera: FilteredCamera, name: str) -> Light:
    """Return one of the result's own lights, or else named data or a file."""
    own = {light.name: light for light in own_lights(camera)}
    if camera.study.leds and find(name, camera.study.light_names):
        return own.popitem()[1]
    if not (found := name if name in own else find(name, own)):
        return other_light(camera, name)
    light = own[found]
    with suppress(PrefilterError):  # mostly, nothing else has that name
        if not is_same(light, other_light(camera, name)):
            entry = catalogue.lookup(name, "illuminant")
            other = f"{entry.collection}/{entry.name}" if entry else f"./{name}"
            warning = (
                f"{found} is taken as the result's own light, which is not the "
                f"{'standard light' if entry else 'file'} of that name; for that, write {other}"
            )
            return Light(light.name, light.spectrum, warnings=(warning,))
    return light


def other_light(camera: FilteredCamera, name: str) -> Light:
    """Return named data or a file, whatever the result's own lights are called."""
    if camera.study.leds:
        raise InputError(
            "a result of solve-light is for its lamp's mix, and for no other light.\n"
            "Leave out --illuminant. For a DNG profile, use --format dcp."
        )
    light = read_light(camera, name)
    sensors = camera.scene.capture.sensors(camera.curve, light.spectrum[None])[0, 0]
    if not (independent(sensors[:3]) and np.all(camera.scene.observer @ light.spectrum > 0)):
        raise InputError(
            f"the light {light.name!r} is dark, or too narrow to show three colours.\n"
            "Name a white light."
        )
    return light


def read_light(camera: FilteredCamera, name: str, *, hold: bool = False) -> Light:
    inputs = Inputs(camera.study.grid)
    try:
        source = load_source(name, [("extrapolate", "hold")] if hold else ())
        read = read_lights(inputs, (source,), "--illuminant")
    except InputError as error:
        own = some(light.name for light in own_lights(camera))
        raise InputError(f"{error}\nThe result's own lights are {own}.") from None
    if len(read.names) > 1:
        raise InputError(f"{read.label} holds {len(read.names)} lights.\nName one light.")
    return Light(read.names[0], read.values[0], tuple(inputs.notes))


def is_same(light: Light, other: Light) -> bool:
    return bool(np.abs(light.spectrum - other.spectrum).max() < _SAME)
