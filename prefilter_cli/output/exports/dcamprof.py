"""The filtered camera's curves, for DCamProf to profile."""

import json

from prefilter_cli.output.exports.calibration import filtered_camera
from prefilter_cli.output.exports.camera import FilteredCamera
from prefilter_cli.output.exports.request import Exported, Request


def write(request: Request) -> Exported:
    camera = filtered_camera(request.result, (), as_designed=False)
    return Exported(_content(camera), camera.notes)


def _content(camera: FilteredCamera) -> bytes:
    """Return the SSF file that `dcamprof make-target -c` takes."""
    first, second, *_, last = map(round, camera.wavelengths.tolist())
    curves = zip(("red_ssf", "green_ssf", "blue_ssf"), camera.sensitivities.tolist(), strict=True)
    document = {
        "camera_name": camera.name,
        "ssf_bands": [first, last, second - first],
        **dict(curves),
    }
    return json.dumps(document, indent=2).encode()
