"""DNG camera profiles, as chapter 6 of the DNG specification defines them."""

import json
import struct
from collections.abc import Mapping, Sequence
from colorsys import rgb_to_hsv
from hashlib import sha256
from typing import Any

import numpy as np

from prefilter_cli.assess.correction import Correction
from prefilter_cli.profiles.colour_spaces import PROPHOTO, balanced_to_d50, corrected_to_d50
from prefilter_cli.profiles.light_sources import (
    STANDARD,
    mired_of,
    source_of,
    sources_of,
    too_close,
)
from prefilter_cli.profiles.profile import Exported, Light, Profile, tint_notes
from prefilter_cli.spectra import catalogue
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import printable, some

Field = tuple[int, int, bytes]  # a TIFF type, a count, and the values

_TAGS = {
    "UniqueCameraModel": 50708,
    "ColorMatrix1": 50721,
    "ColorMatrix2": 50722,
    "CalibrationIlluminant1": 50778,
    "CalibrationIlluminant2": 50779,
    "ProfileName": 50936,
    "ProfileHueSatMapDims": 50937,
    "ProfileHueSatMapData1": 50938,
    "ProfileHueSatMapData2": 50939,
    "ProfileToneCurve": 50940,
    "ProfileCopyright": 50942,
    "ForwardMatrix1": 50964,
    "ForwardMatrix2": 50965,
    "DefaultBlackRender": 51110,
}
_ASCII, _SHORT, _LONG, _SRATIONAL, _FLOAT = 2, 3, 4, 10, 11
_D50 = np.array([0.3457, 0.3585, 1 - 0.3457 - 0.3585]) / 0.3585  # DNG's connection space
_DENOMINATOR = 1_000_000
_HUES, _SATURATIONS = 90, 30  # as in Adobe's own profiles
# Without these, Adobe's converters add their own contrast curve and darken the shadows.
_NO_LOOK: dict[str, Field] = {
    "ProfileToneCurve": (_FLOAT, 4, struct.pack("<4f", 0, 0, 1, 1)),
    "DefaultBlackRender": (_LONG, 1, struct.pack("<I", 1)),
}


def dcp(profile: Profile, asked: Sequence[Light]) -> Exported:
    """The binary file that Lightroom and RawTherapee load."""
    lights = list(asked or profile.lights)
    if profile.serves_any_light and len(lights) > 1 and not asked:
        return _for_any_light(profile, lights[0])
    notes, warnings = [], []

    pair = lights if len(lights) < 3 else _spanning(lights)
    sources = [source_of(profile, pair[0])]
    if len(pair) == 2:
        warm, cool = sorted(pair, key=lambda light: -mired_of(light))
        if both := sources_of(profile, warm, cool):
            pair, sources = [warm, cool], list(both)
        else:
            warnings.append(
                f"{too_close(*pair)}, so this one is for {pair[0].name} alone; "
                "write another with --illuminant"
            )
            pair = pair[:1]
    names = " and ".join(map(profile.label, pair))
    if len(lights) > 2:
        notes.append(
            f"Of the result's {len(lights)} lights, the profile holds {names}. "
            "One for a single --illuminant is more exact under that light."
        )

    fields: dict[str, Field] = {}
    for number, (light, source) in enumerate(zip(pair, sources, strict=True), 1):
        fields[f"CalibrationIlluminant{number}"] = _short(source.code)
        for tag, matrix in _matrices(light.own, light.correction).items():
            fields[f"{tag}{number}"] = _rationals(matrix)
        if light.correction.for_pictures.kind != "linear":
            table = _hue_sat_map(light.correction).astype("<f4")
            fields["ProfileHueSatMapDims"] = _LONG, 3, struct.pack("<3I", _HUES, _SATURATIONS, 1)
            fields[f"ProfileHueSatMapData{number}"] = _FLOAT, table.size, table.tobytes()
    if "ProfileHueSatMapData2" in fields:
        notes.append(
            "RawTherapee blends the two lights' tables by the temperature that its own data for "
            "the camera gives, which a filter misleads. Choose the light under DCP Illuminant."
        )
    return Exported(
        _content(profile, names, fields),
        (*notes, *tint_notes([light.correction.for_pictures for light in pair])),
        (*warnings, *_warnings(profile, len(pair))),
    )


