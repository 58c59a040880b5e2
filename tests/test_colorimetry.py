import numpy as np
import pytest

from prefilter_cli.assess.cielab import (
    cielab,
    compress,
    delta_e_76,
    delta_e_2000,
    delta_e_2000_metric,
)
from prefilter_cli.assess.correction import Correction
from prefilter_cli.assess.measures import vora_value
from prefilter_cli.assess.regression import regress

from support import SMALL, SMOOTH, colour, mean, run, scene_of

WHITE = np.array([0.95, 1, 1.09])


def corrector(kind, rgb, xyz):
    matrix = xyz @ np.linalg.pinv(rgb)
    return Correction(
        matrix, np.ones(3), np.ones(3), kind, **regress(kind, "xyz", rgb, xyz, rgb)
    ).apply


def random_lab(seed, count=5000):
    return np.random.default_rng(seed).uniform([0, -120, -120], [100, 120, 120], (count, 3))


def test_cielab_matches_colour_science_above_and_below_the_knee():
    xyz = np.random.default_rng(0).uniform(-0.2, 1.1, (2000, 3)) ** 3
    expected = colour.XYZ_to_Lab(xyz, colour.XYZ_to_xy(WHITE))
    np.testing.assert_allclose(cielab((xyz / WHITE).T).T, expected, atol=1e-9)


def test_the_cube_root_is_exact_to_rounding_and_finite_for_any_value():
    relative = np.geomspace(0.009, 1e37, 100_000)
    np.testing.assert_allclose(compress(relative)[0], np.cbrt(relative), rtol=2e-15)
    assert np.isfinite(compress(np.array([-1e300, 0, 1e300]))).all()


@pytest.mark.parametrize(
    ("formula", "name"), [(delta_e_76, "CIE 1976"), (delta_e_2000, "CIE 2000")]
)
@pytest.mark.parametrize("apart", [1e-3, 0.05, 1])
def test_differences_match_colour_science(formula, name, apart):
    first = random_lab(1)
    first[:50, 1:] = 0  # neutral colours have no hue
    second = first + apart * (random_lab(2) - first)
    second[25:75, 1:] = 0
    expected = colour.delta_E(first, second, method=name)
    np.testing.assert_allclose(formula(first.T, second.T), expected, atol=1e-9)


def test_the_quadratic_form_is_ciede2000_close_to_a_colour():
    lab, nudge = random_lab(3), 1e-6 * random_lab(4)
    form = np.einsum("ijs,sj->si", delta_e_2000_metric(lab.T), nudge)
    expected = colour.delta_E(lab, lab + nudge, method="CIE 2000")
    np.testing.assert_allclose(np.linalg.norm(form, axis=1), expected, rtol=1e-3)


def test_vora_value_is_the_trace_of_two_projectors():
    scene = scene_of(SMALL)
    q, x = scene.camera.T, scene.observer.T
    expected = np.trace(q @ np.linalg.pinv(q) @ x @ np.linalg.pinv(x)) / 3
    assert vora_value(scene.camera, scene.observer) == pytest.approx(expected)


@pytest.mark.parametrize("target", [None, "D50"])
def test_a_result_is_what_plain_least_squares_and_colour_science_give(target):
    keys = {**SMALL, "filter": SMOOTH, "target_illuminant": target}
    result, scene = run("solve-data", keys), scene_of(keys)
    signals, errors = scene.sets[0], []
    for light, under, matrix in zip(
        signals.lights, signals.targets, result.matrices.values(), strict=True
    ):
        rgb = signals.surfaces @ (light * result.transmittance * scene.camera).T
        xyz, white = signals.surfaces @ (under * scene.observer).T, scene.observer @ under
        np.testing.assert_allclose(matrix, np.linalg.lstsq(rgb, xyz, rcond=None)[0].T, atol=1e-8)
        labs = [
            colour.XYZ_to_Lab(each / white[1], colour.XYZ_to_xy(white))
            for each in (xyz, rgb @ matrix.T)
        ]
        errors.append(colour.delta_E(*labs, method="CIE 2000"))
    found = result.summary["delta_e_2000"]["filtered"]
    assert [found["mean"], found["p95"]] == pytest.approx(
        [np.mean(errors), np.percentile(errors, 95)]
    )
    by_light = result.tables["delta_e"]
    assert by_light["delta_e_2000_filtered_max"] == pytest.approx(np.max(errors, axis=1))
    assert by_light["condition_filtered"][-1] == pytest.approx(np.linalg.cond(matrix))


