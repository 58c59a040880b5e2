"""White balance and matrix in the Common LUT Format, version 3 (Academy S-2014-006)."""

from hashlib import sha256
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from prefilter_cli.output.exports.calibration import calibrate
from prefilter_cli.output.exports.camera import flat_warnings, for_profile
from prefilter_cli.output.exports.lights import one_light
from prefilter_cli.output.exports.request import Exported, Request
from prefilter_cli.photos.correcting.transform import Transform
from prefilter_cli.support.names import printable


def write(request: Request) -> Exported:
    camera = for_profile(request)
    light = one_light(camera, request.lights)
    warnings = light.warnings + flat_warnings(camera)
    if not camera.gains_known:
        warnings += (
            "the camera's curves do not give the balance between its channels, so put your own "
            "white balance in place of the file's first matrix",
        )
    content = _content(camera.identity.name, calibrate(camera, light))
    return Exported(content, light.notes, warnings)


def _content(camera: str, calibration: Transform) -> bytes:
    """Return the transform from raw RGB, with white's green at 1, to XYZ with white's Y at 1."""
    white = calibration.camera_white
    steps = {
        "White balance": np.diag(white[1] / white),
        "Balanced RGB to XYZ": calibration.matrix * white,
    }
    identity = sha256(np.array(list(steps.values())).tobytes()).hexdigest()[:16]
    name = printable(f"{camera} with its prefilter, under {calibration.light}")

    root = Element(
        "ProcessList",
        xmlns="urn:AMPAS:CLF:v3.0",
        id=f"prefilter-{identity}",
        name=name,
        compCLFversion="3.0",
    )
    SubElement(root, "Description").text = name
    SubElement(root, "InputDescriptor").text = "Linear camera RGB, not balanced; white has G = 1"
    SubElement(root, "OutputDescriptor").text = "CIE XYZ; white has Y = 1"
    for step, matrix in steps.items():
        node = SubElement(root, "Matrix", name=step, inBitDepth="32f", outBitDepth="32f")
        lines = (" ".join(f"{value:.12g}" for value in row) for row in matrix)
        SubElement(node, "Array", dim="3 3").text = "\n" + "\n".join(lines) + "\n"
    indent(root)
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True)) + b"\n"
