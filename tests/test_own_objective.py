"""load_problem, and a function as the objective."""

import runpy

import numpy as np
import pytest
from photo_support import chart_picture, write_dng
from pytest import approx

import prefilter_cli as prefilter

from support import GRID, ROOT, SMALL, SMOOTH, bell, colour, mean, photo_of

TARGET = 0.7 - 0.4 * bell(520, 40)
FINE = {"wavelengths": {"step": 2}, "coating": {"max_layers": 2, "starts": 1}, "workers": 1}


def distance(transmittance):
    return np.sum((transmittance - TARGET) ** 2)


def test_a_problems_errors_follow_from_its_arrays():
    problem = prefilter.load_problem(SMALL)
    assert problem.light_names == ("D65", "A") and len(problem.surface_names) == 24
    for light, errors in zip(problem.illuminants, problem.delta_e(TARGET), strict=True):
        signals, white = problem.reflectances * light, problem.observer @ light
        rgb, true = signals @ (problem.camera * TARGET).T, signals @ problem.observer.T
        seen = rgb @ np.linalg.lstsq(rgb, true, rcond=None)[0]
        lab = [colour.XYZ_to_Lab(xyz / white[1], colour.XYZ_to_xy(white)) for xyz in (true, seen)]
        assert errors == approx(colour.delta_E(*lab, method="CIE 1976"))
    with pytest.raises(ValueError, match="read-only"):
        problem.camera[0] = 0
    with pytest.raises(prefilter.InputError, match="31 wavelengths"):
        problem.delta_e(TARGET[1:])
    with pytest.raises(prefilter.InputError, match="one set of signals"):
        prefilter.load_problem(signals=["maximum-ignorance"])


def test_a_problem_scores_as_evaluate_does():
    keys = SMALL | {"objective": "delta-e-2000", "shots": 2, "noise": {"snr_db": 40, "draws": 3}}
    scored = mean(prefilter.evaluate(keys, filter=TARGET), key="delta_e_2000")
    assert prefilter.load_problem(keys).delta_e(TARGET).mean() == approx(scored)


def test_mean_delta_e_as_a_function_finds_what_ours_finds():
    keys = SMALL | {"filter": SMOOTH | {"size": 4}}
    problem = prefilter.load_problem(keys)
    own = prefilter.solve_data(keys, objective=lambda curve: problem.delta_e(curve).mean())
    assert mean(own) == approx(mean(prefilter.solve_data(keys)), rel=2e-3)


def spoiling(transmittance):
    transmittance -= TARGET
    return transmittance @ transmittance, 2 * transmittance


@pytest.mark.parametrize(
    ("function", "method"),
    [
        (distance, "auto"),
        (distance, "newton"),
        (spoiling, "gradient"),
        (lambda f: distance(f) - 1, "auto"),
    ],
)
def test_a_known_minimum_is_found_and_not_brightened(function, method):
    solver = {"method": method}
    result = prefilter.solve_data(SMALL, objective=function, filter={"min": 0.4}, solver=solver)
    assert result.transmittance == approx(np.maximum(TARGET, 0.4), abs=1e-3)
    assert result.summary["solver"]["converged"]


def test_a_value_in_single_precision_still_has_a_slope():
    result = prefilter.solve_data(SMALL, objective=lambda f: distance(f).astype(np.float32))
    assert result.transmittance == approx(TARGET, abs=2e-3)


def test_sample_polishes_on_it():
    keys = SMALL | {"filter": SMOOTH | {"size": 4}, "objective": distance}
    sampled = prefilter.sample(keys, sampling={"count": 5}, workers=1)
    assert sampled.transmittance == approx(prefilter.solve_data(keys).transmittance, abs=1e-3)


