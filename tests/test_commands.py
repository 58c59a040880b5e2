import json

import numpy as np
import pytest
from pytest import approx

from prefilter_cli.config.loading import load_config, parse_setting
from prefilter_cli.result import folder
from prefilter_cli.study.inputs import distinct

from support import GRID, SMALL, bell, camera_file, contents, process, run, scene_of, write_curves

QUICK = ("--set", "filter.basis=cosine", "--set", "filter.min=0.2", "--set", "sampling.count=20")


def test_with_no_config_a_command_runs_on_the_embedded_data(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PREFILTER_DATA", "")
    done = cli("solve-data")
    assert all(each in done.stdout for each in ("native", "filtered", "Vora-Value", "stops", "█"))
    assert "passes only" in done.stderr
    written = contents(tmp_path / "results" / "default" / "solve-data")
    assert written["filter.csv"].startswith(b"wavelength_nm,transmittance\n400,")
    assert written["matrices.csv"].startswith(
        b"illuminant,m11,m12,m13,m21,m22,m23,m31,m32,m33\nD65,"
    )


@pytest.mark.parametrize(
    "command", ["solve-data", "solve-luther", "solve-vora", "solve-noise", "sample", "evaluate"]
)
def test_the_written_config_gives_the_same_result(cli, tmp_path, command):
    camera_file(tmp_path / "my camera.csv")
    first = json.loads(
        cli(command, "--camera", "my camera.csv", *QUICK, "--out", "a/b", "--json").stdout
    )
    assert first == json.loads((tmp_path / "a/b/summary.json").read_text())
    assert cli(command, "--config", "a/b/config.yaml", "--out", "again", "--quiet").stdout == ""
    old, new = contents(tmp_path / "a/b"), contents(tmp_path / "again")
    assert [name for name in old if old[name] != new[name]] in ([], ["summary.json"])  # its seconds


def test_evaluate_agrees_with_the_design(cli):
    designed = json.loads(cli("solve-data", "--out", "design", "--json").stdout)
    scored = json.loads(cli("evaluate", "--filter", "design/filter.csv", "--json").stdout)
    assert scored["delta_e_76"]["filtered"] == approx(designed["delta_e_76"]["filtered"])
    light = scored["transmittance"]
    assert light["exposure_factor"] == approx(1 / light["mean"]) == approx(2 ** light["stops"])


def test_a_solver_that_stops_early_says_so(cli):
    done = cli("solve-data", "--set", "solver.iterations=2", "--json", "--quiet")
    assert "stopped after 2 iterations without converging" in done.stderr
    assert json.loads(done.stdout)["solver"]["converged"] is False


def test_als_implies_the_xyz_objective(cli):
    done = cli("solve-data", "--set", "solver={method: als, iterations: 5}", "--json")
    assert json.loads(done.stdout)["objective"] == "xyz"


@pytest.mark.parametrize(
    ("config", "words"),
    [
        ("camra: x", ["bad.yaml", "unknown key 'camra'", "'camera'"]),
        ("filter: {minn: 0.2}", ["filter", "'minn'", "'min'"]),
        ("seed: 1\nseed: 2", ["line 2", "'seed' is repeated"]),
        ("camera: canon-40", ["'canon-40'", "'canon-40d'"]),
        ("camera: D65", ["illuminant data", "camera"]),
        ("illuminants: [D65, D66]", ["'D66'", "Did you mean"]),
        ("objective: delta-e", ["objective", "'delta-e-76'"]),
        ("filter: {min: 0.8, max: 0.5}", ["min of 0.8", "Lower min"]),
        ("filter: {mean: 0.8, max: 0.5}", ["mean of 0.8"]),
        ("filter: {min: 20}", ["filter.min", "0.2 for 20 %"]),
        ("filter: {min: true}", ["min cannot be true"]),
        ("filter: {min: nan}", ["filter.min", "finite"]),
        ("filter: cosine", ["filter cannot be 'cosine'"]),
        ("filter: {basis: cosine, size: 40}", ["filter.size is 40", "1 to 31"]),
        ("wavelengths: {step: 7}", ["does not end on stop", "694"]),
        ("wavelengths: {step: 0.1}", ["1,001 wavelengths"]),
        ("camera: absent.csv", ["absent.csv does not exist"]),
        ("camera: flat.csv", ["flat.csv has rank under 3"]),
        (
            "camera: short.csv",
            ["short.csv covers 400–680 nm", "wavelengths.stop to 680", "camera.extrapolate"],
        ),
        ("illuminants: laser.csv", ["laser.csv", "too narrow"]),
        ("reflectances: {file: colorchecker, select: [1, 2]}", ["fewer than three independent"]),
        ("target_illuminant: cie-led", ["9 lights", "select"]),
        ("solver: {start: 40}", ["solver.start", "0.4"]),
        ("solver: {qp: magic}", ["solver.qp", "quadprog"]),
        ("noise: {snr_db: 40, electrons: 100}", ["exactly one noise model"]),
        ("test: {holdout: 0.0001}", ["leaves one side empty"]),
        ("- just\n- a list", ["holds no keys"]),
        ("filter: {min: 0.2", ["bad.yaml, line 1"]),
        ("seed: !!python/object:os.system x", ["bad.yaml, line 1"]),
        ("a: &a [*a]", ["contains itself"]),
        ("a: " + "[" * 500 + "]" * 500, ["nested more than 32"]),
        (
            "a0: &a0 [1]\n"
            + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i}, ' * 9}]\n" for i in range(12)),
            ["expands to more"],
        ),
    ],
)
def test_bad_input_gets_one_message_and_writes_nothing(cli, tmp_path, config, words):
    camera_file(tmp_path / "short.csv", GRID[:-2])
    red, green = bell(600, 40), bell(530, 40)
    write_curves(tmp_path / "flat.csv", GRID, [red, green, 0.3 * red + 0.5 * green], "nm,R,G,B")
    write_curves(tmp_path / "laser.csv", GRID, [GRID == 530], "nm,power")
    (tmp_path / "bad.yaml").write_text(config)
    done = cli("solve-data", "--config", "bad.yaml", "--quiet", status=2)
    assert done.stderr.startswith("error: ") and done.stderr.count("error: ") == 1
    assert [each for each in words if each not in done.stderr] == []
    assert done.stdout == "" and not (tmp_path / "results").exists()


