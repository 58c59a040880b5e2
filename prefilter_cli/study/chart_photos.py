"""Read a config's chart photos: their patches, their charts and their lights."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path

import numpy as np

from prefilter_cli.assess.estimation.observation import Observation
from prefilter_cli.config.chart import Chart, PhotoSource
from prefilter_cli.config.source import AS_PHOTOGRAPHED, Source
from prefilter_cli.photos.chart_photo import ChartReading, read_chart
from prefilter_cli.photos.correcting.balance import colour_difference
from prefilter_cli.photos.layouts import chart_layout, guess_layout
from prefilter_cli.photos.patch_order import check_order
from prefilter_cli.photos.patch_tables import read_patches
from prefilter_cli.profiles.profile import is_same_model, plain_names
from prefilter_cli.study.inputs import PHOTOS_LIGHT, Inputs
from prefilter_cli.study.signals import read_lights
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Code
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.files import read_bytes
from prefilter_cli.support.names import some
from prefilter_cli.support.tables import to_csv

MOST_LEFT_OUT = 1 / 6  # of a photo's patches
_KELVIN = re.compile(r"\s*(\d+)\s*K\s*", re.I)
_IN_PAIRS = "List each bare photo, then the same chart in the same light through the filter."


@dataclass(frozen=True, eq=False)
class ChartPhoto:
    name: str
    chart: str  # its reference's label
    names: tuple[str, ...]  # of all the chart's patches
    indices: list[int]  # of those that were read
    left_out: dict[int, str]  # why others were not
    observation: Observation  # lit by the light, behind the optics and the known filter
    light_name: str
    light: Array
    known_filter: Array
    readings: tuple[ChartReading, ...]  # of its shots, if they are pictures

    @property
    def patches(self) -> list[str]:
        return [self.names[index] for index in self.indices]


def kelvin_of(light: Source | None) -> float | None:
    """Return the colour temperature, if that is all that names the light."""
    if not (light and (match := _KELVIN.fullmatch(light.file))):
        return None
    if not 1500 <= float(match[1]) <= 25_000:
        raise InputError(f"no lamp is of {light.file}.\nGive 1500K to 25000K, or leave it out.")
    return float(match[1])


def named_light(photo: PhotoSource) -> Source | None:
    """Return the photo's light, if its spectrum is known."""
    light = photo.illuminant
    return None if not light or kelvin_of(light) or light.file == AS_PHOTOGRAPHED else light


def require_photos(chart: Chart, command: str) -> None:
    if not chart.photos:
        raise InputError(
            f"{command} needs a photo of a colour chart, and chart.photos is empty.\n"
            "Add --photo chart.NEF, or list the photos in the config."
        )


def read_photos(chart: Chart, optics: Array, typical: Array, inputs: Inputs) -> list[ChartPhoto]:
    """Return the photos, with their order checked against what a `typical` camera would see."""
    photos = [
        _photo(stated, chart, optics, typical, inputs, f"chart.photos.{number}")
        for number, stated in enumerate(chart.photos, 1)
    ]
    models = dict.fromkeys(shot.model for taken in photos for shot in taken.readings if shot.model)
    if len(models) > 1:
        cameras = " and ".join(models)
        raise InputError(f"chart.photos are from different cameras: {cameras}.\nTake each alone.")
    return photos


def pictured(photos: Sequence[ChartPhoto]) -> ChartReading | None:
    """Return a picture that names its camera."""
    return next((shot for taken in photos for shot in taken.readings if shot.model), None)


def check_camera(
    photos: Sequence[ChartPhoto], known: tuple[str, str] | None, inputs: Inputs
) -> None:
    shot = pictured(photos)
    if shot and known and known[1] and not is_same_model((shot.make, shot.model), known):
        own, other = (
            " ".join(plain_names(*names)).strip() for names in ((shot.make, shot.model), known)
        )
        inputs.warn(
            Code.MISMATCH,
            f"the photo is from the {own}, but the camera here is the {other};"
            " if that is another camera, the figures are wrong",
        )


def spoilt(taken: ChartPhoto, cause: str) -> InputError:
    return InputError(
        f"{taken.name}: {cause}.\nCheck that the chart is {taken.chart}, and where the patches "
        "were sampled; or take it again, with no shadow or glare on the chart."
    )


def sampling_pictures(photos: Sequence[ChartPhoto]) -> dict[str, bytes]:
    """Return where each picture was sampled, as files for the result folder."""
    shots = (shot for taken in photos for shot in taken.readings)
    return {f"photo-{number}-sampled.png": shot.picture for number, shot in enumerate(shots, 1)}


