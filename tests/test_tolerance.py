import numpy as np
import pytest
from pytest import approx

import prefilter_cli
from prefilter_cli.experiments import tolerance

from support import (
    GRID,
    SMALL,
    SMOOTH,
    bell,
    camera_file,
    contents,
    mean,
    run,
    verdict,
    write_curves,
)

EXACT = {"thickness_error": 0, "index_error": 0, "angle": 0, "shift": 0, "transmittance_error": 0}


@pytest.fixture(scope="module")
def coating():
    return run("solve-coating", SMALL, coating={"max_layers": 6, "starts": 8}, filter={"mean": 0.5})


@pytest.fixture(scope="module")
def design():
    return run("solve-data", SMALL, filter=SMOOTH)


def simulate(design, **errors):
    return prefilter_cli.tolerance(design, workers=1, **(EXACT | {"trials": 200} | errors))


def test_without_errors_every_part_is_the_design(coating):
    found = simulate(coating).summary["tolerance"]
    assert [found["refitted"]["max"], found["as_designed"]["mean"]] == approx([mean(coating)] * 2)
    assert found["yield"] == {"refitted": 1, "rebalanced": 1, "as_designed": 1}


@pytest.mark.parametrize(
    "error",
    [
        {"thickness_error": 3},
        {"index_error": 0.03},
        {"angle": 20},
        {"cone": 20},
        {"shift": 4},
        {"transmittance_error": 0.03},
    ],
)
def test_each_error_costs_accuracy_and_refitting_wins_some_back(coating, error):
    result = simulate(coating, **error, limit=1.05 * mean(coating))
    found, trials = result.summary["tolerance"], result.table("trials")
    assert (
        mean(coating)
        < found["refitted"]["mean"]
        < found["rebalanced"]["mean"]
        < found["as_designed"]["mean"]
    )
    assert found["yield"]["refitted"] == (trials.delta_e_76_refitted <= found["limit"]).mean()
    band = result.table("supplier")
    assert (band.lower <= band.target).all() and (band.target <= band.upper).all()
    assert (band.upper - band.lower).max() > 0.005


def test_the_layers_sensitivities_add_up_to_the_monte_carlo_loss(coating):
    result = simulate(coating, thickness_error=1, trials=600)
    increases = result.table("layer_sensitivity").delta_e_increase
    assert increases.sum() == approx(
        result.summary["tolerance"]["refitted"]["mean"] - mean(coating), rel=0.25
    )
    assert result.summary["sensitive_layers"][0]["layer"] == 1 + np.argmax(increases)


def test_perfect_parts_on_likely_cameras_give_the_expected_error(design):
    result = simulate(design, camera_error=True)
    found = result.summary["tolerance"]
    assert found["refitted"]["mean"] == approx(design.summary["expected"]["mean"], rel=0.08)
    assert mean(design) < found["refitted"]["mean"] < found["as_designed"]["mean"]
    assert "likely camera" in verdict(result) and "if the matrices are refitted" in verdict(result)
    with pytest.raises(prefilter_cli.InputError, match="camera_error is none"):
        simulate(run("solve-data", SMALL, camera_error="none"), camera_error=True)


def test_both_yields_are_given_where_the_camera_has_an_error(design):
    usual = simulate(design, shift=1, trials=40)
    found = usual.summary["tolerance"]
    drawn = simulate(design, shift=1, trials=40, camera_error=True, limit=found["limit"])
    assert found["yield"] == found["yield_on_listed_camera"]
    assert drawn.summary["tolerance"]["yield"] == found["yield_on_likely_cameras"]
    listed, likely = (found[key]["refitted"] for key in ("yield", "yield_on_likely_cameras"))
    assert listed > likely
    for result in (usual, drawn):
        assert f"{listed:.0%} of the" in verdict(result) and f"{likely:.0%} on" in verdict(result)
    exact = simulate(run("solve-data", SMALL, camera_error="none"), trials=2)
    assert "yield_on_likely_cameras" not in exact.summary["tolerance"]


def test_a_subsample_of_the_lights_scores_parts_as_all_of_them_do(monkeypatch):
    keys = {"illuminants": "cie-fl", "reflectances": "cie-2017-99", "camera_error": "none"}
    design = prefilter_cli.evaluate(keys, filter=0.9 - 0.5 * bell(520, 50), correction="rpcc2")
    quick = simulate(design, shift=3, trials=5).table("trials")
    monkeypatch.setattr(tolerance, "_LIGHTS", 100)
    full = simulate(design, shift=3, trials=5).table("trials")
    assert quick.to_numpy() == approx(full.to_numpy(), rel=0.05) and not quick.equals(full)


