"""A dual-illuminant DNG camera profile, as the JSON that `dcamprof json2dcp` takes."""

import json
from typing import Any

from prefilter_cli.output.exports.camera import for_profile
from prefilter_cli.output.exports.dng_matrices import matrices, profile_warnings
from prefilter_cli.output.exports.light_sources import STANDARD, sources_of, too_close
from prefilter_cli.output.exports.lights import is_same, other_light, own_lights
from prefilter_cli.output.exports.request import Exported, Request
from prefilter_cli.spectra import catalogue
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import some


def write(request: Request) -> Exported:
    camera = for_profile(request)
    own = own_lights(camera)
    names = _standard_names(request.lights or ("A", "D65"))
    lights = [other_light(camera, f"{catalogue.EMBEDDED}/{name}") for name in names]
    profile: dict[str, Any] = {
        "UniqueCameraModel": camera.identity.name,
        "ProfileName": f"{camera.identity.name} with its prefilter",
    }
    for number, (name, light) in enumerate(zip(names, lights, strict=True), 1):
        profile[f"CalibrationIlluminant{number}"] = STANDARD[name].name
        for tag, matrix in matrices(camera, light, as_designed=False).items():
            profile[f"{tag}{number}"] = matrix.round(6).tolist()

    warnings = list(profile_warnings(camera, 2))
    if not sources_of(camera, *lights):
        warnings.append(
            f"{too_close(camera, *lights)}, so a converter will use the wrong matrix or a blend; "
            "write a profile for each with --format dcp and one --illuminant"
        )
    if not any(is_same(light, other) for light in lights for other in own):
        warnings.append(
            f"this profile is for CIE {' and '.join(names)}, and the result for its own "
            f"{some(light.name for light in own)}; --format dcp writes one for the result's lights"
        )
    if camera.target:
        warnings.append("this profile leaves out target_illuminant; --format dcp keeps it")
    return Exported(json.dumps(profile, indent=2).encode(), warnings=tuple(warnings))


def _standard_names(asked: tuple[str, ...]) -> list[str]:
    """Return the two lights, the warmer first."""
    entries = [catalogue.lookup(name, "illuminant") for name in asked]
    names = [name for name in STANDARD if any(entry and entry.name == name for entry in entries)]
    if len(names) != 2:
        raise InputError(
            f"--format dng cannot be for {' and '.join(asked)}: it names two different standard "
            f"lights.\nChoose from: {some(STANDARD)}. --format dcp takes any light."
        )
    return names
