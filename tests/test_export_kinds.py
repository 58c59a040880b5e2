"""Each kind of result is exported rightly, or refused with what to do."""

import csv
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from export_support import CHART, shot, through_profile
from pytest import approx

import prefilter_cli
from prefilter_cli import InputError, export
from prefilter_cli.spectra import catalogue, download

from support import GRID, ROOT, SMALL, bell, camera_file, mean, run, write_curves

OF_A_CAMERA = ("dcp", "icc", "clf", "dng", "rawtoaces", "dcamprof")
DATED = ("export-rawtoaces", "export-xlsx")
EARLIER = sorted(
    table.parent
    for table in (ROOT / "tests" / "fixtures").glob("format-1*/*/matrices.csv")
    if table.parent.name != "two-shots"
)
PINK = 0.9 - 0.5 * bell(530, 40)


@pytest.fixture
def part(cli):
    return {"filter": write_curves("part.csv", GRID, [PINK], "nm,T")}


def matrix_of(result, **options):
    """Return the product of the CLF's two matrices, on the scale of its largest entry."""
    root = ElementTree.parse(export(result, "clf", **options).path).getroot()
    balance, matrix = (
        np.array(node.text.split(), float).reshape(3, 3) for node in root.findall(".//{*}Array")
    )
    return scaled(matrix @ balance)


def scaled(matrix):
    return matrix / matrix.max()


def document(result, kind="rawtoaces", **options):
    return json.loads(export(result, kind, **options).path.read_text())


def curves_of(result, **options):
    return scaled(
        np.array(list(document(result, **options)["spectral_data"]["data"]["main"].values())).T[
            :, 4:65:2
        ]
    )


@pytest.mark.parametrize(
    "keys",
    [
        {"matrices": "shared"},
        {"optics": "part.csv"},
        {"noise": {"snr_db": 25}},
        {"correction": "rpcc2"},
    ],
    ids=lambda keys: next(iter(keys)),
)
def test_the_matrix_is_the_results_own(part, keys):
    result = run("evaluate", SMALL, evaluate=part, **keys)
    assert matrix_of(result, illuminants="A") == approx(scaled(result.matrices["A"]))


@pytest.mark.parametrize(
    ("correction", "held_by"), [("linear", OF_A_CAMERA), ("rpcc2", ("dcp", "icc")), ("pcc2", ())]
)
def test_a_format_that_cannot_hold_the_correction_says_so(cli, correction, held_by):
    result = run("evaluate", SMALL, correction=correction)
    shot("nikon-5100-npl", "D65").write("chart.dng")
    written = {kind: export(result, kind) for kind in OF_A_CAMERA}
    (written["apply"],) = prefilter_cli.apply(result, "chart.dng", "a.tif")
    quiet = {name for name, file in written.items() if "scored with" not in " ".join(file.warnings)}
    assert quiet == ({*held_by, "apply"} if held_by else set())


def test_only_a_camera_behind_a_filter_is_said_to_have_one(part):
    for keys in ({}, {"evaluate": part}):
        result = run("evaluate", SMALL, **keys)
        for kind in ("icc", "clf", "dng"):
            assert (b"its prefilter" in export(result, kind).path.read_bytes()) == bool(keys)


@pytest.mark.parametrize("model", ["EOS R6m2", "EOS DIGITAL REBEL XTi", "Z 6_2", "EOS M50"])
def test_a_dcp_names_the_camera_as_adobe_does(cli, model):
    prefilter_cli.save_result(run("evaluate", SMALL), "out")
    stored = Path("out/profile.json")

    def exported(*flags, **identity):
        profiles = json.loads(stored.read_text())
        profiles["cameras"][0]["identity"] |= identity
        stored.write_text(json.dumps(profiles))
        said = cli("export", "out", "--format", "dcp", *flags).stderr
        return "Adobe has another name" in said, Path("out/export-dcp.dcp").read_bytes()

    assert exported(make="Canon", model=model)[0] == (model != "EOS M50")
    assert not exported("--model", model)[0]
    is_warned, content = exported(unique_model="Its Own Name")
    assert not is_warned and b"Its Own Name\0" in content
    assert b"Canon EOS 40D\0" in exported("--model", "EOS 40D")[1]


def test_the_curves_are_behind_the_optics(part):
    camera = camera_file("camera.csv")
    result = run("evaluate", SMALL, camera=camera, evaluate=part, optics="part.csv")
    bare = np.loadtxt(camera, delimiter=",", skiprows=1)[:, 1:].T
    assert curves_of(result) == approx(scaled(bare * PINK**2), abs=1e-9)


