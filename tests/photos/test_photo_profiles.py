"""ICC profiles and colour spaces, against Little CMS, ExifTool and colour-science."""

import subprocess

import numpy as np
import pytest
from photo_support import program

from prefilter_cli.profiles.colour_spaces import (
    D50,
    PROPHOTO,
    RGB_SPACES,
    SRGB,
    bradford,
    decode,
    encode,
)
from prefilter_cli.profiles.icc import rgb_profile

from support import colour

RGB = np.array([[1, 1, 1], [0.2, 0.5, 0.7], [0.8, 0.3, 0.1], [0.03, 0.02, 0.04]])
CAMERA = np.array([[0.72, 0.19, 0.0542], [0.28, 0.93, -0.21], [0.03, -0.23, 1.0249]])


@pytest.mark.parametrize(
    ("matrix", "curve", "kind"),
    [
        (CAMERA, 1.0, "input"),
        (PROPHOTO.to_d50, PROPHOTO.curve, "display"),
        (SRGB.to_d50, "srgb", "display"),
    ],
)
def test_little_cms_maps_rgb_as_the_profile_says(tmp_path, matrix, curve, kind):
    path = tmp_path / "profile.icc"
    path.write_bytes(rgb_profile("A test", matrix, curve, kind))
    lines = "".join(" ".join(map(str, 255 * rgb)) + "\n" for rgb in RGB)
    command = [program("transicc"), "-n", "-t1", f"-i{path}", "-o*XYZ"]
    done = subprocess.run(command, input=lines, text=True, capture_output=True, check=True)
    xyz = np.array(done.stdout.split(), dtype=float).reshape(-1, 3) / 100
    np.testing.assert_allclose(xyz, decode(RGB, curve) @ matrix.T, atol=1e-4)


def test_exiftool_reads_the_names(tmp_path):
    path = tmp_path / "profile.icc"
    path.write_bytes(rgb_profile("Caméra\nunder D65", CAMERA, make="Canon", model="EOS 40D"))
    tags = ["-ProfileDescription", "-DeviceMfgDesc", "-DeviceModelDesc", "-ProfileClass"]
    lines = subprocess.check_output([program("exiftool"), "-s3", *tags, path], text=True)
    assert lines.splitlines() == ["Camera under D65", "Canon", "EOS 40D", "Input Device Profile"]


@pytest.mark.parametrize(
    ("space", "name"),
    list(
        zip(
            RGB_SPACES.values(),
            ["ProPhoto RGB", "sRGB", "Adobe RGB (1998)", "ECI RGB v2"],
            strict=True,
        )
    ),
)
def test_spaces_agree_with_colour_science(space, name):
    theirs = colour.RGB_to_XYZ(RGB, name, colour.XYZ_to_xy(D50), "Bradford", True)
    np.testing.assert_allclose(decode(RGB, space.curve) @ space.to_d50.T, theirs, atol=3e-4)
    np.testing.assert_allclose(encode(decode(RGB, space.curve), space.curve), RGB)


def test_bradford_agrees_with_colour_science():
    white = np.array([1.0985, 1, 0.3558])
    theirs = colour.adaptation.matrix_chromatic_adaptation_VonKries(white, D50, "Bradford")
    np.testing.assert_allclose(bradford(white), theirs, atol=1e-12)
