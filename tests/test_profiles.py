"""DCP and ICC profiles, in the programs that read them."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import tifffile
from export_support import CHART, D50, shot, through_profile
from photo_support import program
from pytest import approx

import prefilter_cli

from support import GRID, SMOOTH, bell, colour, mean, run, scene_of, write_curves

CAMERA = "canon-eos-r5"
SETTINGS = """\
[Color Management]
InputProfile=file:{profile}
ToneCurve=true
DCPIlluminant=0
OutputProfile=RTv2_Large
[White Balance]
Setting=Camera
"""


def design(**keys):
    result = run("solve-data", CHART, camera=CAMERA, filter=SMOOTH, **keys)
    prefilter_cli.save_result(result, "out")
    return result


def predicted(result, light):
    table = result.tables["delta_e"]
    return table["delta_e_76_filtered_mean"][list(table["illuminant"]).index(light)]


def tags(path):
    output = subprocess.check_output([program("exiftool"), "-j", "-n", "-validate", "-all", path])
    return json.loads(output)[0]


def rawtherapee_error(taken, profile):
    """Develop the chart with a profile. Only its overall exposure is set afterwards."""
    patches = taken.write("chart.dng")
    Path("settings.pp3").write_text(SETTINGS.format(profile=Path(profile).absolute()))
    own = {name: str(Path("rawtherapee").absolute()) for name in ("RT_SETTINGS", "RT_CACHE")}
    flags = ["-q", "-Y", "-t", "-b16", "-o", "chart.tif", "-p", "settings.pp3", "-c", "chart.dng"]
    command = [program("rawtherapee-cli"), *flags]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | own)
    with tifffile.TiffFile("chart.tif") as tiff:
        Path("output.icc").write_bytes(tiff.pages[0].tags["InterColorProfile"].value)
        xyz = taken.from_d50(through_profile("output.icc", patches(tiff.asarray()) / 65535))
    return taken.error(xyz * taken.xyz[:, 1].sum() / xyz[:, 1].sum())


@pytest.mark.parametrize(
    ("keys", "lights"),
    [
        ({"illuminants": "D65"}, ["D65"]),
        ({"illuminants": "LED-B3"}, ["LED-B3"]),
        ({"illuminants": ["LED-B5", "LED-RGB1"]}, ["LED-B5", "LED-RGB1"]),
        ({"illuminants": "LED-B2", "target_illuminant": "D50"}, ["LED-B2"]),
        ({"illuminants": ["D65", "A", "FL11"], "matrices": "shared"}, ["FL11"]),
    ],
    ids=["daylight", "an LED", "two LEDs", "a target", "one matrix"],
)
def test_rawtherapee_reaches_the_predicted_error_with_the_dcp(paper, cli, keys, lights):
    result = design(**keys)
    cli("export", "out", "--format", "dcp", "--out", "camera.dcp")
    for light in lights:
        taken = shot(CAMERA, light, result.transmittance, keys.get("target_illuminant"))
        assert rawtherapee_error(taken, "camera.dcp") == approx(predicted(result, light), abs=0.2)


def test_rawtherapee_reaches_it_with_the_icc(paper, cli):
    result = design(illuminants="LED-B3")
    cli("export", "out", "--format", "icc", "--out", "camera.icc")
    taken = shot(CAMERA, "LED-B3", result.transmittance)
    assert rawtherapee_error(taken, "camera.icc") == approx(mean(result), abs=0.2)


@pytest.mark.parametrize("gamma", [1, 1.8])
def test_little_cms_maps_balanced_rgb_to_the_predicted_lab(paper, cli, gamma):
    result = design(illuminants=["LED-B3", "D65"])
    cli("export", "out", "--format", "icc", "--out", "camera.icc", "--gamma", gamma)
    taken, matrix = shot(CAMERA, "LED-B3", result.transmittance), result.matrices["LED-B3"]
    xyz = taken.rgb @ matrix.T / (matrix @ taken.camera_white)[1]
    adapted = colour.adaptation.chromatic_adaptation_VonKries(xyz, taken.white, D50, "Bradford")
    balanced = np.vstack([taken.rgb / taken.camera_white, np.ones(3)])
    *lab, white = through_profile("camera.icc", balanced ** (1 / gamma), "Lab")
    differences = lab - colour.XYZ_to_Lab(adapted, colour.XYZ_to_xy(D50))
    assert np.linalg.norm(differences, axis=1).max() < 0.2
    assert white == approx([100, 0, 0], abs=0.02)
    found = tags("camera.icc")
    assert (found["ProfileClass"], found["ProfileVersion"] >> 8) == ("scnr", 2)


def test_exiftool_reads_the_dcp(paper, cli):
    design()
    assert "holds A and D65" in cli("export", "out", "--format", "dcp", "--out", "a.dcp").stderr
    cli("export", "out", "--format", "dng", "--out", "a.json")
    found, stated = tags("a.dcp"), json.loads(Path("a.json").read_text())
    assert (found["FileType"], found["Validate"]) == ("DCP", "0 0 0")
    assert found["UniqueCameraModel"] == "Canon EOS R5"
    assert (found["CalibrationIlluminant1"], found["CalibrationIlluminant2"]) == (17, 21)
    for name in ("ColorMatrix1", "ColorMatrix2", "ForwardMatrix1", "ForwardMatrix2"):
        assert np.array(found[name].split(), float) == approx(np.ravel(stated[name]), abs=2e-6)


def test_lights_of_one_temperature_do_not_share_a_profile(paper, cli):
    design(illuminants=["FL1", "D65"])
    assert "for FL1 alone" in cli("export", "out", "--format", "dcp", "--out", "a.dcp").stderr
    found = tags("a.dcp")
    assert found["CalibrationIlluminant1"] == 12 and "ColorMatrix2" not in found
    both = ["--illuminant", "FL1", "--illuminant", "D65"]
    assert "too close in temperature" in cli("export", "out", "--format", "dng", *both).stderr
    assert "too close" not in cli("export", "out", "--format", "dng").stderr


def test_a_lamp_called_a_is_not_cie_a(paper, cli):
    lamps = write_curves("lamps.csv", GRID, [0.1 + bell(640, 110), 0.6 + bell(450, 60)], "nm,A,B")
    result = design(illuminants=lamps)

    def exported(of, kind, *lights):
        written = prefilter_cli.export(of, kind, f"file.{kind}", illuminants=lights)
        return written.path.read_bytes(), " ".join(written.warnings)

    standard = prefilter_cli.evaluate(CHART, camera=CAMERA, filter=result, illuminants=["A", "D65"])
    for lights in ((), ("A", "D65")):
        content, warnings = exported(result, "dng", *lights)
        assert content == exported(standard, "dng")[0] and "its own A, B" in warnings
    for kind in ("dcp", "icc", "clf"):
        own, warnings = exported(result, kind, "A")
        assert "write embedded/A" in warnings
        assert own != exported(result, kind, "embedded/A")[0] == exported(standard, kind, "A")[0]
    exported(result, "dcp")
    assert tags("file.dcp")["CalibrationIlluminant1"] != 17 and "ColorMatrix2" in tags("file.dcp")


def test_cie_a_under_another_name_is_still_cie_a(paper, cli):
    light = scene_of(illuminants="A").sets[0].lights
    design(illuminants=write_curves("bulb.csv", GRID, light, "nm,power"))
    cli("export", "out", "--format", "dcp", "--out", "a.dcp")
    assert tags("a.dcp")["CalibrationIlluminant1"] == 17
