"""White balance: the gains that take a photo's raw RGB to the scale of a design."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from prefilter_cli.photos.correcting.flat_field import Flat, Gains
from prefilter_cli.photos.files.photo import Photo, check_same_sensor
from prefilter_cli.profiles.profile import Profile
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import fold

White = str | Sequence[float] | Array | None  # "design", "as-shot", or a white surface's raw RGB
_FAR = np.log(1.2)  # about the step from D65 to D55


@dataclass(frozen=True, eq=False)
class Balance:
    gains: tuple[Gains, ...]  # for each shot. The second's still lacks its exposure
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def colour_difference(rgb: Array, other: Array) -> float:
    """Return the largest factor, as a logarithm, between two channels' ratios. Level is ignored."""
    return float(np.ptp(np.log(np.maximum(rgb, 1e-12) / np.maximum(other, 1e-12))))


def checked_white(white: White, profile: Profile) -> str | Array | None:
    """Return "design", "as-shot", None, or raw RGB for the first shot or for both."""
    if white is None:
        return None
    if isinstance(white, str) and (name := fold(white)) in ("design", "asshot"):
        return "design" if name == "design" else "as-shot"
    try:
        rgb = np.array(
            re.split(r"[,;\s]+", white.strip()) if isinstance(white, str) else white, float
        )
    except (TypeError, ValueError):
        rgb = np.zeros(0)
    is_whole = rgb.shape in ((3,), profile.correction.camera_white.shape) and np.isfinite(rgb).all()
    if not is_whole or rgb.min() <= 1e-4 * rgb.max():
        raise InputError(
            f"{white!r} is not a white balance.\n"
            "Give design, as-shot, or the raw R,G,B of a white or grey surface, as in 0.45,1,0.7."
        )
    return rgb


def seen_white(photo: Photo, white: str | Array | None, flats: Sequence[Flat]) -> Array | None:
    """Return the raw RGB of white in a picture of one shot, where anything shows it."""
    if flats:
        return flats[0].centre
    if isinstance(white, np.ndarray):
        return white
    return None if white == "design" else photo.as_shot


def balance_by_white(photo: Photo, profile: Profile, white: str | Array | None) -> Balance:
    """Two shots share the gains, which are the camera's, unless `white` has all six channels."""
    designed = profile.correction.camera_white[:3]
    notes, warnings = [], []
    if white is None and not profile.gains_known:
        cause = "The camera's curves do not give the balance between its channels"
        if photo.as_shot is None:
            warnings.append(
                f"{cause}, and {photo.label} has no white balance, so expect a colour cast. "
                "Give --white R,G,B or --flat."
            )
        else:
            white = "as-shot"
            notes.append(f"{cause}, so the white balance is as shot.")
    if isinstance(white, np.ndarray):
        seen = white
    elif white == "as-shot":
        if photo.as_shot is None:
            raise InputError(
                f"{photo.label} holds no white balance.\n"
                "Give --white R,G,B, the raw values of a white or grey surface, or --flat."
            )
        seen = photo.as_shot
    else:
        seen = designed
    gains = (profile.correction.camera_white[: len(seen)] * seen[1] / seen).reshape(-1, 1, 1, 3)
    return Balance(
        tuple(Gains(gains[shot % len(gains)]) for shot in range(profile.shots)),
        tuple(notes),
        tuple(warnings),
    )


def balance_by_flats(photo: Photo, profile: Profile, flats: Sequence[Flat]) -> Balance:
    for flat in flats:
        check_same_sensor(photo, flat.photo)
    whites, first = profile.sheet.reshape(-1, 3), flats[0]
    notes, shot = [], _shot_of(flats, profile)
    own_white = whites[shot]
    if len(flats) == 2:
        _check_order(first, flats[1], whites)
    elif profile.shots == 2:
        notes.append(
            f"Took {first.photo.label} as shot {('without', 'through')[shot]} the filter, and used "
            "it for both. A flat for each shot also evens out the filter."
        )
    gains = [first.gains(own_white).times(whites[0, 1] / own_white[1])] * profile.shots
    if len(flats) == 2:
        gains[1] = flats[1].gains(whites[1]).times(whites[0, 1] / whites[1, 1])
    return Balance(tuple(gains), tuple(notes))