def test_paths_in_a_config_start_from_it_and_paths_in_flags_from_here(cli, tmp_path):
    (tmp_path / "project" / "data").mkdir(parents=True)
    camera_file(tmp_path / "project" / "data" / "theirs.csv", GRID[:-2])
    camera_file(tmp_path / "mine.csv")
    (tmp_path / "project" / "c.yaml").write_text("camera: data/theirs.csv")
    for flags, name in [
        (["--set", "camera.extrapolate=hold"], "theirs.csv"),
        (["--set", "camera=mine.csv"], "mine.csv"),
        (["--camera", "mine.csv"], "mine.csv"),
    ]:
        done = cli("evaluate", "--config", "project/c.yaml", "--json", *flags)
        assert json.loads(done.stdout)["inputs"]["camera"]["name"] == name


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "path", [r"data\new.csv", r'"data\new.csv"', r'"data\\new.csv"', r"'.\data\new.csv'"]
)
def test_a_config_saved_on_windows_loads(cli, tmp_path, encoding, path):
    (tmp_path / "data").mkdir()
    camera_file(tmp_path / "data" / "new.csv")
    text = f"# café\r\ncamera: {path}\r\nsolver:\t{{tolerance: 1e-8}}\r\nseed: 010\r\n"
    (tmp_path / "c.yaml").write_bytes(text.encode(encoding))
    cli("evaluate", "--config", "c.yaml", "--out", "out")
    config = folder.load(tmp_path / "out").config
    assert (config["solver"]["tolerance"], config["seed"]) == (1e-8, 10)


