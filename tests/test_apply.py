"""`apply`, from a result and a simulated mosaic to the error that the result predicts."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from export_support import CHART, shot, through_embedded
from photo_support import chart_picture, shared, write_dng, write_tiff
from pytest import approx

import prefilter_cli

from support import GRID, SMOOTH, bell, camera_file, contents, mean, run, scene_of, write_curves

PINK = 0.9 - 0.5 * bell(530, 40)


@pytest.fixture
def design(cli, tmp_path):
    """Run a command for a camera file, and save its result as `out`."""
    camera = camera_file(tmp_path / "camera.csv")

    def saved(command="solve-data", **keys):
        keys = {"camera": camera, "illuminants": "D65", "filter": SMOOTH} | keys
        result = run(command, CHART, **keys)
        prefilter_cli.save_result(result, "out")
        return result

    return saved


@pytest.fixture
def error(cli):
    """Photograph the chart, correct it to XYZ, and return its mean ΔE*ab."""

    def measured(taken, *flags):
        patches = taken.write("chart.dng")
        cli("apply", "out", "chart.dng", "--out", "xyz.tif", "--space", "xyz", *flags)
        return taken.error(taken.exposed(patches(tifffile.imread("xyz.tif"))))

    return measured


def by_light(result):
    table = result.tables["delta_e"]
    return dict(zip(table["illuminant"], table["delta_e_76_filtered_mean"], strict=True))


def test_a_mosaic_comes_to_the_predicted_error_under_each_light(design, error):
    result = design(illuminants=["LED-B3", "A"])
    for light, flags in (("LED-B3", []), ("A", ["--illuminant", "a"])):
        taken = shot("camera.csv", light, result.transmittance)
        assert error(taken, *flags) == approx(by_light(result)[light], abs=0.02)


def test_with_a_target_the_xyz_is_under_the_target(design, error):
    result = design(illuminants="LED-B2", target_illuminant="D50")
    taken = shot("camera.csv", "LED-B2", result.transmittance, "D50")
    assert error(taken) == approx(mean(result), abs=0.02)


def test_one_matrix_needs_no_word_of_the_light(design, error):
    result = design(illuminants=["D65", "A", "FL11"], matrices="shared")
    taken = shot("camera.csv", "A", result.transmittance)
    # The picture's own white is given Y = 1, which the result's score does not assume.
    xyz = taken.rgb @ result.matrices["A"].T / (result.matrices["A"] @ taken.camera_white)[1]
    assert error(taken) == approx(taken.error(xyz), abs=0.02)
    assert taken.error(xyz) == approx(by_light(result)["A"], abs=0.3)


def test_a_designed_light(design, error):
    leds = np.array(
        [(1 + i % 3) * bell(centre, 22) for i, centre in enumerate(range(420, 690, 30))]
    )
    lamp = write_curves("lamp.csv", GRID, leds, "nm," + ",".join("ABCDEFGHI"))
    result = design("solve-light", leds=lamp, filter={})
    taken = shot("camera.csv", result.tables["drive"]["level"] @ leds, target="D65")
    assert error(taken) == approx(mean(result), abs=0.02)


def test_two_shots(design, error, cli):
    part = write_curves("part.csv", GRID, [PINK], "nm,T")
    result = design("evaluate", shots=2, evaluate={"filter": part})
    bare, filtered = shot("camera.csv", "D65"), shot("camera.csv", "D65", PINK)
    filtered.write("filtered.dng")
    scene = scene_of(camera="camera.csv", illuminants="D65")
    green = scene.camera[1] * (light := scene.sets[0].lights[0])
    rgb = np.hstack([bare.rgb, filtered.rgb * (PINK @ green) / green.sum()])
    xyz = rgb @ result.matrices["D65"].T * green.sum() / (scene.observer[1] @ light)
    assert error(bare, "filtered.dng") == approx(bare.error(xyz), abs=0.02)
    assert "no second" in cli("apply", "out", "chart.dng", "--out", "a.tif", status=2).stderr


def test_verify_lends_the_matrix_of_the_real_part(design, error):
    designed = design()
    real = np.interp(GRID - 6, GRID, designed.transmittance) * (1 - 0.1 * bell(600, 60))
    taken = shot("camera.csv", "D65", real)
    as_designed = error(taken, "--white", "as-shot")
    part = write_curves("part.csv", GRID, [designed.transmittance], "nm,T")
    photos = [{"rgb": taken.rgb.tolist(), "illuminant": "D65"}]
    checked = design("verify", evaluate={"filter": part}, chart={"photos": photos})
    assert error(taken) == approx(mean(checked), abs=0.1)
    assert error(taken) < 0.7 * as_designed


@pytest.mark.parametrize("space", ["adobergb", "eciRGB"])
def test_little_cms_reads_each_space(design, cli, space):
    result = design()
    taken = shot("camera.csv", "D65", result.transmittance)
    patches = taken.write("chart.dng")
    cli("apply", "out", "chart.dng", "--out", "a.tif", "--space", space)
    xyz = through_embedded("a.tif", patches)
    assert taken.error(taken.exposed(taken.from_d50(xyz))) == approx(mean(result), abs=0.03)


@pytest.fixture(params=["xyz", "delta-e"])
def curved(cli, request):
    """`apply` with rpcc2, and with its matrix, from balanced RGB to XYZ / white."""

    def through(correction):
        result = run("evaluate", illuminants="D65", correction=correction, fit=request.param)

        def applied(rgb):
            rows = np.resize(rgb, (-(-len(rgb) // 2500) * 50, 50, 3))
            write_tiff("in.tif", rows * taken.camera_white, dtype=np.float32)
            prefilter_cli.apply(result, "in.tif", "out.tif", space="xyz", white="design")
            return tifffile.imread("out.tif").reshape(-1, 3)[: len(rgb)] / taken.white

        return applied

    taken = shot("nikon-5100-npl", "D65")
    return through("rpcc2"), through("linear")


def test_a_root_polynomial_comes_to_its_predicted_error(design, error):
    result = design("evaluate", camera="nikon-5100-npl", filter={}, correction="rpcc2")
    assert error(shot("nikon-5100-npl", "D65")) == approx(mean(result), abs=0.02)


def test_a_root_polynomial_keeps_greys_and_exposure(curved):
    polynomial, _ = curved
    levels = np.geomspace(1e-6, 50, 40)[:, None, None]
    colours = np.vstack([np.ones(3), np.random.default_rng(0).uniform(-0.1, 1, (60, 3))])
    found = polynomial((levels * colours).reshape(-1, 3)).reshape(40, -1, 3) / levels
    assert found[:, 0] == approx(1, abs=1e-4)
    assert np.ptp(found, axis=0).max() < 1e-4


def test_a_root_polynomial_gives_way_smoothly_to_the_matrix(curved):
    polynomial, matrix = curved
    # From grey, past each saturated LED and each mix of two, to negative values.
    ends = np.vstack([np.eye(3), 1 - np.eye(3), -np.ones(3), [1, 0.1, 0], [0, 0.3, 1]])
    steps = np.linspace(0, 1.2, 601)[:, None, None]
    rgb = (1 + steps * (ends - 1)).reshape(-1, 3)
    found, straight = (each(rgb).reshape(601, -1, 3) for each in (polynomial, matrix))
    assert found[500:] == approx(straight[500:], abs=1e-5)
    assert np.abs(found - straight).max() < 0.15
    assert np.abs(np.diff(found - straight, axis=0)).max() < 0.01


def test_a_root_polynomial_neither_tints_nor_magnifies_noise_near_black(curved):
    noise = 1e-3 * np.random.default_rng(0).standard_normal((10_000, 3))
    for level in (0, 2e-3):
        found, straight = (each(level + noise) for each in curved)
        assert found.mean(axis=0) == approx(straight.mean(axis=0), abs=1e-4)
        assert found.std(axis=0) == approx(straight.std(axis=0), rel=0.1)


@pytest.mark.parametrize(
    ("matrices", "flat"), [("per-light", True), ("shared", True), ("shared", False)]
)
@pytest.mark.parametrize("balance", ["automatic", "none"])
def test_a_forgotten_filter_or_the_wrong_light_is_noticed(design, cli, matrices, flat, balance):
    part = write_curves("part.csv", GRID, [PINK], "nm,T")
    design("evaluate", evaluate={"filter": part}, illuminants=["D65", "FL2"], matrices=matrices)

    def warned(light, transmittance, flat_light="D65"):
        taken, sheet = (
            shot("camera.csv", light, transmittance),
            shot("camera.csv", flat_light, PINK),
        )
        for name, own, picture in (
            ("chart.dng", taken, chart_picture(taken.rgb)[0]),
            ("flat.dng", sheet, np.ones((240, 320, 3)) * sheet.camera_white),
        ):
            neutral = own.camera_white if balance == "automatic" else None
            write_dng(name, 0.7 * picture / picture.max(), neutral=neutral)
        said = cli("apply", "out", "chart.dng", "--out", "a.tif", *["--flat", "flat.dng"] * flat)
        return "warning" in said.stderr

    assert not warned("D65", PINK)
    assert warned("D65", 1) and warned("A", PINK)
    if matrices == "shared":
        assert not warned("D50", PINK, "D50")  # between its own lights
        assert warned("A", PINK, "A")


def test_a_preset_white_balance_is_no_cause_for_a_warning_beside_a_flat(design, cli):
    design("evaluate", evaluate={"filter": write_curves("part.csv", GRID, [PINK], "nm,T")})
    bare, through = shot("camera.csv", "D65"), shot("camera.csv", "D65", PINK)
    write_dng(
        "flat.dng", np.full((240, 320, 3), 0.3) * through.camera_white, neutral=bare.camera_white
    )
    for taken in (through, bare):
        write_dng("chart.dng", chart_picture(0.3 * taken.rgb)[0], neutral=bare.camera_white)
        said = cli("apply", "out", "chart.dng", "--out", "a.tif", "--flat", "flat.dng").stderr
        assert ("warning" in said) == (taken is bare)


def test_several_pictures_open_in_their_profile_and_clipping_is_counted(design, cli):
    result = design()
    taken = shot("camera.csv", "D65", result.transmittance)
    patches = taken.write("first.dng")
    picture = np.full((60, 80, 3), 0.3) * taken.camera_white
    picture[:30] = 1
    write_dng("second.dng", picture, neutral=taken.camera_white)
    done = cli("apply", "out", "first.dng", "second.dng", "--out", "pictures")
    assert "correcting pictures" in done.stderr and done.stdout.count("Wrote") == 2
    xyz = through_embedded("pictures/first.tif", patches)
    assert taken.error(taken.exposed(taken.from_d50(xyz))) == approx(mean(result), abs=0.03)

    first, second = prefilter_cli.apply(result, ["first.dng", "second.dng"], "again")
    assert (first.clipped_in, second.clipped_in) == (0, approx(30 * 80, abs=2 * 80))
    assert "clipped in the camera" in second.warnings[0]
    assert contents(Path("again")) == contents(Path("pictures"))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["a.tif", "--out", "a.tif"], "would replace the input"),
        (["a.tif", "--out", "."], "would replace the input"),
        (["chart.dng", "--flat", "a.tif", "--out", "a.tif"], "would replace the input"),
        (["chart.dng", "--out", "b.tif", "--illuminant", "D66"], "own lights are D65"),
        (["chart.dng", "--out", "b.tif", "--space", "lab"], "not a colour space"),
    ],
)
def test_a_bad_call_writes_nothing(design, cli, tmp_path, flags, words):
    shot("camera.csv", "D65", design().transmittance).write("chart.dng")
    tifffile.imwrite("a.tif", np.full((40, 40, 3), 9000, np.uint16))
    before = contents(tmp_path)
    assert words in cli("apply", "out", *flags, status=2).stderr
    assert contents(tmp_path) == before


def test_the_pictures_before_a_bad_one_are_kept_and_named(design, cli):
    shot("camera.csv", "D65", design().transmittance).write("good.dng")
    Path("bad.dng").write_bytes(b"not a picture" * 100)
    done = cli("apply", "out", "good.dng", "bad.dng", "--out", "all", status=2)
    assert "good.tif" in done.stdout and "bad.dng" in done.stderr
    assert list(contents(Path("all"))) == ["good.tif"]


def test_real_raw_files_are_developed_and_another_camera_is_noticed(cli):
    cli("evaluate", "--out", "out")
    files = shared("captures/kodak-dc50.kdc"), shared("captures/flea3/chart.dng")
    assert "result is for the Nikon D5100" in cli("apply", "out", *files, "--out", "all").stderr
    assert tifffile.imread("all/kodak-dc50.tif").shape == (512, 768, 3)
    assert tifffile.imread("all/chart.tif").std() > 1000
