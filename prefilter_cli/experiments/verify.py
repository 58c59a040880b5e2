"""verify: new photos of a chart, against a part's design or against a stored profile."""

from dataclasses import dataclass, replace
from pathlib import Path
from time import perf_counter

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.assess.estimation.picture import Picture
from prefilter_cli.config.loading import load_config
from prefilter_cli.config.model import Config
from prefilter_cli.experiments.calibrate import against_design, camera_alone
from prefilter_cli.output.using import InUse
from prefilter_cli.photos.correcting.balance import colour_difference
from prefilter_cli.photos.correcting.pair import exposure_factor
from prefilter_cli.photos.patch_order import strays
from prefilter_cli.profiles.profile import CURVE_GRID, Profile
from prefilter_cli.result.model import Result, summary_of
from prefilter_cli.result.reading import load as load_result
from prefilter_cli.result.summary import CheckedProfile, Figures, Verify
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.chart import Fitted, chart_picture, curves_table, grades_of, patch_table
from prefilter_cli.scoring.errors import summarise
from prefilter_cli.scoring.warnings import Effort
from prefilter_cli.study.cameras import read_observer
from prefilter_cli.study.chart import EDITIONS, ChartStudy, load_charts, unless_stated
from prefilter_cli.study.chart_photos import (
    MOST_LEFT_OUT,
    ChartPhoto,
    check_camera,
    in_pairs,
    named_light,
    read_photos,
    require_photos,
    sampling_pictures,
    spoilt,
)
from prefilter_cli.study.inputs import Inputs, result_of
from prefilter_cli.study.reopen import config_of
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Caution, Code
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import some
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.tables import columns

_CAST = np.log(1.08)  # between X, Y and Z, over the whole chart


@dataclass(frozen=True, eq=False)
class _Check:
    """A stored profile, under one light, and photos to score it on."""

    config: Config
    inputs: Inputs
    profile: Profile
    observer: Array  # under the light of its XYZ
    sensors: Array  # of its first shot, under its own light
    photos: list[ChartPhoto]
    as_calibrated: float | None


def load(config: Config) -> ChartStudy | _Check:
    require_photos(config.chart, "verify")
    return _load_check(config) if config.chart.profile else load_charts(config, prior="camera")


def run(study: ChartStudy | _Check, runner: Runner) -> Result:
    result = _of_profile(study) if isinstance(study, _Check) else _of_part(study)
    return replace(result, attachments=result.attachments | sampling_pictures(study.photos))


def _of_part(study: ChartStudy) -> Result:
    started = perf_counter()
    checked = against_design(study)
    if study.prior.has_light:  # the listed curves say nothing of the bare camera under that light
        camera = camera_alone(study)
        study = study.with_camera(camera.curves, camera.factor)
    fitted = Fitted(study, checked.refit)
    as_shot = Picture.joined(fitted.pictures["as_shot"])
    predicted, flawless = fitted.predicted(checked.designed)
    figures: Verify = {
        **_measured(as_shot),
        "predicted": summarise(predicted),
        "flawless": summarise(flawless),
        "agrees": checked.agrees,
        "finding": checked.finding,
        "reason": checked.reason,
    }
    names = [(chart["photo"], name) for chart in fitted.charts() for name in chart["names"]]
    patches = [
        {"photo": photo, "patch": name, "measured": float(seen), "predicted": float(mean)}
        for (photo, name), seen, mean in zip(
            names, as_shot.delta_e_76, predicted.mean(axis=0), strict=True
        )
    ]
    # Unless the photo itself is at fault, the finding says all that a misfit would.
    warnings = [
        warning
        for warning in fitted.warnings
        if checked.finding == "photo" or warning.code is not Code.MISFIT
    ]
    if not checked.agrees:
        message = f"the photo does not agree with the design: {checked.reason}"
        warnings.insert(0, Caution(Code.DISAGREES, message))
    notes = ["the matrices and the simulated scores are those of the curves refitted to the photo"]
    if study.prior.has_light:
        notes.append(
            "no light is named, so the prediction is for any usual lamp, and a wrong part may "
            "pass for another lamp; add --illuminant for a sharper check"
        )
    if np.all(study.part == 1):
        notes.append("no filter is named, so this checks the bare camera; add --filter")
    return scored(
        fitted.as_measured,
        "verify",
        study.part,
        Effort(seconds=perf_counter() - started),
        objective=None,
        sensors=fitted.sensors,
        sections={
            "verify": figures,
            "calibration": fitted.calibration,
            "grades": grades_of(as_shot),
        },
        tables={
            "sensors": curves_table(study.grid, fitted.sensors.curves),
            "patches": columns(patches),
        },
        details={"charts": fitted.charts()},
        notes=notes,
        warnings=warnings,
    )


