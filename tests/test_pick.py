import re
from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import prefilter_cli
from prefilter_cli.assess.scores import colour_errors, pooled
from prefilter_cli.fabrication import stock
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.result.model import cautions_of

from support import GRID, ROOT, SMALL, SMOOTH, bell, mean, run, scene_of, write_curves

CURVES = {
    f"notch-{centre}": 0.95 - 0.3 * bell(centre, 35) for centre in (430, 480, 510, 560, 610, 660)
}


@pytest.fixture
def shelf(tmp_path):
    (tmp_path / "shelf").mkdir()
    for name, curve in CURVES.items():
        write_curves(tmp_path / "shelf" / f"{name}.csv", GRID, [curve], "nm,T")
    return tmp_path / "shelf"


def test_the_ranking_is_that_of_trying_everything(shelf):
    scores, scene = {}, scene_of(SMALL)
    for size in (1, 2, 3):
        for names in combinations_with_replacement(CURVES, size):
            curve = np.prod([CURVES[each] for each in names], axis=0)
            if curve.mean() >= 0.69 and curve.max() <= 0.9:
                scores[" + ".join(names)] = pooled(colour_errors(scene, curve)).mean()
    result = run("pick", SMALL, stock={"folder": shelf}, filter={"mean": 0.69, "max": 0.9})
    ranking = result.tables["ranking"]
    assert ranking["stack"] == sorted(scores, key=scores.get)[:10]
    assert ranking["delta_e_76"] == approx(sorted(scores.values())[:10])
    assert result.summary["pick"]["stacks"] == len(scores)


def test_beam_search_takes_over_where_there_are_too_many(shelf, monkeypatch):
    keys = {**SMALL, "stock": {"folder": shelf, "max_stack": 4}}
    everything = run("pick", keys)
    monkeypatch.setattr(stock, "_SCREENINGS", 36)
    beam = run("pick", keys)
    assert [each.summary["pick"]["search"] for each in (everything, beam)] == ["exhaustive", "beam"]
    assert beam.summary["pick"]["stacks"] < everything.summary["pick"]["stacks"]
    assert mean(beam) == approx(mean(everything), rel=0.05)


def test_a_shortlist_loses_none_of_the_best(shelf, monkeypatch):
    keys = {"illuminants": ["D65", "A"], "stock": {"folder": shelf, "max_stack": 5, "listed": 1}}
    keys["filter"] = {"max": 0.85}  # which many stacks meet only with a further filter
    everything = run("pick", keys)
    monkeypatch.setattr(stock, "_SHORTLIST", 1)
    monkeypatch.setattr(stock, "_CHUNK", 50)
    shortlisted = run("pick", keys)
    assert everything.summary["pick"]["stacks"] > 300
    assert shortlisted.summary["pick"] == everything.summary["pick"]


def test_a_file_that_cannot_be_used_is_skipped_with_its_reason(shelf, cli):
    (shelf / "letter.txt").write_text("Dear customer")
    write_curves(shelf / "short.csv", GRID[5:], [CURVES["notch-480"][5:]], "nm,T")
    write_curves(
        shelf / "pair.csv",
        GRID,
        [CURVES["notch-480"] ** 2, CURVES["notch-610"] ** 2],
        "nm,teal,rose",
    )
    done = cli("pick", "--set", "stock.folder=shelf", "--out", "out")
    assert "skipped letter.txt" in done.stderr and "covers 450–700 nm" in done.stderr
    assert prefilter_cli.load_result("out").summary["pick"]["filters"] == len(CURVES) + 2


def test_it_says_when_nothing_beats_the_bare_camera(cli, tmp_path):
    write_curves(tmp_path / "grey.csv", GRID, [np.full(31, 0.5)], "nm,T")
    done = cli("pick", "--set", "stock.folder=.")
    assert "Use no filter" in done.stdout and "no filter is the better choice" in done.stderr
    assert (
        "bounds"
        in cli("pick", "--set", "stock.folder=.", "--set", "filter.mean=0.6", status=2).stderr
    )
    assert "cannot be listed" in cli("pick", "--set", "stock.folder=absent", status=2).stderr


