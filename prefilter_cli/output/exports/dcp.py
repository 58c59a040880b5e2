"""A DNG camera profile, as the binary file that Lightroom and RawTherapee load."""

import struct
from collections.abc import Mapping, Sequence
from hashlib import sha256

import numpy as np

from prefilter_cli.output.exports.calibration import calibrate
from prefilter_cli.output.exports.camera import FilteredCamera, for_profile
from prefilter_cli.output.exports.dng_matrices import colour_matrix, matrices, profile_warnings
from prefilter_cli.output.exports.light_sources import (
    STANDARD,
    mired_of,
    source_of,
    sources_of,
    too_close,
)
from prefilter_cli.output.exports.lights import Light, named_light, own_lights
from prefilter_cli.output.exports.request import Exported, Request
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import printable

Field = tuple[int, int, bytes]  # a TIFF type, a count, and the values

_TAGS = {
    "UniqueCameraModel": 50708,
    "ColorMatrix1": 50721,
    "ColorMatrix2": 50722,
    "CalibrationIlluminant1": 50778,
    "CalibrationIlluminant2": 50779,
    "ProfileName": 50936,
    "ProfileToneCurve": 50940,
    "ProfileCopyright": 50942,
    "ForwardMatrix1": 50964,
    "ForwardMatrix2": 50965,
    "DefaultBlackRender": 51110,
}
_ASCII, _SHORT, _LONG, _SRATIONAL, _FLOAT = 2, 3, 4, 10, 11
_DENOMINATOR = 1_000_000
# Without these, Adobe's converters add their own contrast curve and darken the shadows.
_NO_LOOK: dict[str, Field] = {
    "ProfileToneCurve": (_FLOAT, 4, struct.pack("<4f", 0, 0, 1, 1)),
    "DefaultBlackRender": (_LONG, 1, struct.pack("<I", 1)),
}


def write(request: Request) -> Exported:
    camera = for_profile(request)
    lights = [named_light(camera, name) for name in request.lights] or own_lights(camera)
    if camera.serves_any_light and len(lights) > 1 and not request.lights:
        return _for_any_light(camera, lights[0])
    notes = [note for light in lights for note in light.notes]
    warnings = [warning for light in lights for warning in light.warnings]

    pair = lights if len(lights) < 3 else _spanning(camera, lights)
    sources = [source_of(camera, pair[0])]
    if len(pair) == 2:
        warm, cool = sorted(pair, key=lambda light: -mired_of(camera, light))
        if both := sources_of(camera, warm, cool):
            pair, sources = [warm, cool], list(both)
        else:
            warnings.append(
                f"{too_close(camera, *pair)}, so this one is for {pair[0].name} alone; "
                "write another with --illuminant"
            )
            pair = pair[:1]
    names = " and ".join(light.name for light in pair)
    if len(lights) > 2:
        notes.append(
            f"Of the result's {len(lights)} lights, the profile holds {names}. "
            "One for a single --illuminant is more exact under that light."
        )

    fields: dict[str, Field] = {}
    for number, (light, source) in enumerate(zip(pair, sources, strict=True), 1):
        fields[f"CalibrationIlluminant{number}"] = _short(source.code)
        for tag, matrix in matrices(camera, light, as_designed=True).items():
            fields[f"{tag}{number}"] = _rationals(matrix)
    return Exported(
        _content(camera, names, fields),
        tuple(notes),
        (*warnings, *profile_warnings(camera, len(pair))),
    )


def _for_any_light(camera: FilteredCamera, light: Light) -> Exported:
    """With no ForwardMatrix, a converter applies the one matrix first and adapts afterwards."""
    fields = {
        "CalibrationIlluminant1": _short(0),  # unknown
        "ColorMatrix1": _rationals(colour_matrix(calibrate(camera, light).matrix)),
    }
    note = "The profile holds the result's one matrix, for any light."
    return Exported(_content(camera, "any light", fields), (note,), profile_warnings(camera, 1))


def _spanning(camera: FilteredCamera, lights: Sequence[Light]) -> list[Light]:
    """Return the lights nearest in temperature to D65 and to A, as a profile usually has."""
    mireds = {light: mired_of(camera, light) for light in lights}
    pair = []
    for name in ("D65", "A"):
        pair.append(min(mireds, key=lambda light: abs(mireds[light] - STANDARD[name].mired)))
        del mireds[pair[-1]]
    return pair


def _content(camera: FilteredCamera, lights: str, fields: Mapping[str, Field]) -> bytes:
    # Lightroom tells profiles apart by name, so two designs must not share one.
    mark = sha256(b"".join(values for _, _, values in fields.values())).hexdigest()[:4]
    names = {
        "UniqueCameraModel": _text(camera.identity.name),
        "ProfileName": _text(f"prefilter {mark}, {lights}"),
    }
    if "credit" in (record := camera.bare.record):
        terms = f"From camera curves by {record['credit']} ({record['licence']})"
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
