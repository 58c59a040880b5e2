import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from prefilter_cli.design.filters import BASES, BasisFilter, Bounds, hermite_basis
from prefilter_cli.design.ideal import ideal_filter
from prefilter_cli.design.objectives.choice import objective
from prefilter_cli.design.objectives.least_squares import LeastSquares

from support import GRID, SMALL, SMOOTH, bell, camera_file, mean, run, scene_of, write_curves

ONES = np.ones(31)
BOUNDS = {"min": 0.2, "max": 0.9, "mean": 0.55}


@pytest.mark.parametrize("basis", BASES)
@pytest.mark.parametrize(
    ("command", "name", "methods"),
    [
        ("solve-luther", "xyz", ["als", "gradient", "newton", "bfgs"]),
        ("solve-vora", "xyz", ["als", "gradient", "newton", "bfgs"]),
        ("solve-data", "xyz", ["gradient", "newton", "bfgs"]),
        ("solve-data", "delta-e-76", ["gradient", "newton"]),
        ("solve-data", "delta-e-2000", ["gradient", "newton"]),
        ("solve-noise", "sharma", ["als", "gradient", "newton", "bfgs"]),
    ],
)
def test_solvers_agree_within_bounds(basis, command, name, methods):
    keys = {"filter": {"basis": basis, **BOUNDS}, "objective": name, "illuminants": "D65"}
    if basis == "hermite":  # with eight knots, ALS creeps along a valley for 34,000 steps
        keys["filter"]["size"] = 7
    keys["noise"] = {"snr_db": 42, "draws": 1}
    results = [run(command, keys, solver={"method": each}) for each in ["auto", *methods]]
    for result in results:
        curve = result.transmittance
        assert result.summary["solver"]["converged"]
        assert curve.min() >= 0.2 and curve.max() <= 0.9 and curve.mean() >= 0.55 - 1e-8
    values = [each.details["convergence"]["objective"][-1] for each in results]
    assert values == approx([values[0]] * len(values), rel=1e-3)


def test_als_without_bounds_is_algorithm_1():
    scene = scene_of(SMALL)
    current, target, product = scene.camera.T / scene.camera.max(), scene.observer.T, ONES
    for _ in range(5):
        step = np.sum(current * target, axis=1) / np.sum(current**2, axis=1)
        current = (
            step[:, None]
            * current
            @ np.linalg.lstsq(step[:, None] * current, target, rcond=None)[0]
        )
        product = product * step
    result = run(
        "solve-luther", SMALL, solver={"method": "als", "start": "identity", "iterations": 5}
    )
    np.testing.assert_allclose(result.transmittance, product / product.max(), atol=1e-5)


def test_maximum_ignorance_is_the_luther_condition():
    data = run(
        "solve-data", reflectances=[], signals=["maximum-ignorance"], objective="xyz", filter=SMOOTH
    )
    luther = run("solve-luther", filter=SMOOTH)
    np.testing.assert_allclose(data.transmittance, luther.transmittance, atol=1e-5)


def test_radiances_are_surfaces_under_their_light(tmp_path):
    signals = scene_of(reflectances="colorchecker", illuminants="A").sets[0]
    surfaces = np.vstack([signals.surfaces, ONES])  # the brightest is the white itself
    header = ",".join(["nm", *(f"patch {i}" for i in range(25))])
    chart = write_curves(tmp_path / "chart.csv", GRID, surfaces, header)
    scene = write_curves(tmp_path / "scene.csv", GRID, 40 * surfaces * signals.lights, header)
    lit = run("solve-data", reflectances=chart, illuminants="A", filter=SMOOTH)
    seen = run(
        "solve-data", reflectances=[], signals=[{"radiances": scene, "white": "A"}], filter=SMOOTH
    )
    assert [mean(seen, "native"), mean(seen)] == approx([mean(lit, "native"), mean(lit)], rel=1e-4)


def test_a_heavy_set_outweighs_the_rest():
    heavy = [{"reflectances": "cie-2017-99", "illuminants": "FL11", "weight": 1e6}]
    mixed = run("solve-data", SMALL, signals=heavy, filter=SMOOTH)
    alone = run("solve-data", reflectances="cie-2017-99", illuminants="FL11", filter=SMOOTH)
    np.testing.assert_allclose(mixed.transmittance, alone.transmittance, atol=2e-3)


