import pandas
import pytest

from prefilter_cli.config.loading import load_config
from prefilter_cli.papers.spec import NAMES, load_paper_table

from support import ROOT, contents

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


def test_the_committed_sampling_meets_the_papers():
    means = pandas.read_csv(COMMITTED / "tip-2.csv").set_index(["column", "row"]).loc["mean"]
    sampled = means.loc[["6 cosines DATA_Sampling", "8 cosines DATA_Sampling"]]
    assert (abs(sampled.paper_method - sampled.published) <= 0.02).all()


def test_a_table_is_written_then_checked(paper, cli, tmp_path):
    assert "does not exist" in cli("tables", "cic-1", "--check", status=2).stderr
    assert "0.44 / 0.44 / 0.28" in cli("tables", "cic-1", "--workers", 1).stdout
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
