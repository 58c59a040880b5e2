"""Run what the docs tell a user to run."""

import doctest
import inspect
import json
import re
import shlex
import shutil
from importlib import import_module

import numpy as np
import pandas
import pytest
from photo_support import chart_picture, write_dng

import prefilter_cli
from prefilter_cli.config import yaml_text
from prefilter_cli.config.loading import load_config
from prefilter_cli.papers.spec import NAMES
from scripts.write_references import pages

from support import GRID, ROOT, bell, camera_file, scene_of, write_curves

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
README = PAGES[0].read_text(encoding="utf-8")
# The coating's row is too slow to run here.
README_ROWS = re.findall(r"([\d.]+) \| ([\d.]+) \| ([\d.]+) \| `(?!solve-coating)(.*)` \|", README)
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for path in sorted((ROOT / "prefilter_cli").rglob("*.py"))
    if re.search(r"(?m)^ *>>> ", path.read_text(encoding="utf-8"))
]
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


@pytest.fixture
def users_files(paper, cli, tmp_path):
    """The files that the docs and the docstrings suppose a user to have."""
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
    bare = scene_of(reflectances="colorchecker")
    rgb = bare.sets[0].surfaces @ (bare.camera * bare.sets[0].lights[0]).T
    np.savetxt("patches.csv", rgb, delimiter=",", header="R,G,B", comments="")


@having("sh")
def test_every_command_runs(page, users_files, cli):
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


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_docstrings_examples_run(module, users_files):
    outcome = doctest.testmod(import_module(module))
    assert outcome.attempted and not outcome.failed


def test_every_public_function_explains_its_arguments_and_has_an_example():
    public = (getattr(prefilter_cli, name) for name in prefilter_cli.__all__)
    for function in filter(inspect.isfunction, public):
        explained = " ".join(re.findall(r"(?m)^ {4}([*\w, ]+): ", inspect.getdoc(function)))
        assert set(re.findall(r"\w+", explained)) >= set(inspect.signature(function).parameters)
        assert ">>>" in function.__doc__


def test_the_patterns_find_what_is_to_be_checked():
    """A test with no cases is skipped, so a README in another layout would pass unread."""
    with_figures = re.findall(r"(?m)^\|.*\d\.\d.*`(?!solve-coating)[^`]+` \|$", README)
    assert len(README_ROWS) == len(with_figures) > 0
    assert WITH_EXAMPLES
    assert all(any(blocks(page, kind) for page in PAGES) for kind in ("sh", "yaml", "python"))


@pytest.mark.parametrize("row", README_ROWS, ids=lambda row: row[-1])
def test_the_readmes_figures_are_real(row, paper, cli):
    *shown, command = row
    config = ROOT / "configs" / "canon40d.yaml"
    summary = json.loads(cli(*command.split(), "--config", config, "--json").stdout)
    if "pick" in summary:  # its headline is the stack to buy, which may not be the first
        part = summary["pick"]["recommended"]
        simulated, expected, stops = part["delta_e_76"], part["expected"], part["channel_stops"]
    else:
        simulated, expected = summary["delta_e_76"]["filtered"]["mean"], summary["expected"]
        stops = summary["transmittance"]["channel_stops"]
    assert shown == [f"{simulated:.2f}", f"{expected['mean']:.2f}", f"{np.mean(stops):.1f}"]


def test_the_readme_counts_the_reproduced_values():
    tables = [ROOT / "results" / "tables" / f"{name}.csv" for name in NAMES if "vrhel" not in name]
    cells = pandas.concat(map(pandas.read_csv, tables)).dropna(subset="published")
    assert f" {cells.note.isna().sum()} of {len(cells)} published values" in README


def test_the_references_explain_a_shared_flag_once_and_indent_no_prose():
    written = pages()
    assert written["commands.md"].count("| `--require CONDITION` |") == 1
    assert not re.search(r"(?m)^ {4}", written["config.md"])


def test_the_references_are_up_to_date():
    stale = [
        name
        for name, page in pages().items()
        if (ROOT / "docs" / name).read_text(encoding="utf-8") != page
    ]
    assert stale == [], "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda each: each.name)
def test_links_lead_somewhere(page):
    text = page.read_text(encoding="utf-8")
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / (link or page.name)
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", line).replace(" ", "-") for line in headings]
