"""Studies of many cameras, which are too slow for `make test`. `make bench` runs them."""

import numpy as np
import pytest

import prefilter_cli as prefilter
from prefilter_cli.spectra import catalogue
from scripts import fit_camera_error
from scripts import measure_estimates as measure
from scripts.simulation import FILTERS

PAPER = {"reflectances": "sfu-1995", "illuminants": "sfu-102"}


@pytest.mark.parametrize("shape", FILTERS)
def test_the_expected_error_is_what_the_other_laboratory_gives(shape):
    _, expected, other = fit_camera_error.check(shape, every=5).mean(axis=0)
    assert expected == pytest.approx(other, rel=0.15)


def test_one_photo_serves_an_unknown_camera():
    cases = measure.unknown_cameras()[1::4]
    _, bare, designed, expected = measure.accuracy(cases, every=5).T
    assert designed.mean() <= 0.6
    assert (designed < bare).all()
    assert expected.mean() == pytest.approx(designed.mean(), rel=0.15)
    rough = measure.accuracy(cases, every=5, **measure.ROUGH)[:, 2]
    assert rough.mean() < 1.25 * designed.mean()


def test_one_photo_refines_another_laboratorys_curves():
    assert measure.accuracy(measure.listed_cameras(), every=5)[:, 2].mean() <= 0.52


def test_delta_e_minimised_for_28_cameras():
    cameras = catalogue.matching("filterdesign/*")
    solver = {"method": "bfgs"}  # auto's choice; naming it saves designing a brighter filter too
    results = [prefilter.solve_data(PAPER, camera=each.name, solver=solver) for each in cameras]
    assert all(each.summary["solver"]["converged"] for each in results)
    assert np.mean(
        [each.summary["delta_e_76"]["native"]["mean"] for each in results]
    ) == pytest.approx(1.633, abs=5e-4)
    assert np.mean(
        [each.summary["delta_e_76"]["filtered"]["mean"] for each in results]
    ) == pytest.approx(0.386, rel=0.01)
