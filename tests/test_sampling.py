import numpy as np
import pytest
from pytest import approx
from scipy.stats import ks_2samp

from prefilter_cli.design import seeds
from prefilter_cli.design.als import Alternating, AlternatingBatch
from prefilter_cli.design.filters import BasisFilter, Bounds, cosine_basis
from prefilter_cli.design.objectives.delta_e import MeanDeltaE
from prefilter_cli.design.objectives.least_squares import LeastSquares
from prefilter_cli.experiments.sample import _screened

from support import SMALL, SMOOTH, mean, run, scene_of


def cosines(size, **bounds):
    return BasisFilter(cosine_basis(31, size), Bounds(**bounds))


@pytest.mark.parametrize(("size", "method"), [(6, "rejection"), (14, "hit-and-run")])
def test_seeds_are_within_bounds_and_apart(size, method):
    model = cosines(size, min=0.2, mean=0.5)
    drawn = seeds.draw_seeds(model, 600, 4, seed=0)
    curves = drawn.parameters @ model.basis
    assert (len(curves), drawn.method) == (600, method)
    assert model.bounds.violation(curves).max() <= 1e-9
    units = curves / np.linalg.norm(curves, axis=1, keepdims=True)
    nearest = np.degrees(np.arccos((units @ units.T - 2 * np.eye(600)).max(axis=1)))
    assert nearest.min() > 4
    np.testing.assert_allclose(seeds.neighbour_angles(model, drawn.parameters), nearest)


def test_hit_and_run_draws_what_rejection_draws(monkeypatch):
    model = cosines(6, min=0.2)
    rejected = seeds.draw_seeds(model, 2000, 0, seed=0).parameters
    monkeypatch.setattr(seeds, "_REJECTION_BUDGET", 0)
    walked = seeds.draw_seeds(model, 4000, 0, seed=1).parameters[2000:]
    assert min(ks_2samp(*pair).pvalue for pair in zip(rejected.T, walked.T, strict=True)) > 1e-3


def test_a_batch_takes_the_steps_of_single_als():
    model = cosines(6, min=0.2)
    squares = LeastSquares(scene_of(SMALL, ridge=1e-5, signals=["maximum-ignorance"]))
    starts = seeds.draw_seeds(model, 5, 1, seed=0).parameters
    expected = [Alternating(squares, model).first_step(each @ model.basis) for each in starts]
    np.testing.assert_allclose(AlternatingBatch(squares, model).step(starts), expected, atol=1e-7)


def test_a_full_space_ends_the_search_and_says_how_many_there_are():
    result = run("sample", SMALL, filter={"basis": "cosine", "size": 3, "min": 0.8})
    count = result.summary["sampling"]["count"]
    assert 5 < count == len(result.tables["seeds"]["seed"]) < 200
    assert f"only {count} of the 20,000 seeds" in result.summary["warnings"][0]


def test_any_number_of_workers_gives_one_result():
    keys = {**SMALL, "filter": {**SMOOTH, "size": 5}, "sampling": {"count": 700, "iterations": 2}}
    one, two, other = (
        run("sample", keys),
        run("sample", keys, workers=2),
        run("sample", keys, seed=1),
    )
    assert one.tables == two.tables and one.tables["seeds"] != other.tables["seeds"]


def test_refining_and_polishing_each_help(paper):
    keys = {**paper, "filter": SMOOTH, "sampling": {"count": 500}}
    polished, published = run("sample", keys), run("sample", keys, objective="xyz")
    scores = {key: each["mean"] for key, each in polished.summary["sampling"]["delta_e_76"].items()}
    assert scores["unrefined"] > scores["refined"] > scores["polished"] == approx(0.442, abs=1e-3)
    assert mean(published) == scores["refined"]


def test_a_batch_is_screened_as_the_objective_scores_each_filter():
    model = cosines(6, min=0.2)
    other = {"reflectances": "cie-2017-99", "illuminants": "FL11", "weight": 3}
    scene = scene_of(SMALL, ridge=1e-3, signals=[other])
    curves = seeds.draw_seeds(model, 60, 1, seed=0).parameters @ model.basis
    objective = MeanDeltaE(scene)
    assert _screened(scene, curves) == approx([objective(curve)[0] for curve in curves], rel=1e-4)
