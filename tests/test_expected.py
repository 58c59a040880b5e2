from dataclasses import astuple

import numpy as np
import pytest
from pytest import approx

import prefilter_cli
from prefilter_cli.assess.estimation.priors import PUBLISHED
from prefilter_cli.assess.scores import colour_errors, pooled
from scripts.simulation import draws

from support import GRID, SMOOTH, mean, run, scene_of

# Models that two laboratories measured, each with the gain, ripple and shift that are fitted
# without it. The fits take a minute, so these are as `python -m scripts.fit_camera_error` prints.
LEFT_OUT = {
    ("canon-5d-mark-ii", "canon-eos-5d-mark-ii"): (0.069, 0.032, 4.8),
    ("canon-600d", "canon-eos-600d"): (0.064, 0.041, 4.6),
    ("nikon-d200", "rawtoaces/nikon-d200"): (0.061, 0.031, 3.5),
    ("nikon-d5100", "rawtoaces/nikon-d5100"): (0.074, 0.042, 3.1),
    ("nikon-d700", "rawtoaces/nikon-d700"): (0.072, 0.040, 4.3),
}


@pytest.mark.parametrize("shape", [{}, SMOOTH], ids=["free", "smooth"])
def test_the_error_fitted_to_other_models_foretells_another_laboratorys_curves(paper, shape):
    keys = {**paper, "illuminants": {"file": "sfu-102", "select": list(range(1, 103, 13))}}
    expected, found = [], []
    for pair, (gain, ripple, shift) in LEFT_OUT.items():
        keys |= {"filter": shape, "camera_error": {"gain": gain, "ripple": ripple, "shift": shift}}
        for designed, other in (pair, pair[::-1]):
            result = run("solve-data", keys, camera=designed, test={"cameras": other})
            expected.append(result.summary["expected"]["mean"])
            found.append(result.summary["cameras"][-1]["filtered_mean"])
    assert np.mean(expected) == approx(np.mean(found), rel=0.15)


def test_the_published_error_is_near_the_mean_of_those_fits():
    assert astuple(PUBLISHED) == approx(np.mean(list(LEFT_OUT.values()), axis=0), rel=0.05)


def test_the_subsample_gives_what_many_cameras_give_on_all_the_data():
    result, scene = run("solve-data", filter=SMOOTH), scene_of()
    cameras = draws(PUBLISHED, scene.camera, GRID, 600, np.random.default_rng(5))
    errors = pooled(colour_errors(scene.seen_by(cameras), result.transmittance))
    means, expected = errors.reshape(600, -1).mean(axis=1), result.summary["expected"]
    assert expected["mean"] == approx(means.mean(), rel=0.04)
    assert expected["p90"] == approx(np.quantile(means, 0.9), rel=0.1)


def test_the_error_can_be_stated_or_left_out(cli):
    exact, close, published = (
        run("solve-data", filter=SMOOTH, camera_error=error)
        for error in ("none", {"gain": 0.01, "ripple": 0.01, "shift": 1}, "published")
    )
    assert exact.tables == published.tables
    means = [result.summary["expected"]["mean"] for result in (exact, close, published)]
    assert mean(exact) == means[0] < means[1] < means[2]
    assert (
        f"expect a mean ΔE*ab of {means[2]:.2f}"
        in cli("solve-data", "--set", f"filter={SMOOTH}").stdout
    )
    with pytest.raises(prefilter_cli.InputError, match=r"0\.2 for 20 %"):
        run("evaluate", camera_error={"gain": 6})
