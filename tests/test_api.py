import runpy

import numpy as np
import pandas
import pytest
from pytest import approx

import prefilter_cli
from prefilter_cli.config.commands import COMMANDS

from support import GRID, ROOT, SMALL, SMOOTH, colour, contents, mean, scene_of

CAMERA = colour.MSDS_CAMERA_SENSITIVITIES["Nikon 5100 (NPL)"]
CHART = list(colour.SDS_COLOURCHECKERS["ColorChecker N Ohta"].values())


@pytest.mark.parametrize(
    "camera",
    [
        CAMERA,
        (CAMERA.wavelengths, CAMERA.values),
        (CAMERA.wavelengths, CAMERA.values.T),
        np.column_stack([CAMERA.wavelengths, CAMERA.values])[::-1],
        scene_of().camera.T,
        pandas.DataFrame(CAMERA.values[:, ::-1], CAMERA.wavelengths, list("BGR")),
        {"file": (CAMERA.wavelengths, CAMERA.values[:, ::-1]), "channels": "BGR"},
    ],
)
def test_arrays_and_colour_science_spectra_give_what_names_give(camera):
    given = prefilter_cli.evaluate(
        camera=camera, reflectances=CHART, illuminants=[colour.SDS_ILLUMINANTS["FL2"], "A"]
    )
    named = prefilter_cli.evaluate(reflectances="colorchecker", illuminants=["FL2", "A"])
    assert mean(given) == approx(mean(named))
    np.testing.assert_allclose(given.matrices["A"], named.matrices["A"], atol=1e-8)


def test_it_prints_and_writes_nothing_unless_asked(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    result = prefilter_cli.solve_data(ROOT / "configs" / "demo.yaml", filter={"min": 0.4})
    assert (result.config["filter"]["basis"], result.transmittance.min()) == ("cosine", approx(0.4))
    assert mean(prefilter_cli.evaluate(filter=result)) == approx(mean(result))
    assert capfd.readouterr() == ("", "") and not contents(tmp_path)


def test_a_saved_result_keeps_the_curves_that_it_was_given(cli, tmp_path):
    result = prefilter_cli.solve_vora(SMALL, camera=CAMERA, filter=SMOOTH)
    prefilter_cli.save_result(result, "first")
    (tmp_path / "first").rename(tmp_path / "moved")
    loaded = prefilter_cli.load_result("moved")
    assert (loaded.summary, loaded.config, loaded.tables) == (
        result.summary,
        result.config,
        result.tables,
    )
    assert prefilter_cli.solve_vora("moved/config.yaml").tables == result.tables
    assert mean(prefilter_cli.evaluate(loaded, filter=loaded)) == approx(mean(result))
    cli("export", "moved", "--format", "dng")


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"camera": np.ones((7, 3))}, "31 rows"),
        ({"camera": (GRID, np.full((31, 3), np.nan))}, "camera-"),
        ({"filtre": {"min": 0.2}}, "'filter'"),
        ({"camera": object()}, "camera"),
    ],
)
def test_bad_input_raises_input_error(keys, words):
    with pytest.raises(prefilter_cli.InputError, match=words):
        prefilter_cli.solve_data(**keys)


def test_the_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(ROOT / "examples" / "own_camera.py"), run_name="__main__")
    assert "stops" in capsys.readouterr().out
    assert (tmp_path / "results" / "own-camera" / "report.html").is_file()


def test_export_and_report_write_what_the_commands_write(cli, tmp_path):
    result = prefilter_cli.solve_data(SMALL, filter=SMOOTH)
    prefilter_cli.save_result(result, "design")
    cli("export", "design", "--format", "clf", "--illuminant", "A", "--out", "command.clf")
    written = prefilter_cli.export(result, "clf", "function.clf", illuminants="A")
    assert written.path.read_bytes() == (tmp_path / "command.clf").read_bytes()
    assert "stops" in prefilter_cli.report("design").path.read_text(encoding="utf-8")
    with pytest.raises(prefilter_cli.InputError, match="'clf'"):
        prefilter_cli.export(result, "cfl")


def test_every_declared_command_has_its_function():
    assert {command.name.replace("-", "_") for command in COMMANDS} <= set(prefilter_cli.__all__)


@pytest.mark.parametrize("turn", [np.array, np.transpose])
def test_a_square_array_is_read_along_its_spectra(turn):
    surfaces = scene_of().sets[0].surfaces[::9][:31]
    expected = mean(prefilter_cli.evaluate(reflectances=np.column_stack([GRID, surfaces.T])))
    for given in (turn(surfaces), (GRID, turn(surfaces))):
        assert mean(prefilter_cli.evaluate(reflectances=given)) == approx(expected)
    with pytest.raises(prefilter_cli.InputError, match="rows or its columns"):
        prefilter_cli.evaluate(reflectances=np.random.default_rng(0).random((31, 31)))


@pytest.mark.parametrize("pack", [np.transpose, tuple])
@pytest.mark.parametrize("rising", [np.linspace(100, 2000, 31), np.geomspace(350, 2000, 31)])
def test_a_light_that_rises_is_not_taken_for_wavelengths(pack, rising):
    lights = np.array([rising, np.full(31, 500.0)])
    expected = prefilter_cli.evaluate(illuminants=(GRID, lights))
    found = prefilter_cli.evaluate(illuminants=pack(lights))
    assert found.summary["data"]["lights"] == 2 and mean(found) == approx(mean(expected))


def test_a_sweep_is_refused_wherever_one_filter_is_needed():
    sweep = prefilter_cli.sweep(SMALL, sweep={"over": {"filter.min": [0.8]}}, workers=1)
    for call, words in (
        (lambda: prefilter_cli.evaluate(filter=sweep), "many filters"),
        (lambda: prefilter_cli.solve_data(solver={"start": sweep}), "many filters"),
        (lambda: prefilter_cli.tolerance(sweep), "one filter, .* many designs"),
        (lambda: sweep.matrices, "many filters"),
    ):
        with pytest.raises(prefilter_cli.InputError, match=words):
            call()