def _load_check(config: Config) -> _Check:
    assert config.chart.profile
    stored = result_of(config.chart.profile) or load_result(Path(config.chart.profile.file))
    is_chosen = config.camera[0].file != Config().camera[0].file
    use = InUse(stored, config.camera[0].file if is_chosen else None)
    named, *others = dict.fromkeys(map(named_light, config.chart.photos))
    if others:
        raise InputError(
            "chart.photos are under several lights.\nCheck a profile under each alone."
        )
    if use.profile.serves_any_light and not named:
        raise InputError(
            "this profile serves any light, so the chart's true colours depend on the photo's.\n"
            "Name it with --illuminant."
        )
    light = use.light(named.file) if named else use.first_light()
    profile, own = use.profile.under(light), config_of(stored)
    calibration = stored.summary.get("calibration")
    config = unless_stated(
        config, {"chart.reflectances": own.chart.reflectances if calibration else EDITIONS[1]}
    )

    inputs = Inputs(profile.wavelengths, notes=use.notes, shortfalls=[])
    doubts = {doubt.message: doubt.code for doubt in profile.doubts}
    for message in use.warnings:
        inputs.warn(doubts.get(message, Code.OTHER), message)
    if profile.needs_flat and not all(photo.flat for photo in config.chart.photos):
        inputs.warn(Code.NEEDS_FLAT, *profile.flat_warnings)
    target = own.illuminants[0] if profile.is_mix else own.target_illuminant
    spectrum = (
        inputs.one(target, "illuminant", "target_illuminant").values[0]
        if target
        else light.spectrum
    )
    observer = read_observer(own.observer, inputs) * spectrum
    typical = np.array([np.interp(inputs.grid, CURVE_GRID, curve) for curve in profile.curves[:3]])
    unlit = load_config(config, [("chart.photos.illuminant", None)]).chart
    photos = read_photos(unlit, np.ones(len(inputs.grid)), typical * light.spectrum, inputs)
    inputs.check_coverage()
    check_camera(photos, (profile.identity.make, profile.identity.model), inputs)
    if profile.shots > 1:
        bare, filtered = light.correction.camera_white.reshape(2, 3)
        photos = in_pairs(photos, filtered / bare)
    as_calibrated = calibration["as_shot"]["delta_e_76"]["mean"] if calibration else None
    return _Check(
        config, inputs, profile, observer, typical * light.spectrum, photos, as_calibrated
    )


def _of_profile(check: _Check) -> Result:
    profile, inputs = check.profile, check.inputs
    used, pictures = [_in_order(taken, check) for taken in check.photos], []
    for taken, is_used in zip(check.photos, used, strict=True):
        true = check.observer @ taken.observation.reflectances[is_used].T
        rgb = _balanced(taken, profile, inputs)[is_used]
        pictures.append(
            Picture.of(true / check.observer.sum(axis=1)[:, None], profile.correction, rgb)
        )
        if colour_difference(pictures[-1].seen.sum(axis=1), pictures[-1].true.sum(axis=1)) > _CAST:
            inputs.warn(
                Code.MISMATCH,
                f"{taken.name} comes out with a colour cast; check that its light and its filter "
                "are those of the profile",
            )
    picture = Picture.joined(pictures)
    checked: CheckedProfile = {
        "camera": profile.identity.name,
        "light": profile.label(profile.lights[0]),
        "correction": profile.correction.kind,
    }
    if check.as_calibrated is not None:
        checked["as_calibrated"] = check.as_calibrated
    figures: Figures = {
        "verify": _measured(picture),
        "grades": grades_of(picture),
        "profile": checked,
    }
    patches = patch_table(
        check.photos, used, measured=picture.delta_e_76, measured_2000=picture.delta_e_2000
    )
    return Result.new(
        summary_of("verify", figures, inputs.records, inputs.notes),
        inputs.warnings,
        check.config,
        {"patches": patches},
        {"charts": list(map(chart_picture, check.photos, pictures, used))},
    )


def _in_order(taken: ChartPhoto, check: _Check) -> NDArray[np.bool_]:
    """Say which patches are like the chart's. With no fit, nothing else would notice the rest."""
    photo = taken.observation
    odd = strays(photo.rgb[:, :3], photo.reflectances @ check.sensors.T, photo.positions)
    names = some(np.array(taken.patches)[odd])
    if odd.mean() > MOST_LEFT_OUT:
        raise spoilt(taken, f"too many patches are unlike the chart's: {names}")
    if odd.any():
        check.inputs.warn(Code.LEFT_OUT, f"{taken.name}: left out {names} (unlike the rest)")
    return ~odd


def _balanced(taken: ChartPhoto, profile: Profile, inputs: Inputs) -> Array:
    """Return the patches' RGB, balanced and matched in exposure as `apply` would."""
    shots = taken.observation.rgb.reshape(len(taken.indices), -1, 3).swapaxes(0, 1).copy()
    whites = profile.sheet.reshape(-1, 3)
    for shot, white, reading in zip(shots, whites, taken.readings, strict=False):
        if reading.sheet is not None:
            shot *= white / reading.sheet
        elif not profile.gains_known and reading.as_shot is not None:
            shot *= whites[0] / taken.readings[0].as_shot
    if not (profile.gains_known or taken.readings):
        inputs.warn(
            Code.EQUAL_PEAKS,
            "the profile's curves do not give the balance between the camera's channels, and a "
            "table holds no white balance, so the figures include a colour cast; calibrate instead",
        )
    if profile.shots > 1:
        shots[1] *= exposure_factor(shots[0], shots[1], profile)
    return np.hstack(list(shots))


def _measured(picture: Picture) -> Verify:
    return {
        "patches": len(picture.delta_e_76),
        "measured": summarise(picture.delta_e_76),
        "measured_2000": summarise(picture.delta_e_2000),
    }
