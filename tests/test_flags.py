import json

import pytest
import typer
from pytest import approx

import prefilter_cli
from prefilter_cli.cli.app import app

from support import GRID, bell, commands, mean, write_curves

SINGLE = [
    (path, flag.opts[0])
    for path, command in commands(typer.main.get_command(app)).items()
    for flag in command.params
    if flag.opts[0].startswith("-") and not (flag.multiple or flag.is_flag)
]


def test_a_second_filter_stacks(cli, tmp_path):
    first, second = 0.9 - 0.5 * bell(500, 30), 0.9 - 0.4 * bell(590, 20)
    for name, curve in (("first.csv", first), ("second.csv", second)):
        write_curves(tmp_path / name, GRID, [curve], "nm,transmittance")
    cli("evaluate", "--filter", "first.csv", "--filter", "second.csv", "--out", "stack")
    stack = prefilter_cli.load_result("stack")
    assert stack.transmittance == approx(first * second)
    assert mean(prefilter_cli.evaluate("stack/config.yaml")) == approx(mean(stack))


def test_no_repeated_flag_is_dropped(cli):
    assert len(SINGLE) > 40
    for path, flag in SINGLE:
        assert f"{flag} is given 2 times" in cli(*path.split(), flag, 1, flag, 2, status=2).stderr


@pytest.mark.parametrize("later", ["wavelengths.step=20", "wavelengths={step: 20}"])
def test_a_setting_that_undoes_another_is_pointed_out(cli, later):
    done = cli("evaluate", "--set", "wavelengths.step=5", "--set", later, "--json")
    assert "replaces an earlier flag's wavelengths.step" in done.stderr
    assert json.loads(done.stdout)["command"] == "evaluate"


@pytest.mark.parametrize(
    ("conditions", "status", "words"),
    [
        (["delta_e_2000.filtered.mean<=5", "solver.converged == true"], 0, ""),
        (["delta_e_76.native.max<1", "data.lights>=6", "data.surfaces>300"], 3, "it is 289"),
        (["transmittance.channel_stops.3>0"], 3, "it is 0.0"),
        (["delta_e_76.filtred.mean<1"], 2, "'filtered'"),
        (["delta_e_76.native<1"], 2, "Add one of: mean"),
    ],
)
def test_require_sets_the_status_after_the_result_is_written(cli, conditions, status, words):
    flags = [part for condition in conditions for part in ("--require", condition)]
    done = cli("evaluate", "--out", "out", "--json", *flags, status=status)
    assert words in done.stderr
    assert json.loads(done.stdout)["data"] == prefilter_cli.load_result("out").summary["data"]


@pytest.mark.parametrize("condition", ["expected.mean", "expected.mean<nan", "expceted.mean<1"])
def test_a_malformed_requirement_is_refused_before_the_work(cli, tmp_path, condition):
    assert "--require" in cli("solve-data", "--require", condition, status=2).stderr
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize("path", ["", "solve-data", "datasets"])
def test_help_shows_a_switch_with_no_value(cli, path):
    assert "<bool>" not in cli(*path.split(), "--help").stdout
