"""A result works anywhere, with its inputs gone and its tables saved again by a spreadsheet."""

import csv
import shutil

import numpy as np
import pytest
from pytest import approx

import prefilter_cli
from prefilter_cli.result.model import without_paths

from support import GRID, ROOT, bell, camera_file, mean, write_curves

CONFIG = """\
camera: my camera.csv
optics: lens.csv
illuminants: [lamp.csv, A]
reflectances: colorchecker
filter: {mean: 0.5}
coating: {materials: [TiO2.csv, SiO2], max_layers: 4, starts: 1}
stock: {folder: gels, max_stack: 1}
sweep: {over: {camera: [my camera.csv]}}
"""


@pytest.fixture
def mine(tmp_path):
    folder = tmp_path / "private folder"
    shutil.copytree(ROOT / "configs" / "synthetic-filters", folder / "gels")
    camera_file(folder / "my camera.csv")
    write_curves(folder / "lens.csv", GRID, [0.9 - 0.3 * bell(400, 40)], "nm,transmittance")
    write_curves(folder / "lamp.csv", GRID, [0.4 + bell(450, 20) + bell(590, 60)], "nm,power")
    write_curves(folder / "TiO2.csv", GRID, [2.2 + 6e4 / GRID**2], "nm,n")
    (folder / "gels" / "broken.csv").write_text("nothing")
    (folder / "mine.yaml").write_text(CONFIG)
    return folder


def designed_and_moved(cli, mine, command):
    flags = ("--workers", 1) if command in ("solve-coating", "sweep") else ()
    cli(command, "--config", mine / "mine.yaml", "--out", "first", *flags)
    shutil.rmtree(mine)
    shutil.move("first", "moved")
    return flags


@pytest.mark.parametrize("command", ["solve-data", "solve-coating", "pick", "sweep"])
def test_a_moved_result_needs_none_of_its_inputs(cli, mine, tmp_path, command):
    flags = designed_and_moved(cli, mine, command)
    cli(command, "--config", "moved/config.yaml", "--out", "again", *flags)
    design = "moved"
    if command == "sweep":
        (design,) = (tmp_path / "moved" / "points").iterdir()
    else:
        assert (
            prefilter_cli.load_result("again").tables == prefilter_cli.load_result("moved").tables
        )
    cli("export", design, "--format", "clf", "--illuminant", "lamp.csv")
    cli("tolerance", design, "--set", "tolerance.trials=2", "--workers", 1, "--out", "parts")
    shutil.rmtree("moved")
    cli("export", "parts", "--format", "clf")


@pytest.mark.parametrize("command", ["pick", "sweep"])
def test_no_path_goes_into_a_report(cli, mine, tmp_path, command):
    result = getattr(prefilter_cli, command)(mine / "mine.yaml")
    page = prefilter_cli.report(result, "out").path.read_text(encoding="utf-8")
    assert "my camera.csv" in page and "private folder" not in page and str(tmp_path) not in page


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("at camera=/home/a b/c.csv: bad", "at camera=c.csv: bad"),
        (r"C:\Users\me\lamp.csv is dark", "lamp.csv is dark"),
        ("1 / 2 of rawtoaces/nikon-d200, at https://example.org/a/b", None),
    ],
)
def test_only_paths_are_cut(text, expected):
    assert without_paths(text) == (expected or text)


def resave(path, separator, decimal, encoding):
    """Save a table as a spreadsheet does: 15 digits, its own marks, and a blank row at the end."""

    def shown(cell):
        try:
            return f"{float(cell):.15G}".replace(".", decimal)
        except ValueError:
            return cell

    rows = [list(map(shown, row)) for row in csv.reader(path.read_text().splitlines())]
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator).writerows([*rows, [""] * len(rows[0])])


@pytest.mark.parametrize(
    "form",
    [(",", ".", "utf-8-sig"), (";", ",", "cp1252"), ("\t", ",", "utf-16"), (",", ",", "utf-8")],
)
def test_a_table_that_is_saved_again_is_no_edit(cli, mine, tmp_path, form):
    designed_and_moved(cli, mine, "solve-coating")
    before = prefilter_cli.load_result("moved")
    for path in (tmp_path / "moved").glob("*.csv"):
        resave(path, *form)
    after = prefilter_cli.load_result("moved")
    assert (after.tables, after.summary) == (before.tables, before.summary)


def test_a_format_1_result_that_was_saved_again_keeps_its_recipe(tmp_path):
    old = shutil.copytree(
        ROOT / "tests" / "fixtures" / "format-1" / "solve-coating", tmp_path / "old"
    )
    before = prefilter_cli.load_result(old)
    for path in old.glob("*.csv"):
        resave(path, ";", ",", "cp1252")
    after = prefilter_cli.load_result(old)
    assert after.tables["layers"] == before.tables["layers"]
    np.testing.assert_allclose(after.transmittance, before.transmittance, rtol=1e-14)


def test_a_relative_path_starts_from_the_result(cli, mine, tmp_path):
    designed_and_moved(cli, mine, "solve-data")
    camera_file(tmp_path / "beside.csv")
    config = tmp_path / "moved" / "config.yaml"
    config.write_text("camera: ../beside.csv\n" + config.read_text().partition("\n")[2])
    result = prefilter_cli.load_result("moved")
    assert mean(prefilter_cli.evaluate(result, filter=result)) == approx(mean(result))
    cli("export", "moved", "--format", "clf")
