"""Reading a chart from a photo."""

import hashlib
import importlib
import subprocess
import sys

import numpy as np
import pytest
import tifffile
from photo_support import chart_picture, shared, write_dng, write_tiff
from typer import Typer
from typer.testing import CliRunner

from prefilter_cli.cli import read_chart as command
from prefilter_cli.photos.chart_photo import read_chart, write_chart
from prefilter_cli.photos.files.tiff import camera_names
from prefilter_cli.photos.layouts import layout_of, open_layout
from prefilter_cli.profiles.colour_spaces import SRGB, encode
from prefilter_cli.profiles.icc import rgb_profile
from prefilter_cli.support.errors import InputError

CLASSIC = open_layout()
RGB = 0.8 * CLASSIC.typical
PICTURE, CORNERS = chart_picture(RGB, pitch=24)
NOISY, _ = chart_picture(RGB, pitch=24, noise=0.01)
X_TRANS = "GGRGGBGGBGGRBRGRBGGGBGGRGGRGGBRBGBRG"


def picture_of(layout, **options):
    grid = np.zeros((layout.rows, layout.columns, 3))
    grid[tuple(layout.grid.T)] = 0.8 * layout.typical
    return chart_picture(grid.reshape(-1, 3), layout.rows, layout.columns, **options)


@pytest.mark.parametrize("upside_down", [False, True])
def test_the_real_chart_reads_as_its_authors_measured_it(tmp_path, upside_down):
    folder = shared("captures/flea3")
    path = folder / "chart.dng"
    if upside_down:  # the mosaic itself is turned, so GBRG becomes GRBG
        mosaic = (tifffile.imread(path)[::-1, ::-1] - 512.0) / (65535 - 512)
        path = write_dng(tmp_path / "turned.dng", np.dstack([mosaic] * 3), pattern="GRBG")
    expected = np.loadtxt(folder / "patches.csv", delimiter=",", skiprows=1)[:, 3:]
    np.testing.assert_allclose(read_chart(path, CLASSIC).rgb, expected, rtol=0.03)


def test_a_real_raw_file_without_a_chart_says_so():
    path = shared("captures/kodak-dc50.kdc")
    with pytest.raises(InputError, match=r"no chart was found in kodak-dc50.kdc.\n.*--corners"):
        read_chart(path, CLASSIC)
    assert camera_names(path.read_bytes())[0] == "Eastman Kodak Company"


@pytest.mark.parametrize(("rotation", "perspective"), [(37, 0.4), (100, -0.3), (225, 0.2)])
def test_a_chart_is_found_at_any_rotation_and_in_perspective(tmp_path, rotation, perspective):
    picture, corners = chart_picture(RGB, rotation=rotation, perspective=perspective, noise=0.01)
    reading = read_chart(write_dng(tmp_path / "a.dng", picture), CLASSIC)
    np.testing.assert_allclose(reading.corners, corners, atol=3)
    np.testing.assert_allclose(reading.rgb, RGB, rtol=0.01)
    assert reading.warnings == ()


@pytest.mark.parametrize("name", ["colorchecker-sg", "artist-paints"])
def test_charts_that_run_by_column_keep_their_order(tmp_path, name):
    shared("datasets/beyond-rgb")
    layout = open_layout(name)
    assert (layout.names[1], layout.cells[1].tolist()) == ("A:2", [1, 0])
    path = write_dng(tmp_path / "a.dng", picture_of(layout, rotation=190, pitch=24)[0])
    np.testing.assert_allclose(read_chart(path, layout).rgb, 0.8 * layout.typical, atol=2e-4)
    with pytest.raises(InputError, match="Name the right chart"):
        read_chart(path, CLASSIC)


def test_a_named_chart_has_its_layout_without_its_data(monkeypatch, tmp_path):
    shared("datasets/beyond-rgb")
    with_data = open_layout("colorchecker-sg")
    monkeypatch.setenv("PREFILTER_DATA", str(tmp_path))
    without = open_layout("colorchecker-sg")
    assert without.typical is None
    assert without.names == with_data.names
    np.testing.assert_array_equal(without.cells, with_data.cells)