def dng(profile: Profile, lights: Sequence[Light]) -> Exported:
    """For two standard lights, as the JSON that `dcamprof json2dcp` takes."""
    document: dict[str, Any] = {
        "UniqueCameraModel": profile.identity.unique_model or profile.identity.name,
        "ProfileName": profile.title + ("" if profile.has_filter else ", by prefilter"),
        "ProfileToneCurve": [[0, 0], [1, 1]],
        "DefaultBlackRender": "None",
    }
    for number, light in enumerate(lights, 1):
        document[f"CalibrationIlluminant{number}"] = STANDARD[light.name].name
        for tag, matrix in _matrices(light.own, light.own).items():
            document[f"{tag}{number}"] = matrix.round(6).tolist()
    warnings = list(_warnings(profile, 2))
    if not sources_of(profile, *lights):
        warnings.append(
            f"{too_close(*lights)}, so a converter will use the wrong matrix or a blend; "
            "write a profile for each with --format dcp and one --illuminant"
        )
    if not any(light.has(own.spectrum) for light in lights for own in profile.lights):
        warnings.append(
            f"this profile is for CIE {' and '.join(light.name for light in lights)}, and the "
            f"result for its own {some(light.name for light in profile.lights)}; --format dcp "
            "writes one for the result's lights"
        )
    if profile.target:
        warnings.append("this profile leaves out target_illuminant; --format dcp keeps it")
    notes = tint_notes([light.own.for_pictures for light in lights])
    return Exported(json.dumps(document, indent=2).encode(), notes, tuple(warnings))


def standard_names(asked: tuple[str, ...]) -> list[str]:
    """Return the two lights, the warmer first."""
    entries = [catalogue.lookup(name, "illuminant") for name in asked]
    names = [name for name in STANDARD if any(entry and entry.name == name for entry in entries)]
    if len(names) != 2:
        raise InputError(
            f"--format dng cannot be for {' and '.join(asked)}: it names two different standard "
            f"lights.\nChoose from: {some(STANDARD)}. --format dcp takes any light."
        )
    return names


def _matrices(own: Correction, wanted: Correction) -> dict[str, Array]:
    """The first finds the light's temperature from the white balance; the second gives colour."""
    return {
        "ColorMatrix": _colour_matrix(own.keeping_white()),
        "ForwardMatrix": balanced_to_d50(wanted, _D50),
    }


def _hue_sat_map(correction: Correction) -> Array:
    """Return what the correction adds to the forward matrix, in the HSV of linear ProPhoto RGB.

    It is (hues, saturations, 3): a shift of hue in degrees, and factors for saturation and value.
    """
    hue, saturation = np.meshgrid(
        np.arange(_HUES) * 360 / _HUES,
        np.maximum(np.linspace(0, 1, _SATURATIONS), 1e-3),  # a grey has no hue, so stand beside it
        indexing="ij",
    )
    from_primary = np.abs((hue - np.reshape([0, 120, 240], (3, 1, 1)) + 180) % 360 - 180)
    before = 1 - saturation * np.clip(from_primary / 60 - 1, 0, 1)
    to_camera = np.linalg.solve(balanced_to_d50(correction, _D50), PROPHOTO.to_xyz)
    xyz = corrected_to_d50(correction, to_camera @ before.reshape(3, -1), _D50)
    after = np.array([rgb_to_hsv(*rgb) for rgb in np.linalg.solve(PROPHOTO.to_xyz, xyz).T.tolist()])
    table = after.reshape(_HUES, _SATURATIONS, 3)
    table[..., 0] = (360 * table[..., 0] - hue + 180) % 360 - 180
    table[..., 1] /= saturation
    table[:, 0, 2] = 1  # as the specification demands
    table[:, -1] = 0, 1, 1  # RawTherapee skips the table beyond ProPhoto, which must show no edge
    return table


