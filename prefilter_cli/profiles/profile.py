"""A profile: all that `apply` and the profile exports need. docs/results.md outlines its file."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, get_args

import numpy as np

from prefilter_cli.assess.cielab import cielab
from prefilter_cli.assess.correction import Correction, CorrectionName
from prefilter_cli.spectra import catalogue
from prefilter_cli.spectra.catalogue import split_make
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Caution, stored
from prefilter_cli.support.names import fold

PROFILE = "profile.json"
CURVE_GRID = np.arange(380.0, 781, 5)  # rawtoaces takes no other
_SAME = 0.01  # of the peak: what another resampling of one spectrum may differ by
_TINT = 0.15  # ΔE*ab of a mid grey, which is about the mean over a chart
# Exif's names that are not Adobe's: EOS R6m2 is its EOS R6 Mark II, EOS Digital Rebel XTi and EOS
# 400D DIGITAL its EOS 400D, Z 6_2 its Z 6 2, and E-M1MarkII its E-M1 Mark II.
_NOT_ADOBES = re.compile(r"\bEOS\b.*(\dm\d|Rebel|Kiss|Digital)|\bZ ?\d+_\d|\dMark[IV]+", re.I)


@dataclass(frozen=True)
class Identity:
    """The camera, as other tools match a profile to a raw file."""

    make: str = ""  # either may be empty
    model: str = ""
    source: str = ""  # the name of its curves
    credit: str = ""  # for those, as is the next
    licence: str = ""
    unique_model: str = ""  # the UniqueCameraModel of a DNG from it

    @property
    def name(self) -> str:
        """The make and model in one."""
        if not self.model:
            return self.source
        has_make = fold(self.model).startswith(fold(self.make))
        return self.model if has_make else f"{self.make} {self.model}"

    @property
    def warnings(self) -> tuple[str, ...]:
        """For a format that is looked up by camera."""
        if self.make and self.model:
            return ()
        return (
            f"the make and model of {self.source} are not both known, so a program that goes by "
            "them will not match this file to your pictures; give --make and --model",
        )

    @property
    def adobe_warnings(self) -> tuple[str, ...]:
        """For a DNG profile, which Adobe's programs list only for the camera that it names."""
        if self.unique_model:
            return ()
        if not _NOT_ADOBES.search(self.model):
            return self.warnings
        return (
            f"Adobe has another name for the {self.name}, so Lightroom may not list this profile; "
            "give --model as `exiftool -UniqueCameraModel` shows it for a DNG that Lightroom made",
        )


@dataclass(frozen=True, eq=False)
class Light:
    """How to correct a picture under one light. RGB is on the scale at which white has Y = 1."""

    name: str  # only a label: a lamp's column may be headed A
    spectrum: Array  # on the profile's wavelengths
    correction: Correction
    unadapted: Correction | None = None  # to XYZ under this light, if `correction` has a target
    signals: Array | None = None  # of two shots: the mean outer product of typical surfaces' RGB
    sheet: Array | None = None  # the RGB of the flat that it was calibrated with

    @property
    def own(self) -> Correction:
        return self.unadapted or self.correction

    @property
    def bare_to_filtered(self) -> Array:
        """The (3, 3) best guess at a second shot from the first, which is exact for white."""
        assert self.signals is not None
        bare, filtered = self.correction.camera_white.reshape(2, 3)
        inverse = np.linalg.pinv(self.signals[:3, :3])
        fitted, towards_white = self.signals[3:, :3] @ inverse, inverse @ bare
        missed = filtered - fitted @ bare
        return np.asarray(fitted + np.outer(missed, towards_white) / (bare @ towards_white))

    def has(self, spectrum: Array) -> bool:
        return bool(np.abs(self.spectrum - spectrum).max() < _SAME)


@dataclass(frozen=True, eq=False)
class Profile:
    """One camera, behind a design."""

    identity: Identity
    wavelengths: Array
    lights: tuple[Light, ...]  # the result's own; a picture is taken to be under the first
    curves: Array  # (channels, CURVE_GRID), for the tools that make their profiles from those
    name: str = ""  # the camera's, in the result
    is_test: bool = False  # the design was only scored on it
    other_lights: tuple[Light, ...] = ()  # that can be asked for without the result's data
    curve_notes: tuple[str, ...] = ()
    target: str = ""  # the light of the XYZ, if not the picture's own
    sole_light: str = ""  # why no other light can be asked for, if none can
    has_filter: bool = False
    is_mix: bool = False  # the light is a lamp's mix, designed to stand for the target
    gains_known: bool = True  # the curves' heights are those of the raw channels
    serves_any_light: bool = False  # one matrix takes raw RGB, not balanced, to XYZ
    needs_flat: bool = False  # it is for a frame that has been divided by a photo of a white sheet
    doubts: tuple[Caution, ...] = ()

    @property
    def shots(self) -> int:
        return len(self.curves) // 3

    @property
    def correction(self) -> Correction:
        return self.lights[0].correction

    @property
    def sheet(self) -> Array:
        """The RGB that a flat's sheet is given: white's, unless it is known not to be white."""
        known = self.lights[0].sheet
        return self.correction.camera_white if known is None else known

    @property
    def title(self) -> str:
        return self.identity.name + " with its prefilter" * self.has_filter

    def label(self, light: Light) -> str:
        return f"the lamp's mix for {light.name}" if self.is_mix else light.name

    def under(self, light: Light) -> "Profile":
        return replace(self, lights=(light,))

    @property
    def flat_warnings(self) -> tuple[str, ...]:
        return (
            "this profile is for pictures that are divided by a photo of a white sheet: use "
            "`apply --flat`, or the raw converter's flat-field correction",
        ) * self.needs_flat


