"""From a photo of a chart to a filter, and to a check of the part."""

import json

import numpy as np
import pandas
import pytest
from photo_support import chart_picture, shared, write_dng
from pytest import approx

import prefilter_cli

from support import GRID, SMOOTH, chart, mean, photo_of, run, scene_of

HALF = {"mean": 0.5}


def test_a_raw_photo_becomes_a_report_in_two_commands(paper, cli, tmp_path):
    picture, _ = chart_picture(photo_of("canon-40d"), rotation=100, perspective=0.1)
    write_dng(tmp_path / "chart.dng", picture, make="Acme", model="Acme One")
    cli("init", "--photo", "chart.dng", "--illuminant", "D65")
    (tmp_path / "chart.dng").unlink()
    printed = cli("solve-data", "--config", "prefilter.yaml", "--report").stdout
    assert "the uncertainty of the estimated curves" in printed
    assert (tmp_path / "results/prefilter/estimate/photo-1-sampled.png").is_file()
    camera = pandas.read_csv("results/prefilter/estimate/camera.csv")
    assert list(camera) == ["wavelength_nm", "R", "G", "B"] and camera.min().min() >= 0

    design = prefilter_cli.load_result("results/prefilter/solve-data")
    true = prefilter_cli.evaluate(camera="canon-40d", filter=design)
    assert mean(true) < 0.5 * mean(true, "native")
    assert mean(design) < design.summary["expected"]["mean"] == approx(mean(true), rel=0.35)


def test_the_real_d3x_comes_close_to_a_measured_one(paper):
    folder = shared("captures/nikon-d3x")
    photos = [{"rgb": folder / "rgb-96.csv", "illuminant": "D65"}]
    found = prefilter_cli.estimate(
        chart={"reflectances": folder / "reflectance-96.csv", "photos": photos}
    )
    table, measured = found.tables["camera"], scene_of(camera="nikon-d3x").camera
    curves = np.array([np.interp(GRID, table["wavelength_nm"], table[name]) for name in "RGB"])
    curves *= measured.sum(axis=1, keepdims=True) / curves.sum(axis=1, keepdims=True)
    relative = (curves - measured) / measured.max(axis=1, keepdims=True)
    assert np.sqrt(np.mean(relative**2)) <= 0.043 and found.summary["estimate"]["belongs"]


def test_a_photo_improves_another_laboratorys_curves(paper):
    keys = {**paper, "filter": HALF, "test": {"cameras": "canon-600d"}}
    refined = prefilter_cli.estimate(
        camera="canon-eos-600d", chart=chart(photo_of("canon-600d"), prior="camera")
    )
    listed, photographed = (
        prefilter_cli.solve_data(keys, camera=camera).summary["cameras"][-1]["filtered_mean"]
        for camera in ("canon-eos-600d", refined)
    )
    assert photographed < 0.9 * listed


def test_the_configs_own_curves_serve_offline(monkeypatch):
    monkeypatch.setenv("PREFILTER_DATA", "")
    rgb = photo_of("nikon-5100-npl")
    assert prefilter_cli.estimate(chart=chart(rgb, prior="camera")).summary["estimate"]["belongs"]
    with pytest.raises(prefilter_cli.InputError, match="prior to camera"):
        prefilter_cli.estimate(chart=chart(rgb))


def test_a_wrong_light_or_order_is_noticed():
    tungsten = prefilter_cli.estimate(
        chart=chart(photo_of("nikon-5100-npl", light="A"), prior="camera")
    )
    assert "may not belong together" in tungsten.summary["warnings"][0]
    with pytest.raises(prefilter_cli.InputError, match="upside down"):
        prefilter_cli.estimate(chart=chart(photo_of("nikon-5100-npl")[::-1], prior="camera"))


@pytest.fixture(scope="module")
def design():
    return run("solve-data", filter=SMOOTH)


@pytest.mark.parametrize("is_fitted", [True, False])
def test_verify_tells_whether_the_filter_is_there(design, is_fitted, cli):
    prefilter_cli.save_result(design, "design")
    rgb = photo_of("nikon-5100-npl", design.transmittance if is_fitted else 1)
    pandas.DataFrame(rgb, columns=list("RGB")).to_csv("through.csv", index=False)
    flags = ("--filter", "design", "--photo", "through.csv", "--illuminant", "D65")
    done = cli("verify", *flags, "--json", "--report")
    verify = json.loads(done.stdout)["verify"]
    assert verify["agrees"] is is_fitted and ("does not agree" in done.stderr) is not is_fitted
    if is_fitted:
        assert verify["measured"]["mean"] == approx(verify["predicted"]["mean"], rel=0.3)


def test_verify_refits_the_matrices_to_the_part(design):
    part = np.interp(GRID - 8, GRID, design.transmittance)
    rgb = photo_of("nikon-5100-npl", part, noise=0.002)
    checked = prefilter_cli.verify(filter=design, chart=chart(rgb))
    right = prefilter_cli.evaluate(filter=(GRID, part)).matrices["A"]

    def distance(matrix):
        return np.abs(matrix / matrix.sum() - right / right.sum()).max()

    assert distance(checked.matrices["A"]) < 0.5 * distance(design.matrices["A"])


def test_verify_takes_two_shots():
    design = run("solve-data", filter=SMOOTH, shots=2)
    bare, again = (photo_of("nikon-5100-npl", noise=0.003, seed=seed) for seed in (1, 2))
    through = photo_of("nikon-5100-npl", design.transmittance, noise=0.003)
    checked = prefilter_cli.verify(design, filter=design, chart=chart(bare, through))
    assert checked.summary["verify"]["agrees"] and checked.matrices["A"].shape == (3, 6)
    assert checked.summary["two_bare_shots"] == approx(design.summary["two_bare_shots"])
    absent = prefilter_cli.verify(design, filter=design, chart=chart(bare, again))
    assert not absent.summary["verify"]["agrees"]
    with pytest.raises(prefilter_cli.InputError, match="each bare photo"):
        prefilter_cli.verify(design, filter=design, chart=chart(bare))


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["estimate"], "--photo"),
        (["verify"], "--photo"),
        (["calibrate"], "--photo"),
        (["calibrate", "--illuminant", "A"], "--photo"),
        (["init", "--corners", "1,2"], "--photo"),
        (["estimate", "--set", "chart.photos={illuminant: A}"], "either rgb or image"),
    ],
)
def test_what_is_missing_is_named(cli, flags, words):
    assert words in cli(*flags, status=2).stderr