def _colour_matrix(to_xyz: Array) -> Array:
    """Return the matrix from XYZ to raw RGB, scaled so that D50 just fills a channel."""
    to_camera = np.linalg.inv(to_xyz)
    return np.asarray(to_camera / np.max(to_camera @ _D50))


def _warnings(profile: Profile, lights: int) -> tuple[str, ...]:
    warnings = profile.identity.adobe_warnings
    if lights > 1 and not profile.gains_known:
        warnings += (
            "the camera's curves do not give the balance between its channels, so a converter "
            "will misjudge the light's temperature and blend the two matrices wrongly; a dcp for "
            "one --illuminant is not affected",
        )
    return warnings


def _for_any_light(profile: Profile, light: Light) -> Exported:
    """With no ForwardMatrix, a converter applies the one matrix first and adapts afterwards."""
    fields = {
        "CalibrationIlluminant1": _short(0),  # unknown
        "ColorMatrix1": _rationals(_colour_matrix(light.correction.matrix)),
    }
    note = "The profile holds the result's one matrix, for any light."
    return Exported(_content(profile, "any light", fields), (note,), _warnings(profile, 1))


def _spanning(lights: Sequence[Light]) -> list[Light]:
    """Return the lights nearest in temperature to D65 and to A, as a profile usually has."""
    mireds = {light: mired_of(light) for light in lights}
    pair = []
    for name in ("D65", "A"):
        pair.append(min(mireds, key=lambda light: abs(mireds[light] - STANDARD[name].mired)))
        del mireds[pair[-1]]
    return pair


def _content(profile: Profile, lights: str, fields: Mapping[str, Field]) -> bytes:
    # Lightroom tells profiles apart by name, so two designs must not share one.
    mark = sha256(b"".join(values for _, _, values in fields.values())).hexdigest()[:4]
    names = {
        "UniqueCameraModel": _text(profile.identity.unique_model or profile.identity.name),
        "ProfileName": _text(f"prefilter {mark}, {lights}"),
    }
    if profile.identity.credit:
        terms = f"From camera curves by {profile.identity.credit} ({profile.identity.licence})"
        names["ProfileCopyright"] = _text(terms)
    return _tiff({**fields, **names, **_NO_LOOK})


def _tiff(fields: Mapping[str, Field]) -> bytes:
    """Return one TIFF directory, under the mark that a DCP has in place of TIFF's 42."""
    start = 8 + 2 + 12 * len(fields) + 4
    directory, body = struct.pack("<H", len(fields)), b""
    for name in sorted(fields, key=_TAGS.__getitem__):
        kind, count, values = fields[name]
        place = values
        if len(values) > 4:
            place = struct.pack("<I", start + len(body))
            body += values + bytes(len(values) % 2)
        directory += struct.pack("<HHI4s", _TAGS[name], kind, count, place)
    return b"IIRC" + struct.pack("<I", 8) + directory + bytes(4) + body


def _text(text: str) -> Field:
    encoded = " ".join(printable(text).split()).encode() + b"\0"
    return _ASCII, len(encoded), encoded


def _short(value: int) -> Field:
    return _SHORT, 1, struct.pack("<H", value)


def _rationals(matrix: Array) -> Field:
    if not np.abs(matrix).max() < 2**31 / _DENOMINATOR:
        raise InputError(
            "the matrix is too large for a DNG profile: a channel is nearly dark.\n"
            "Design a brighter filter, with filter.max_stops."
        )
    pairs = (struct.pack("<2i", round(value * _DENOMINATOR), _DENOMINATOR) for value in matrix.flat)
    return _SRATIONAL, matrix.size, b"".join(pairs)