def test_a_layout_comes_from_names_or_a_count_or_is_stated():
    def shape(*arguments):
        layout = layout_of(*arguments)
        return layout.rows, layout.columns, layout.cells[1].tolist()

    assert shape([f"{r}{c:02}" for r in "ABCD" for c in range(1, 7)], "a") == (4, 6, [0, 1])
    assert shape([f"{c}{r}" for c in "BCDE" for r in (2, 3)], "a") == (2, 4, [1, 0])
    assert shape([f"paint {n}" for n in range(24)], "a") == (4, 6, [0, 1])
    assert shape(list("abcdef"), "a", "3x2") == (3, 2, [0, 1])
    with pytest.raises(InputError, match="ROWSxCOLUMNS"):
        layout_of(list("abcdef"), "a")
    with pytest.raises(InputError, match="do not fill 4x2"):
        layout_of(list("abcdef"), "a", "4x2")
    with pytest.raises(InputError, match="Did you mean 'colorchecker'"):
        open_layout("colorcheker")


@pytest.mark.parametrize(
    ("write", "options"),
    [
        *((write, {"orientation": n}) for write in (write_dng, write_tiff) for n in range(2, 9)),
        (write_dng, {"black": (500, 520, 510, 490), "white": 16383, "pattern": "BGGR"}),
        (write_dng, {"pattern": X_TRANS, "neutral": (0.5, 1, 0.7)}),
        (write_tiff, {"dtype": np.float32, "compression": "zlib"}),
    ],
)
def test_values_are_raw_however_the_file_holds_them(tmp_path, write, options):
    path = write(tmp_path / "photo", PICTURE, make="Acme", model="One", **options)
    reading = read_chart(path, CLASSIC, CORNERS)
    np.testing.assert_allclose(reading.rgb, RGB, rtol=0.003, atol=1e-4)
    assert (reading.make, reading.model, reading.warnings) == ("Acme", "One", ())
    assert reading.sha256 == hashlib.sha256(path.read_bytes()).hexdigest()


def test_the_camera_is_named_from_a_header_inside_another_container(tmp_path):
    inner = write_tiff(tmp_path / "a.tif", PICTURE, make="Canon", model="Canon EOS R5").read_bytes()
    assert camera_names(b"\0\0\0\x18ftypcrx " + bytes(300) + inner) == ("Canon", "Canon EOS R5")
    assert camera_names(b"II*\0 and nothing") == ("", "")


@pytest.mark.parametrize(
    ("picture", "message"),
    [
        (1.6 * NOISY, "clipped in .*white"),
        (np.minimum(1.2 * NOISY, 0.8), "clipped in .*white"),  # a sensor that fills early
        (encode(PICTURE, 2.2), "gamma-encoded"),
        (PICTURE[::-1, ::-1], "upside down.\nGive the corners clockwise, from .*dark skin"),
        (0 * PICTURE, "black at every patch"),
    ],
)
def test_a_photo_that_would_mislead_is_refused(tmp_path, picture, message):
    with pytest.raises(InputError, match=message):
        read_chart(write_dng(tmp_path / "a.dng", picture), CLASSIC, CORNERS)


def test_darkness_and_glare_get_a_warning(tmp_path):
    def warnings(picture):
        return " ".join(
            read_chart(write_dng(tmp_path / "a.dng", picture), CLASSIC, CORNERS).warnings
        )

    y, x = np.mgrid[: len(PICTURE), : PICTURE.shape[1]]

    def glare(width):
        distance = np.hypot(x - CORNERS[2, 0], y - CORNERS[2, 1])
        return 0.12 * np.exp(-((distance / width) ** 2))[..., None] * RGB[18]

    assert "the chart is very dark" in warnings(0.02 * NOISY)
    assert "from glare, a shadow or an edge: black" in warnings(NOISY + glare(3))
    assert "too light, as from glare: black" in warnings(NOISY + glare(18))
    assert warnings(NOISY * (0.7 + 0.3 * x / x.max())[..., None]) == ""


