"""Run what the docs tell a user to run."""

import doctest
import inspect
import json
import re
import runpy
import shlex
import shutil
import sys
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
# Each with the share by which a figure may move on another processor. A small search for a coating
# may end in another minimum.
GUIDES = {
    "README.md": 0,
    "docs/your-camera.md": 0.02,
    "docs/making-a-filter.md": 0.2,
    "docs/papers.md": 0.02,
}
FIGURE = re.compile(r"\d+\.\d+")
PARALLEL = ("compare", "sample", "solve-coating", "sweep", "tables", "tolerance")
# The same commands, on less work.
SHORTER = {
    "compare": ["--set", "noise={electrons: 100000, draws: 4}"],
    "solve-coating": ["--set", "coating.starts=1"],
    "sample": ["--set", "sampling.count=50"],
    "tolerance": ["--set", "tolerance.trials=10"],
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


@pytest.fixture
def run(cli, capsys, monkeypatch):
    """Run a block of commands, and return what they print."""

    def block(text, shorter):
        printed = ""
        for line in text.replace("\\\n", " ").splitlines():
            program, *arguments = shlex.split(line, comments=True)
            if program == "python":
                monkeypatch.setattr(sys, "argv", arguments)
                runpy.run_path(str(ROOT / arguments[0]), run_name="__main__")
                printed += capsys.readouterr().out
            elif program not in ("make", "source", "pip"):  # CI and test_install.py do those
                assert program == "prefilter"
                serial = ["--workers", "1"] * (arguments[0] in PARALLEL)
                output = cli(*arguments, *shorter.get(arguments[0], []), *serial).stdout
                assert output
                printed += output
        return printed

    return block


def is_printed(shown, printed, within):
    """Return whether the line is there, with each figure within a share or its last digit."""
    words, figures = FIGURE.sub("#", shown).split(), FIGURE.findall(shown)
    return any(
        FIGURE.sub("#", line).split() == words
        and all(
            abs(float(real) - float(figure))
            <= max(within * float(figure), 1.5 * 0.1 ** len(figure.partition(".")[2]))
            for figure, real in zip(figures, FIGURE.findall(line), strict=True)
        )
        for line in printed.splitlines()
    )


@pytest.mark.parametrize("name", GUIDES)
def test_a_guide_runs_word_for_word_and_prints_what_it_shows(name, paper, run):
    """Only the README supposes a file of the user's."""
    shutil.copytree(ROOT / "configs", "configs")
    if name == "README.md":
        run("python examples/practice_photo.py chart.dng", {})
    text = (ROOT / name).read_text(encoding="utf-8")
    printed, checked = "", 0
    for language, block in re.findall(r"(?ms)^```(sh|text)\n(.*?)^```", text):
        if language == "sh":
            printed = run(block, SHORTER if name == "README.md" else {})
            continue
        for line in block.splitlines():
            assert line == "…" or is_printed(line, printed, GUIDES[name]), f"{line}\n{printed}"
            checked += 1
    assert checked


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "sh") and page not in map(ROOT.joinpath, GUIDES)],
    ids=lambda each: each.name,
)
def test_every_command_in_the_reference_runs(page, users_files, run):
    run("".join(blocks(page, "sh")), SHORTER)


@having("yaml", "python")
def test_every_config_loads_and_every_script_runs(page, cli, capsys):
    for text in blocks(page, "yaml"):
        data = yaml_text.parse(text, page.name)
        assert load_config(data).model_fields_set == data.keys()
    for code in blocks(page, "python"):
        exec(code, {})
        assert capsys.readouterr().out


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


def test_the_readme_repeats_the_headline_of_the_real_photos():
    page = (ROOT / "docs" / "accuracy.md").read_text(encoding="utf-8")
    ours, theirs = (
        float(re.search(rf"{row} \| ([\d.]+)", page)[1])
        for row in ("no reference", "-am`, a matrix")
    )
    assert f"ΔE\\*ab of {ours:.1f} on two others" in README and f"scores {theirs:.1f}." in README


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
