"""What someone who extends the papers uses."""

import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import prefilter_cli as prefilter
from prefilter_cli.design.filters import cosine_basis
from prefilter_cli.support.streams import Stream

from support import (
    GRID,
    SMALL,
    SMOOTH,
    bell,
    camera_file,
    colour,
    mean,
    run,
    scene_of,
    write_curves,
)


def test_a_bare_camera_is_shown_without_a_filters_figures(cli, tmp_path):
    other = camera_file(tmp_path / "other.csv")
    shown = cli("evaluate", "--set", f"test.cameras={other}").stdout
    assert "Vora-Value" in shown and "other.csv (test)" in shown
    assert not any(word in shown for word in ("transmittance", "exposure", "filtered", "stops"))


def basis_file(path, curves, wavelengths=GRID):
    names = ",".join(f"term {i}" for i in range(len(curves)))
    return write_curves(path, wavelengths, curves, f"nm,{names}")


@pytest.mark.parametrize("command", ["solve-data", "solve-luther", "sample"])
def test_a_file_of_cosines_gives_the_cosine_filter_at_any_scale(command, cli, tmp_path):
    cosines = cosine_basis(len(GRID), 4) * [[1], [-300], [1e-3], [2]]
    basis_file(tmp_path / "mine.csv", [*cosines, cosines[0] + cosines[3]])
    keys = SMALL | {"filter": {"basis": "mine.csv", "min": 0.2}, "sampling": {"count": 20}}
    Path("mine.yaml").write_text(json.dumps(keys))
    assert "only 4 of its 5 curves" in cli(command, "--config", "mine.yaml", "--out", "a").stderr
    built_in = run(command, keys, filter=SMOOTH | {"size": 4})
    Path("mine.csv").unlink()
    cli(command, "--config", "a/config.yaml", "--out", "b")
    assert prefilter.load_result("b").transmittance == approx(built_in.transmittance, abs=5e-3)


def test_a_basis_without_the_flat_filter_is_kept_to():
    fine = np.arange(380.0, 731, 5)
    bells = np.array([bell(centre, 40, fine) for centre in (450, 540, 620)])
    result = prefilter.solve_data(SMALL, filter={"basis": (fine, bells.T)})
    assert "cannot make a flat filter" in " ".join(result.summary["notes"])
    on_grid = bells[:, np.isin(fine, GRID)].T
    assert on_grid @ np.linalg.lstsq(on_grid, result.transmittance, rcond=None)[0] == approx(
        result.transmittance, abs=1e-6
    )


@pytest.mark.parametrize(
    ("curves", "least", "words"),
    [
        ([bell(450, 20), bell(600, 20)], 0.5, "no weighted sum"),
        (cosine_basis(len(GRID), 4)[1:], 0, "no weighted sum"),
        (np.zeros((2, len(GRID))), 0, "zero"),
    ],
)
def test_a_basis_that_makes_no_filter_is_refused(curves, least, words, cli, tmp_path):
    basis_file(tmp_path / "mine.csv", curves)
    shape = f"filter={{basis: mine.csv, min: {least}}}"
    error = cli("solve-data", "--set", shape, status=2).stderr
    assert "mine.csv" in error and words in error


def test_a_misspelt_basis_is_not_taken_for_a_file(cli):
    assert "cosine" in cli("solve-data", "--set", "filter.basis=cosin", status=2).stderr


@pytest.mark.parametrize("degrees", [2, 10])
def test_the_cie_2015_observers_are_those_of_colour_science(degrees, cli, tmp_path):
    curves = colour.MSDS_CMFS[f"CIE 2015 {degrees} Degree Standard Observer"][GRID].T
    write_curves(tmp_path / "camera.csv", GRID, curves, "nm,R,G,B")

    def error(observer):
        done = cli("evaluate", "--camera", "camera.csv", "--set", f"observer={observer}", "--json")
        return json.loads(done.stdout)["delta_e_76"]["native"]["mean"]

    assert error(f"cie-2015-{degrees}") < 0.05 < 0.3 < error(f"cie-2015-{12 - degrees}")


def test_each_surfaces_error_is_listed_and_the_worst_are_in_the_report(cli):
    cli("solve-luther", "--set", "signals=[maximum-ignorance]", "--out", "a")
    result = prefilter.load_result("a")
    table = result.table("delta_e_by_surface")
    lights = np.where(table.number <= 289, 6, 1)
    for key, side in (("delta_e_76", "filtered"), ("delta_e_2000", "native")):
        listed = np.average(table[f"{key}_{side}_mean"], weights=lights)
        assert listed == approx(mean(result, side, key), abs=1e-4)
    worst = table.nlargest(8, "delta_e_76_filtered_mean").surface
    assert [surface["name"] for surface in result.details["worst"]] == list(worst)


def test_of_very_many_surfaces_the_worst_are_listed(monkeypatch, tmp_path):
    whole = run("evaluate", SMALL).table("delta_e_by_surface")
    monkeypatch.setattr("prefilter_cli.support.limits.LISTED_SURFACES", 5)
    prefilter.save_result(run("evaluate", SMALL), tmp_path / "a")
    result = prefilter.load_result(tmp_path / "a")
    worst = whole.nlargest(5, "delta_e_76_filtered_mean").number
    assert result.tables["delta_e_by_surface"]["number"] == sorted(worst)
    assert "only the worst 5" in result.summary["notes"][-1] and not result.summary["warnings"]