@dataclass(frozen=True)
class Exported:
    """A file's content, and what to tell its user."""

    data: bytes
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def tint_notes(corrections: Sequence[Correction]) -> tuple[str, ...]:
    """For a raw converter, which keeps greys neutral where a least-squares matrix does not."""
    grey = cielab(np.full((3, 1), 0.2))
    tint = max(
        float(np.linalg.norm(cielab(each.relative(0.2 * each.camera_white[:, None])) - grey))
        for each in corrections
    )
    return (
        f"The result's matrix tints a mid grey by ΔE*ab {tint:.2f}. A converter keeps greys "
        "neutral, so its colours will differ from those of `apply` by about that. A matrix from "
        "`fit: delta-e` has no tint.",
    ) * (tint > _TINT)


def plain_names(make: str, model: str) -> tuple[str, str]:
    """Return Exif's names as LibRaw gives them.

    >>> plain_names("NIKON CORPORATION", "NIKON D3X"), plain_names("OLYMPUS CORP.", "E-PL2")
    (('Nikon', 'D3X'), ('Olympus', 'E-PL2'))
    """
    if split := split_make(model):
        return split
    if split := split_make(make):
        return split[0], model
    first, _, rest = model.partition(" ")
    if rest and make.casefold().split()[:1] == [first.casefold()]:
        return first, rest
    return make, model


def is_same_model(pictured: tuple[str, str], known: tuple[str, str]) -> bool:
    """Return whether a picture's make and model are those of a known camera, under any name."""
    (make, model), wanted = plain_names(*pictured), plain_names(*known)[1]
    entry = catalogue.lookup(f"{make} {model}", "camera")
    return fold(model) == fold(wanted) or bool(entry and entry.model == wanted)


def to_json(profiles: Sequence[Profile]) -> bytes:
    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return value.tolist()
        return {name: inner for name, inner in vars(value).items() if inner is not None}

    return json.dumps({"cameras": profiles}, default=plain, allow_nan=False).encode()


def from_json(data: bytes) -> list[Profile]:
    """Raises ValueError, with the cause, for anything but what `to_json` writes."""
    try:
        profiles = [_profile(entry) for entry in json.loads(data)["cameras"]]
    except KeyError as error:
        raise ValueError(f"{error.args[0]} is missing") from None
    except (TypeError, IndexError, AttributeError, RecursionError, json.JSONDecodeError):
        raise ValueError("it does not have the form of a profile") from None
    if all(profile.is_test for profile in profiles):
        raise ValueError("it lists no camera")
    return profiles


def _profile(entry: dict[str, Any]) -> Profile:
    grid = _array(entry, "wavelengths", len(entry["wavelengths"]))
    channels = 6 if len(entry["curves"]) == 6 else 3

    def light(stated: dict[str, Any]) -> Light:
        return Light(
            str(stated["name"]),
            _array(stated, "spectrum", len(grid)),
            _correction(stated["correction"], channels),
            _correction(stated["unadapted"], channels) if "unadapted" in stated else None,
            _array(stated, "signals", channels, channels) if channels > 3 else None,
            _array(stated, "sheet", channels) if "sheet" in stated else None,
        )

    return Profile(
        identity=Identity(**_simple(Identity, entry["identity"])),
        wavelengths=grid,
        lights=tuple(map(light, entry["lights"])),
        other_lights=tuple(map(light, entry["other_lights"])),
        curves=_array(entry, "curves", channels, len(CURVE_GRID)),
        curve_notes=tuple(map(str, entry["curve_notes"])),
        doubts=tuple(stored(code, str(message)) for code, message in entry["doubts"]),
        **_simple(Profile, entry),
    )


def _correction(stated: dict[str, Any], channels: int) -> Correction:
    if (kind := stated["kind"]) not in get_args(CorrectionName):
        raise ValueError(f"{kind!r} is not a correction")
    shapes = Correction.shapes(kind, channels)
    found = Correction(
        kind=kind, **{key: _array(stated, key, *size) for key, size in shapes.items()}
    )
    if min(found.white.min(), found.camera_white.min()) <= 0:
        raise ValueError("a white is not above zero")
    return found


def _simple(shape: type, entry: dict[str, Any]) -> dict[str, Any]:
    """Return the texts and truths among a dataclass's fields. An older release wrote fewer."""
    types = {field.name: field.type for field in fields(shape) if field.type in (str, bool)}
    for name in types.keys() & entry.keys():
        if type(entry[name]) is not types[name]:
            raise ValueError(f"{name} is of the wrong type")
    return {name: entry[name] for name in types if name in entry}


def _array(entry: dict[str, Any], key: str, *shape: int) -> Array:
    values = np.array(entry[key], dtype=float)
    if values.shape != shape or not np.isfinite(values).all():
        raise ValueError(f"{key} is not {' × '.join(map(str, shape))} numbers")
    return values