@pytest.mark.parametrize("scale", [1e-9, 1e9])
@pytest.mark.parametrize("command", ["solve-data", "solve-luther", "solve-vora"])
def test_the_scale_of_the_curves_changes_only_the_matrices(tmp_path, command, scale):
    plain, scaled = (
        run(command, SMALL, camera=camera_file(tmp_path / "camera.csv", scale=each), filter=SMOOTH)
        for each in (1, scale)
    )
    assert mean(scaled) == approx(mean(plain), rel=1e-5)
    np.testing.assert_allclose(scaled.matrices["A"] * scale, plain.matrices["A"], atol=1e-3)


def test_ridge_is_ridge_regression():
    scene = scene_of(SMALL)
    signals = scene.sets[0]
    rgb, xyz = (
        signals.surfaces @ (signals.lights[0] * each).T for each in (scene.camera, scene.observer)
    )
    expected = np.linalg.solve(rgb.T @ rgb + 0.01 * np.diag(np.sum(rgb**2, axis=0)), rgb.T @ xyz).T
    np.testing.assert_allclose(
        run("evaluate", SMALL, ridge=0.01).matrices["D65"], expected, atol=1e-9
    )


def test_the_regulariser_trades_vora_value_for_a_flatter_filter():
    plain, flatter = (
        run("solve-vora", SMALL, solver={"method": "newton", "alpha": each}) for each in (0, 1e-2)
    )
    assert flatter.summary["solver"]["converged"]
    assert flatter.transmittance.mean() > 2 * plain.transmittance.mean()
    assert flatter.summary["vora_value"]["filtered"] < plain.summary["vora_value"]["filtered"]


def test_every_start_reaches_one_optimum(tmp_path):
    given_start = write_curves(
        tmp_path / "start.csv", GRID, [0.1 + 0.9 * bell(450, 80)], "wavelength_nm,transmittance"
    )
    scores = [
        mean(run("solve-data", filter=SMOOTH, solver={"start": each}))
        for each in ("flat", "Luther", 0.3, given_start)
    ]
    assert scores == approx([scores[0]] * 4, rel=1e-4)


@pytest.mark.parametrize("shape", [SMOOTH, {"min": 0.2}, {"mean": 0.7}])
def test_another_qp_back_end_gives_the_same_filter(shape):
    first, second = (
        run("solve-data", filter=shape, solver={"qp": each, "start": "luther"})
        for each in ("quadprog", "daqp")
    )
    assert second.summary["solver"]["converged"]
    assert mean(second) == approx(mean(first), rel=1e-4)


def test_a_separate_test_set_is_scored_with_the_training_matrices():
    result = run(
        "solve-data",
        filter=SMOOTH,
        reflectances="colorchecker",
        test={"reflectances": "training-190"},
    )
    refitted = run("evaluate", reflectances="training-190")
    assert result.summary["test"]["surfaces"] == 190
    assert result.summary["test"]["delta_e_76"]["native"]["mean"] != approx(
        mean(refitted), rel=0.01
    )
    same = run("evaluate", SMALL, test={"reflectances": "colorchecker"})
    assert same.summary["test"]["delta_e_76"] == same.summary["delta_e_76"]


def test_the_hermite_basis_sums_to_one_with_a_knot_at_each_end():
    basis = hermite_basis(31, 7)
    np.testing.assert_allclose(basis.sum(axis=0), 1)
    np.testing.assert_allclose(basis[:, ::5], np.eye(7), atol=1e-12)


@st.composite
def cameras(draw):
    centres = [draw(st.floats(low, low + 50)) for low in (580, 510, 430)]
    curves = np.array([bell(each, draw(st.floats(15, 90))) for each in centres])
    curves[curves < draw(st.sampled_from([0, 0.02]))] = 0  # wavelengths with no signal at all
    return curves * 10.0 ** np.array([[draw(st.integers(-6, 6))] for _ in centres])


