"""A dual-illuminant DNG camera profile, as the JSON that `dcamprof json2dcp` takes."""

import json
from typing import Any

import numpy as np

from prefilter_cli.output.exports.calibration import filtered_camera
from prefilter_cli.output.exports.camera import Calibration, FilteredCamera
from prefilter_cli.output.exports.request import Exported, Request
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import some

# The embedded lights that have an EXIF light source, under DCamProf's names, warmest first.
_LIGHT_SOURCES = {
    "A": "StdA",
    "FL4": "WarmWhiteFluorescent",
    "FL3": "WhiteFluorescent",
    "FL2": "CoolWhiteFluorescent",
    "D50": "D50",
    "FL8": "DayWhiteFluorescent",
    "D55": "D55",
    "FL1": "DaylightFluorescent",
    "D65": "D65",
    "D75": "D75",
}
_D50 = np.array([0.3457, 0.3585, 1 - 0.3457 - 0.3585]) / 0.3585  # DNG's connection space
_BRADFORD = np.array(
    [[0.8951, 0.2664, -0.1614], [-0.7502, 1.7135, 0.0367], [0.0389, -0.0685, 1.0296]]
)


def write(request: Request) -> Exported:
    camera = filtered_camera(request.result, request.lights or ["A", "D65"], as_designed=False)
    return Exported(_content(camera))


def _content(camera: FilteredCamera) -> bytes:
    lights = [each.light for each in camera.calibrations]
    if len(set(lights) & set(_LIGHT_SOURCES)) != 2:
        raise InputError(
            f"a DNG profile cannot be for {' and '.join(lights)}: it names two different standard "
            f"lights.\nChoose from: {some(_LIGHT_SOURCES)}."
        )
    profile: dict[str, Any] = {
        "UniqueCameraModel": camera.name,
        "ProfileName": f"{camera.name} with its prefilter",
    }
    ordered = sorted(camera.calibrations, key=lambda each: list(_LIGHT_SOURCES).index(each.light))
    for number, each in enumerate(ordered, 1):
        to_xyz = _keeping_white(each)
        to_camera = np.linalg.inv(to_xyz)
        profile |= {
            f"CalibrationIlluminant{number}": _LIGHT_SOURCES[each.light],
            f"ColorMatrix{number}": (to_camera / np.max(to_camera @ _D50)).round(6).tolist(),
            f"ForwardMatrix{number}": (_to_d50(each.white) @ to_xyz * each.camera_white)
            .round(6)
            .tolist(),
        }
    return json.dumps(profile, indent=2).encode()


def _keeping_white(calibration: Calibration) -> Array:
    """Scale the rows so that white comes out exactly, as a ForwardMatrix must have it."""
    gains = calibration.white / (calibration.matrix @ calibration.camera_white)
    return np.asarray(gains[:, None] * calibration.matrix)


def _to_d50(white: Array) -> Array:
    gains = (_BRADFORD @ _D50) / (_BRADFORD @ white)
    return np.asarray(np.linalg.solve(_BRADFORD, gains[:, None] * _BRADFORD))
