import numpy as np
import pytest
from photo_support import shared
from pytest import approx

import prefilter_cli

from support import GRID, bell, colour, mean, run, scene_of, write_curves

KEYS = {"reflectances": "training-190", "illuminants": "D65"}
LEDS = np.array([(1 + i % 3) * bell(centre, 22) for i, centre in enumerate(range(420, 690, 30))])


@pytest.fixture
def lamp(tmp_path):
    header = ",".join(["nm", *(f"LED {i}" for i in range(len(LEDS)))])
    return write_curves(tmp_path / "lamp.csv", GRID, LEDS, header)


def test_a_real_lamp_makes_the_canon_colorimetric(paper):
    result = run("solve-light", paper, illuminants="D65", leds=shared("captures/ledcube-14.csv"))
    assert mean(result, "native") == approx(1.654, abs=0.001)  # as under D65 in the TIP paper
    assert mean(result) <= 0.39 < result.summary["light"]["imitation"]["delta_e_76"]


def test_the_levels_alone_give_the_score_and_keep_their_bounds(lamp):
    result = run("solve-light", KEYS, leds=lamp, mix={"min_output": 0.5, "xy_tolerance": 0.004})
    levels, scene = np.array(result.tables["drive"]["level"]), scene_of(KEYS)
    mix, (signals,) = levels @ LEDS, scene.sets
    rgb = signals.surfaces @ (scene.camera * mix).T
    observer = scene.observer * signals.lights[0]
    xyz, white = signals.surfaces @ observer.T, observer.sum(axis=1)
    seen, true = (
        colour.XYZ_to_Lab(values / white[1], colour.XYZ_to_xy(white))
        for values in (rgb @ np.linalg.lstsq(rgb, xyz, rcond=None)[0], xyz)
    )
    assert mean(result) == approx(np.linalg.norm(seen - true, axis=1).mean())

    figures, xy = result.summary["light"]["mix"], colour.XYZ_to_xy(scene.observer @ mix)
    assert levels.min() >= 0 and levels.max() == 1
    assert [figures["x"], figures["y"]] == approx(xy)
    assert np.abs(xy - colour.XYZ_to_xy(white)).max() <= 0.004 + 1e-8
    assert (
        0.5 - 1e-8
        <= figures["output"]
        == approx(mix @ scene.observer[1] / np.sum(LEDS @ scene.observer[1]))
    )
    assert mean(run("solve-light", KEYS, leds=lamp)) < mean(result)


def test_the_command_says_what_a_level_is_and_which_light_it_aims_for(lamp, cli):
    done = cli("solve-light", "--set", f"leds={lamp}", "--out", "out", "--report")
    assert "not in the driver's units" in done.stdout and "the target is D65" in done.stderr
    again = prefilter_cli.solve_light("out/config.yaml")
    assert again.tables["drive"] == prefilter_cli.load_result("out").tables["drive"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"leds": None}, "leds is not set"),
        ({"leds": "D65"}, "from 2 to"),
        ({"shots": 2}, "shots"),
        ({"mix": {"xy": [0.1, 0.85], "xy_tolerance": 0.001}}, "no mix"),
    ],
)
def test_what_cannot_be_mixed_is_refused(lamp, keys, words):
    with pytest.raises(prefilter_cli.InputError, match=words):
        run("solve-light", {**KEYS, "leds": lamp}, **keys)
