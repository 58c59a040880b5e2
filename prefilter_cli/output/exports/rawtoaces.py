"""The filtered camera's curves, for rawtoaces to profile."""

import json
from datetime import UTC, datetime

from prefilter_cli.output.exports.calibration import filtered_camera
from prefilter_cli.output.exports.camera import FilteredCamera
from prefilter_cli.output.exports.request import Exported, Request
from prefilter_cli.support.version import __version__


def write(request: Request) -> Exported:
    camera = filtered_camera(request.result, (), as_designed=False)
    return Exported(_content(camera), camera.notes)


def _content(camera: FilteredCamera) -> bytes:
    """Return a spectral data set in rawtoaces-data's schema 1.0.0."""
    # rawtoaces looks a camera up by make and model, as its raw files spell them.
    make, _, model = camera.name.rpartition("/")[2].replace("-", " ", 1).partition(" ")
    credit = [f"The camera was measured by {camera.credit}."] if camera.credit else []
    header = {
        "schema_version": "1.0.0",
        "manufacturer": make,
        "model": model or make,
        "description": "camera spectral sensitivity data, behind a prefilter",
        "document_creator": f"prefilter {__version__}",
        "document_creation_date": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        "comments": " ".join([*credit, *camera.notes]),
        "license": camera.licence,
    }
    samples = zip(camera.wavelengths, camera.sensitivities.T.tolist(), strict=True)
    data = {
        "units": "relative",
        "index": {"main": ["R", "G", "B"]},
        "data": {"main": {f"{wavelength:g}": rgb for wavelength, rgb in samples}},
    }
    return json.dumps({"header": header, "spectral_data": data}, indent=2).encode()