def test_users_names_stay_text(cli, tmp_path):
    names = ["=1+1", "+x", "-y", "@SUM(A1)", "[red]lamp[/]", "007"]
    lights = [1 + 0.1 * i * bell(550, 90) for i in range(len(names))]
    write_curves(tmp_path / "lamps.csv", GRID, lights, ",".join(["wavelength_nm", *names]))
    camera_file(tmp_path / "[bold]x.csv")
    done = cli(
        "evaluate", "--camera", "[bold]x.csv", "--set", "illuminants=lamps.csv", "--out", "out"
    )
    assert "[bold]x.csv" in done.stdout
    lines = (tmp_path / "out" / "matrices.csv").read_text().splitlines()[1:]
    assert [line.split(",")[0] for line in lines] == ["'" + each for each in names[:4]] + names[4:]
    assert list(folder.load(tmp_path / "out").matrices) == names


def test_inferences_are_said_and_recorded(cli, tmp_path):
    write_curves(tmp_path / "gel.csv", GRID, [20 + 60 * bell(450, 90)], "nm,T")
    done = cli("evaluate", "--filter", "gel.csv", "--json")
    summary = json.loads(done.stdout)
    assert summary["transmittance"]["max"] == approx(0.8)
    assert "percent" in summary["notes"][0] and summary["notes"][0] in done.stderr


def test_too_many_samples_are_refused(cli, tmp_path):
    curves = np.random.default_rng(0).uniform(0.1, 0.9, (5000, 31))
    write_curves(
        tmp_path / "many.csv", GRID, curves, ",".join(["nm", *(f"s{i}" for i in range(5000))])
    )
    done = cli(
        "evaluate", "--set", "reflectances=many.csv", "--set", "illuminants=many.csv", status=2
    )
    assert "25,000,000 samples, past the limit" in done.stderr


def test_output_works_piped_without_colour_and_in_ascii(tmp_path):
    running = process("solve-data", cwd=tmp_path, PYTHONIOENCODING="ascii", NO_COLOR="1")
    out, err = running.communicate()
    assert running.returncode == 0, err
    assert b"mean dE*ab" in out and b"#" in out and b"\x1b" not in out + err and b"?" not in out


def test_help_loads_no_heavy_library(tmp_path):
    prelude = "import atexit, sys; atexit.register(lambda: print(*sys.modules))"
    words = process("--help", cwd=tmp_path, prelude=prelude).communicate()[0].decode().split()
    assert "typer" in words and not {"scipy", "pandas", "matplotlib"} & set(words)


@pytest.mark.parametrize(
    ("setting", "key", "expected"),
    [
        ("illuminants.file=A", "illuminants", ["A"]),
        ("illuminants.2=E", "illuminants", ["D65", "E"]),
        ("illuminants.3=E", "illuminants", ["D65", "A", "E"]),
        ("reflectances.2=training-190", "reflectances", ["colorchecker", "training-190"]),
        (
            "reflectances.extrapolate=hold",
            "reflectances",
            [{"file": "colorchecker", "extrapolate": "hold"}],
        ),
    ],
)
def test_set_reaches_into_lists(setting, key, expected):
    assert load_config(SMALL, [parse_setting(setting)]).dump()[key] == expected


@pytest.mark.parametrize(
    "setting",
    [
        "signals.nonsense=3",
        "illuminants.0=A",
        "test.reflectances.file=absent.csv",
        "camera=",
        "seed",
    ],
)
def test_a_setting_is_never_dropped(cli, setting):
    assert cli("evaluate", "--set", setting, status=2).stderr.startswith("error: ")


def test_the_channels_own_losses_are_reported(tmp_path):
    result = run("solve-data", filter={"mean": 0.5}, wavelengths={"start": 380, "stop": 780})
    camera = scene_of(wavelengths={"start": 380, "stop": 780}).camera
    lost = np.log2(camera.sum(axis=1) / (camera * result.transmittance).sum(axis=1))
    assert result.summary["transmittance"]["channel_stops"] == approx(lost)
    assert "barely see" in result.summary["warnings"][0]


def test_repeated_names_stay_apart():
    assert distinct(["a (2)", "a", "a", "a"]) == ("a (2)", "a", "a (3)", "a (4)")


def test_a_flexible_correction_on_few_surfaces_is_called_optimistic():
    assert "too low" in run("evaluate", SMALL, correction="pcc3").summary["warnings"][0]
