"""Run what the docs tell a user to run."""

import re
import shlex
import shutil

import pytest
from photo_support import chart_picture, write_dng

from prefilter_cli.config import yaml_text
from prefilter_cli.config.loading import load_config
from scripts.write_references import pages

from support import GRID, ROOT, bell, camera_file, scene_of, write_curves

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# The same commands, on less work.
SHORTER = {
    "solve-coating": ["--set", "coating.starts=1", "--workers", "1"],
    "sample": ["--set", "sampling.count=50"],
    "tolerance": ["--set", "tolerance.trials=10"],
    "sweep": ["--workers", "1"],
    "tables": ["--workers", "1"],
}


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def having(*languages):
    chosen = [page for page in PAGES if any(blocks(page, each) for each in languages)]
    return pytest.mark.parametrize("page", chosen, ids=lambda each: each.name)


@having("sh")
def test_every_command_runs(page, paper, cli, tmp_path):
    shutil.copytree(ROOT / "configs", "configs")
    shutil.copytree(ROOT / "configs" / "synthetic-filters", "my-filters")
    camera_file(tmp_path / "my-camera.csv")
    write_curves(tmp_path / "my-filter.csv", GRID, [90 - 40 * bell(500, 30)], "nm,%T")
    leds = [(1 + i % 3) * bell(centre, 22) for i, centre in enumerate(range(420, 690, 30))]
    write_curves(tmp_path / "my-lamp.csv", GRID, leds, "nm," + ",".join("ABCDEFGHI"))
    scene = scene_of(camera=tmp_path / "my-camera.csv", reflectances="colorchecker")
    for name, curve in (("chart.dng", 1), ("through.dng", 0.9 - 0.4 * bell(500, 30))):
        rgb = scene.sets[0].surfaces @ (scene.camera * scene.sets[0].lights[0] * curve).T
        write_dng(tmp_path / name, chart_picture(0.8 * rgb / rgb.max())[0])
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines()
    for program, *arguments in map(shlex.split, lines):
        if program != "pip":  # test_install.py does that
            assert program == "prefilter"
            shorter = SHORTER.get(arguments[0], [])
            if "--workers" in arguments and "--workers" in shorter:
                shorter = shorter[:-2]
            assert cli(*arguments, *shorter).stdout


@having("yaml", "python")
def test_every_config_loads_and_every_script_runs(page, cli, capsys):
    for text in blocks(page, "yaml"):
        data = yaml_text.parse(text, page.name)
        assert load_config(data).model_fields_set == data.keys()
    for code in blocks(page, "python"):
        exec(code, {})
        assert capsys.readouterr().out


def test_the_readmes_output_is_real(cli):
    printed = cli("solve-data", "--config", ROOT / "configs" / "demo.yaml").stdout.splitlines()
    shown = blocks(ROOT / "README.md", "text")[1].splitlines()
    assert [line for line in shown if line != "…" and line not in printed] == []


def test_the_references_are_up_to_date():
    stale = [
        name
        for name, page in pages().items()
        if (ROOT / "docs" / name).read_text(encoding="utf-8") != page
    ]
    assert stale == [], "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda each: each.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [each for each in links if not (page.parent / each).exists()] == []
