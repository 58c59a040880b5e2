import json
import re
from pathlib import Path

import pandas
import pytest

import prefilter_cli
from prefilter_cli.config.loading import load_config
from prefilter_cli.papers.spec import NAMES, load_paper_table

from support import ROOT, contents, mean

COMMITTED = ROOT / "results" / "tables"


@pytest.mark.parametrize("name", NAMES)
def test_every_cell_is_committed_and_every_difference_is_named(name):
    spec, table = load_paper_table(name), pandas.read_csv(COMMITTED / f"{name}.csv")
    assert len(table) == (len(spec.rows) + bool(spec.mean)) * len(spec.columns)
    assert table[["paper_method", "our_method"]].notna().all(axis=None)
    assert table.published.dropna().tolist() == [
        each for row in (*spec.rows, spec.mean) if row for each in row.published
    ]
    page = (COMMITTED / "README.md").read_text(encoding="utf-8")
    assert all(note in page for note in table.note.dropna())
    assert all((COMMITTED / f"{each.name}.png").is_file() for each in spec.figures)


@pytest.mark.parametrize(
    ("table", "stem", "row", "method"),
    [
        ("tip-2", "tip-2-8-cosines-data-1s-paper", "8 cosines DATA_1s", "paper_method"),
        ("tip-4", "tip-4-rpcc2-ours", "RPCC2", "our_method"),  # a design, then its score
    ],
)
def test_a_rows_config_gives_the_rows_value(paper, cli, table, stem, row, method):
    assert f"{stem}.yaml" in cli("tables", table, "--configs", ".").stdout
    for command in re.findall(r"# prefilter (.*)", Path(f"{stem}.yaml").read_text("utf-8")):
        cli(*command.split())
    means = pandas.read_csv(COMMITTED / f"{table}.csv").set_index(["column", "row"]).loc["mean"]
    assert mean(prefilter_cli.load_result(stem)) == pytest.approx(means[method][row], abs=0.005)


def test_every_run_has_a_config_and_a_changed_one_is_kept(cli):
    cli("tables", "--configs", "mine")
    written = [load_config(path).dump() for path in Path("mine").glob("*.yaml")]
    for name in NAMES:
        for job in load_paper_table(name).jobs(figures=False):
            keys = json.loads((job.filter_from or job).keys)
            assert load_config(None, keys.items()).dump() in written
    Path("mine/tip-2-nat-paper.yaml").write_text("seed: 1")
    assert "would be replaced" in cli("tables", "tip-2", "--configs", "mine", status=2).stderr


def test_a_table_is_written_then_checked(paper, cli, tmp_path):
    assert "does not exist" in cli("tables", "cic-1", "--check", status=2).stderr
    printed = cli("tables", "cic-1", "--workers", 1).stdout
    assert "0.44 / 0.44 / 0.28" in printed  # the first is Zhu and Finlayson's, Table 1
    assert "0.38 / 0.42† / 0.29" in printed
    folder = tmp_path / "results" / "tables"
    assert set(contents(folder)) == {
        "README.md",
        "cic-1.csv",
        "cic-figure-2.png",
        "cic-figure-2.csv",
    }

    table = pandas.read_csv(folder / "cic-1.csv")
    table.loc[4, "our_method"] *= 1.05
    table.to_csv(folder / "cic-1.csv", index=False)
    before = contents(folder)
    lines = cli(
        "tables", "cic-1", "--check", "--quiet", "--workers", 1, status=1
    ).stderr.splitlines()
    assert len(lines) == 2 and lines[1].startswith("cic-1: no constraint, mean: our_method was")
    assert contents(folder) == before


def test_bad_requests_are_refused(cli, tmp_path):
    assert "'tip-4'" in cli("tables", "tip-44", status=2).stderr
    (tmp_path / "README.md").write_text("mine")
    assert "would be replaced" in cli("tables", "--out", ".", status=2).stderr


@pytest.mark.parametrize(
    "path", sorted((ROOT / "configs").glob("*.yaml")), ids=lambda each: each.name
)
def test_every_shipped_config_loads_and_dumps_to_itself(path):
    config = load_config(path)
    assert load_config(config.dump()).dump() == config.dump()