@pytest.mark.parametrize(
    ("command", "keys"),
    [
        ("solve-data", {"filter": SMOOTH | {"size": 4}, "target_illuminant": "D50"}),
        ("evaluate", {"correction": "rpcc2", "test": {"illuminants": "FL2"}}),
        ("evaluate", {"matrices": "shared"}),
    ],
)
def test_folds_pool_what_separate_runs_give(command, keys):
    surfaces, test = scene_of(SMALL).sets[0].surfaces, keys.get("test", {})
    parts = np.array_split(Stream.HOLDOUT.generator(0).permutation(24), 2)
    design = getattr(prefilter, command.replace("-", "_"))
    apart = [
        design(
            SMALL | keys,
            reflectances=(GRID, surfaces[seen].T),
            test={"reflectances": (GRID, surfaces[unseen].T)},
        ).summary["test"]["delta_e_76"]
        for seen, unseen in (parts, parts[::-1])
    ]
    result = run(command, SMALL | keys, test=test | {"folds": 2})
    assert result.tables == run(command, SMALL | keys).tables
    for side, pooled in result.summary["test"]["delta_e_76"].items():
        assert pooled["mean"] == approx(np.mean([one[side]["mean"] for one in apart]), rel=2e-3)
        assert pooled["max"] == approx(max(one[side]["max"] for one in apart), rel=2e-3)


def test_folds_from_the_command_line(cli):
    chart = ["--set", "reflectances=colorchecker", "--set"]
    assert "pooled from 3 folds: 24 surfaces" in cli("pick", *chart, "test.folds=3").stdout
    assert "only 24 surfaces" in cli("evaluate", *chart, "test.folds=25", status=2).stderr
    assert "Remove test.folds" in cli("compare", *chart, "test.folds=3", status=2).stderr
    assert "Remove folds" in cli("pick", *chart, "test={folds: 3, holdout: 0.5}", status=2).stderr


def display(width, centres=(620, 540, 450)):
    """Return the mixtures of three primaries, black among them."""
    drives = np.array(list(np.ndindex(3, 3, 3))) / 2
    return drives @ [bell(centre, width) for centre in centres]


@pytest.mark.parametrize("on_displays", [True, False])
def test_unseen_radiances_are_scored_with_the_stored_matrix(on_displays, cli, tmp_path):
    laser = display(6, (640, 520, 460))
    basis_file(tmp_path / "laser.csv", 40 * laser)
    basis_file(tmp_path / "lcd.csv", [*display(35), *display(20)])
    keys = {"illuminants": ["A", "D65"], "filter": SMOOTH, "test": {"radiances": ["laser.csv"]}}
    if on_displays:
        keys |= {"reflectances": [], "signals": [{"radiances": "lcd.csv", "white": "D65"}]}
    Path("displays.yaml").write_text(json.dumps(keys))
    assert "laser.csv (test)" in cli("solve-data", "-c", "displays.yaml", "--out", "a").stdout
    result = prefilter.load_result("a")
    *trained, line = result.summary["radiances"]
    assert line["correction_of"] == ("lcd.csv" if on_displays else "D65")
    assert [one["delta_e_76"]["filtered"]["mean"] for one in trained] == approx(
        [mean(result)] * on_displays
    )

    scene = scene_of(illuminants="D65")
    white = scene.observer @ scene.sets[0].lights[0]
    laser *= white[1] / (laser @ scene.observer[1]).max()
    true = laser @ scene.observer.T
    seen = (
        laser @ (scene.camera * result.transmittance).T @ result.matrices[line["correction_of"]].T
    )
    lab = [colour.XYZ_to_Lab(xyz / white[1], colour.XYZ_to_xy(white)) for xyz in (true, seen)]
    uv = [colour.xy_to_Luv_uv(colour.XYZ_to_xy(xyz[1:])) for xyz in (true, seen)]
    expected = colour.delta_E(*lab, method="CIE 1976").mean()
    assert line["delta_e_76"]["filtered"]["mean"] == approx(expected, rel=1e-6)
    assert expected > 2
    assert line["delta_uv"]["filtered"]["mean"] == approx(np.hypot(*(uv[0] - uv[1]).T).mean())
    cli("tolerance", "a", "--set", "tolerance.trials=2", "--workers", 1)


@pytest.mark.parametrize("noise", [{"snr_db": 30}, {"electrons": 1000, "exposure": "matched"}])
def test_surfaces_given_as_radiances_score_as_the_surfaces_do(noise):
    signals = scene_of(SMALL).sets[0]
    lit = np.vstack([signals.surfaces, np.ones(len(GRID))])
    result = prefilter.evaluate(
        filter=0.9 - 0.5 * bell(500, 30),
        reflectances=(GRID, lit.T),
        illuminants="D65",
        shots=2,
        noise=noise | {"draws": 20},
        test={"radiances": (GRID, (lit * signals.lights[0]).T)},
    )
    for side, found in result.summary["radiances"][0]["delta_e_76"].items():
        assert found == approx(result.summary["delta_e_76"][side])