@pytest.mark.parametrize(
    ("change", "opening", "outside"),
    [
        (lambda curve: curve, "Accept", None),
        (lambda curve: curve - 0.03 * (GRID == 700), "Accept", (700, 700, -1)),
        (
            lambda curve: curve + 0.2 * (abs(GRID - 540) <= 20),
            "Reject the part: with",
            (520, 560, 1),
        ),
        (lambda curve: 0.7 * curve, "Reject the part: it costs 0.51 stops", (400, 700, -1)),
    ],
    ids=["exact", "a harmless stray", "wrong colour", "dark"],
)
def test_a_measured_part_is_judged_by_its_error_and_its_light(
    design, cli, change, opening, outside
):
    ordered = simulate(design, shift=1, transmittance_error=0.005, trials=20)
    prefilter_cli.save_result(ordered, "order")
    part = change(design.transmittance)
    write_curves("part.csv", GRID, [100 * part], "nm,%T")
    is_good = opening == "Accept"
    flags = "--measured", "part.csv", "--require", "acceptance.accepted==true"
    assert opening in cli("tolerance", "order", *flags, status=0 if is_good else 3).stdout
    result = prefilter_cli.load_result("order/acceptance")
    found = result.summary["acceptance"]
    assert found["refitted"] == approx(mean(prefilter_cli.evaluate(SMALL, filter=part)))
    assert found["in_band"] == (not outside)
    spans = [(run["first_nm"], run["last_nm"], np.sign(run["by"])) for run in found["outside"]]
    assert spans == [outside] * bool(outside)
    assert result.tables["supplier"] == ordered.tables["supplier"]


def test_a_part_is_held_to_the_band_that_was_sent(design):
    ordered = simulate(design, shift=1, trials=5)
    ordered.tables["supplier"]["lower"] = [0.0] * len(GRID)
    ordered.tables["supplier"]["upper"] = [1.0] * len(GRID)
    part = 0.9 * design.transmittance
    assert prefilter_cli.tolerance(ordered, measured=part).summary["acceptance"]["in_band"]
    again = prefilter_cli.tolerance(ordered, measured=part, trials=6, workers=1)
    assert not again.summary["acceptance"]["in_band"]
    with pytest.raises(prefilter_cli.InputError, match="covers 500–700 nm"):
        prefilter_cli.tolerance(ordered, measured=(GRID[10:], part[10:]))


def test_a_result_without_one_filter_is_refused():
    swept = prefilter_cli.sweep(SMALL, workers=1, sweep={"over": {"filter.min": [0.5]}})
    with pytest.raises(prefilter_cli.InputError, match="one of its points"):
        simulate(swept)


def test_the_command_is_seeded_and_leaves_the_design_alone(cli, tmp_path):
    prefilter_cli.save_result(run("solve-data", SMALL, filter=SMOOTH), "design")
    before = contents(tmp_path / "design")
    (tmp_path / "shop.yaml").write_text("tolerance: {trials: 30, shift: 2}")
    assert (
        "30 simulated parts"
        in cli("tolerance", "design", "--config", "shop.yaml", "--workers", 1).stdout
    )
    cli("tolerance", "design", "--config", "shop.yaml", "--out", "again", "--workers", 2)
    assert (
        contents(tmp_path / "again")["trials.csv"]
        == contents(tmp_path / "design")["tolerance/trials.csv"]
    )
    assert "holds a design" in cli("tolerance", "design", "--out", "design", status=2).stderr
    assert (
        "belongs to the design" in cli("tolerance", "design", "--set", "camera=x", status=2).stderr
    )
    assert before.items() <= contents(tmp_path / "design").items()


def test_a_changed_input_is_noticed(cli, tmp_path):
    cli("solve-data", "--camera", camera_file(tmp_path / "camera.csv"), "--out", "design")
    camera_file(tmp_path / "camera.csv", scale=2)
    cli("tolerance", "design", "--set", "tolerance.trials=2")  # it has kept a copy
    camera_file(next(tmp_path.glob("design/inputs/*/camera.csv")), scale=2)
    assert (
        "not the data that the result was made from" in cli("tolerance", "design", status=2).stderr
    )
    assert "not a result folder" in cli("tolerance", ".", status=2).stderr


def test_another_seed_draws_other_parts_of_the_same_design():
    design = run("solve-data", filter=SMOOTH, test={"holdout": 0.5, "holdout_lights": 0.5})
    first, second = (simulate(design, shift=2, seed=each).summary["tolerance"] for each in (1, 2))
    assert first["nominal"] == second["nominal"] == approx(mean(design))
    assert first["refitted"] != second["refitted"]


def test_a_tolerance_results_own_config_reproduces_it(cli, tmp_path):
    cli("solve-data", "--set", "filter.min=0.3", "--set", "seed=3", "--out", "design")
    flags = ("tolerance", "design", "--workers", 1)
    cli(*flags, "--set", "seed=7", "--set", "tolerance={trials: 5}", "--out", "first")
    cli(*flags, "--config", "first/config.yaml", "--out", "again")
    cli(*flags, "--config", "first/config.yaml", "--set", "seed=8", "--out", "other")
    first, again, other = (
        (tmp_path / name / "trials.csv").read_text() for name in ("first", "again", "other")
    )
    assert first == again != other
