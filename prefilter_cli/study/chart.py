"""Read a config's chart, and the photos of it."""

from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

import numpy as np

from prefilter_cli.assess.estimation.observation import Observation
from prefilter_cli.config import chart as sections
from prefilter_cli.photos.chart_photo import read_chart
from prefilter_cli.photos.layouts import chart_layout, guess_layout
from prefilter_cli.photos.patch_order import check_order
from prefilter_cli.photos.patch_tables import read_patches
from prefilter_cli.spectra.sources import Opened
from prefilter_cli.study.inputs import Inputs
from prefilter_cli.study.signals import read_lights
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Code
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.files import read_bytes
from prefilter_cli.support.tables import to_csv


@dataclass(frozen=True, eq=False)
class ChartPhoto:
    name: str
    patches: tuple[str, ...]
    photo: Observation  # lit by the light, behind the optics and the known filter
    light_name: str
    light: Array
    known_filter: Array
    make_and_model: tuple[str, str] | None  # where the picture says
    picture: bytes  # a PNG of where it was sampled, if it was


def require_photos(chart: sections.Chart, command: str) -> None:
    if not chart.photos:
        raise InputError(
            f"{command} needs a photo of a colour chart, and chart.photos is empty.\n"
            "Add --photo chart.NEF --illuminant D65, or list the photos in the config."
        )


def read_photos(
    chart: sections.Chart, optics: Array, typical_camera: Array, inputs: Inputs
) -> tuple[ChartPhoto, ...]:
    """Return the photos, with their order checked against what such a camera would see."""
    opened = inputs.open(chart.reflectances, "reflectance")
    reflectances = inputs.resampled(opened, chart.reflectances, "chart.reflectances").values
    photos = []
    for number, stated in enumerate(chart.photos, 1):
        key = f"chart.photos.{number}"
        light = read_lights(inputs, (stated.illuminant,), f"{key}.illuminant")
        if len(light.names) > 1:
            raise InputError(
                f"{light.label} holds {len(light.names)} lights, but a photo has one.\n"
                f"Choose it with {key}.illuminant.select."
            )
        known_filter = inputs.stack(stated.filter, f"{key}.filter")
        illumination = light.values[0] * optics * known_filter
        seen = _patches(stated, chart, opened, inputs, key)
        surfaces = reflectances[seen.indices]
        layout = chart_layout(opened.spectra, opened.label, chart.layout) if chart.layout else None
        layout = layout or guess_layout(opened.spectra.names)
        if not stated.image:  # a picture has been checked as it was read
            expected = surfaces * illumination @ typical_camera.T
            inputs.warn(
                Code.PHOTO, *check_order(seen.rgb, expected, layout, seen.label, seen.indices)
            )
        positions = layout.cells[seen.indices].astype(float) if layout else None
        photo = Observation(seen.rgb, surfaces, illumination, positions)
        photo.check(typical_camera, seen.label)
        photos.append(
            ChartPhoto(
                name=seen.label,
                patches=tuple(opened.spectra.names[index] for index in seen.indices),
                photo=photo,
                light_name=light.names[0],
                light=light.values[0],
                known_filter=known_filter,
                make_and_model=seen.make_and_model,
                picture=seen.picture,
            )
        )
    return tuple(photos)


def pictures(photos: tuple[ChartPhoto, ...]) -> dict[str, bytes]:
    """Return where each picture was sampled, as files for the result folder."""
    return {
        f"photo-{number}-sampled.png": photo.picture
        for number, photo in enumerate(photos, 1)
        if photo.picture
    }


@dataclass(frozen=True, eq=False)
class _Patches:
    label: str
    indices: list[int]  # into the chart
    rgb: Array
    make_and_model: tuple[str, str] | None = None
    picture: bytes = b""


def _patches(
    stated: sections.PhotoSource, chart: sections.Chart, opened: Opened, inputs: Inputs, key: str
) -> _Patches:
    if stated.image:
        label = Path(stated.image).name
        layout = chart_layout(opened.spectra, opened.label, chart.layout)
        reading = read_chart(stated.image, layout, stated.corners)
        inputs.records[key] = {"name": label, "sha256": reading.sha256}
        inputs.warn(Code.PHOTO, *reading.warnings)
        camera = (reading.make, reading.model) if reading.model else None
        return _Patches(label, list(range(len(reading.rgb))), reading.rgb, camera, reading.picture)

    if isinstance(stated.rgb, str):
        label, data = Path(stated.rgb).name, read_bytes(Path(stated.rgb), limits.FILE_BYTES)
    else:
        channels = np.reshape(stated.rgb or (), (-1, 3)).T.tolist()
        label, data = f"{key}.rgb", to_csv(dict(zip("RGB", channels, strict=True)))
    patches = read_patches(data, label, opened.spectra.names)
    inputs.records[key] = {"name": label, "sha256": sha256(data).hexdigest()}
    inputs.note(label, patches.notes)
    return _Patches(label, patches.indices.tolist(), patches.rgb)
