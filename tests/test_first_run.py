import json

import jsonschema
import pytest
import typer
import yaml

from prefilter_cli.cli.app import app
from prefilter_cli.config.loading import load_config
from prefilter_cli.support.version import __version__

from support import GRID, ROOT, camera_file, commands, process


def test_init_writes_a_config_that_runs_from_anywhere(cli, tmp_path):
    camera_file(tmp_path / "my: camera.csv", GRID[:-3])
    assert (
        "narrowed to 400–670 nm"
        in cli("init", "--camera", "my: camera.csv", "--out", "sub/c.yaml").stderr
    )
    assert (
        yaml.safe_load((tmp_path / "sub" / "c.yaml").read_text())["camera"] == "../my: camera.csv"
    )
    assert "my: camera.csv" in cli("solve-data", "--config", "sub/c.yaml").stdout


def test_init_checks_the_camera_and_keeps_an_existing_file(cli, tmp_path):
    assert "'canon-eos-r5'" in cli("init", "--camera", "cannon-eos-r5", status=2).stderr
    cli("init", "--camera", "Canon 40D")
    assert "--force" in cli("init", status=2).stderr
    assert "Canon 40D" in (tmp_path / "prefilter.yaml").read_text()


def test_the_schema_takes_what_the_toolkit_takes(cli, tmp_path):
    cli("init")
    schema = json.loads(cli("schema").stdout)
    assert schema == json.loads((tmp_path / "prefilter.schema.json").read_text())
    short_forms = {
        "camera": {"file": "a.csv", "select": "D700"},
        "illuminants": "D65",
        "signals": ["maximum-ignorance"],
        "solver": {"start": 0.4},
    }
    files = [tmp_path / "prefilter.yaml", *(ROOT / "configs").glob("*.yaml")]
    for config in (
        short_forms,
        load_config().dump(),
        *(yaml.safe_load(each.read_text(encoding="utf-8")) for each in files),
    ):
        jsonschema.validate(config, schema)
    for config in ({"camra": "x"}, {"filter": {"min": 20}}, {"objective": "best"}):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(config, schema)


def test_help_groups_the_commands_and_gives_each_an_example(cli):
    shown = cli("--help").stdout
    assert shown.index(" calibrate ") < shown.index(" solve-data ") < shown.index("Other tools")
    assert cli("--version").stdout == f"prefilter {__version__}\n"
    for path in commands(typer.main.get_command(app)):
        assert f"Example: prefilter {path}" in cli(*path.split(), "--help").stdout


def test_the_shell_completes_commands(tmp_path):
    words = {
        "_PREFILTER_COMPLETE": "complete_bash",
        "COMP_WORDS": "prefilter solve-c",
        "COMP_CWORD": "1",
    }
    assert process(cwd=tmp_path, **words).communicate()[0].split() == [b"solve-coating"]