def in_pairs(photos: Sequence[ChartPhoto], change: Array) -> list[ChartPhoto]:
    """Join each bare photo with the next as six channels. The filter makes `change` to white."""
    if len(photos) % 2:
        raise InputError(f"shots is 2, but chart.photos has {len(photos)}.\n{_IN_PAIRS}")
    pairs = []
    for bare, filtered in zip(photos[::2], photos[1::2], strict=True):
        both, left_out = f"{bare.name} and {filtered.name}", bare.left_out | filtered.left_out
        first, second = bare.observation, filtered.observation
        indices = [index for index in bare.indices if index not in left_out]
        is_alike = indices == [index for index in filtered.indices if index not in left_out]
        if not (is_alike and np.allclose(first.illumination, second.illumination)):
            raise InputError(f"{both} differ in light or patches.\n{_IN_PAIRS}")
        rows = [np.isin(shot.indices, indices) for shot in (bare, filtered)]
        shots = [rgb / rgb.max() for rgb in (first.rgb[rows[0]], second.rgb[rows[1]])]
        seen = shots[1].sum(axis=0) / shots[0].sum(axis=0)
        if colour_difference(seen, 1 / change) < colour_difference(seen, change) / 3 - 0.02:
            raise InputError(f"{both} are in the wrong order.\n{_IN_PAIRS}")
        positions = None if first.positions is None else first.positions[rows[0]]
        pair = replace(
            filtered,
            name=f"{bare.name} + {filtered.name}",
            indices=indices,
            left_out=left_out,
            observation=Observation(
                np.hstack(shots), first.reflectances[rows[0]], first.illumination, positions
            ),
            readings=bare.readings + filtered.readings,
        )
        pairs.append(pair)
    return pairs


def _photo(
    stated: PhotoSource, chart: Chart, optics: Array, typical: Array, inputs: Inputs, key: str
) -> ChartPhoto:
    source = stated.reflectances or chart.reflectances
    opened = inputs.open(source, "reflectance")
    own_key = f"{key}.reflectances" if stated.reflectances else "chart.reflectances"
    reflectances, names = inputs.resampled(opened, source, own_key).values, opened.spectra.names
    light_name, light = PHOTOS_LIGHT, np.ones(len(inputs.grid))
    if known := named_light(stated):
        lights = read_lights(inputs, (known,), f"{key}.illuminant")
        if len(lights.names) > 1:
            raise InputError(
                f"{lights.label} holds {len(lights.names)} lights, but a photo has one.\n"
                f"Choose it with {key}.illuminant.select."
            )
        light_name, light = lights.names[0], lights.values[0]
    known_filter = inputs.stack(stated.filter, f"{key}.filter")
    illumination = light * optics * known_filter
    is_placed = chart.layout or stated.image
    layout = (
        chart_layout(opened.spectra, opened.label, chart.layout)
        if is_placed
        else guess_layout(names)
    )

    left_out: dict[int, str] = {}
    if stated.image and layout:
        label = Path(stated.image).name
        reading = read_chart(stated.image, layout, stated.corners, lenient=True, flat=stated.flat)
        left_out, readings, digest = reading.left_out, [reading], reading.sha256
        indices = [index for index in range(len(names)) if index not in left_out]
        rgb, positions = reading.rgb[indices], reading.cells[indices] if layout else None
        inputs.warn(Code.PHOTO, *reading.warnings)
    else:
        if isinstance(stated.rgb, str):
            label, data = Path(stated.rgb).name, read_bytes(Path(stated.rgb), limits.FILE_BYTES)
        else:
            channels = np.reshape(stated.rgb or (), (-1, 3)).T.tolist()
            label, data = f"{key}.rgb", to_csv(dict(zip("RGB", channels, strict=True)))
        table = read_patches(data, label, names, opened.label)
        readings, digest = [], sha256(data).hexdigest()
        indices, rgb = table.indices.tolist(), table.rgb
        positions = layout.cells[indices] if layout else None
        inputs.note(label, table.notes)
        expected = reflectances[indices] * illumination @ typical.T
        inputs.warn(Code.PATCH_VALUES, *check_order(rgb, expected, layout, label, indices))
    inputs.records[key] = {"name": label, "sha256": digest}
    for reason in dict.fromkeys(left_out.values()):
        named = some((names[index] for index, why in left_out.items() if why == reason), 8)
        inputs.warn(Code.LEFT_OUT, f"{label}: left out {named} ({reason})")
    observation = Observation(rgb, reflectances[indices], illumination, positions)
    observation.check(typical, label)
    return ChartPhoto(
        label,
        opened.label,
        names,
        indices,
        left_out,
        observation,
        light_name,
        light,
        known_filter,
        tuple(readings),
    )
