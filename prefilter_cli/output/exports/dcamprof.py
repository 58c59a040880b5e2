"""The filtered camera's curves, as the SSF file that `dcamprof make-target -c` takes."""

import json

from prefilter_cli.output.exports.camera import for_profile
from prefilter_cli.output.exports.curves import GRID, sensitivities
from prefilter_cli.output.exports.request import Exported, Request


def write(request: Request) -> Exported:
    camera = for_profile(request)
    curves = sensitivities(camera)
    first, second, *_, last = map(round, GRID.tolist())
    document = {
        "camera_name": camera.identity.name,
        "ssf_bands": [first, last, second - first],
        **dict(zip(("red_ssf", "green_ssf", "blue_ssf"), curves.values.tolist(), strict=True)),
    }
    return Exported(json.dumps(document, indent=2).encode(), curves.notes, curves.warnings)
