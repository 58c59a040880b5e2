"""What a result brings along when it is named as the camera or as the filter."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from prefilter_cli.config.loading import Override, load_config
from prefilter_cli.config.model import Config
from prefilter_cli.profiles.profile import PROFILE, from_json, is_same_model
from prefilter_cli.result.details import Brought
from prefilter_cli.result.keeping import as_source
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import listed
from prefilter_cli.spectra import catalogue
from prefilter_cli.study.cameras import photographed
from prefilter_cli.study.inputs import Inputs, result_of
from prefilter_cli.study.loading import load_study
from prefilter_cli.study.model import Camera, Study
from prefilter_cli.study.reopen import config_of
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Code
from prefilter_cli.support.names import some

_OF_A_CAMERA = ("camera", "cameras", "optics", "camera_error", "wavelengths")


def inherited(config: Config, *, takes_filter: bool) -> Config:
    """Return the config with what those results say, wherever it is silent itself."""
    for design in _designs(config) if takes_filter else ():
        config = load_config(config, _from_design(design, config))
    brought = from_camera(config)
    return load_config(config, brought) if brought else config


def load_filtered(
    config: Config, inputs: Inputs, cameras: tuple[Camera, ...] = ()
) -> tuple[Study, Array]:
    """Return the study and the curve of `evaluate.filter`, with the doubts of its designs."""
    curve, designs = inputs.stack(config.evaluate.filter, "evaluate.filter"), _designs(config)
    for design in designs:
        for doubt in kind_of(design).doubts():
            inputs.warn(*doubt)
        if (shots := design.config.get("shots", 1)) != config.shots:
            ways = ("one shot through it", "a bare shot and one through it")
            inputs.warn(
                Code.MISMATCH,
                f"the filter was designed for {ways[shots - 1]}, and is used here for "
                f"{ways[config.shots - 1]}; leave out shots to use it as designed",
            )
    if needs_flat := bool(config.coating.field and config.evaluate.filter):
        inputs.warn(
            Code.NEEDS_FLAT,
            "coating.field is set, but the simulated figures here are for the centre of the "
            "frame; the coating's colour changes across it, so every picture needs a flat",
        )
    study = load_study(config, inputs, noisy=True, cameras=cameras)
    for design in designs:
        inputs.warn(Code.MISMATCH, *_other_cameras(design, study.cameras))
    return replace(study, needs_flat=needs_flat, warnings=tuple(inputs.warnings)), curve


def _designs(config: Config) -> list[Result]:
    results = filter(None, map(result_of, config.evaluate.filter))
    return [result for result in results if "filter" in kind_of(result).stands_for]


def _from_design(design: Result, config: Config) -> list[Override]:
    own, stated, keys = config_of(design), config.model_fields_set, list[str]()
    if not stated & {"camera", "cameras"}:
        keys += _OF_A_CAMERA[1:] if own.cameras else ("camera", *_OF_A_CAMERA[2:])
    if own.shots > 1 and "shots" not in stated:
        keys += ["shots", "noise"]
    found: list[Override] = [(key, getattr(own, key)) for key in keys if key not in stated]
    if "wavelengths" in dict(found):  # its range, which the camera covers, but not a coating's step
        span = own.wavelengths
        is_even = (span.stop - span.start) % config.wavelengths.step == 0
        step = config.wavelengths.step if is_even else span.step
        found.append(("wavelengths.step", step))
    if (
        own.coating.field
        and kind_of(design).is_across_frame
        and "field" not in config.coating.model_fields_set
    ):
        found.append(("coating.field", own.coating.field))
    if "camera" in kind_of(design).stands_for:  # its camera came from its own photos
        found = [
            ("camera", as_source(design, "camera")) if key == "camera" else (key, v)
            for key, v in found
        ]
    return found


def from_camera(config: Config) -> list[Override]:
    """Return the keys that a camera from photos brings, where the config is silent."""
    source, stated = config.camera[0], config.model_fields_set
    if config.cameras or len(config.camera) > 1 or catalogue.lookup(source.file):
        return []
    if source.content is None and not source.file.endswith(".json") and not result_of(source):
        return []
    origin = photographed(Inputs.of(config).open(source, "camera"))
    if not origin:
        return []
    keys = {key: list(map(_source, sources)) for key, sources in origin["keys"].items()}
    target, chart = keys.pop("target_illuminant", None), keys.pop("chart.reflectances", None)
    found: list[Override] = [(key, sources) for key, sources in keys.items() if key not in stated]
    if "optics" in keys and not config.optics:
        found.append(("optics", keys["optics"]))
    if chart and "reflectances" not in config.chart.model_fields_set:
        found.append(("chart.reflectances", chart[0]))
    lights, photos = keys.get("illuminants", []), config.chart.photos
    if photos and len(lights) == 1 and not any(photo.illuminant for photo in photos):
        found.append(("chart.photos.illuminant", lights[0]))
    # Lights of the user's own choosing keep their own whites, unless a target is named too.
    if (
        target
        and not config.target_illuminant
        and (origin["has_light"] or "illuminants" not in stated)
    ):
        found.append(("target_illuminant", target[0]))
    return found


def _source(brought: Brought) -> dict[str, Any]:
    text = brought.get("text")
    return {"file": brought["file"], **({"content": text.encode()} if text else {})}


def _other_cameras(design: Result, cameras: tuple[Camera, ...]) -> list[str]:
    inputs = design.summary["inputs"]
    records = [
        record
        for key in ("camera", "cameras", "test.cameras")
        for record in listed(inputs.get(key, []))
    ]
    known = {record["sha256"] for record in records}
    models = [
        (entry.make, entry.model)
        for record in records
        if (entry := catalogue.lookup(record["name"], "camera"))
    ]
    with suppress(KeyError, ValueError):  # an older result has no profile
        stored = from_json(design.attachments[PROFILE])
        models += [(p.identity.make, p.identity.model) for p in stored if p.identity.model]
    is_estimated = design.summary.get("expected", {"source": ""})["source"] == "estimate"

    def is_other(camera: Camera) -> bool:
        own = camera.make_and_model
        if camera.record["sha256"] in known:
            return False
        if own and own[1] and models:
            return not any(is_same_model(own, model) for model in models)
        # Each photo gives other curves, so with no model's name they cannot tell.
        is_from_photo = not camera.record["sha256"] or isinstance(camera.error, np.ndarray)
        return not (is_estimated or is_from_photo)

    others = [camera.name for camera in filter(is_other, cameras)]
    if not (records and others):
        return []
    return [
        f"the filter was designed for {some((record['name'] for record in records), 3)}, and is "
        f"used here on {some(others, 3)}; if that is another camera, design one for it"
    ]
