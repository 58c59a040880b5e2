"""A profile as an ICC input profile, as a CLF transform, and as curves for other profilers."""

import json
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import partial
from hashlib import sha256
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from prefilter_cli.profiles.colour_spaces import balanced_to_d50, corrected_to_d50
from prefilter_cli.profiles.icc import rgb_profile
from prefilter_cli.profiles.profile import CURVE_GRID, Exported, Light, Profile, tint_notes
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import printable
from prefilter_cli.support.version import __version__


def icc(profile: Profile, lights: Sequence[Light], gamma: float = 1.0) -> Exported:
    """From white-balanced camera RGB to XYZ under D50."""
    if not 1 <= gamma <= 3:
        raise InputError(f"--gamma is {gamma:g}.\nGive a number from 1, for linear RGB, to 3.")
    (light,), identity = lights, profile.identity
    correction = light.correction.for_pictures
    content = rgb_profile(
        f"{profile.title}, under {profile.label(light)}",
        balanced_to_d50(correction),
        gamma,
        make=identity.make,
        model=identity.model,
        exact=None if correction.kind == "linear" else partial(corrected_to_d50, correction),
    )
    return Exported(content, tint_notes([correction]))


def clf(profile: Profile, lights: Sequence[Light]) -> Exported:
    """From raw RGB to XYZ, in the Common LUT Format, version 3 (Academy S-2014-006)."""
    (light,) = lights
    white = light.correction.camera_white
    steps = {
        "White balance": np.diag(white[1] / white),
        "Balanced RGB to XYZ": light.correction.matrix * white,
    }
    identity = sha256(np.array(list(steps.values())).round(8).tobytes()).hexdigest()[:16]
    name = printable(f"{profile.title}, under {profile.label(light)}")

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
        lines = (" ".join(f"{value:.9g}" for value in row) for row in matrix)
        SubElement(node, "Array", dim="3 3").text = "\n" + "\n".join(lines) + "\n"
    indent(root)
    content = bytes(tostring(root, encoding="UTF-8", xml_declaration=True)) + b"\n"
    unbalanced = (
        "the camera's curves do not give the balance between its channels, so put your own "
        "white balance in place of the file's first matrix",
    )
    return Exported(content, warnings=() if profile.gains_known else unbalanced)


def rawtoaces(profile: Profile, lights: Sequence[Light]) -> Exported:
    """The curves, as a spectral data set in rawtoaces-data's schema 1.0.0."""
    identity = profile.identity
    credit = [f"The camera was measured by {identity.credit}."] if identity.credit else []
    header = {
        "schema_version": "1.0.0",
        "manufacturer": identity.make or "unknown",
        "model": identity.model or identity.source,
        "description": "camera spectral sensitivity data"
        + ", behind a prefilter" * profile.has_filter,
        "document_creator": f"prefilter {__version__}",
        "document_creation_date": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        "comments": " ".join([*credit, *profile.curve_notes]),
        "license": identity.licence or f"that of the camera's data, {identity.source}",
    }
    samples = zip(CURVE_GRID, profile.curves.T.tolist(), strict=True)
    data = {
        "units": "relative",
        "index": {"main": ["R", "G", "B"]},
        "data": {"main": {f"{wavelength:g}": rgb for wavelength, rgb in samples}},
    }
    return _curves(profile, {"header": header, "spectral_data": data}, identity.warnings)


def dcamprof(profile: Profile, lights: Sequence[Light]) -> Exported:
    """The curves, as the SSF file that `dcamprof make-target -c` takes."""
    first, second, *_, last = map(round, CURVE_GRID.tolist())
    document = {
        "camera_name": profile.identity.name,
        "ssf_bands": [first, last, second - first],
        **dict(zip(("red_ssf", "green_ssf", "blue_ssf"), profile.curves.tolist(), strict=True)),
    }
    return _curves(profile, document)


def _curves(profile: Profile, document: object, warnings: tuple[str, ...] = ()) -> Exported:
    if profile.is_mix:
        warnings += (
            "solve-light has no filter, so these are the bare camera's curves; profile them "
            "under the column mix of mix.csv, or use --format dcp or icc",
        )
    elif profile.sole_light:
        warnings += (
            "these are the camera's curves times the light of its chart photo, so profile them "
            "under the equal-energy light E; for the camera's own, calibrate with --illuminant",
        )
    return Exported(json.dumps(document, indent=2).encode(), profile.curve_notes, warnings)
