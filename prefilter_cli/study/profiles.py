"""Work out the profile that a design leaves for each of its cameras."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from prefilter_cli.assess.captures import AsMeasured, DesignedLight
from prefilter_cli.assess.correction import Correction
from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import corrections
from prefilter_cli.config.source import Source
from prefilter_cli.profiles.profile import CURVE_GRID, Identity, Light, Profile, plain_names
from prefilter_cli.spectra.resample import onto_grid
from prefilter_cli.study.inputs import Curves, Inputs
from prefilter_cli.study.model import Camera, Study
from prefilter_cli.study.signals import independent, read_lights
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Caution

_STANDARD = ("A", "D65")  # which a DNG profile is for, unless others are named
_DIGITS = 7  # of spectra that peak at 1


def profiles_of(
    study: Study,
    curve: Array,
    doubts: Sequence[Caution],
    fitted: Sequence[Correction] | None = None,
) -> list[Profile]:
    """Return one for each camera. `fitted` are the scene's corrections, if they are at hand."""
    profiles, signals = [], study.reflective
    for cameras in filter(None, (study.cameras, study.test_cameras)):
        is_test = cameras is not study.cameras
        scene = study.scene.seen_by(np.array([camera.curves for camera in cameras]))
        own = others = [list[Light]() for _ in cameras]
        if signals:
            known = fitted[scene.sets.index(signals)] if fitted and not is_test else None
            own = lights_of(
                study, scene, curve, Curves("", study.names_of(signals), signals.lights), known
            )
            if not study.sole_light and (standard := _standard(study, scene, signals.lights)).names:
                others = lights_of(study, scene, curve, standard)
            if in_use := study.lights_in_use():
                others = [first + second for first, second in zip(own, others, strict=True)]
                own = lights_of(study, scene, curve, in_use)
            if (sheet := study.sheet()) is not None:
                own = [[_with_sheet(light, sheet) for light in lights] for lights in own]
        for camera, its_own, its_others in zip(cameras, own, others, strict=True):
            curves, notes = _curves(study, camera, curve)
            gains_known = isinstance(scene.capture, AsMeasured) or not camera.has_equal_peaks
            is_shared = scene.matrices.serves_any_light
            profile = Profile(
                name=camera.name,
                is_test=is_test,
                identity=_identity(camera),
                wavelengths=study.grid,
                lights=tuple(its_own),
                other_lights=tuple(its_others),
                curves=curves,
                curve_notes=notes,
                target=study.target,
                sole_light=study.sole_light,
                has_filter=bool(np.ptp(scene.capture.transmittance(curve))),
                is_mix=isinstance(scene.capture, DesignedLight),
                gains_known=gains_known,
                serves_any_light=is_shared and gains_known and not study.target,
                needs_flat=study.needs_flat,
                doubts=tuple(doubts),
            )
            profiles.append(profile)
    return profiles


def lights_of(
    study: Study, scene: Scene, curve: Array, lights: Curves, known: Correction | None = None
) -> list[list[Light]]:
    """Return each camera's corrections under these lights, fitted as the result's own were."""
    assert study.reflective
    signals, capture = replace(study.reflective, lights=lights.values), scene.capture

    def towards(targets: Array, scene: Scene) -> Correction:
        wanted = replace(signals, targets=np.broadcast_to(targets, lights.values.shape))
        return corrections(scene.looking_at(wanted), curve)[0]

    lit = capture.illumination(curve, lights.values)
    found = known or towards(signals.targets[0] if study.target else lit, scene)
    unadapted = towards(lit, replace(scene, correction="linear")) if study.target else None
    moments = None
    if capture.shots > 1:
        sensors = capture.sensors(curve, lights.values) / found.white[..., 1:2, None]
        moments = sensors @ signals.data_gram @ sensors.swapaxes(-1, -2)
    found, unadapted = found.normalised(), unadapted and unadapted.normalised()
    spectra = np.round(lit / lit.max(axis=1, keepdims=True), _DIGITS)
    return [
        [
            Light(
                name,
                spectra[light],
                found[variant, light],
                unadapted and unadapted[variant, light],
                None if moments is None else moments[variant, light],
            )
            for light, name in enumerate(lights.names)
        ]
        for variant in range(0, capture.variants, capture.places)
    ]


def shows_colour(scene: Scene, light: Array) -> bool:
    """Return whether the observer and the cameras see three colours by this light."""
    is_seen = np.all(scene.observer @ light > 0)
    return bool(is_seen and independent(scene.capture.cameras * light).all())


def _standard(study: Study, scene: Scene, own: Array) -> Curves:
    sources = tuple(Source(file=f"embedded/{name}", extrapolate="hold") for name in _STANDARD)
    lights = read_lights(Inputs(study.grid), sources, "illuminants")
    is_new = [not np.isclose(own, light).all(axis=1).any() for light in lights.values]
    return lights.take(
        [i for i, light in enumerate(lights.values) if is_new[i] and shows_colour(scene, light)]
    )


def _with_sheet(light: Light, sheet: Array) -> Light:
    shots, whites = sheet.reshape(-1, 3), light.correction.camera_white.reshape(-1, 3)
    return replace(light, sheet=np.ravel(shots / shots[:, 1:2] * whites[:, 1:2]))


def _identity(camera: Camera) -> Identity:
    record = camera.record
    return Identity(
        *plain_names(*(camera.make_and_model or ("", ""))),
        source=record["name"] if "credit" in record else Path(record["name"]).stem,
        unique_model=camera.unique_model,
        credit=record.get("credit", ""),
        licence=record.get("licence", ""),
    )


def _curves(study: Study, camera: Camera, curve: Array) -> tuple[Array, tuple[str, ...]]:
    """Return the channels on CURVE_GRID, from the camera's curves over all of their range."""
    grid, capture, measured, notes = study.grid, study.scene.capture, camera.measured, []
    if isinstance(capture, AsMeasured):
        measured, shots = (
            replace(measured, wavelengths=grid, values=capture.products[0]),
            [np.ones(1)],
        )
        notes.append("The curves are those refitted to the photo through the part.")
    else:
        passed = np.interp(CURVE_GRID, grid, capture.transmittance(curve))
        shots = [np.ones_like(passed), passed][-capture.shots :]
        if np.ptp(passed) and (grid[0] > CURVE_GRID[0] or grid[-1] < CURVE_GRID[-1]):
            notes.append(f"The filter's end values are held beyond {grid[0]:g}–{grid[-1]:g} nm.")
    if camera.has_light:
        notes.append("The curves are the camera's times the light of its chart photo.")
    if capture.places > 1:
        notes.append("The curves are those of the frame's centre.")
    first, last = measured.wavelengths[[0, -1]]
    if first > CURVE_GRID[0] or last < CURVE_GRID[-1]:
        span = f"{first:g}–{last:g} nm"
        notes.append(f"The camera is taken as blind beyond {span}, where it was not measured.")
    bare = onto_grid(measured, CURVE_GRID, label=camera.name, key="camera", extrapolate="zero")[0]
    curves = np.vstack([bare * shot for shot in shots])
    return curves / max(curves.max(), 1e-300), tuple(notes)
