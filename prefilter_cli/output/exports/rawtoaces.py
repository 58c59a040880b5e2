"""The filtered camera's curves, as a spectral data set in rawtoaces-data's schema 1.0.0."""

import json
from datetime import UTC, datetime

from prefilter_cli.output.exports.camera import for_profile
from prefilter_cli.output.exports.curves import GRID, sensitivities
from prefilter_cli.output.exports.request import Exported, Request
from prefilter_cli.support.version import __version__


def write(request: Request) -> Exported:
    camera = for_profile(request)
    curves, identity, record = sensitivities(camera), camera.identity, camera.bare.record
    credit = [f"The camera was measured by {record['credit']}."] if "credit" in record else []
    header = {
        "schema_version": "1.0.0",
        "manufacturer": identity.make or "unknown",
        "model": identity.model or identity.source,
        "description": "camera spectral sensitivity data, behind a prefilter",
        "document_creator": f"prefilter {__version__}",
        "document_creation_date": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        "comments": " ".join([*credit, *curves.notes]),
        "license": record.get("licence") or f"that of the camera's data, {record['name']}",
    }
    samples = zip(GRID, curves.values.T.tolist(), strict=True)
    data = {
        "units": "relative",
        "index": {"main": ["R", "G", "B"]},
        "data": {"main": {f"{wavelength:g}": rgb for wavelength, rgb in samples}},
    }
    content = json.dumps({"header": header, "spectral_data": data}, indent=2).encode()
    return Exported(content, curves.notes, curves.warnings + identity.warnings)
