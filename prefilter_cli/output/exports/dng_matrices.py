"""A DNG camera profile's matrices, as chapter 6 of the DNG specification defines them."""

import numpy as np

from prefilter_cli.output.exports.calibration import balanced_to_d50, calibrate, keeping_white
from prefilter_cli.output.exports.camera import FilteredCamera, flat_warnings
from prefilter_cli.output.exports.lights import Light
from prefilter_cli.support.arrays import Array

_D50 = np.array([0.3457, 0.3585, 1 - 0.3457 - 0.3585]) / 0.3585  # DNG's connection space


def colour_matrix(to_xyz: Array) -> Array:
    """Return the matrix from XYZ to raw RGB, scaled so that D50 just fills a channel."""
    to_camera = np.linalg.inv(to_xyz)
    return np.asarray(to_camera / np.max(to_camera @ _D50))


def matrices(camera: FilteredCamera, light: Light, *, as_designed: bool) -> dict[str, Array]:
    """The first finds the light's temperature from the white balance; the second gives colour."""
    under_light = calibrate(camera, light, as_designed=False)
    wanted = calibrate(camera, light) if as_designed else under_light
    return {
        "ColorMatrix": colour_matrix(keeping_white(under_light)),
        "ForwardMatrix": balanced_to_d50(wanted, _D50),
    }


def profile_warnings(camera: FilteredCamera, lights: int) -> tuple[str, ...]:
    warnings = camera.identity.warnings + flat_warnings(camera)
    if lights > 1 and not camera.gains_known:
        warnings += (
            "the camera's curves do not give the balance between its channels, so a converter "
            "will misjudge the light's temperature and blend the two matrices wrongly; a dcp for "
            "one --illuminant is not affected",
        )
    return warnings