def test_the_best_real_stack_lacks_the_best_single_filter(paper, formats):
    keys = {**paper, "filter": {"mean": 0.2}}
    single, three = (
        run("pick", keys, stock={"folder": formats / "stock-filters", "max_stack": n})
        for n in (1, 3)
    )
    assert single.summary["pick"]["stack"] == ["hoya-c12"] and mean(single) == approx(
        0.98, abs=0.015
    )
    assert three.summary["pick"]["filters"] == 45 and mean(three) <= 0.79
    assert (
        len(three.summary["pick"]["stack"]) == 3
        and "hoya-c12" not in three.summary["pick"]["stack"]
    )


def test_it_recommends_the_simplest_stack_that_is_nearly_as_good(cli, tmp_path):
    ideal = run("solve-data", SMALL, filter=SMOOTH).transmittance
    tint = 0.5 * (1 - 0.01 * bell(520, 40))
    (tmp_path / "shelf").mkdir()
    write_curves(tmp_path / "shelf" / "good.csv", GRID, [0.4 * ideal / tint], "nm,T")
    write_curves(tmp_path / "shelf" / "grey.csv", GRID, [tint], "nm,T")
    keys = "reflectances=colorchecker", "illuminants=[D65, A]", "stock.folder=shelf"
    done = cli("pick", *(part for key in keys for part in ("--set", key)), "--out", "out")
    pick = prefilter_cli.load_result("out").summary["pick"]
    assert set(pick["stack"]) == {"good", "grey"} and "Buy good: it takes" in done.stdout
    cli("evaluate", "--config", "out/config.yaml", "--filter", "shelf/good.csv", "--out", "it")
    picked, alone = map(prefilter_cli.load_result, ("out/recommended", "it"))
    assert mean(picked) == approx(mean(alone)) == approx(pick["recommended"]["delta_e_76"])
    assert f"expect a mean ΔE*ab of {alone.summary['expected']['mean']:.2f}" in done.stdout
    assert prefilter_cli.load_result("out").tables["recommended"] == picked.tables["filter"]
    assert "folder recommended" in cli("export", "out", "--format", "icc").stderr
    for name in ("out/recommended", "it"):
        assert "best stack" not in cli("export", name, "--format", "clf").stderr
    matrices = (
        re.findall(r"(?s)<Array.*?</Array>", next(Path(name).glob("export-*")).read_text())
        for name in ("out/recommended", "it")
    )
    assert next(matrices) == next(matrices) != []
    best = prefilter_cli.pick(picked, stock={"keep": "best"})
    assert mean(best) == approx(pick["best"]["delta_e_76"]) and mean(best) < mean(picked)


def test_an_older_result_of_the_best_stack_still_says_so():
    old = prefilter_cli.load_result(ROOT / "tests" / "fixtures" / "format-1-release-0.2" / "pick")
    for result in (old, prefilter_cli.tolerance(old, trials=2, workers=1)):
        assert "not-recommended" in [
            caution.code for caution in (*kind_of(result).doubts(), *cautions_of(result.summary))
        ]


def test_stacks_are_ranked_by_the_correction_that_is_asked_for(shelf):
    keys = {"illuminants": "D65", "correction": "rpcc2", "camera_error": "none"}
    scores = {name: mean(prefilter_cli.evaluate(keys, filter=c)) for name, c in CURVES.items()}
    result = run("pick", keys, stock={"folder": shelf, "max_stack": 1})
    assert result.tables["ranking"]["stack"] == sorted(scores, key=scores.get)


def test_it_says_when_a_root_polynomial_does_as_well(shelf, cli):
    done = cli("pick", "--set", "stock={folder: shelf, max_stack: 1}", "--out", "out")
    free = prefilter_cli.load_result("out").summary["pick"]["root_polynomial"]
    assert free["delta_e_76"] == approx(mean(run("evaluate", correction="rpcc2", fit="delta-e")))
    assert "You may not need to buy anything" in done.stdout


def test_two_shots_through_a_lee_gel_score_as_an_independent_program_found(paper):
    """The reference, from a separate implementation: 2.04 bare, and 0.92 through L049."""
    noise = {"electrons": 1e5, "read_noise": 3, "exposure": "matched"}
    stock = {"catalogue": "lee", "max_stack": 1, "listed": 1}
    result = run("pick", paper, shots=2, noise=noise, stock=stock)
    assert mean(result, "native") == approx(2.04, abs=0.01) and mean(result) <= 0.94
    assert result.summary["pick"]["stack"][0].startswith("L049")
    assert result.summary["pick"]["filters"] <= 253  # of 263, ten are frosts
    assert "Lee" in result.summary["inputs"]["stock"][0]["credit"]
