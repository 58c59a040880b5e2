"""Charts as people hold them, and the sample files that each have one trait of real ones."""

import json

import numpy as np
import pandas
import pytest
from photo_support import chart_picture, patch_means, shared, write_dng
from typer.testing import CliRunner

import prefilter_cli
from prefilter_cli.cli.app import app
from prefilter_cli.photos.chart_photo import read_chart
from prefilter_cli.photos.files.opening import open_photo
from prefilter_cli.photos.layouts import open_layout
from prefilter_cli.photos.patch_order import strays
from prefilter_cli.photos.patch_tables import check_order, read_patches
from prefilter_cli.support.errors import InputError

CLASSIC = open_layout()
RGB = 0.8 * CLASSIC.typical
PICTURE, CORNERS = chart_picture(RGB, pitch=24)
READ_WHOLE = """gain-map.dng dark-float.dng fractional-black.dng black-by-row.dng below-black.dng
levels-by-channel.dng analog-balance.dng sony-ycc.arw zipped-float.tif quad-bayer.dng
transfer-function.tif""".split()  # noqa: SIM905


@pytest.fixture(scope="module")
def traits():
    folder = shared("captures/traits")
    return folder, json.loads((folder / "expected.json").read_text())


@pytest.fixture(scope="module")
def spyder():
    return open_layout(str(shared("captures/nikon-d5600/charts/spyder.csv")))


def assert_same(rgb, expected):
    """To 3 %, or near black to a 500th of white, after one gain."""
    expected = np.array(expected)
    errors = np.abs(rgb / np.median(rgb / expected) - expected)
    assert (errors <= np.maximum(0.03 * expected, expected.max() / 500)).all()


@pytest.mark.parametrize("name", READ_WHOLE)
def test_each_sample_file_reads_to_its_patches_in_both_commands(traits, name):
    folder, expected = traits
    reading = read_chart(folder / name, CLASSIC, expected["corners"])
    assert_same(reading.rgb, expected["patches"])
    assert reading.left_out == {}
    sharp = open_photo(folder / name, np.array(expected["patches"][18]))  # as `apply` opens it
    applied = patch_means(sharp.pixels * sharp.scale, reading.corners, radius=10)
    assert_same(applied, expected["patches"])
    assert applied.sum() == pytest.approx(reading.rgb.sum(), rel=0.01)


def test_the_sample_files_with_a_spoilt_patch_lose_only_that(traits):
    folder, expected = traits
    for name, number in expected["leaves_out"].items():
        reading = read_chart(folder / name, CLASSIC, expected["corners"], lenient=True)
        assert reading.left_out == {number - 1: "covered" if "covered" in name else "clipped"}
        assert_same(*(np.delete(v, number - 1, 0) for v in (reading.rgb, expected["patches"])))
        assert (reading.warnings, reading.unique_model) == ((), "Test camera")
    with pytest.raises(InputError, match="clipped in white"):
        read_chart(folder / "fills-early.dng", CLASSIC, expected["corners"])


def test_the_other_sample_files(traits, spyder):
    folder, expected = traits
    assert open_photo(folder / "default-crop.dng").size == "308×224"
    two = read_chart(folder / "two-charts.dng", CLASSIC)
    assert_same(two.rgb, expected["patches"])
    assert "a second chart" in two.warnings[0]
    found = read_chart(folder / "hinged.dng", spyder)
    for reading in (found, read_chart(folder / "hinged.dng", spyder, found.corners)):
        assert_same(reading.rgb, expected["reads_to_spyder_patches"]["hinged.dng"])
        assert reading.warnings == ()

    def table(name):
        patches = read_patches((folder / name).read_bytes(), name, CLASSIC.names)
        return patches, check_order(patches.rgb, CLASSIC.typical, CLASSIC, name)

    for name, note in (("translated-names.csv", "chart's order"), ("passport.ti3", "out SAT1")):
        patches, warnings = table(name)
        np.testing.assert_allclose(patches.rgb, expected["patches"], atol=1e-5)
        assert (note in patches.notes[-1], warnings) == (True, ())
    assert "corrected them already" in table("developed.csv")[1][0]


def hinged_picture(layout, gap, fold=0.0, rotation=0.0):
    """Lay two leaves side by side. `fold` gives the right one a perspective of its own."""
    grid = np.zeros((6, 8, 3))
    grid[tuple(layout.grid.T)] = 0.8 * layout.typical
    way = (
        (2 + gap / 2) * 26 * np.array([np.cos(np.radians(rotation)), np.sin(np.radians(rotation))])
    )
    options = {"pitch": 26, "size": (320, 360), "rotation": rotation}
    left, first = chart_picture(grid[:, :4].reshape(-1, 3), 6, 4, shift=-way, **options)
    right, second = chart_picture(
        grid[:, 4:].reshape(-1, 3), 6, 4, shift=way, perspective=fold, **options
    )
    is_left = (
        np.dstack(np.indices((320, 360))[::-1] - np.array([179.5, 159.5])[:, None, None]) @ way < 0
    )
    return np.where(is_left[..., None], left, right), [first[0], second[1], second[2], first[3]]


