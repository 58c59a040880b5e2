"""Turn a config into a Study."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from prefilter_cli.assess.captures import SHOTS, Capture
from prefilter_cli.assess.matrices import PerLight, Shared
from prefilter_cli.assess.noise import Noise, ShotNoise, WhiteNoise, fit_rho, model_correlation
from prefilter_cli.assess.scene import Scene
from prefilter_cli.config import sections
from prefilter_cli.config.loading import load_config
from prefilter_cli.config.model import Config
from prefilter_cli.result.summary import listed
from prefilter_cli.study.cameras import (
    leak_warnings,
    read_cameras,
    read_fleet,
    read_observer,
    read_optics,
)
from prefilter_cli.study.inputs import Inputs, distinct
from prefilter_cli.study.model import Camera, Study
from prefilter_cli.study.signals import SetBuilder, check_samples
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Code
from prefilter_cli.support.errors import InputError

_MATRICES = {"per-light": PerLight(), "shared": Shared()}
COPY_STAND = {"electrons": 100_000, "read_noise": 3, "exposure": "matched"}


def load_study(
    config: Config,
    inputs: Inputs | None = None,
    *,
    noisy: bool = False,
    capture: Callable[[Array], Capture] | None = None,
    cameras: tuple[Camera, ...] = (),
) -> Study:
    """Read and check the data. The config's noise counts only for an experiment that is `noisy`.

    `inputs` holds what the command has read or noted of its own. `capture` is how its cameras
    take a picture, if not simply in the config's shots. `cameras` take the place of the config's.
    """
    inputs = inputs or Inputs.of(config)
    if config.shots == 2:
        config, noisy = _with_some_noise(config, inputs), True
    optics = read_optics(config, inputs)
    read_early = list(inputs.records)
    cameras = cameras or read_cameras(config, optics, inputs)
    unseen = read_fleet(config.test.cameras, config, optics, inputs, "test.cameras")
    if inputs.sole_light and not all(camera.has_light for camera in (*cameras, *unseen)):
        raise InputError(
            f"for one of the cameras, {inputs.sole_light}.\nDesign for that camera by itself."
        )
    observer = read_observer(config.observer, inputs)
    taken = (capture or SHOTS[config.shots])(np.array([camera.curves for camera in cameras]))
    builder = SetBuilder(
        config, inputs, np.array([c.curves for c in (*cameras, *unseen)]), observer
    )
    test = builder.add_main() if config.reflectances else None
    for number, signals in enumerate(config.signals, 1):
        builder.add_further(signals, f"signals.{number}")
    radiances = tuple(
        builder.read_test_radiances(source, f"test.radiances.{number}")
        for number, source in enumerate(config.test.radiances, 1)
    )
    test = test or builder.test_of_radiances(radiances)
    inputs.check_coverage()
    inputs.warn(Code.LEAK, *leak_warnings((*cameras, *unseen), inputs.grid))

    sets, rho = tuple(builder.sets), None
    scene = Scene(
        taken,
        observer,
        sets,
        _MATRICES[config.matrices],
        ridge=config.ridge,
        correction=config.correction,
        fit_to=config.fit_to,
    )
    most = max(len(cameras), len(unseen)) * max(scene.samples, test.samples if test else 0)
    places = " × the places in coating.field" if taken.places > 1 else ""
    check_samples(most * taken.places, f"signals × cameras{places}")
    if config.noise and noisy:
        check_samples(most * (config.noise.draws or 1), "signals × noise.draws")
        scene, rho = _with_noise(scene, config.noise)
        if any(camera.has_equal_peaks for camera in cameras):
            inputs.warn(
                Code.EQUAL_PEAKS,
                "the camera's three channels peak at one height, so their true gains are lost "
                "and the noise figures mean little",
            )
    elif config.noise:
        inputs.notes.append("noise is left out here; solve-noise and evaluate take it in")

    target = inputs.records.get("target_illuminant")
    keys = sorted(inputs.records, key=lambda key: key in read_early)  # the camera first
    return Study(
        config=config,
        grid=inputs.grid,
        cameras=cameras,
        test_cameras=unseen,
        test_radiances=radiances,
        scene=scene,
        test=scene.looking_at(replace(test, gram=scene.sets[0].gram)) if test else None,
        light_names=distinct(builder.light_names),
        surface_names=tuple(builder.surface_names),
        reflective=scene.sets[builder.reflective[0]] if builder.reflective else None,
        rho=rho,
        records={key: inputs.records[key] for key in keys},
        notes=tuple(inputs.notes),
        warnings=tuple(inputs.warnings),
        target=listed(target)[0]["name"] if target else "",
        sole_light=inputs.sole_light,
        needs_flat=taken.places > 1,
    )


def _with_some_noise(config: Config, inputs: Inputs) -> Config:
    if config.noise:
        return config
    inputs.notes.append(
        "without noise, two shots would choose a nearly clear filter and a huge matrix, so noise "
        f"is taken as {COPY_STAND['electrons']:,} electrons with a read noise of "
        f"{COPY_STAND['read_noise']} and a matched exposure; set noise to your own"
    )
    return load_config(config, [("noise", COPY_STAND)])


def _with_noise(scene: Scene, stated: sections.Noise) -> tuple[Scene, float | None]:
    """Return the scene under noise, and K_model's ρ if that is used."""
    noise: Noise = WhiteNoise(stated.snr_db or 0)
    if stated.electrons:
        noise = ShotNoise(stated.electrons, stated.read_noise)
    scene = replace(scene, noise=noise, is_matched=stated.exposure == "matched")
    if stated.correlation == "data":
        return scene, None
    rho = fit_rho(scene.sets[0].gram, scene.sets[0].lights) if stated.rho is None else stated.rho
    sets = (replace(signals, gram=model_correlation(signals.gram, rho)) for signals in scene.sets)
    return replace(scene, sets=tuple(sets)), rho
