"""An ICC input profile, from white-balanced camera RGB to XYZ under D50."""

from prefilter_cli.output.exports.calibration import balanced_to_d50, calibrate
from prefilter_cli.output.exports.camera import flat_warnings, for_profile
from prefilter_cli.output.exports.lights import one_light
from prefilter_cli.output.exports.request import Exported, Request
from prefilter_cli.profiles.icc import matrix_profile
from prefilter_cli.support.errors import InputError


def write(request: Request) -> Exported:
    gamma = 1.0 if request.gamma is None else request.gamma
    if not 1 <= gamma <= 3:
        raise InputError(f"--gamma is {gamma:g}.\nGive a number from 1, for linear RGB, to 3.")
    camera = for_profile(request)
    light, identity = one_light(camera, request.lights), camera.identity
    content = matrix_profile(
        f"{identity.name} with its prefilter, under {light.name}",
        balanced_to_d50(calibrate(camera, light)),
        gamma,
        make=identity.make,
        model=identity.model,
    )
    return Exported(content, light.notes, light.warnings + flat_warnings(camera))
