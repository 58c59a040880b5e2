"""Load a study in which a lamp's mix takes the place of a filter."""

from dataclasses import replace

import numpy as np

from prefilter_cli.assess.captures import DesignedLight
from prefilter_cli.config.loading import load_config
from prefilter_cli.config.model import Config
from prefilter_cli.config.sections import Filter
from prefilter_cli.study.inputs import Inputs, distinct
from prefilter_cli.study.loading import load_study
from prefilter_cli.study.model import Leds, Study
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import some

_MOST_CHANNELS = 200
_UNSEEN = 0.5  # the share of a channel's power beyond the grid at which it is kept off


def load_light(config: Config) -> Study:
    """Return the study, whose one light is the target."""
    if not config.leds:
        raise InputError(
            "solve-light needs the lamp's channels, and leds is not set.\n"
            "Name a file with each channel's spectrum at full drive: --set leds=my-lamp.csv"
        )
    _refuse_what_is_not_offered(config)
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
        inputs.warnings.append(
            f"every channel in {curves.label} peaks at one height, so their true strengths are "
            "probably lost, and the levels with them; measure all at full drive, on one scale"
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

    study = load_study(config, inputs, noisy=True)
    # At full drive the lamp is as bright as the target, under which a fixed exposure is set.
    luminosity, target = study.scene.observer[1], study.scene.sets[0].lights[0]
    channels = (
        curves.values * (target @ luminosity) / max(np.sum(curves.values @ luminosity), 1e-300)
    )
    capture = DesignedLight(study.scene.capture.cameras)
    return replace(
        study,
        scene=replace(study.scene, capture=capture),
        test=replace(study.test, capture=capture) if study.test else None,
        leds=Leds(names, channels, is_usable),
    )


def _refuse_what_is_not_offered(config: Config) -> None:
    is_set = {
        "shots": config.shots == 2,
        "signals": bool(config.signals),
        "test.illuminants": bool(config.test.illuminants),
        "test.holdout_lights": bool(config.test.holdout_lights),
        "solver.method": config.solver.method in ("als", "gauss-newton"),
    }
    if keys := [key for key, stated in is_set.items() if stated]:
        raise InputError(
            f"solve-light is for one shot of surfaces under one mix, so it cannot take this "
            f"{some(keys)}.\nRemove it from the config."
        )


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
