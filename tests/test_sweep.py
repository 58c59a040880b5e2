import json
import os
from pathlib import Path
from unittest import mock

import pandas
import pytest
from distributed import LocalCluster
from pytest import approx

import prefilter_cli

from support import SMALL, SMOOTH, camera_file, contents, mean, run

CONFIG = """
reflectances: colorchecker
sweep:
  over: {filter.min: [0.3, 0.6], camera: [nikon-5100-npl, mine.csv]}
"""


@pytest.fixture
def project(tmp_path):
    (tmp_path / "project").mkdir()
    (tmp_path / "project" / "s.yaml").write_text(CONFIG)
    return camera_file(tmp_path / "project" / "mine.csv")


def sweep(cli, *flags, status=0):
    done = cli(
        "sweep",
        "-c",
        "project/s.yaml",
        "--out",
        "out",
        "--json",
        "--workers",
        1,
        *flags,
        status=status,
    )
    return json.loads(done.stdout)["sweep"]


def test_each_point_is_a_result_and_a_row(cli, project):
    sweep(cli)
    table = pandas.read_csv("out/sweep.csv")
    assert Path("out/sweep.png").read_bytes().startswith(b"\x89PNG")
    assert table["filter.min"].tolist() == [0.3, 0.3, 0.6, 0.6]
    for row in table.to_dict("records"):
        alone = run(
            "solve-data",
            reflectances="colorchecker",
            camera=row["camera"],
            filter={"min": row["filter.min"]},
        )
        assert row["filtered_mean"] == approx(mean(alone))
        assert prefilter_cli.load_result(f"out/{row['folder']}").tables == alone.tables


def test_only_what_is_missing_or_changed_is_run_again(cli, project, tmp_path):
    assert [sweep(cli)["reused"], sweep(cli)["reused"]] == [0, 4]
    assert sweep(cli, "--set", "sweep.over.filter.min=[0.1, 0.3, 0.6]")["reused"] == 4
    next((tmp_path / "out" / "points").glob("0.3_nikon*/summary.json")).unlink()  # as after a kill
    assert sweep(cli)["reused"] == 3
    camera_file(project, scale=2)
    assert sweep(cli)["reused"] == 2
    assert sweep(cli, "--set", "illuminants=A")["reused"] == 0


def test_a_failed_point_does_not_lose_the_rest(cli, project):
    project.write_text("not a camera")
    assert sweep(cli, "--set", "sweep.over.filter.min=[0.3, 7]", status=1)["failed"] == 3
    table = pandas.read_csv("out/sweep.csv")
    assert (
        table.filtered_mean.notna().tolist()
        == table.error.isna().tolist()
        == [True, False, False, False]
    )
    assert "mine.csv" in table.error[1] and "filter.min" in table.error[2]


def test_a_misspelt_key_is_bad_input(cli, tmp_path):
    assert "'min'" in cli("sweep", "--set", "sweep.over={filter.mn: [0.1, 0.2]}", status=2).stderr
    assert not contents(tmp_path)


def test_28_cameras_give_one_answer_on_joblib_and_on_dask(paper):
    keys = {**paper, "filter": SMOOTH, "sweep": {"over": {"camera": ["filterdesign/*"]}}}
    local = prefilter_cli.sweep(keys, workers=2)
    assert local.summary["sweep"]["mean"]["native"] == approx(1.633, abs=1e-3)
    assert 0.99 * 0.674 <= local.summary["sweep"]["mean"]["filtered"] <= 0.68
    assert all(local.tables["sweep"]["converged"])
    # The workers are given no data folder, so all that they use must be sent to them.
    options = {"host": "127.0.0.1", "dashboard_address": None, "env": {"PREFILTER_DATA": ""}}
    with (
        # As docs/sweeps.md advises. It also undoes what Dask sets, which slows later subprocesses.
        mock.patch.dict(os.environ, MALLOC_TOP_PAD_="30000000"),
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
    ):
        remote = prefilter_cli.sweep(keys, scheduler=cluster.scheduler_address)
    assert remote.tables == local.tables


def test_any_experiment_can_be_swept():
    over = {"correction": ["linear", "rpcc2"]}
    table = prefilter_cli.sweep(
        SMALL, sweep={"command": "evaluate", "over": over}, workers=1
    ).table("sweep")
    assert table.native_mean[1] == approx(mean(run("evaluate", SMALL, correction="rpcc2")))


def test_a_key_within_a_swept_section_applies_in_any_order():
    over = {"camera.quantum_efficiency": [True, False], "camera": ["nikon-5100-npl"]}
    table = prefilter_cli.sweep(
        SMALL, sweep={"command": "evaluate", "over": over}, workers=1
    ).table("sweep")
    assert table.native_mean[0] != table.native_mean[1] == approx(mean(run("evaluate", SMALL)))
