"""Load a study with photos through the real part."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from prefilter_cli.config.model import Config
from prefilter_cli.study.chart import ChartPhoto, read_photos, require_photos
from prefilter_cli.study.inputs import Inputs
from prefilter_cli.study.loading import load_study
from prefilter_cli.study.model import Study
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError

SENSORS = ("R", "G", "B", "R2", "G2", "B2")  # the columns of sensors.csv


@dataclass(frozen=True, eq=False)
class ChartStudy(Study):
    part: Array  # the design's transmittance
    photos: tuple[ChartPhoto, ...]


def load_verification(config: Config) -> ChartStudy:
    require_photos(config.chart, "verify")
    inputs = Inputs.of(config)
    part = inputs.stack(config.evaluate.filter, "evaluate.filter")
    study = load_study(config, inputs, noisy=True)
    # The camera has the optics in it already.
    photos = read_photos(config.chart, np.ones_like(part), study.scene.camera, inputs)
    inputs.check_coverage()

    if not config.evaluate.filter:  # the photos may name the part themselves
        part = photos[-1].known_filter
        if np.all(part == 1):
            part = photos[0].known_filter
        if np.all(part == 1):
            inputs.notes.append("no filter is named, so this checks the bare camera; add --filter")
    is_through = [np.allclose(taken.known_filter, part, atol=1e-3) for taken in photos]
    photos = tuple(
        _without_filter(taken) if names_part else taken
        for taken, names_part in zip(photos, is_through, strict=True)
    )
    if config.shots == 2:
        photos = _in_pairs(photos, is_through)
    pictured = next((taken.make_and_model for taken in photos if taken.make_and_model), None)
    (camera,) = study.cameras
    study = replace(
        study,
        cameras=(replace(camera, make_and_model=pictured or camera.make_and_model),),
        records={**study.records, **inputs.records},
        notes=tuple(inputs.notes),
        warnings=tuple(inputs.warnings),
    )
    return ChartStudy(**vars(study), part=part, photos=photos)


def _without_filter(taken: ChartPhoto) -> ChartPhoto:
    return replace(taken, photo=replace(taken.photo, illumination=taken.light))


def _in_pairs(photos: Sequence[ChartPhoto], is_through: Sequence[bool]) -> tuple[ChartPhoto, ...]:
    """Join each bare photo with the next, which is through the part, as six channels."""
    fix = "List each bare photo, then the same chart in the same light through the filter."
    if len(photos) % 2:
        raise InputError(f"shots is 2, but chart.photos has {len(photos)}.\n{fix}")
    pairs = []
    for first in range(0, len(photos), 2):
        bare, filtered = photos[first : first + 2]
        if is_through[first] and not is_through[first + 1]:
            bare, filtered = filtered, bare
        is_lit_alike = np.allclose(bare.photo.illumination, filtered.photo.illumination)
        if bare.patches != filtered.patches or not is_lit_alike:
            raise InputError(f"{bare.name} and {filtered.name} differ in light or patches.\n{fix}")
        rgb = np.hstack([shot.photo.rgb / shot.photo.rgb.max() for shot in (bare, filtered)])
        name = f"{bare.name} + {filtered.name}"
        pairs.append(replace(filtered, name=name, photo=replace(bare.photo, rgb=rgb)))
    return tuple(pairs)
