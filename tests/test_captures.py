"""Several cameras, one matrix, and a bound in stops, against plain NumPy and colour-science."""

import numpy as np
import pytest
from pytest import approx

import prefilter_cli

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
    verdict,
    write_curves,
)

HALF = {"mean": 0.5}


def lab(xyz, white):
    return colour.XYZ_to_Lab(xyz / white[1], colour.XYZ_to_xy(white))


# The expected values here are an independent implementation's, on the papers' data.
def test_one_filter_serves_a_fleet_and_a_camera_it_has_not_seen(paper):
    keys = {"cameras": "canon-eos-r*", "test": {"cameras": "canon-eos-5d-mark-iv"}}
    result = run("solve-data", paper, filter=HALF, **keys)
    # It takes every other one of the 5 nm samples, which gives 1.215; we integrate them.
    assert mean(result, "native") == approx(1.21, abs=0.02) and mean(result) <= 0.38
    *fleet, sibling = result.summary["cameras"]
    assert len(fleet) == 7 and sibling["test"]
    assert sibling["filtered_mean"] <= 0.41
    assert np.mean([line["filtered_mean"] for line in fleet]) == approx(mean(result))

    name = fleet[2]["camera"]
    alone = prefilter_cli.evaluate(paper, camera=name, filter=result)
    assert mean(alone) == approx(fleet[2]["filtered_mean"])
    assert result.matrices[f"{name}: sfu-102-5"] == approx(alone.matrices["sfu-102-5"])


def test_one_matrix_serves_the_papers_lights(paper):
    result = run("solve-data", paper, filter=HALF, matrices="shared")
    assert mean(result, "native") == approx(3.132, abs=0.001) and mean(result) <= 0.51


def test_no_channel_loses_more_than_a_stop(paper):
    result = run("solve-data", paper, filter={"max_stops": 1})
    assert mean(result) <= 0.40
    assert max(result.summary["transmittance"]["channel_stops"]) == approx(1)


def test_a_shared_matrix_is_least_squares_over_all_lights_and_serves_a_new_one():
    result = run(
        "solve-data", SMALL, filter=SMOOTH, matrices="shared", test={"illuminants": "FL11"}
    )
    scene = scene_of(SMALL, illuminants=["D65", "A", "FL11"])
    (signals,) = scene.sets
    lights = signals.lights / (signals.lights @ scene.observer[1])[:, None]
    spectra = lights[:, None] * signals.surfaces
    rgb, xyz = spectra * result.transmittance @ scene.camera.T, spectra @ scene.observer.T
    matrix = np.linalg.lstsq(np.vstack(rgb[:2]), np.vstack(xyz[:2]), rcond=None)[0].T
    errors = [
        np.linalg.norm(lab(seen @ matrix.T, white) - lab(true, white), axis=1).mean()
        for seen, true, white in zip(rgb, xyz, lights @ scene.observer.T, strict=True)
    ]
    assert result.matrices["D65"] == approx(matrix) and result.matrices["A"] == approx(matrix)
    assert mean(result) == approx(np.mean(errors[:2]))
    assert result.summary["test"]["delta_e_76"]["filtered"]["mean"] == approx(errors[2])


@pytest.mark.parametrize(
    "command", ["solve-data", "solve-luther", "solve-vora", "solve-noise", "pick", "solve-coating"]
)
def test_every_design_takes_a_fleet_one_matrix_and_a_bound_in_stops(command, cli, tmp_path):
    keys = {"cameras": ["nikon-5100-npl", camera_file(tmp_path / "mine.csv")], "matrices": "shared"}
    keys |= {"filter": {"max_stops": 0.6}, "coating": {"max_layers": 3, "starts": 2}}
    result = run(command, SMALL, **keys, noise={"snr_db": 60, "draws": 20})
    assert 0.1 < max(result.summary["transmittance"]["channel_stops"]) <= 0.6 + 1e-6
    prefilter_cli.save_result(result, "out")
    assert prefilter_cli.tolerance("out", trials=2, workers=1).summary["tolerance"][
        "nominal"
    ] == approx(mean(result))


@pytest.mark.parametrize(
    ("command", "keys", "words"),
    [
        ("solve-data", {"matrices": "shared", "solver": {"method": "als"}}, "papers' method"),
        ("sample", {"matrices": "shared"}, "Use solve-data"),
        ("evaluate", {"matrices": "shared", "correction": "rpcc2"}, "cannot be shared"),
        ("evaluate", {"matrices": "shared", "target_illuminant": "D50"}, "target_illuminant"),
        ("solve-data", {"filter": {"max": 0.4, "max_stops": 1}}, "alone costs more"),
    ],
)
def test_a_combination_that_is_not_offered_gets_a_message(command, keys, words):
    with pytest.raises(prefilter_cli.InputError, match=words):
        run(command, keys)


def test_a_camera_flag_takes_the_place_of_a_configs_fleet(cli, tmp_path):
    (tmp_path / "fleet.yaml").write_text("cameras: [nikon-5100-npl]")
    camera_file(tmp_path / "mine.csv")
    assert "mine.csv" in cli("evaluate", "--config", "fleet.yaml", "--camera", "mine.csv").stdout


def test_a_dark_design_comes_with_a_brighter_one_and_its_flag(cli):
    printed = cli("solve-data", "--out", "dark").stdout
    dark, brighter = prefilter_cli.load_result("dark"), run("solve-data", filter={"max_stops": 2})
    lost = np.mean(dark.summary["transmittance"]["channel_stops"])
    assert lost > 6 and f"{lost:.1f} stops" in verdict(dark)
    assert f"--set filter.max_stops=2, a brighter filter gives {mean(brighter):.2f}" in printed
    assert "within_two_stops" not in brighter.summary


@pytest.mark.parametrize("copies", [1, 5])
def test_three_radiances_are_too_few_to_judge_by(tmp_path, copies):
    primaries = [(1 + i) * bell(centre, 30) for centre in (460, 540, 610) for i in range(copies)]
    header = ",".join(["nm", *(f"light {i}" for i in range(len(primaries)))])
    file = write_curves(tmp_path / "display.csv", GRID, primaries, header)
    result = run("solve-data", reflectances=[], signals=[{"radiances": file}], filter=SMOOTH)
    assert "too few signals" in verdict(result)
    assert "no filter" not in " ".join([verdict(result), *result.summary["warnings"]])
