"""DCP and ICC profiles, in the programs that read them."""

import json
import re
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import tifffile
from export_support import (
    CHART,
    D50,
    darktable,
    rawtherapee,
    shot,
    through_embedded,
    through_profile,
)
from photo_support import program
from pytest import approx

import prefilter_cli

from support import GRID, SMOOTH, bell, colour, mean, run, scene_of, write_curves

CAMERA = "canon-eos-r5"


def design(**keys):
    result = run("solve-data", CHART, camera=CAMERA, filter=SMOOTH, **keys)
    prefilter_cli.save_result(result, "out")
    return result


def predicted(result, light):
    table = result.tables["delta_e"]
    return table["delta_e_76_filtered_mean"][list(table["illuminant"]).index(light)]


def tags(path):
    output = subprocess.check_output(
        [program("exiftool"), "-j", "-n", "-m", "-validate", "-all", path]
    )
    return json.loads(output)[0]


def rawtherapee_error(taken, profile):
    """Develop the chart with a profile. Only its overall exposure is set afterwards."""
    patches = taken.write("chart.dng")
    xyz = taken.from_d50(through_embedded(rawtherapee(profile), patches))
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


def little_cms(taken, gamma=1):
    return through_profile("a.icc", (0.7 * taken.rgb / taken.camera_white) ** (1 / gamma))


def argyll(taken):
    lines = "".join(f"{r} {g} {b}\n" for r, g, b in 0.7 * taken.rgb / taken.camera_white)
    command = [program("icclu"), "-v0", "-ir", "-px", "a.icc"]
    return np.array(
        subprocess.check_output(command, input=lines, text=True).split(), float
    ).reshape(-1, 3)


@pytest.fixture
def unseen(paper, cli):
    """Profile a bare camera on the SFU surfaces. Return a ColorChecker as `apply` gives it."""

    def applied(lights, light, **keys):
        keys |= {"camera": "canon-40d", "illuminants": lights, "camera_error": "none"}
        prefilter_cli.save_result(run("evaluate", paper, **keys), "out")
        taken = shot("canon-40d", light)
        patches = taken.write("chart.dng")
        flags = ["--out", "xyz.tif", "--space", "xyz", "--illuminant", light]
        cli("apply", "out", "chart.dng", *flags)
        return replace(taken, xyz=taken.exposed(patches(tifffile.imread("xyz.tif")))), patches

    return applied


def difference(taken, xyz):
    """Return the mean ΔE*ab of XYZ under D50, once its overall exposure is set."""
    xyz = taken.from_d50(xyz)
    return taken.error(xyz * taken.xyz[:, 1].sum() / xyz[:, 1].sum())


@pytest.mark.parametrize("correction", ["linear", "rpcc2"])
def test_other_programs_agree_with_apply(unseen, cli, correction):
    taken, patches = unseen("LED-B3", "LED-B3", correction=correction, fit="delta-e")
    for kind in ("dcp", "icc"):
        said = cli("export", "out", "--format", kind, "--out", f"a.{kind}").stderr
        assert "warning" not in said and "tints" not in said
        assert all(name in said for name in ("RawTherapee", "darktable", "Lightroom"))
    found = {
        "RawTherapee, DCP": through_embedded(rawtherapee("a.dcp"), patches),
        "RawTherapee, ICC": through_embedded(rawtherapee("a.icc"), patches),
        "darktable": through_embedded(darktable("a.icc"), patches),
        "Little CMS": little_cms(taken),
        "Argyll": argyll(taken),
    }
    cli("export", "out", "--format", "icc", "--out", "a.icc", "--gamma", 1.8)
    found["Little CMS, gamma 1.8"] = little_cms(taken, 1.8)
    errors = {name: difference(taken, xyz) for name, xyz in found.items()}
    assert max(errors.values()) < 0.15, errors


@pytest.mark.parametrize(("correction", "light"), [("rpcc2", "A"), ("nhppcc", "D65")])
def test_a_dcp_has_a_table_for_each_of_two_lights(unseen, cli, correction, light):
    taken, patches = unseen(["D65", "A"], light, correction=correction)
    assert "DCP Illuminant" in cli("export", "out", "--format", "dcp", "--out", "a.dcp").stderr
    developed = rawtherapee("a.dcp", 1 + ["A", "D65"].index(light))
    assert difference(taken, through_embedded(developed, patches)) < 0.15
    assert tags("a.dcp")["Validate"] == "0 0 0"


def test_the_note_on_a_least_squares_matrix_gives_the_real_difference(unseen, cli):
    taken, _ = unseen("D65", "D65")
    said = " ".join(cli("export", "out", "--format", "icc", "--out", "a.icc").stderr.split())
    assert "fit: delta-e" in said
    tint = float(re.search(r"grey by ΔE\*ab ([\d.]+)\.", said)[1])
    assert taken.error(taken.from_d50(little_cms(taken)) / 0.7) == approx(tint, rel=0.2)


def test_the_lookup_table_keeps_greys_and_shadows(cli):
    result = run("evaluate", illuminants="D50", correction="rpcc2")
    path = prefilter_cli.export(result, "icc").path
    greys = np.geomspace(1e-4, 1, 30)[:, None] * np.ones(3)
    true = colour.XYZ_to_Lab(greys * D50, colour.XYZ_to_xy(D50))
    assert np.linalg.norm(through_profile(path, greys, "Lab") - true, axis=1).max() < 0.2
    taken = shot("nikon-5100-npl", "D50")
    balanced = taken.rgb / taken.camera_white
    dark, wanted = through_profile(path, balanced / 64, "Lab"), through_profile(path, balanced) / 64
    wanted = colour.XYZ_to_Lab(wanted, colour.XYZ_to_xy(D50))
    assert np.linalg.norm(dark - wanted, axis=1).mean() < 0.15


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
    assert (stated["ProfileToneCurve"], stated["DefaultBlackRender"]) == ([[0, 0], [1, 1]], "None")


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
