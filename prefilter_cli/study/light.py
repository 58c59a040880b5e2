"""Load a study in which a lamp's mix takes the place of a filter."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.assess.captures import DesignedLight
from prefilter_cli.config.loading import load_config
from prefilter_cli.config.model import Config
from prefilter_cli.config.sections import Filter
from prefilter_cli.result.model import Result
from prefilter_cli.study.inputs import Inputs, distinct
from prefilter_cli.study.loading import load_study
from prefilter_cli.study.model import Study
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Code
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import some

_MOST_CHANNELS = 200
_UNSEEN = 0.5  # the share of a channel's power beyond the grid at which it is kept off


@dataclass(frozen=True, eq=False)
class LampStudy(Study):
    leds: tuple[str, ...]  # the channels' names
    channels: Array  # (channels, wavelengths), at full drive
    is_usable: NDArray[np.bool_]


def load_light(config: Config) -> LampStudy:
    """Return the study, whose one light is the target."""
    if not config.leds:
        raise InputError(
            "solve-light needs the lamp's channels, and leds is not set.\n"
            "Name a file with each channel's spectrum at full drive: --set leds=my-lamp.csv"
        )
    inputs = Inputs.of(config)
    if config.filter != Filter():
        inputs.notes.append("filter is left out, since there is none; mix bounds the light")
    config = _with_one_light(config, inputs)
    assert config.leds
    opened = inputs.open(config.leds, "illuminant")
    curves = inputs.resampled(opened, config.leds, "leds")
    if not 2 <= len(curves.names) <= _MOST_CHANNELS:
        raise InputError(
            f"{curves.label} holds {len(curves.names)} curve(s), and a lamp has from 2 to "
            f"{_MOST_CHANNELS} channels.\nGive each channel's spectrum in a column of its own."
        )
    if np.allclose(opened.spectra.values.max(axis=1), opened.spectra.values.max()):
        inputs.warn(
            Code.EQUAL_PEAKS,
            f"every channel in {curves.label} peaks at one height, so their true strengths are "
            "probably lost, and the levels with them; measure all at full drive, on one scale",
        )

    known, grid = opened.spectra.wavelengths, inputs.grid
    powers = np.maximum(opened.spectra.values, 0) * np.gradient(known)
    beyond = powers[:, (known < grid[0]) | (known > grid[-1])].sum(axis=1)
    is_usable = beyond < _UNSEEN * powers.sum(axis=1)
    names = distinct(curves.names)
    if not is_usable.any():
        raise InputError(
            f"{curves.label} gives hardly any light on the grid.\nCheck its wavelengths."
        )
    if unused := [name for name, usable in zip(names, is_usable, strict=True) if not usable]:
        inputs.notes.append(
            f"kept off, as mostly outside {grid[0]:g}–{grid[-1]:g} nm: {some(unused)}"
        )

    study = load_study(config, inputs, noisy=True, capture=DesignedLight)
    # At full drive the lamp is as bright as the target, under which a fixed exposure is set.
    luminosity, target = study.scene.observer[1], study.scene.sets[0].lights[0]
    channels = (
        curves.values * (target @ luminosity) / max(np.sum(curves.values @ luminosity), 1e-300)
    )
    study = replace(
        study,
        target=study.light_names[0],
        sole_light="a result of solve-light is for its lamp's mix, and for no other light",
    )
    return LampStudy(**vars(study), leds=names, channels=channels, is_usable=is_usable)


def mix_of(result: Result, study: LampStudy) -> Array:
    """Return the spectrum of the levels in a result's drive.csv."""
    levels = np.array(result.tables["drive"]["level"], dtype=float)
    if len(levels) != len(study.leds) or levels.min() < 0 or not levels.any():
        raise InputError(
            "the result's drive.csv is damaged.\n"
            f"It needs a level from 0 to 1 for each of {len(study.leds)} channels."
        )
    return np.asarray(levels @ study.channels)


def _with_one_light(config: Config, inputs: Inputs) -> Config:
    source = config.target_illuminant or config.illuminants[0]
    names = Inputs.of(config).one(source, "illuminant", "illuminants").names
    if not config.target_illuminant and (len(names) > 1 or len(config.illuminants) > 1):
        inputs.notes.append(
            f"the target is {names[0]}, the first illuminant; set target_illuminant for another"
        )
    if len(names) > 1 and config.target_illuminant:
        raise InputError(
            f"target_illuminant holds {len(names)} lights, but takes one.\n"
            "Choose it with target_illuminant.select."
        )
    if len(names) > 1:
        source = source.model_copy(update={"select": source.select[:1] or (1,)})
    return load_config(config, [("illuminants", [source]), ("target_illuminant", None)])
