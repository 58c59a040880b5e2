"""Correct pictures with a profile: the work of `apply`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from prefilter_cli.photos.correcting.balance import (
    White,
    balance_by_flats,
    balance_by_white,
    checked_white,
    seen_white,
    white_warnings,
)
from prefilter_cli.photos.correcting.flat_field import Flat, read_flat
from prefilter_cli.photos.correcting.pair import match_shots
from prefilter_cli.photos.correcting.rendering import SPACES, encoding_of, render
from prefilter_cli.photos.files.opening import TIFF_SUFFIXES, open_photo
from prefilter_cli.photos.files.tiff import is_corrected
from prefilter_cli.profiles.profile import Profile
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.atomic import check_replacing, write_files
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.files import exists
from prefilter_cli.support.names import find, suggest
from prefilter_cli.support.runner import Progress

Paths = str | Path | Sequence[str | Path]
_MANY_CLIPPED = 0.01  # of the pixels


@dataclass(frozen=True)
class Developed:
    out: Path
    make: str  # of the camera; empty where the file does not say
    model: str
    width: int
    height: int
    clipped_in: int  # pixels at which the sensor was full, in either shot
    clipped_out: int  # pixels outside a 16-bit file's range: too light, or out of gamut
    shift: tuple[float, float] | None  # right and down, of the scene in the second shot
    exposure: float | None  # of the second shot, over the first's
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def develop_all(
    images: Paths,
    out: str | Path,
    profile: Profile,
    *,
    space: str = "prophoto",
    flats: Paths = (),
    white: White = None,
    floating: bool = False,
    force: bool = False,
    progress: Progress | None = None,
) -> Iterator[Developed]:
    """Correct pictures under the profile's first light, and yield each once its TIFF is written.

    `out` is a folder, or the TIFF of a single picture. For two shots, `images` are in pairs.
    Raw RGB in which white has G = 1 in the first shot gives Y = 1. `white` is "design", "as-shot"
    or a white surface's raw RGB; `flats` take its place. `floating` asks for linear float32.
    """
    paths, flat_paths = _listed(images), _listed(flats)
    pictures = _outputs(paths, Path(out), profile.shots)
    for path in paths + flat_paths:
        if not exists(path):
            raise InputError(f"{path} does not exist.\nCheck the path and its spelling.")
    check_replacing(pictures, is_corrected, force, paths + flat_paths)
    if not (known := find(space, SPACES)):
        raise InputError(
            f"{space!r} is not a colour space that is offered.\n{suggest(space, SPACES)}"
        )
    if len(flat_paths) > profile.shots:
        raise InputError(f"{len(flat_paths)} flats are too many.\nGive at most one for each shot.")
    if flat_paths and white is not None:
        raise InputError("a flat sets the white balance itself.\nLeave out --white or --flat.")
    white = checked_white(white, profile)
    sheets = list(map(read_flat, flat_paths))
    for done, (target, shots) in enumerate(pictures.items()):
        if progress:
            progress("correcting pictures", done, len(pictures))
        yield _developed(shots, target, profile, known, floating, sheets, white)
    if progress:
        progress("correcting pictures", len(pictures), len(pictures))


def _listed(paths: Paths) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | Path) else list(map(Path, paths))


def _outputs(images: list[Path], out: Path, shots: int) -> dict[Path, list[Path]]:
    """Return each file to be written, and the shots that make it."""
    if not images:
        raise InputError("no image was given.\nName a raw file or a linear TIFF.")
    if len(images) % shots:
        raise InputError(
            f"this result is for two shots, and {images[-1]} has no second.\n"
            "Give each picture bare, then through the filter."
        )
    pictures = [images[first : first + shots] for first in range(0, len(images), shots)]
    if out.suffix and not (exists(out) and out.is_dir()):
        if out.suffix.lower() not in TIFF_SUFFIXES:
            raise InputError(f"{out} would hold a TIFF.\nEnd its name in .tif, or name a folder.")
        if len(pictures) > 1:
            raise InputError(
                f"{len(pictures)} pictures cannot go into the one file {out}: this result takes "
                f"{('one shot', 'two shots')[shots - 1]} for each.\nName a folder with --out."
            )
        return {out: pictures[0]}
    by_name: dict[str, list[Path]] = {}  # some file systems ignore case
    for picture in pictures:
        if (other := by_name.setdefault(picture[0].stem.casefold(), picture)) is not picture:
            raise InputError(
                f"{other[0]} and {picture[0]} would both become {picture[0].stem}.tif.\n"
                "Correct them into different folders."
            )
    return {out / f"{picture[0].stem}.tif": picture for picture in pictures}


def _developed(
    shots: list[Path],
    out: Path,
    profile: Profile,
    space: str,
    floating: bool,
    flats: list[Flat],
    white: str | Array | None,
) -> Developed:
    # AHD would choose differently in each of two shots, and their matrix magnifies any difference.
    sharp_for = profile.correction.camera_white if profile.shots == 1 else None
    photos = [open_photo(path, sharp_for) for path in shots]
    first = photos[0]
    off_white = white_warnings(first, profile, white, flats)
    if profile.serves_any_light and (seen := seen_white(first, white, flats)) is not None:
        profile = _under_white(profile, seen)
    if flats:
        balance = balance_by_flats(first, profile, flats)
    else:
        balance = balance_by_white(first, profile, white)
    inputs = photos + [flat.photo for flat in flats]
    warnings = [*(warning for photo in inputs for warning in photo.warnings), *balance.warnings]
    warnings += off_white
    gains, notes = balance.gains, list(balance.notes)
    shift, moved, exposure = np.zeros(2), None, None
    if profile.shots == 2:
        match = match_shots(first, photos[1], gains, profile)
        gains, shift = (gains[0], gains[1].times(match.factor)), match.shift
        moved, exposure = _upright(shift, first.flip), 1 / match.factor
        warnings += match.warnings
        notes.append(
            f"{photos[1].label} is shifted by {moved[0]:+z.2f}, {moved[1]:+z.2f} pixels, "
            f"and had {exposure:.3f} times the exposure."
        )

    rendered = render(photos, gains, shift, profile, encoding_of(space, floating, profile))
    write_files(out.parent, {out.name: rendered.tiff})
    height, width, _ = first.turned(first.flip).pixels.shape
    for count, fault in (
        (rendered.clipped_in, "were clipped in the camera, so their colours are not measured"),
        (
            rendered.clipped_out,
            "were too light or too vivid for this file; --float or --space xyz keeps them",
        ),
    ):
        share = count / (width * height)
        if count:
            percent = f"{100 * share:.2f}" if share >= 1e-4 else "under 0.01"
            message = f"{out.name}: {count:,} of its pixels ({percent} %) {fault}."
            (warnings if share > _MANY_CLIPPED else notes).append(message)
    clipped = rendered.clipped_in, rendered.clipped_out
    return Developed(
        out,
        first.make,
        first.model,
        width,
        height,
        *clipped,
        moved,
        exposure,
        tuple(notes),
        tuple(warnings),
    )


def _under_white(profile: Profile, seen: Array) -> Profile:
    """Return the same matrix, under the light in which white has the raw RGB `seen`."""
    white = profile.correction.matrix @ seen
    if white.min() <= 0:  # no light is of that colour
        return profile
    correction = replace(profile.correction, camera_white=seen, white=white).normalised()
    return profile.under(replace(profile.lights[0], name="", correction=correction))


def _upright(shift: Array, flip: int) -> tuple[float, float]:
    """Return a shift in the sensor's rows and columns as right and down in the upright picture."""
    rows, columns = (
        float(-shift[0] if flip & 2 else shift[0]),
        float(-shift[1] if flip & 1 else shift[1]),
    )
    return (rows, columns) if flip & 4 else (columns, rows)
