"""Each command replaces what it could have written, another file only if forced, and no input."""

from pathlib import Path

import matplotlib.figure
import openpyxl
import pytest
from export_support import shot

import prefilter_cli
from prefilter_cli.output.exports import FORMATS

from support import GRID, ROOT, SMALL, bell, camera_file, contents, run, write_curves

COATING = ROOT / "tests" / "fixtures" / "format-1" / "solve-coating"
CORNERS = "59.5,59.5,259.5,59.5,259.5,179.5,59.5,179.5"


@pytest.fixture
def out(cli):
    prefilter_cli.save_result(run("evaluate", SMALL), "out")
    shot("nikon-5100-npl", "D65").write("chart.dng")


def refused(cli, *line):
    before = contents(Path())
    said = " ".join(cli(*line, status=2).stderr.split())
    assert contents(Path()) == before
    return said


@pytest.mark.parametrize(
    ("line", "file"),
    [
        ("export out --format dng --out keep.dng", "keep.dng"),
        ("apply out chart.dng --out .", "chart.tif"),
        (f"read-chart chart.dng --corners {CORNERS} --out a.csv", "a.csv"),
        (f"read-chart chart.dng --corners {CORNERS} --out a.csv", "a-sampled.png"),
        ("report out", "out/report.html"),
        ("tables cic-1 --configs .", "cic-1-native-paper.yaml"),
        ("evaluate --set illuminants=D65 --out .", "filter.csv"),
    ],
)
def test_a_users_file_is_replaced_only_if_forced(out, cli, line, file):
    Path(file).write_bytes(Path("chart.dng").read_bytes())
    said = refused(cli, *line.split())
    assert f"{file} would be replaced" in said and "--force" in said
    cli(*line.split(), "--force")
    assert Path(file).read_bytes() != Path("chart.dng").read_bytes()
    cli(*line.split())


def test_init_spares_a_schema_that_is_not_its_own(cli):
    Path("prefilter.schema.json").write_text("{}")
    assert "prefilter.schema.json would be replaced" in refused(cli, "init")
    cli("init", "--force")
    cli("init", "--out", "second.yaml")


def test_each_format_replaces_its_own_file(out, cli):
    for kind in FORMATS:
        for _ in range(2):
            cli("export", COATING if kind == "zemax" else "out", "--format", kind, "--out", kind)
    book = openpyxl.load_workbook(Path("xlsx").rename("order.xlsx"))
    book.properties.lastModifiedBy = "Excel's user"
    book.save("order.xlsx")
    with pytest.raises(prefilter_cli.InputError, match="would be replaced"):
        prefilter_cli.export("out", "xlsx", "order.xlsx")
    prefilter_cli.export("out", "xlsx", "order.xlsx", force=True)


def test_a_users_files_in_a_result_folder_are_spared(out, cli):
    assert "would be replaced" in refused(cli, "read-chart", "chart.dng", "--out", "out/filter.csv")
    stock = {"folder": ROOT / "configs" / "synthetic-filters", "max_stack": 1}
    picked = run("pick", SMALL, stock=stock)
    Path("out/ranking.csv").write_text("my,own\n")
    with pytest.raises(prefilter_cli.InputError, match=r"ranking\.csv would be replaced"):
        prefilter_cli.save_result(picked, "out")
    prefilter_cli.save_result(picked, "out", force=True)
    cli("evaluate", "--out", "out")
    prefilter_cli.save_result(run("pick", SMALL, stock=stock, illuminants="A"), "out")

    Path("out/plots").mkdir()
    for name in ("out/plots/filter.svg", "out/plots/filter.pdf"):
        matplotlib.figure.Figure().savefig(name)
        assert f"{name} would be replaced" in refused(cli, "report", "out")
        Path(name).unlink()


@pytest.mark.parametrize(
    "line",
    [
        "export out --format clf --out out/profile.json",
        "export out --format clf --out new/../out/matrices.csv",
        "read-chart chart.dng --chart filter.csv --out filter.csv",
        "evaluate --config config.yaml --out .",
        "evaluate --filter filter.csv --out .",
        "init --camera camera.csv --out camera.csv",
    ],
)
def test_not_even_force_replaces_an_input(out, cli, line):
    Path("config.yaml").write_text("seed: 1  # my notes")
    write_curves("filter.csv", GRID, [0.9 - 0.5 * bell(530, 40)], "nm,T")
    camera_file("camera.csv")
    assert "input" in refused(cli, *line.split(), "--force")
