import json
from xml.etree import ElementTree

import numpy as np
import openpyxl
import PyOpenColorIO
import pytest
from colour_hdri.models import matrix_camera_space_to_XYZ, xy_to_camera_neutral
from pytest import approx

import prefilter_cli

from support import GRID, SMOOTH, bell, camera_file, colour, contents, run, scene_of, write_curves

NAME = "=<b>&'x'"


@pytest.fixture
def design(cli, tmp_path):
    """A result in `out`, for a camera and a lamp whose names need care."""
    camera = camera_file(tmp_path / f"{NAME}.csv", np.arange(380.0, 741, 10))
    lamp = write_curves(tmp_path / f"{NAME} lamp.csv", GRID, [0.3 + bell(600, 120)], "nm,power")
    result = run("solve-data", camera=camera, illuminants=[lamp, "D50"], filter=SMOOTH)
    prefilter_cli.save_result(result, "out")
    return result


def simulated(design, light):
    """Return the chart's RGB and XYZ under a light, with a white surface last and its Y at 1."""
    scene = scene_of(camera=design.config["camera"], illuminants=light, reflectances="colorchecker")
    signals = np.vstack([scene.sets[0].surfaces, np.ones(31)]) * scene.sets[0].lights
    rgb, xyz = signals * design.transmittance @ scene.camera.T, signals @ scene.observer.T
    return rgb / rgb[-1, 1], xyz / xyz[-1, 1]


def errors(first, second, white):
    labs = (colour.XYZ_to_Lab(each, colour.XYZ_to_xy(white)) for each in (first, second))
    return colour.delta_E(*labs, method="CIE 1976")


@pytest.mark.parametrize("light", ["d50", "FL11"])
def test_opencolorio_maps_camera_rgb_to_xyz(design, cli, tmp_path, light):
    cli("export", "out", "--format", "clf", "--illuminant", light, "--out", "camera.clf")
    PyOpenColorIO.ClearAllCaches()
    transform = PyOpenColorIO.FileTransform(str(tmp_path / "camera.clf"))
    processor = PyOpenColorIO.Config.CreateRaw().getProcessor(transform).getDefaultCPUProcessor()
    rgb, xyz = simulated(design, light)
    mapped = np.array([processor.applyRGB(list(each)) for each in rgb])
    assert errors(mapped, xyz, xyz[-1]).mean() < 1
    if light == "d50":  # one of the result's own, whose matrix it must be
        expected = rgb @ design.matrices["D50"].T
        np.testing.assert_allclose(mapped / mapped[-1, 1], expected / expected[-1, 1], atol=1e-5)


def test_a_name_stays_text_in_the_clf(design, cli):
    cli("export", "out", "--format", "clf")
    assert ElementTree.parse("out/export-clf.clf").getroot().get("name").count(NAME) == 2


@pytest.mark.parametrize("light", ["A", "D65"])
def test_colour_hdri_renders_through_the_dng_matrices(design, cli, tmp_path, light):
    cli("export", "out", "--format", "dng", "--out", "profile.json")
    profile = json.loads((tmp_path / "profile.json").read_text())
    assert [profile[f"CalibrationIlluminant{i}"] for i in (1, 2)] == ["StdA", "D65"]
    colours, forwards = (
        [np.array(profile[f"{key}Matrix{i}"]) for i in (1, 2)] for key in ("Color", "Forward")
    )
    rgb, xyz = simulated(design, light)
    common = colour.XYZ_to_xy(xyz[-1]), 2856, 6504, *colours, np.eye(3), np.eye(3), np.ones(3)
    np.testing.assert_allclose(xy_to_camera_neutral(*common), rgb[-1], rtol=2e-3)

    d50 = colour.xy_to_XYZ([0.3457, 0.3585])
    np.testing.assert_allclose([each.sum(axis=1) for each in forwards], [d50, d50], atol=1e-5)
    adapted = colour.adaptation.chromatic_adaptation_VonKries(xyz, xyz[-1], d50, "Bradford")
    assert errors(rgb @ matrix_camera_space_to_XYZ(*common, *forwards).T, adapted, d50).mean() < 1


@pytest.mark.parametrize("kind", ["rawtoaces", "dcamprof"])
def test_the_curves_are_the_filtered_cameras_on_380_to_780_by_5(design, cli, tmp_path, kind):
    assert (
        "blind beyond 380–740 nm"
        in cli("export", "out", "--format", kind, "--out", "c.json").stderr
    )
    document = json.loads((tmp_path / "c.json").read_text())
    if kind == "rawtoaces":
        required = {
            "schema_version",
            "description",
            "document_creation_date",
            "document_creator",
            "license",
        }
        assert required <= document["header"].keys()
        samples = document["spectral_data"]["data"]["main"]
        assert list(samples) == [str(each) for each in range(380, 781, 5)]
        curves = np.transpose(list(samples.values()))
    else:
        assert (document["camera_name"], document["ssf_bands"]) == (NAME, [380, 780, 5])
        curves = np.array([document[f"{each}_ssf"] for each in ("red", "green", "blue")])
    expected = scene_of(camera=design.config["camera"]).camera * design.transmittance
    np.testing.assert_allclose(
        curves[:, 4:65:2] / curves[:, 4:65:2].max(), expected / expected.max(), atol=1e-9
    )
    vora = run("evaluate", camera=tmp_path / "c.json").summary["vora_value"]["native"]
    assert vora == approx(design.summary["vora_value"]["filtered"], abs=1e-3)


def test_the_workbook_holds_everything_and_no_formula(design, cli):
    cli("export", "out", "--format", "xlsx", "--out", "for-supplier.xlsx")
    book = openpyxl.load_workbook("for-supplier.xlsx")
    assert book.sheetnames == [
        "order",
        "summary",
        "filter",
        "matrices",
        "delta_e",
        "delta_e_by_surface",
        "inputs",
        "config",
    ]
    assert [row[1] for row in book["filter"].values][1:] == approx(design.transmittance)
    assert book["matrices"]["A2"].value == f"{NAME} lamp.csv"
    assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {
        "s",
        "n",
        "b",
        "inlineStr",
    }


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["clf", "--illuminant", "D66"], "own lights are"),
        (["dng", "--illuminant", "A"], "twice for dng"),
        (["dng", "--illuminant", "A", "--illuminant", "LED-B1"], "Choose from"),
        (["xlsx", "--out", "out/filter.csv"], "would replace the input"),
        (["xlsx", "--out", "out"], "is a folder"),
    ],
)
def test_a_bad_export_is_refused(design, cli, tmp_path, flags, words):
    before = contents(tmp_path)
    assert words in cli("export", "out", "--format", *flags, status=2).stderr
    assert contents(tmp_path) == before


def test_radiances_alone_give_no_matrix_for_a_light(cli):
    prefilter_cli.save_result(
        run("evaluate", reflectances=[], signals=[{"radiances": "cie-led"}]), "out"
    )
    assert "only radiances" in cli("export", "out", "--format", "dng", status=2).stderr