def white_warnings(
    photo: Photo, profile: Profile, white: str | Array | None, flats: Sequence[Flat]
) -> list[str]:
    """Notice a forgotten filter or the wrong light, unless the user has chosen the white."""
    if white is not None:
        return []
    if not flats:
        seen, what, fix = _own_white(photo, photo.as_shot)
        other = "--white R,G,B or --flat" if photo.as_shot is None else "--white as-shot"
        return _far_from_design(seen, what, profile, 0, f"{fix}; or give {other}.")

    flat, shot = flats[0], _shot_of(flats, profile)
    fix = "Check that it was taken as the picture was, with the same light and filter."
    warnings = _far_from_design(flat.centre, f"The flat {flat.photo.label}", profile, shot, fix)
    whites = profile.correction.camera_white.reshape(-1, 3)
    expected, as_shot, of_flat = (
        flat.centre * whites[0] / whites[shot],
        photo.as_shot,
        flat.photo.as_shot,
    )
    if as_shot is not None and of_flat is not None:
        is_preset = colour_difference(as_shot, of_flat) < 0.01
        if is_preset and colour_difference(of_flat, flat.centre) > _FAR:
            as_shot = None  # it misses the flat too, so it says nothing of this picture
    seen, what, fix = _own_white(photo, as_shot)
    return warnings + _far_from(seen, expected, what, "by the flat it should have", f"{fix}.")


def _own_white(photo: Photo, as_shot: Array | None) -> tuple[Array, str, str]:
    """Return the picture's white, what to call that, and what to do if it is off."""
    check = "Check the filter and the light. If"
    if as_shot is not None:
        return as_shot, f"{photo.label}'s white as shot", f"{check} they are right, ignore this"
    what = f"{photo.label} holds no white balance to go by, and its lightest part"
    return _lightest(photo), what, f"{check} that part is not grey or white, ignore this"


def _shot_of(flats: Sequence[Flat], profile: Profile) -> int:
    """Return 1 if the one flat for two shots was taken through the filter, and else 0."""
    if len(flats) == profile.shots:
        return 0
    whites = profile.correction.camera_white.reshape(2, 3)
    bare, filtered = (colour_difference(flats[0].centre, white) for white in whites)
    return int(profile.gains_known and filtered < bare / 2)


def _lightest(photo: Photo) -> Array:
    """Return the raw RGB that each channel nearly reaches, clipped pixels apart: often white."""
    step = max(len(photo.pixels) // 200, 1)
    pixels = photo.pixels[::step, ::step]
    pixels = pixels[(pixels < photo.full).all(axis=-1)]
    return np.quantile(pixels * photo.scale, 0.99, axis=0) if len(pixels) else np.zeros(3)


def _check_order(bare: Flat, filtered: Flat, whites: Array) -> None:
    seen, designed = filtered.centre / bare.centre, whites[1] / whites[0]
    if colour_difference(seen, 1 / designed) < colour_difference(seen, designed) / 2:
        raise InputError(
            f"the flats {bare.photo.label} and {filtered.photo.label} are in the wrong order.\n"
            "Give the bare one first, then the one through the filter."
        )


def _far_from_design(seen: Array, what: str, profile: Profile, shot: int, fix: str) -> list[str]:
    if not profile.gains_known or seen.min() <= 0:
        return []
    if profile.serves_any_light:
        from scipy.optimize import nnls

        whites = np.transpose([light.correction.camera_white for light in profile.lights])
        designed = whites @ nnls(whites / seen[:, None], np.ones(3))[0]
        light = "the nearest mix of its lights"
    else:
        designed = profile.correction.camera_white.reshape(-1, 3)[shot]
        light = profile.label(profile.lights[0])
    return _far_from(seen, designed, what, f"the design under {light} has", fix)


def _far_from(seen: Array, wanted: Array, what: str, where: str, fix: str) -> list[str]:
    if seen.min() <= 0 or colour_difference(seen, wanted) < _FAR:
        return []
    found, expected = (", ".join(f"{v:.2f}" for v in rgb / rgb[1]) for rgb in (seen, wanted))
    return [f"{what} has R, G, B {found}, where {where} {expected}. {fix}"]