@pytest.mark.parametrize(("gap", "fold", "rotation"), [(0, 0, 0), (1, 0, 170), (1.4, 0.15, 20)])
def test_a_hinge_is_measured_in_the_picture(tmp_path, spyder, gap, fold, rotation):
    picture, corners = hinged_picture(spyder, gap, fold, rotation)
    path = write_dng(tmp_path / "a.dng", picture)
    for given in (None,) if fold else (None, corners):
        reading = read_chart(path, spyder, given)
        np.testing.assert_allclose(reading.rgb, 0.8 * spyder.typical, atol=3e-4)
        assert reading.cells[:, 1].max() == pytest.approx(7 + gap, abs=0.15)
    assert spyder.cells[:, 1].max() == pytest.approx(8.37)


def test_a_covered_patch_is_left_out_of_the_table(tmp_path):
    thumb = np.where(np.arange(24)[:, None] == 12, RGB[1], RGB)
    image, out = write_dng(tmp_path / "a.dng", chart_picture(thumb)[0]), tmp_path / "a.csv"
    done = CliRunner().invoke(app, ["read-chart", str(image), "--out", str(out)])
    assert "Read 23 patches" in done.output
    assert "left out blue" in done.output
    assert list(pandas.read_csv(out).patch) == [name for name in CLASSIC.names if name != "blue"]


def test_a_hidden_row_is_named(tmp_path):
    hand = np.vstack([RGB[:18], [RGB[1]] * 6])
    path = write_dng(tmp_path / "a.dng", chart_picture(hand, pitch=24)[0])
    with pytest.raises(InputError, match=r"white.*black.*as if something hid them"):
        read_chart(path, CLASSIC, CORNERS, lenient=True)
    with pytest.raises(InputError, match="as if something hid them"):
        check_order(hand, CLASSIC.typical, CLASSIC, "patches.csv")


def test_glare_and_exchanged_patches_are_not_taken_for_covered(tmp_path):
    def reading(rgb):
        path = write_dng(tmp_path / "a.dng", chart_picture(rgb, pitch=24)[0])
        return read_chart(path, CLASSIC, CORNERS, lenient=True)

    assert reading(RGB + np.outer(np.arange(24) == 23, 0.1 * RGB[18])).left_out == {23: "glare"}
    with pytest.raises(InputError, match="changed places"):
        reading(RGB[[*range(13), 14, 13, *range(15, 24)]])


def test_no_real_patch_is_taken_for_covered_but_those_that_were_spoilt():
    folder = shared("captures/nikon-d5600")
    for chart in (folder / "charts").iterdir():
        layout = open_layout(str(chart))
        for path in set(folder.glob(f"*/{chart.name}")) - {chart}:
            rgb = read_patches(path.read_bytes(), path.name, layout.names).rgb
            is_spoilt = path.match("room-3000k/classic.csv")
            assert strays(rgb, layout.typical, layout.cells).any() == is_spoilt


def test_a_white_that_lacks_only_its_green_is_clipped(tmp_path):
    picture = np.minimum(PICTURE, 0.88 * RGB.max())
    picture += np.random.default_rng(0).normal(0, 0.002, picture.shape)
    path = write_dng(tmp_path / "a.dng", picture)
    assert read_chart(path, CLASSIC, CORNERS, lenient=True).left_out == {18: "clipped"}
    with pytest.raises(InputError, match="is clipped in"):
        read_chart(write_dng(path, 4 * PICTURE), CLASSIC, CORNERS, lenient=True)


@pytest.mark.parametrize("orientation", [1, 3, 6, 8])
def test_a_flat_evens_the_patches_whichever_way_up(tmp_path, orientation):
    y, x = np.meshgrid(*(np.linspace(-1, 1, side) for side in PICTURE.shape[:2]), indexing="ij")
    light = 1 + x[..., None] * [0.3, 0.2, 0.1] + 0.1 * y[..., None]
    flat = write_dng(tmp_path / "flat.dng", light * [0.2, 0.4, 0.3], orientation=orientation)
    path = write_dng(tmp_path / "a.dng", PICTURE * light, orientation=orientation)
    np.testing.assert_allclose(read_chart(path, CLASSIC, CORNERS, flat=flat).rgb, RGB, rtol=0.02)


def test_a_fault_of_the_reference_is_laid_on_it(tmp_path):
    chart = pandas.read_csv(shared("captures/nikon-d5600/charts/classic.csv"), index_col=0)
    down = chart.iloc[:, np.arange(24).reshape(4, 6).T.ravel()]
    down.set_axis([f"paint {n}" for n in range(24)], axis=1).to_csv(tmp_path / "down.csv")
    chart.rename(columns={"B2": "B1"}).to_csv(tmp_path / "twice.csv")
    image = write_dng(tmp_path / "a.dng", PICTURE)
    for corners in (None, CORNERS):
        with pytest.raises(InputError, match=r"^down.csv lists its patches column by column"):
            prefilter_cli.read_chart(image, chart=tmp_path / "down.csv", corners=corners)
    with pytest.raises(InputError, match=r"^twice.csv has patch 'B1' more than once"):
        prefilter_cli.read_chart(image, chart=tmp_path / "twice.csv")


def test_names_that_are_partly_the_charts_go_by_order_only_in_their_places():
    def read(names):
        rows = (f"{name},{r},{g},{b}\n" for name, (r, g, b) in zip(names, RGB, strict=True))
        return read_patches("".join(rows).encode(), "patches.csv", CLASSIC.names)

    names = [f"couleur {letter}" for letter in "abcdefghijklmnopqrstuvwx"]
    assert read([*names[:6], "Orange", *names[7:]]).names == CLASSIC.names
    with pytest.raises(InputError, match="has no 'couleur b'"):
        read(["Orange", *names[1:]])
