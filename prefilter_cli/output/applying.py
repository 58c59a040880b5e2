"""Correct pictures with a result's matrix."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from prefilter_cli.output.exports.calibration import calibrate
from prefilter_cli.output.exports.camera import FilteredCamera, filtered_camera, flat_warnings
from prefilter_cli.output.exports.cautions import cautions
from prefilter_cli.output.exports.identity import plain_names
from prefilter_cli.output.exports.lights import one_light
from prefilter_cli.output.exports.request import Request
from prefilter_cli.output.saving import Written
from prefilter_cli.photos.correcting.balance import White
from prefilter_cli.photos.develop import Developed, develop_all
from prefilter_cli.spectra import catalogue
from prefilter_cli.support.names import fold
from prefilter_cli.support.runner import Progress


@dataclass(frozen=True)
class Corrected(Written):
    clipped_in: int = 0  # pixels at which the sensor was full
    clipped_out: int = 0  # pixels outside a 16-bit file's range


def apply(
    request: Request,
    images: Sequence[Path],
    out: Path,
    *,
    space: str,
    flats: Sequence[Path],
    white: White,
    floating: bool,
    progress: Progress | None = None,
) -> Iterator[Corrected]:
    """Yield each picture once it is written. What concerns them all is said with the first."""
    camera = filtered_camera(request)
    light = one_light(camera, request.lights)
    transform, notes = calibrate(camera, light), light.notes
    if camera.serves_any_light and not request.lights and transform.shots == 1:
        transform, notes = replace(transform, serves_any_light=True), ()
    warnings = light.warnings + cautions(request.result)
    if not flats:
        warnings += flat_warnings(camera)

    said: set[str] = set()
    for picture in develop_all(
        images,
        out,
        transform,
        space=space,
        flats=flats,
        white=white,
        floating=floating,
        progress=progress,
    ):
        own_notes = (*notes, *picture.notes)
        own_warnings = (*warnings, *_other_camera(camera, picture), *picture.warnings)
        yield Corrected(
            picture.out,
            tuple(note for note in own_notes if note not in said),
            tuple(warning for warning in own_warnings if warning not in said),
            picture.clipped_in,
            picture.clipped_out,
        )
        said.update(own_notes, own_warnings)


def _other_camera(camera: FilteredCamera, picture: Developed) -> list[str]:
    make, model = plain_names(picture.make, picture.model)
    if not (model and camera.identity.model) or fold(model) == fold(camera.identity.model):
        return []
    known = catalogue.lookup(f"{make} {model}", "camera")
    if known and known.model == camera.identity.model:
        return []
    return [
        f"the result is for the {camera.identity.name}, and a picture is from the "
        f"{f'{make} {model}'.strip()}; if that is another camera, its colours will be wrong"
    ]