def test_a_fleet_needs_its_camera_chosen(paper, part):
    cameras = ["canon-eos-r5", camera_file("mine.csv")]
    result = run("evaluate", SMALL, cameras=cameras, evaluate=part)
    for kind in OF_A_CAMERA:
        with pytest.raises(InputError, match=r"--camera: canon-eos-r5, mine\.csv"):
            export(result, kind)
    for asked, name in (("Canon EOS R5", "canon-eos-r5"), ("./mine.csv", "mine.csv")):
        assert matrix_of(result, camera=asked) == approx(scaled(result.matrices[f"{name}: D65"]))
    with pytest.raises(InputError, match="not one of the result's cameras"):
        export(result, "dcp", camera="canon-eos-r6")


def test_verify_exports_the_refitted_part_under_the_photos_name(part):
    camera, real = camera_file("camera.csv"), np.interp(GRID - 5, GRID, PINK)
    shot(camera, "D65", real).write("chart.dng", make="NIKON CORPORATION", model="NIKON Z 8")
    photos = [{"image": "chart.dng", "illuminant": "D65"}]
    result = run("verify", SMALL, camera=camera, evaluate=part, chart={"photos": photos})
    designed = run("evaluate", SMALL, camera=camera, evaluate=part)
    assert matrix_of(result) == approx(scaled(result.matrices["D65"]))
    assert matrix_of(result) != approx(matrix_of(designed), abs=0.005)
    refitted = np.array([result.tables["sensors"][channel] for channel in "RGB"])
    assert curves_of(result) == approx(scaled(refitted), abs=1e-9)
    assert document(result, "dcamprof")["camera_name"] == "Nikon Z 8"

    prefilter_cli.save_result(result, "out")
    before = export("out", "dcp").path.read_bytes()
    Path("chart.dng").rename("renamed.dng")
    assert export("out", "dcp").path.read_bytes() == before
    shot(camera, "A").write("chart.dng", make="Canon", model="Canon EOS R5")
    assert export("out", "dcp").path.read_bytes() == before


def test_a_result_that_was_moved_needs_nothing_else(paper, part, monkeypatch, tmp_path):
    keys = {"illuminants": "LED-B3", "correction": "rpcc2", "camera_error": "none"}
    prefilter_cli.save_result(run("evaluate", paper, evaluate=part, **keys), "out")
    shot(paper["camera"], "LED-B3", PINK).write("chart.dng")

    def used(folder):
        files = [export(folder, kind).path for kind in (*OF_A_CAMERA, "xlsx")]
        files += [prefilter_cli.apply(folder, "chart.dng", Path(folder, "a.tif"))[0].path]
        return [file.read_bytes() for file in files if file.stem not in DATED]

    before = used("out")
    Path("part.csv").unlink()
    Path("out").rename("moved")
    monkeypatch.setenv("PREFILTER_DATA", str(tmp_path / "nothing"))
    assert used("moved") == before
    with pytest.raises(prefilter_cli.PrefilterError):  # a new light does need the data
        export("moved", "icc", illuminants="FL11")


def test_an_edited_table_and_a_damaged_profile_are_named(cli):
    cli("evaluate", "--out", "out")
    before = export("out", "clf").path.read_bytes()
    table, profile = Path("out/matrices.csv"), Path("out/profile.json")
    table.write_text(re.sub(r"\.\d+", ".5", table.read_text()))
    said = " ".join(cli("export", "out", "--format", "clf").stderr.split())
    assert "uses profile.json, and never the values in matrices.csv" in said
    assert Path("out/export-clf.clf").read_bytes() == before
    for damaged in (profile.read_text()[:-9], profile.read_text().replace("camera_white", "w")):
        profile.write_text(damaged)
        assert "profile.json is damaged" in cli("export", "out", "--format", "dcp", status=2).stderr