@pytest.fixture(scope="module")
def patches():
    scene = scene_of(illuminants="D65")
    sensors = (each * scene.sets[0].lights for each in (scene.camera, scene.observer))
    return [each @ scene.sets[0].surfaces.T / each.sum(axis=1, keepdims=True) for each in sensors]


@pytest.mark.parametrize("name", ["rpcc2", "rpcc3", "nhppcc"])
@pytest.mark.parametrize("exposure", [0.01, 7])
def test_exposure_invariance(patches, name, exposure):
    rgb, xyz = patches
    correct = corrector(name, rgb, xyz)
    np.testing.assert_allclose(correct(exposure * rgb), exposure * correct(rgb), atol=1e-9)


@pytest.mark.parametrize("degree", [2, 3])
def test_root_polynomials_match_colour_science(patches, degree):
    rgb, xyz = patches
    expected = colour.colour_correction(rgb.T, rgb.T, xyz.T, method="Finlayson 2015", degree=degree)
    found, is_grey = (
        corrector(f"rpcc{degree}", rgb, xyz)(rgb).T,
        np.ptp(rgb, axis=0) < rgb.mean(axis=0) / 10,
    )
    assert 0 < is_grey.mean() < 0.1  # these alone are moved, to keep greys neutral
    np.testing.assert_allclose(found[~is_grey], expected[~is_grey], atol=1e-7)


def test_hue_plane_correction_is_continuous_and_keeps_white_and_hue_planes(patches):
    correct = corrector("nhppcc", *patches)
    hue = np.linspace(0, 2 * np.pi, 100_001)
    circle = 0.5 + 0.3 * np.cos(hue - np.arange(3)[:, None] * 2 * np.pi / 3)
    assert np.abs(np.diff(correct(circle))).max() < 3 * np.abs(np.diff(circle)).max()
    np.testing.assert_allclose(correct(np.ones((3, 1))), 1)
    np.testing.assert_allclose(correct(circle + 0.2), correct(circle) + 0.2, atol=1e-9)


def test_a_correction_applies_behind_a_filter_too(cli):
    cli("solve-data", "--set", "filter.min=0.6", "--out", "design")
    scored = [
        run("evaluate", correction=each, evaluate={"filter": "design/filter.csv"})
        for each in ("linear", "rpcc3")
    ]
    assert mean(scored[1]) < mean(scored[0]) < mean(scored[0], "native")


# Pairs 9 to 15 of Sharma, Wu and Dalal 2005, Table I: hues that are opposite, or all but.
@pytest.mark.parametrize(
    ("first", "second", "published"),
    [
        ((2.49, -0.001), (-2.49, 0.0009), 7.1792),
        ((2.49, -0.001), (-2.49, 0.001), 7.1792),
        ((2.49, -0.001), (-2.49, 0.0011), 7.2195),
        ((2.49, -0.001), (-2.49, 0.0012), 7.2195),
        ((-0.001, 2.49), (0.0009, -2.49), 4.8045),
        ((-0.001, 2.49), (0.001, -2.49), 4.8045),
        ((-0.001, 2.49), (0.0011, -2.49), 4.7461),
    ],
)
def test_ciede2000_for_opposite_hues(first, second, published):
    one, other = (np.array([50, *ab])[:, None] for ab in (first, second))
    for pair in ((one, other), (other, one)):
        assert delta_e_2000(*pair)[0] == pytest.approx(published, abs=1e-4)