@pytest.mark.parametrize(
    ("corners", "message"),
    [
        ("1,2,3", "not eight numbers"),
        ("1,2,3,4,5,6,7,nan", "not eight numbers"),
        (CORNERS[::-1], "do not go clockwise"),
        (CORNERS * 3, "lie outside"),
        (CORNERS / 200, "too small"),
    ],
)
def test_bad_corners_are_refused(tmp_path, corners, message):
    with pytest.raises(InputError, match=message):
        read_chart(write_dng(tmp_path / "a.dng", PICTURE), CLASSIC, corners)


def test_files_that_are_not_linear_camera_rgb_are_refused(tmp_path, monkeypatch):
    def refusal(path):
        with pytest.raises(InputError) as raised:
            read_chart(path, CLASSIC, CORNERS)
        assert path.name in str(raised.value).split("\n")[0]
        return str(raised.value)

    def holding(name, data):
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    tiff = tmp_path / "a.tif"
    assert "is a JPEG" in refusal(holding("a.NEF", b"\xff\xd8\xff\xe0" + bytes(99)))
    assert "not a raw file" in refusal(holding("a.txt", b"patch,R,G,B\n"))
    assert "8 bits" in refusal(write_tiff(tiff, PICTURE, dtype=np.uint8))
    profile = rgb_profile("sRGB", SRGB.to_d50, "srgb")
    assert "its colour profile shows" in refusal(write_tiff(tiff, PICTURE, iccprofile=profile))
    assert "large" in refusal(write_tiff(tiff, PICTURE * 1e60, dtype=np.float64))
    assert "NaN" in refusal(write_tiff(tiff, PICTURE * np.nan, dtype=np.float32))
    for whole in (write_tiff(tiff, PICTURE), write_dng(tmp_path / "a.dng", PICTURE)):
        assert "damaged" in refusal(holding("cut" + whole.suffix, whole.read_bytes()[:20_000]))
        with monkeypatch.context() as patch:
            patch.setattr("prefilter_cli.photos.files.photo.MOST_PIXELS", 1000)
            assert "the limit is" in refusal(whole)


@pytest.mark.parametrize(
    ("module", "cause", "fix"),
    [
        ("rawpy", "No module named 'rawpy'", r"\.\[photo\]"),
        ("cv2", "libGL.so.1: cannot open shared object file", "apt install libgl1.*--corners"),
    ],
)
def test_a_missing_library_gets_its_fix(tmp_path, monkeypatch, module, cause, fix):
    path, real = write_dng(tmp_path / "a.dng", PICTURE), importlib.import_module

    def import_module(name):
        if name == module:
            raise ImportError(cause)
        return real(name)

    monkeypatch.setattr(importlib, "import_module", import_module)
    with pytest.raises(InputError, match=fix):
        read_chart(path, CLASSIC)


def test_importing_the_package_loads_no_library_of_the_extra():
    script = """
import importlib, pkgutil, sys, prefilter_cli.photos as photos
for module in pkgutil.walk_packages(photos.__path__, "prefilter_cli.photos."):
    importlib.import_module(module.name)
print(*{"rawpy", "tifffile", "cv2", "colour"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == ""


def test_the_command_writes_the_table_and_the_picture(tmp_path):
    app = Typer()
    app.command()(command.read_chart)
    image, out = write_dng(tmp_path / "a.dng", PICTURE), tmp_path / "new" / "patches.csv"
    corners = ",".join(map(str, CORNERS.ravel()))
    done = CliRunner().invoke(app, [str(image), "--out", str(out), "--corners", corners])
    assert "Read 24 patches" in done.output
    assert out.read_text().startswith("patch,R,G,B\ndark skin,")
    values = np.loadtxt(out, delimiter=",", skiprows=1, usecols=(1, 2, 3))
    np.testing.assert_allclose(values, RGB, atol=1e-4)
    assert out.with_name("patches-sampled.png").read_bytes().startswith(b"\x89PNG")


def test_the_photo_is_never_written_over(tmp_path):
    image = write_dng(tmp_path / "a.dng", PICTURE)
    before = image.read_bytes()
    (tmp_path / "soft.csv").symlink_to(image)
    (tmp_path / "hard.csv").hardlink_to(image)
    for out in ("a.dng", "soft.csv", "hard.csv", "new/../a.dng"):
        with pytest.raises(InputError, match="would replace the input"):
            write_chart(image, tmp_path / out, corners=CORNERS)
    assert image.read_bytes() == before