@st.composite
def models(draw):
    share = st.one_of(st.floats(0, 1), st.sampled_from([0, 1, 1 - 1e-7]))
    top = draw(st.floats(0.01, 1))
    basis = BASES[draw(st.sampled_from(list(BASES)))](31, draw(st.integers(2, 31)))
    return BasisFilter(basis, Bounds(top * draw(share), top, top * draw(share)))


@given(
    cameras(),
    models(),
    st.sampled_from(
        [
            ("delta-e-76", "auto"),
            ("delta-e-2000", "auto"),
            ("xyz", "auto"),
            ("xyz", "als"),
            ("sharma", "newton"),
            ("xyz", "gradient"),
        ]
    ),
    st.floats(0.01, 1),
)
def test_a_design_is_finite_feasible_and_no_worse_than_no_filter(camera, model, choice, level):
    small = scene_of(SMALL)
    goal = objective(choice[0], small.seen_by(camera[None]), seed=0)
    curve = ideal_filter([goal], model, level * ONES, method=choice[1], iterations=200).curve
    assert np.isfinite(curve).all()
    assert model.bounds.violation(curve) <= 1e-7
    assert goal(curve)[0] <= goal(ONES)[0] * (1 + 1e-6)


def test_the_fast_solver_and_als_reach_one_xyz_optimum():
    squares = LeastSquares(scene_of(SMALL, ridge=1e-3))  # which speeds ALS up
    model = BasisFilter(BASES["cosine"](31, 4), Bounds(0.2))
    fast, slow = (
        ideal_filter([squares], model, 0.4 * ONES, method=each) for each in ("auto", "als")
    )
    assert fast.iterations < 30 < slow.iterations
    assert fast.history[-1] == approx(slow.history[-1], rel=1e-5)


@pytest.mark.parametrize(
    "bounds", [Bounds(0.2), Bounds(mean=0.6), Bounds(0.1, 0.9, 0.7), Bounds(max=np.inf)]
)
def test_pivoting_takes_the_step_of_a_dense_solver(bounds, monkeypatch):
    random, size = np.random.default_rng(0), 80
    factor = random.standard_normal((size, size))
    hessian, gradient = factor @ factor.T / size + np.eye(size), random.standard_normal(size) + 0.3
    start = np.clip(random.uniform(0.6, 1.1, size), 0, min(bounds.max, 1))
    ours, dense = (
        BasisFilter(np.eye(size), bounds, backend).constraints for backend in ("quadprog", "daqp")
    )
    monkeypatch.delattr("quadprog.solve_qp")  # so that nothing can stand in for pivoting
    step = ours.step(start, gradient, hessian)
    np.testing.assert_allclose(step, dense.step(start, gradient, hessian), atol=1e-9)
    assert np.isclose(start + step, bounds.min).any()


def test_a_dense_solver_takes_over_where_pivoting_gives_up(monkeypatch):
    monkeypatch.setattr("prefilter_cli.design.qp._ROUNDS", 1)
    curve = np.linspace(-1, 2, 80)
    nearest = BasisFilter(np.eye(80), Bounds(0.2)).nearest(curve)
    np.testing.assert_allclose(nearest, np.clip(curve, 0.2, 1), atol=1e-9)


@pytest.mark.parametrize("keys", [{}, {"matrices": "shared"}])
def test_a_guessed_hessian_reaches_the_same_fine_filter_in_fewer_steps(keys, monkeypatch):
    keys = {**keys, "reflectances": "training-190", "illuminants": ["D65", "A"]}
    keys |= {"wavelengths": {"step": 4}, "filter": {"min": 0.2}}
    by_default = run("solve-data", keys)
    keys["solver"] = {"tolerance": 1e-7}
    guessed = run("solve-data", keys)
    monkeypatch.setattr("prefilter_cli.design.solve._MANY_TERMS", 1000)
    unaided = run("solve-data", keys)
    assert mean(guessed) == approx(mean(unaided), rel=1e-3)
    assert guessed.summary["solver"]["iterations"] < unaided.summary["solver"]["iterations"]
    assert mean(by_default) <= 1.002 * mean(guessed)
