"""calibrate: a profile from photos of a chart, and its measured error."""

from dataclasses import replace
from time import perf_counter

import numpy as np

from prefilter_cli.assess.estimation.estimate import Estimate, estimate
from prefilter_cli.assess.estimation.picture import Picture
from prefilter_cli.assess.estimation.verification import Verification, verify
from prefilter_cli.config.loading import load_config
from prefilter_cli.config.model import Config
from prefilter_cli.config.offered import check_offered
from prefilter_cli.config.source import AS_PHOTOGRAPHED
from prefilter_cli.result.model import Result
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.chart import FAR_OFF, Fitted, curves_table, grades_of, patch_table
from prefilter_cli.scoring.warnings import Effort
from prefilter_cli.study.chart import EDITIONS, ChartStudy, load_charts, unless_stated
from prefilter_cli.study.chart_photos import (
    MOST_LEFT_OUT,
    named_light,
    require_photos,
    sampling_pictures,
    spoilt,
)
from prefilter_cli.support.cautions import Caution, Code
from prefilter_cli.support.names import some
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.streams import Stream


def load(config: Config) -> ChartStudy:
    require_photos(config.chart, "calibrate")
    config = with_defaults(config)
    check_offered("calibrate", config)
    return load_charts(config, prior=config.chart.prior)


def with_defaults(config: Config) -> Config:
    """Return the config with the best of each choice that it leaves open."""
    defaults: dict[str, object] = {"chart.reflectances": EDITIONS[1]}
    if config.matrices == "per-light":
        defaults |= {"target_illuminant": "D50", "fit": "delta-e"}
        defaults["correction"] = ("rpcc2", "linear")[config.shots - 1]
    lights = list(dict.fromkeys(filter(None, map(named_light, config.chart.photos))))
    # Curves that hold an unknown light say nothing of the camera under a known one.
    has_light = config.illuminants[0].file == AS_PHOTOGRAPHED
    if "camera" in config.model_fields_set and not (lights and has_light):
        defaults["chart.prior"] = "camera"
    if lights:  # the profile and its figures are for these, whatever a design's config lists
        config = load_config(config, [("illuminants", lights)])
    return unless_stated(config, defaults)


def run(study: ChartStudy, runner: Runner) -> Result:
    started, photos = perf_counter(), [taken.observation for taken in study.photos]
    is_bare = bool(np.all(study.part == 1)) and study.scene.capture.shots == 1
    warnings = []
    if is_bare:
        camera = found = estimate(study.prior, photos, study.grid)
    else:
        checked = against_design(study)
        camera, found = camera_alone(study), checked.refit
        if checked.finding == "no-filter":
            warnings.append(Caution(Code.DISAGREES, f"{checked.reason}; check that it was fitted"))
    study = study.with_camera(camera.curves, camera.factor)
    fitted = Fitted(study, found)
    _refuse_a_spoilt_photo(fitted)
    as_shot, evened = (Picture.joined(fitted.pictures[way]) for way in ("as_shot", "evened"))
    table, details = fitted.as_camera(
        camera, ("illuminants", "target_illuminant", "optics", "chart.reflectances")
    )
    patches = patch_table(
        study.photos,
        fitted.used,
        delta_e_76=as_shot.delta_e_76,
        delta_e_2000=as_shot.delta_e_2000,
        delta_e_76_evened=evened.delta_e_76,
    )
    result = scored(
        study if is_bare else fitted.as_measured,
        "calibrate",
        study.part,
        Effort(seconds=perf_counter() - started),
        objective=None,
        sensors=fitted.sensors,
        sections={
            "calibration": fitted.calibration,
            "grades": grades_of(as_shot),
            "estimate": fitted.figures(camera),
        },
        tables={
            "patches": patches,
            "camera": table,
            "sensors": curves_table(study.grid, fitted.sensors.curves),
        },
        details={**details, "charts": fitted.charts()},
        warnings=[*warnings, *fitted.warnings],
    )
    return replace(result, attachments=result.attachments | sampling_pictures(study.photos))


def against_design(study: ChartStudy) -> Verification:
    """Return the fit to photos through the part, and whether it is as designed."""
    return verify(
        study.prior,
        study.scene.capture,
        study.part,
        study.scene.observer,
        [taken.observation for taken in study.photos],
        study.grid,
        Stream.VERIFICATION.generator(study.config.seed),
        targets=[taken.light for taken in study.photos],
    )


def camera_alone(study: ChartStudy) -> Estimate:
    """Return the camera's own curves, from each photo's first shot and the filter as designed."""
    first = study.part if study.scene.capture.shots == 1 else 1
    photos = [
        replace(photo, rgb=photo.rgb[:, :3], illumination=photo.illumination * first)
        for photo in (taken.observation for taken in study.photos)
    ]
    return estimate(study.prior, photos, study.grid)


def _refuse_a_spoilt_photo(fitted: Fitted) -> None:
    found = fitted.found
    for number, taken in enumerate(fitted.study.photos):
        wrong = np.flatnonzero(~fitted.used[number] | (found.patch_misfits[number] > FAR_OFF))
        lost = [taken.names[index] for index in taken.left_out] + [taken.patches[i] for i in wrong]
        is_worst = found.misfits[number] == max(found.misfits)
        if len(lost) > MOST_LEFT_OUT * (len(taken.left_out) + len(taken.indices)):
            raise spoilt(taken, f"too many patches are unlike the chart's: {some(lost)}")
        if is_worst and "chart" in found.verdict.doubts:
            raise spoilt(taken, "no camera gives these values for this chart")
