"""calibrate: a profile from photos of a chart, and its measured error."""

from dataclasses import replace
from time import perf_counter

import numpy as np

from prefilter_cli.assess.estimation.estimate import Estimate, estimate
from prefilter_cli.assess.estimation.picture import Picture
from prefilter_cli.assess.estimation.verification import behind_part
from prefilter_cli.config.model import Config
from prefilter_cli.config.offered import check_offered
from prefilter_cli.result.model import Result
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.chart import Fitted, curves_table, grades_of, patch_table
from prefilter_cli.scoring.warnings import Effort
from prefilter_cli.study.chart import EDITIONS, ChartStudy, load_charts, unless_stated
from prefilter_cli.study.chart_photos import named_light, require_photos, sampling_pictures
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import some
from prefilter_cli.support.runner import Runner

_MOST_LEFT_OUT = 1 / 6  # of a photo's patches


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
    if "camera" in config.model_fields_set:
        defaults["chart.prior"] = "camera"
    if lights := list(dict.fromkeys(filter(None, map(named_light, config.chart.photos)))):
        defaults["illuminants"] = lights
    return unless_stated(config, defaults)


def run(study: ChartStudy, runner: Runner) -> Result:
    started, photos = perf_counter(), [taken.observation for taken in study.photos]
    is_bare = bool(np.all(study.part == 1)) and study.scene.capture.shots == 1
    if is_bare:
        camera = found = estimate(study.prior, photos, study.grid)
    else:
        found = behind_part(study.prior, study.scene.capture, study.part, photos, study.grid)[0]
        camera = camera_alone(study)
    study = study.with_camera(camera.curves, camera.factor)
    fitted = Fitted(study, found)
    _refuse_a_spoilt_photo(fitted)
    as_shot, evened = (Picture.joined(fitted.pictures[way]) for way in ("as_shot", "evened"))
    table, details = fitted.as_camera(camera, ("illuminants", "target_illuminant", "optics"))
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
            "calibration": fitted.calibration(),
            "grades": grades_of(as_shot),
            "estimate": fitted.figures(camera),
        },
        tables={
            "patches": patches,
            "camera": table,
            "sensors": curves_table(study.grid, fitted.sensors.curves),
        },
        details={**details, "charts": fitted.charts()},
        warnings=fitted.warnings(),
    )
    return replace(result, attachments=result.attachments | sampling_pictures(study.photos))


def camera_alone(study: ChartStudy) -> Estimate:
    """Return the camera's own curves, from each photo's first shot and the filter as designed."""
    first = study.part if study.scene.capture.shots == 1 else 1
    photos = [
        replace(photo, rgb=photo.rgb[:, :3], illumination=photo.illumination * first)
        for photo in (taken.observation for taken in study.photos)
    ]
    return estimate(study.prior, photos, study.grid)


def _refuse_a_spoilt_photo(fitted: Fitted) -> None:
    is_wrong = "chart" in fitted.found.verdict.doubts
    for taken, used, misfits in zip(
        fitted.study.photos, fitted.used, fitted.found.patch_misfits, strict=True
    ):
        lost = len(taken.left_out) + np.count_nonzero(~used)
        is_worst = (
            max(fitted.found.misfits) == fitted.found.misfits[fitted.study.photos.index(taken)]
        )
        if lost > _MOST_LEFT_OUT * (len(taken.left_out) + len(used)) or (is_wrong and is_worst):
            worst = [taken.patches[i] for i in np.argsort(-misfits) if misfits[i] > 0.2]
            named = [*(taken.names[index] for index in taken.left_out), *worst]
            cause = (
                f"too many patches are unlike the chart's: {some(named)}"
                if named
                else "no camera gives these values for this chart"
            )
            raise InputError(
                f"{taken.name}: {cause}.\nCheck that the chart is {taken.chart}, and where the "
                "patches were sampled; or take it again, with no shadow or glare on the chart."
            )