@pytest.mark.parametrize("folder", EARLIER, ids=lambda folder: folder.name)
def test_an_earlier_releases_result_exports_its_own_matrices(cli, folder):
    result = prefilter_cli.load_result(folder)
    with (folder / "matrices.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in (rows[0], rows[-1]):
        stated = np.array([row[f"m{i}{j}"] for i in "123" for j in "123"], float).reshape(3, 3)
        found = matrix_of(result, illuminants=row["illuminant"], camera=row.get("camera"))
        assert found == approx(scaled(stated), abs=1e-6)


def test_a_designed_light_is_profiled_under_its_mix(cli):
    leds = np.array(
        [(1 + i % 3) * bell(centre, 22) for i, centre in enumerate(range(420, 690, 30))]
    )
    lamp = write_curves("lamp.csv", GRID, leds, "nm," + ",".join("ABCDEFGHI"))
    result = run("solve-light", CHART, leds=lamp, illuminants="D65")
    taken = shot("nikon-5100-npl", result.tables["drive"]["level"] @ leds, target="D65")
    xyz = through_profile(export(result, "icc").path, taken.rgb / taken.camera_white)
    assert taken.error(taken.from_d50(xyz)) == approx(mean(result), abs=0.1)
    assert "bare camera's curves" in export(result, "dcamprof").warnings[0]
    for kind, lights in (("dng", ()), ("dcp", "A")):
        with pytest.raises(InputError, match="for no other light"):
            export(result, kind, illuminants=lights)


@pytest.mark.parametrize(
    ("command", "keys", "words"),
    [
        ("evaluate", {"shots": 2}, "prefilter apply"),
        ("sweep", {"sweep": {"over": {"filter.min": [0.5]}}}, "one of its points"),
        ("compare", {"stock": {"folder": "."}}, "recommended one: prefilter"),
        ("estimate", {}, "solve-data --camera"),
    ],
)
def test_what_holds_no_single_matrix_has_only_a_workbook(part, command, keys, words):
    rgb = shot("nikon-5100-npl", "D65").rgb.tolist()
    chart = {"prior": "camera", "photos": [{"rgb": rgb, "illuminant": "D65"}]}
    result = getattr(prefilter_cli, command)(SMALL | {"evaluate": part, "chart": chart}, **keys)
    for kind in OF_A_CAMERA:
        with pytest.raises(InputError, match=words):
            export(result, kind)
    with pytest.raises(InputError, match="no layers"):
        export(result, "zemax")
    assert export(result, "xlsx").path.stat().st_size


def test_every_export_repeats_the_infrared_warning(cli):
    wide = np.arange(400.0, 1001, 10)
    curves = [bell(centre, 45, wide) + 0.2 * bell(850, 60, wide) for centre in (600, 535, 460)]
    camera = write_curves("camera.csv", wide, curves, "nm,R,G,B")
    result = run("solve-coating", SMALL, camera=camera, coating={"max_layers": 2, "starts": 1})
    (warning,) = (text for text in result.summary["warnings"] if "infrared" in text)
    for kind in (*OF_A_CAMERA, "xlsx", "zemax"):
        assert warning in export(result, kind).warnings


def test_rawtoaces_gets_back_each_cameras_own_make_and_model(paper, cli):
    cameras = catalogue.matching("rawtoaces/*")
    assert len(cameras) == 52
    for entry in cameras:
        alone = run("evaluate", CHART, illuminants="D65", camera=entry.name, camera_error="none")
        ours, theirs = document(alone)["header"], json.loads(download.fetch(entry))["header"]
        assert (ours["manufacturer"], ours["model"]) == (theirs["manufacturer"], theirs["model"])


def test_a_camera_with_no_name_is_warned_of_and_can_be_named(cli):
    prefilter_cli.save_result(run("evaluate", SMALL, camera=camera_file("mine.csv")), "out")
    assert "give --make and --model" in cli("export", "out", "--format", "rawtoaces").stderr
    header = json.loads(Path("out/export-rawtoaces.json").read_text())["header"]
    assert all(isinstance(value, str) and value for value in header.values())
    names = ["--make", "Phase One", "--model", "IQ4 150MP"]
    assert "warning" not in cli("export", "out", "--format", "dcp", *names).stderr
    assert b"Phase One IQ4 150MP\0" in Path("out/export-dcp.dcp").read_bytes()


@pytest.mark.parametrize(
    ("kind", "name", "is_warned"),
    [
        ("dng", "a.dcp", True),
        ("dcp", "a.ICC", True),
        ("dng", "a.dng", True),
        ("icc", "a.icm", False),
    ],
)
def test_another_formats_extension_is_warned_of(cli, kind, name, is_warned):
    written = export(run("evaluate", SMALL), kind, name)
    assert any("rename it" in warning for warning in written.warnings) == is_warned


def test_an_export_spares_the_results_inputs_and_drops_no_flag(part, cli):
    cli("evaluate", "--filter", "part.csv", "--out", "out")
    for flags, words in (
        (["dcamprof", "--out", "part.csv"], "is an input of the result"),
        (["xlsx", "--model", "X"], "--model has no effect"),
        (["icc", "--gamma", "0"], "--gamma is 0"),
    ):
        assert words in cli("export", "out", "--format", *flags, status=2).stderr


def test_control_characters_in_a_files_name_reach_no_table_or_report(cli):
    name = "a\x1b[31m\x07\nb"
    Path("gels").mkdir()
    write_curves(f"gels/{name}.csv", GRID, [PINK], "nm,T")
    lamp = write_curves(f"{name} lamp.csv", GRID, [0.3 + bell(600, 120)], "nm,power")
    keys = {"camera": camera_file(f"{name}.csv"), "stock": {"folder": "gels"}}
    result = run("pick", SMALL, illuminants=[lamp, "D65"], **keys)
    prefilter_cli.save_result(result, "out", report=True)
    for file in ("ranking.csv", "matrices.csv", "delta_e.csv", "report.html"):
        assert "a [31m  " in Path("out", file).read_text()
    for file in (*Path("out").glob("*.*"), *Path("out").glob("plots/*.svg")):
        assert not re.search(r"[\x07\x1b]", file.read_text()), file
    light, _ = prefilter_cli.load_result("out").matrices
    assert matrix_of("out", illuminants=light) == approx(scaled(result.matrices[light]))