def test_pick_finds_the_stack_that_it_describes():
    stock = {"folder": ROOT / "configs" / "synthetic-filters", "max_stack": 2}
    parts = [stock["folder"] / f"synthetic-{name}.csv" for name in ("cooling", "red-cut")]
    wanted = prefilter.evaluate(SMALL, filter=parts).transmittance
    result = prefilter.pick(SMALL, stock=stock, objective=lambda f: np.abs(f - wanted).sum() - 5)
    assert result.transmittance == approx(wanted)
    assert result.summary["pick"]["recommended"]["stack"] == result.summary["pick"]["stack"]


def test_a_coating_minimises_it():
    wanted = 0.9 - 0.2 * bell(550, 80, np.arange(400, 701, 2))

    def misfit(transmittance):
        return np.mean((transmittance - wanted) ** 2), 2 * (transmittance - wanted) / len(wanted)

    own, ours = (prefilter.solve_coating(SMALL, **FINE, objective=f) for f in (misfit, "xyz"))
    assert misfit(own.transmittance)[0] < 0.5 * misfit(ours.transmittance)[0]


def test_its_result_is_used_like_any_other_but_cannot_be_rerun(cli, tmp_path):
    result = prefilter.solve_data(SMALL, objective=distance)
    assert result.summary["objective"] == result.config["objective"] == "own"
    assert "your own function, distance" in result.summary["notes"][-1]
    prefilter.save_result(result, "own")
    write_dng(tmp_path / "chart.dng", chart_picture(photo_of("nikon-5100-npl", TARGET))[0])
    cli("report", "own")
    cli("export", "own", "--format", "dcp")
    cli("export", "own", "--format", "xlsx")
    cli("apply", "own", "chart.dng", "--out", "chart.tif")
    cli("tolerance", "own", "--set", "tolerance.trials=2", "--workers", 1)
    cli("evaluate", "--config", "own/config.yaml", "--filter", "own")
    error = cli("solve-data", "--config", "own/config.yaml", status=2).stderr
    assert "a Python function, which a config cannot hold" in error
    again = prefilter.solve_data(prefilter.load_result("own"), objective=distance)
    assert again.tables == result.tables
    assert prefilter.solve_data(result, objective="xyz").summary["objective"] == "xyz"


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        (np.nan, "a value that is NaN"),
        ((1.0, GRID * np.inf), "a gradient that is NaN or infinite"),
        (np.ones((2, 24)), r"shape \(2, 24\), not one number"),
        ((1.0, GRID[1:]), "each of the 31 wavelengths"),
        (None, "returned None"),
        ([[1], [2, 3], 4], "Return one number"),
    ],
)
def test_a_wrong_answer_is_explained(returned, words):
    with pytest.raises(prefilter.InputError, match=words):
        prefilter.solve_data(SMALL, objective=lambda curve: returned)


@pytest.mark.parametrize(
    ("command", "keys", "words"),
    [
        ("solve_data", {"solver": {"method": "als"}}, "als minimises least squares"),
        ("solve_data", {"test": {"folds": 2}}, "would still see"),
        ("solve_luther", {}, "Use solve_data"),
        ("solve_light", {}, "no transmittance"),
        ("sweep", {}, "Loop in Python"),
        ("compare", {}, "judges every row"),
        ("solve_coating", {}, "Set wavelengths.step to 2"),
        ("solve_coating", {"coating": {"field": 10}}, "across the frame"),
        ("solve_coating", FINE | {"objective": lambda f: (-f.sum(), 0 * f - 1)}, "never negative"),
    ],
)
def test_it_is_refused_where_it_cannot_serve(command, keys, words):
    with pytest.raises(prefilter.InputError, match=words):
        getattr(prefilter, command)(SMALL, **{"objective": distance} | keys)


def test_the_example_trades_the_mean_for_the_worst(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    script = runpy.run_path(str(ROOT / "examples" / "own_objective.py"), run_name="__main__")
    ours, new = (one.summary["delta_e_76"]["filtered"] for one in script["results"].values())
    assert ours["mean"] < new["mean"] and new["max"] < ours["max"]
    assert "worst colours" in capsys.readouterr().out
