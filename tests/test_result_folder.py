import json
import re
import signal

import pytest

from prefilter_cli.result import folder

from support import contents, process

DARKER = ("--set", "filter.min=0.3")


@pytest.fixture
def old(cli, tmp_path):
    """A result in `out`, beside a file of the user's."""
    cli("solve-data", "--set", "filter.min=0.7", "--out", "out")
    (tmp_path / "out" / "notes.txt").write_text("mine")
    return contents(tmp_path / "out")


def failing_rename(count, action):
    return f"""
import itertools, os, signal
calls, real = itertools.count(1), os.replace
def replace(*paths):
    if next(calls) == {count}:
        {action}
    real(*paths)
os.replace = replace
"""


def test_a_rerun_replaces_its_own_files_only(old, cli, tmp_path):
    cli("solve-data", *DARKER, "--out", "out")
    new = contents(tmp_path / "out")
    assert (
        new.keys() == old.keys()
        and new["notes.txt"] == b"mine"
        and new["filter.csv"] != old["filter.csv"]
    )


def test_a_users_file_of_the_same_name_is_not_replaced(cli, tmp_path):
    (tmp_path / "config.yaml").write_text("seed: 1  # my notes")
    message = cli("evaluate", "--config", "config.yaml", "--out", ".", status=2).stderr
    assert "would replace the input config.yaml" in message
    assert contents(tmp_path) == {"config.yaml": b"seed: 1  # my notes"}
    assert "is a file" in cli("evaluate", "--out", "config.yaml/inner", status=2).stderr


@pytest.mark.parametrize(
    "prelude",
    [
        "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))",
        failing_rename(4, "os.kill(os.getpid(), signal.SIGTERM)"),
        failing_rename(10, "raise KeyboardInterrupt"),
        failing_rename(13, "raise OSError(28, 'No space left on device')"),
    ],
)
def test_a_failed_write_leaves_the_old_result(old, tmp_path, prelude):
    running = process(
        "solve-data", *DARKER, "--out", "out", "--quiet", cwd=tmp_path, prelude=prelude
    )
    message = running.communicate()[1]
    assert running.returncode == 1 and message.startswith(b"error: ")
    assert contents(tmp_path / "out") == old


@pytest.mark.parametrize("count", [1, 3, 10])
def test_after_a_kill_the_old_result_opens_whole(old, tmp_path, count):
    prelude = failing_rename(count, "os.kill(os.getpid(), signal.SIGKILL)")
    running = process("solve-data", *DARKER, "--out", "out", cwd=tmp_path, prelude=prelude)
    running.communicate()
    assert running.returncode == -signal.SIGKILL
    left = contents(tmp_path / "out")
    assert (
        "summary.json" not in left or old.items() <= left.items()
    )  # never a mixture that looks whole
    assert folder.load(tmp_path / "out").config["filter"]["min"] == 0.7
    assert contents(tmp_path / "out") == old


def test_two_runs_at_once_do_not_mix(tmp_path):
    slow = (
        "import os, time; real = os.replace; os.replace = lambda *a: (time.sleep(0.05), real(*a))"
    )
    runs = [
        process(
            "solve-data", "--set", f"filter.min={low}", "--out", "out", cwd=tmp_path, prelude=slow
        )
        for low in (0.3, 0.7)
    ]
    assert [(each.communicate(), each.returncode)[1] for each in runs] == [0, 0]
    result = folder.load(tmp_path / "out")
    assert result.transmittance.min() == result.summary["transmittance"]["min"]
    assert result.transmittance.min() == pytest.approx(result.config["filter"]["min"])


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("summary.json", "{", "damaged"),
        ("summary.json", json.dumps({"format": 2}), "Upgrade"),
        ("filter.csv", "a,b\n1", "filter.csv is damaged"),
    ],
)
def test_a_damaged_or_newer_result_is_refused(old, tmp_path, name, text, words):
    (tmp_path / "out" / name).write_text(text)
    with pytest.raises(folder.InputError, match=words):
        folder.load(tmp_path / "out")


def test_a_run_that_replaces_its_own_input_keeps_a_copy(old, cli, tmp_path):
    cli("evaluate", "--filter", "out/filter.csv", "--set", "wavelengths.step=20", "--out", "out")
    assert old["filter.csv"] in folder.load(tmp_path / "out").attachments.values()
    cli("evaluate", "--config", "out/config.yaml", "--out", "again")
    assert contents(tmp_path / "again")["delta_e.csv"] == contents(tmp_path / "out")["delta_e.csv"]


def test_what_an_earlier_result_left_is_pointed_out(old, cli):
    cli("export", "out", "--format", "clf")
    assert (
        "earlier result in out: export-clf.clf" in cli("solve-data", *DARKER, "--out", "out").stderr
    )


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [("500,0.5", 0, "edited filter.csv"), ("500,", 2, "damaged"), ("500,50", 2, "damaged")],
)
def test_an_edited_filter_is_noticed(old, cli, tmp_path, line, status, words):
    (tmp_path / "out" / "filter.csv").write_text(
        re.sub(r"(?m)^500,.*", line, old["filter.csv"].decode())
    )
    assert words in cli("export", "out", "--format", "clf", status=status).stderr


@pytest.mark.parametrize(
    ("name", "edit", "words"),
    [
        ("summary.json", lambda data: data.pop("vora_value"), "vora_value is missing"),
        ("summary.json", lambda data: data["delta_e_76"]["native"].update(mean="1"), "native.mean"),
        ("summary.json", lambda data: data["files"]["tables"].pop("matrices"), "matrices.csv"),
        ("summary.json", lambda data: data["files"]["attachments"].append("../x"), "list of files"),
        ("details.json", lambda data: data["histogram"]["native"].pop(), "histogram"),
    ],
)
def test_loading_names_the_field_that_is_wrong(old, cli, tmp_path, name, edit, words):
    data = json.loads(old[name])
    edit(data)
    (tmp_path / "out" / name).write_text(json.dumps(data))
    message = cli("report", "out", status=2).stderr
    assert f"{name} is damaged" in message and words in message


def test_a_fault_of_ours_is_not_blamed_on_the_folder(old, cli, monkeypatch):
    monkeypatch.setattr("prefilter_cli.result.kinds.design.Design.verdict", lambda kind: {}["ours"])
    with pytest.raises(KeyError, match="ours"):
        cli("report", "out")
