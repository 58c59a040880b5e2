"""The two promises: what was offered keeps working, and what was written still opens."""

import inspect
import shutil
from dataclasses import replace

import kinds
import pytest
import typer
from pandas.testing import assert_frame_equal
from pytest import approx

import prefilter_cli
from prefilter_cli.cli.app import app
from prefilter_cli.config.base import choices
from prefilter_cli.config.model import Config
from prefilter_cli.config.source import Source
from prefilter_cli.result import folder
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.spectra import catalogue
from scripts.write_references import section_of

from support import ROOT, commands, contents, mean

FIXTURES = ROOT / "tests" / "fixtures"
STORED = sorted(FIXTURES.glob("format-*/*"))


def config_keys(model, path=""):
    for key, field in model.model_fields.items():
        if section := section_of(field):
            yield from config_keys(section, f"{path}{key}.")
        elif not field.exclude:
            yield from (f"{path}{key} {each}".strip() for each in ["", *choices(field.annotation)])


def fields(value, path=""):
    if isinstance(value, list) and value and isinstance(value[0], dict):
        yield from fields(value[0], f"{path}[]")
    elif isinstance(value, dict):
        for key, each in value.items():
            yield from fields(each, f"{path}.{key}".lstrip("."))
    else:
        yield path


def offered(scratch):
    for path, command in commands(typer.main.get_command(app)).items():
        yield f"command {path}"
        yield from (
            f"command {path} {flag}"
            for each in command.params
            for flag in each.opts
            if flag[0] == "-"
        )
    yield from (f"key {each}" for each in (*config_keys(Config), *config_keys(Source, "SOURCE.")))
    yield from (f"name {each}" for each in catalogue.names())
    for name in prefilter_cli.__all__:
        member = getattr(prefilter_cli, name)
        yield f"python {name}"
        if inspect.isfunction(member):
            yield from (f"python {name} {each}" for each in inspect.signature(member).parameters)

    for result in kinds.results(scratch).values():
        yield from (f"field {each}" for each in fields(result.summary))
        yield from (
            f"column {name}.csv {each}" for name, table in result.tables.items() for each in table
        )


def test_all_that_was_offered_is_offered_still(tmp_path):
    pinned, now = (
        set((FIXTURES / "contract.txt").read_text(encoding="utf-8").splitlines()),
        set(offered(tmp_path)),
    )
    assert pinned - now == set(), "a promise is broken"
    assert now - pinned == set(), "add these lines to contract.txt"


@pytest.mark.parametrize("stored", STORED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_stored_result_opens_whole(stored, cli, tmp_path):
    shutil.copytree(stored, "old")
    old = prefilter_cli.load_result("old")
    command = old.summary["command"]
    assert old.summary["format"] == 1
    folder.save(old, tmp_path / "saved")
    apart = ("points", "recommended/", "sweep.png")  # results of their own, and a drawing
    whole = {name: data for name, data in contents(stored).items() if not name.startswith(apart)}
    assert contents(tmp_path / "saved") == whole

    assert "edited" not in cli("report", "old").stderr
    kind = kind_of(old)
    if not kind.no_profile() and old.config.get("shots") != 2:
        camera = ["--camera", "nikon-5100-npl"] if old.config.get("cameras") else []
        has_one_light = command == "solve-light" or old.config["illuminants"] == ["as-photographed"]
        cli("export", "old", "--format", "dcp" if has_one_light else "dng", *camera)
    if not kind.no_part:
        cli("tolerance", "old", "--set", "tolerance.trials=2", "--workers", 1, "--out", "parts")


def with_advice_corrected(old, again):
    """Its row for one filter named the best, where that row's command recommends a brighter one."""
    options = {name: list(column) for name, column in old.tables["options"].items()}
    row = options["option"].index("gel")
    assert options["buy"][row] == "synthetic-cooling"
    for name in ("label", "delta_e", "delta_e_p95", "expected", "stops", "buy"):
        options[name][row] = again.tables["options"][name][row]
    assert options["buy"][row] == "synthetic-green-notch"
    options["command"] = [
        line.replace(
            "max_stack=1", "max_stack=1 --set stock.listed=5 --set stock.keep=recommended"
        ).replace("filter.max=1", "filter.max=1 --set filter.max_stops=3")
        for line in options["command"]
    ]
    return replace(old, tables={"options": options})


@pytest.mark.parametrize("stored", STORED, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_stored_config_gives_its_result_again(stored, cli):
    old = prefilter_cli.load_result(stored)
    command = old.summary["command"]
    source = [stored] if command == "tolerance" else ["--config", stored / "config.yaml"]
    if old.summary.get("objective") == "own":
        assert "function" in cli(command, *source, status=2).stderr
        return
    cli(command, *source, "--out", "again")
    again = prefilter_cli.load_result("again")
    if stored.parent.name == "format-1-release-0.2" and command == "compare":
        old = with_advice_corrected(old, again)
    if kind_of(old).no_profile():
        for name in old.tables:
            assert_frame_equal(again.table(name), old.table(name), rtol=0.01, atol=1e-3)
    else:
        assert mean(again) == approx(mean(old), rel=0.01)
