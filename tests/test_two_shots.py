import numpy as np
import pytest
from pytest import approx

import prefilter_cli

from support import (
    GRID,
    SMALL,
    SMOOTH,
    advice,
    bell,
    colour,
    mean,
    run,
    scene_of,
    verdict,
    write_curves,
)

NOISE = {"electrons": 100_000, "read_noise": 3, "exposure": "matched"}
PURPLE = 0.6 - 0.55 * bell(540, 50)


@pytest.mark.parametrize("shots", [1, 2])
@pytest.mark.parametrize("exposure", ["fixed", "matched"])
def test_the_score_is_that_of_counting_electrons(shots, exposure):
    noise = {"electrons": 3000, "read_noise": 10, "exposure": exposure}
    keys = {"reflectances": "training-190", "illuminants": "A"}
    result = prefilter_cli.evaluate(keys, filter=(GRID, PURPLE), shots=shots, noise=noise)

    scene, random = scene_of(keys), np.random.default_rng(0)
    light, surfaces = scene.sets[0].lights[0], np.tile(scene.sets[0].surfaces, (300, 1))
    counts, gains = [], []
    for curve in [np.ones(31), PURPLE][-shots:]:
        metered = curve if exposure == "matched" else 1
        gains += [3000 / np.max(scene.camera @ (light * metered))] * 3
        electrons = gains[-1] * surfaces @ (scene.camera * light * curve).T
        counts.append(random.poisson(electrons) + random.normal(0, 10, electrons.shape))
    rgb, xyz = np.hstack(counts) / gains, surfaces @ (scene.observer * light).T
    matrix, white = np.linalg.lstsq(rgb, xyz, rcond=None)[0].T, scene.observer @ light
    seen, true = (
        colour.XYZ_to_Lab(values / white[1], colour.XYZ_to_xy(white))
        for values in (rgb @ matrix.T, xyz)
    )
    assert mean(result) == approx(np.linalg.norm(seen - true, axis=1).mean(), rel=0.015)
    assert result.matrices["A"] == approx(matrix, abs=0.03 * np.abs(matrix).max())


@pytest.mark.parametrize("command", ["solve-data", "solve-noise"])
def test_two_shots_assume_a_noise_and_say_so(cli, command):
    result = run(command, SMALL, shots=2, filter=SMOOTH)
    assert result.config["noise"]["electrons"] == 100_000
    assert (
        "100,000 electrons" in verdict(result) and "noise is taken as" in result.summary["notes"][0]
    )
    assert mean(result, "native") == approx(mean(run("evaluate", SMALL, noise=NOISE)))
    assert mean(result) < 0.6 * mean(result, "native")
    prefilter_cli.save_result(result, "out", report=True)
    assert prefilter_cli.load_result("out").matrices["A"].shape == (3, 6)


@pytest.mark.parametrize("command", ["solve-luther", "solve-vora", "sample"])
def test_the_papers_methods_refuse_two_shots(command):
    with pytest.raises(prefilter_cli.InputError, match="solve-data"):
        run(command, SMALL, shots=2)


def test_two_bare_shots_score_as_one_of_twice_the_light():
    noise = {"electrons": 1000, "read_noise": 0, "exposure": "matched"}
    two = prefilter_cli.evaluate(SMALL, filter=(GRID, PURPLE), shots=2, noise=noise)
    one = run("evaluate", SMALL, noise=noise | {"electrons": 2000})
    assert two.summary["two_bare_shots"]["delta_e_76"] == approx(mean(one), rel=0.01)
    assert "two_bare_shots" not in one.summary


def test_a_grey_filter_gets_no_credit_for_averaging_the_noise():
    noise = {"electrons": 1000, "exposure": "matched"}
    grey = prefilter_cli.evaluate(SMALL, filter=(GRID, np.full(31, 0.5)), shots=2, noise=noise)
    assert mean(grey) < 0.8 * mean(grey, "native")
    assert not grey.summary["filter_helps"] and verdict(grey).startswith("Use no filter")
    assert f"Two bare shots, averaged, give {mean(grey):.2f}" in " ".join(advice(grey))


def test_the_warning_names_what_a_useless_gel_was_judged_against(tmp_path):
    write_curves(tmp_path / "grey.csv", GRID, [np.full(31, 0.5)], "nm,T")
    result = run("pick", SMALL, shots=2, stock={"folder": tmp_path})
    assert any("2% of two bare shots' error" in text for text in result.summary["warnings"])
