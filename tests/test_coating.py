import json
from dataclasses import replace
from itertools import pairwise

import numpy as np
import openpyxl
import pandas
import pytest
import tmm
from pytest import approx

import prefilter_cli
from prefilter_cli.design.filters import Bounds
from prefilter_cli.design.objectives.choice import objective
from prefilter_cli.fabrication.coating import CoatingModel, Process, Stack
from prefilter_cli.fabrication.coating_surrogate import Surrogate
from prefilter_cli.fabrication.materials import MATERIALS
from prefilter_cli.fabrication.thin_film import Frame, Optics, ThinFilm

from support import (
    GRID,
    SMALL,
    advice,
    camera_file,
    colour,
    differences,
    mean,
    run,
    scene_of,
    verdict,
    write_curves,
)

WAVELENGTHS = GRID[::5]
FILMS = np.array([MATERIALS[each].index(WAVELENGTHS) for each in ("Ta2O5", "SiO2", "Nb2O5")])
OPTICS = Optics(WAVELENGTHS, FILMS, MATERIALS["N-BK7"].index(WAVELENGTHS))
ORDER = (0, 1, 2, 1, 0, 2, 1)
THICKNESSES = np.random.default_rng(0).uniform(10, 200, len(ORDER))
ABSORBING = replace(OPTICS, films=FILMS + 1j * np.array([[0.02], [0], [0.1]]))
QUICK = {"max_layers": 8, "starts": 4}


def by_tmm(wavelengths, indices, glass, thicknesses, angle=0.0, back_face=True):
    """Return the tmm package's unpolarised transmittance; `indices` is (layers, wavelengths)."""

    def one(polarisation, i):
        layers, depths = [1, *indices[:, i], glass[i]], [np.inf, *thicknesses]
        place = np.radians(angle), wavelengths[i]
        if not back_face:
            return tmm.coh_tmm(polarisation, layers, [*depths, np.inf], *place)["T"]
        kinds = ["i", *"c" * len(thicknesses), "i", "i"]
        return tmm.inc_tmm(polarisation, [*layers, 1], [*depths, 1e6, np.inf], kinds, *place)["T"]

    return np.array([(one("s", i) + one("p", i)) / 2 for i in range(len(wavelengths))])


@pytest.mark.parametrize("optics", [OPTICS, ABSORBING])
@pytest.mark.parametrize("angle", [0, 15, 60])
@pytest.mark.parametrize("back_face", [True, False])
def test_transmittance_matches_tmm(optics, angle, back_face):
    found = ThinFilm(replace(optics, angle=angle, back_face=back_face), ORDER)(THICKNESSES)[0]
    expected = by_tmm(
        WAVELENGTHS, optics.films[list(ORDER)], optics.substrate, THICKNESSES, angle, back_face
    )
    np.testing.assert_allclose(found, expected, atol=1e-9, rtol=0)


@pytest.mark.parametrize("angle", [0, 20])
def test_a_cone_is_the_mean_over_the_pupil(angle):
    x, y = np.meshgrid(*[np.sin(np.radians(18)) * np.linspace(-1, 1, 60)] * 2)
    x, y = (each[np.hypot(x, y) <= x.max()] for each in (x, y))
    cosines = np.sqrt(1 - x**2 - y**2) * np.cos(np.radians(angle)) + x * np.sin(np.radians(angle))
    angles, counts = np.unique(np.degrees(np.arccos(cosines)).round(1), return_counts=True)
    rays = [ThinFilm(replace(OPTICS, angle=each), ORDER)(THICKNESSES)[0] for each in angles]
    found = Stack(ORDER, THICKNESSES).transmittance(replace(OPTICS, angle=angle, cone=18))
    np.testing.assert_allclose(found, np.average(rays, axis=0, weights=counts), atol=5e-4)


@pytest.mark.parametrize(("angle", "within"), [(10, 2e-4), (20, 3e-3), (40, 1e-9)])
def test_one_ray_stands_for_both_polarisations_only_near_the_normal(angle, within):
    found = ThinFilm(replace(OPTICS, angle=angle, is_scalar=True), ORDER)(THICKNESSES)[0]
    expected = by_tmm(WAVELENGTHS, FILMS[list(ORDER)], OPTICS.substrate, THICKNESSES, angle)
    np.testing.assert_allclose(found, expected, atol=within, rtol=0)


def test_a_thick_stack_gets_as_many_rays_as_it_needs():
    stack = Stack((0, 1) * 20, np.random.default_rng(1).uniform(60, 300, 40))
    sines = np.sin(np.radians(30)) * np.sqrt((np.arange(600) + 0.5) / 600)  # rings of equal area
    angles = np.degrees(np.arcsin(sines))
    rays = [stack.transmittance(replace(OPTICS, angle=angle)) for angle in angles]
    found = stack.transmittance(replace(OPTICS, cone=30))
    np.testing.assert_allclose(found, np.mean(rays, axis=0), atol=3e-4)


@pytest.mark.parametrize(
    "optics",
    [
        OPTICS,
        replace(OPTICS, angle=25, cone=10),
        replace(ABSORBING, angle=25, cone=10),
        replace(OPTICS, frame=Frame.of(20)),
        replace(OPTICS, frame=Frame.of(20), is_scalar=True),
    ],
)
def test_slopes_match_finite_differences(optics):
    film = ThinFilm(optics, ORDER)
    expected = differences(lambda each: film(each)[0], THICKNESSES, step=1e-4)
    np.testing.assert_allclose(film(THICKNESSES)[1], expected, atol=1e-9)


def test_the_robust_variants_have_the_mean_of_random_errors():
    process = Process(7, 10, 5000, thickness_error=1.5)
    variants = CoatingModel(OPTICS, Stack(ORDER, THICKNESSES), process).linearise(THICKNESSES)[0]
    errors = np.random.default_rng(0).normal(0, 1.5, (1500, 7))
    parts = THICKNESSES + np.vstack([errors, -errors])
    drawn = ThinFilm(OPTICS, np.tile(ORDER, (len(parts), 1)).T)(parts.T)[0]
    np.testing.assert_allclose(variants.mean(axis=0), drawn.mean(axis=0), atol=2e-4)
    np.testing.assert_allclose(variants.std(axis=0), drawn.std(axis=0), rtol=0.15)


@pytest.mark.parametrize(("name", "index"), [("N-BK7", 1.5168), ("fused-silica", 1.4585)])
def test_the_glasses_have_their_catalogue_index(name, index):
    assert MATERIALS[name].index(np.array([587.56]))[0] == approx(index, abs=5e-5)


def test_the_recipe_alone_gives_the_score(paper, cli, tmp_path):
    prefilter_cli.save_result(
        run("solve-coating", paper, workers=2, filter={"mean": 0.5}, coating={"starts": 8}), "out"
    )
    layers, materials = (pandas.read_csv(f"out/{each}.csv") for each in ("layers", "materials"))
    assert list(layers) == ["layer", "material", "thickness_nm"]
    assert list(materials) == ["wavelength_nm", "Ta2O5", "SiO2", "N-BK7"]
    assert len(layers) <= 20 and layers.thickness_nm.min() >= 10
    grid = materials.wavelength_nm.to_numpy()
    curve = by_tmm(
        grid, materials[layers.material].to_numpy().T, materials["N-BK7"], layers.thickness_nm
    )
    assert curve.mean() >= 0.5 and set(np.diff(grid)) == {2}
    scored = prefilter_cli.evaluate(paper, filter=(grid, curve), wavelengths={"step": 2})
    result = prefilter_cli.load_result("out")
    assert mean(scored) == approx(mean(result), rel=1e-7)
    assert result.summary["comparison"]["ideal filter"]["mean_delta_e"] < mean(scored) <= 0.35


def test_limits_hold_and_workers_change_nothing():
    keys = {**SMALL, "filter": {"min": 0.3, "max": 0.9, "mean": 0.6}}
    keys["coating"] = {
        "max_layers": 6,
        "starts": 8,
        "min_thickness": 25,
        "max_total_thickness": 500,
    }
    one, two = run("solve-coating", keys), run("solve-coating", keys, workers=2)
    assert one.tables == two.tables
    thicknesses, curve = one.tables["layers"]["thickness_nm"], one.transmittance
    assert len(thicknesses) <= 6 and min(thicknesses) >= 25 and sum(thicknesses) <= 500 + 1e-9
    assert curve.min() >= 0.3 and curve.max() <= 0.9 and curve.mean() >= 0.6


def test_more_layers_never_give_a_worse_coating():
    keys = {**SMALL, "filter": {"mean": 0.5}}
    errors = [
        mean(run("solve-coating", keys, coating={"max_layers": layers, "starts": 4}))
        for layers in range(3, 8)
    ]
    # The objective smooths ΔE at zero, so it ranks ties a little otherwise than the score.
    assert all(more <= fewer + 1e-5 for fewer, more in pairwise(errors))
    assert errors[-1] < errors[0]


def test_the_surrogate_has_its_gradient_and_touches_the_objective():
    goal, ideal = objective("delta-e-76", scene_of(SMALL), 0), np.linspace(0.5, 0.8, 16)
    spread = np.array([np.interp(GRID, GRID[::2], unit) for unit in np.eye(16)])
    (value,), (slopes,) = Surrogate(goal, ideal, spread, Bounds(), 0)(ideal[None])
    assert value == approx(goal(ideal @ spread)[0])
    assert slopes == approx(spread @ goal(ideal @ spread)[1], abs=1e-9)
    surrogate = Surrogate(goal, ideal, spread, Bounds(0.5, 0.8, 0.7), 3)
    curve = np.random.default_rng(0).uniform(0.3, 0.9, 16)
    expected = differences(lambda at: surrogate(at[None])[0][0], curve)
    assert surrogate(curve[None])[1][0] == approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    "optics", [OPTICS, replace(ABSORBING, cone=10), replace(OPTICS, frame=Frame.of(20))]
)
def test_a_batch_in_single_precision_is_its_stacks(optics):
    orders, thicknesses = np.array([ORDER, ORDER[::-1]]), np.array([THICKNESSES, 2 * THICKNESSES])
    curves, slopes = ThinFilm(optics, orders.T, np.float32)(thicknesses.T)
    for index in range(2):
        curve, slope = ThinFilm(optics, orders[index])(thicknesses[index])
        np.testing.assert_allclose(curves[index], curve, atol=2e-5)
        np.testing.assert_allclose(slopes[:, index], slope, atol=2e-6)


@pytest.fixture(scope="module")
def in_front():
    keys = {"reflectances": "colorchecker", "illuminants": "D65", "filter": {"mean": 0.5}}
    return run("solve-coating", keys, coating={**QUICK, "field": 20})


def test_a_frame_is_scored_as_a_picture_is_taken(in_front):
    """Rings of equal area by tmm, each divided by its white, and one matrix for them all."""
    layers, materials = in_front.table("layers"), in_front.table("materials")
    scene = scene_of(reflectances="colorchecker", illuminants="D65", wavelengths={"step": 2})
    light, surfaces = scene.sets[0].lights[0], scene.sets[0].surfaces
    indices, grid = materials[layers.material].to_numpy().T, in_front.wavelengths
    rgb = []
    for area in (np.arange(16) + 0.5) / 16:
        angle = np.degrees(np.arctan(np.tan(np.radians(20)) * np.sqrt(area)))
        curve = by_tmm(grid, indices, materials["N-BK7"], layers.thickness_nm, angle)
        sensors = scene.camera * light * curve
        rgb.append(surfaces @ sensors.T / sensors.sum(axis=1))
    white = scene.observer @ light
    rgb, xyz = np.vstack(rgb), np.tile(surfaces @ (scene.observer * light).T / white[1], (16, 1))
    fitted = rgb @ np.linalg.lstsq(rgb, xyz, rcond=None)[0]
    seen, true = (colour.XYZ_to_Lab(values, colour.XYZ_to_xy(white)) for values in (fitted, xyz))
    assert mean(in_front) == approx(np.linalg.norm(seen - true, axis=1).mean(), rel=0.01)
    assert "over a flat-fielded frame out to 20°" in verdict(in_front)


def test_a_coating_says_out_to_what_angle_it_helps():
    result = run("solve-coating", SMALL, filter={"mean": 0.5}, coating=QUICK)
    angles, helps = result.details["angles"], result.summary["coating"]["helps"]
    for name in ("flat_fielded", "not_flat_fielded"):
        assert angles[name][0] == approx(mean(result))
        at_edge = np.interp(helps[name]["most"], angles["degrees"], angles[name])
        assert at_edge == approx(mean(result, "native"))
    assert helps["flat_fielded"]["most"] > helps["not_flat_fielded"]["most"]
    assert f"out to {int(helps['flat_fielded']['most'])}° if flat" in " ".join(advice(result))


def test_a_coating_for_a_frame_goes_on_to_tolerance_and_exports(in_front, cli):
    prefilter_cli.save_result(in_front, "out")
    exact = dict.fromkeys(["thickness_error", "index_error", "shift", "transmittance_error"], 0)
    parts = prefilter_cli.tolerance("out", workers=1, trials=2, angle=0.01, **exact)
    assert parts.summary["tolerance"]["as_designed"]["mean"] == approx(mean(in_front), rel=1e-3)
    assert "white sheet" in cli("export", "out", "--format", "dcp").stderr
    cli("export", "out", "--format", "xlsx", "--out", "order.xlsx")
    assert "in front of the lens" in str(list(openpyxl.load_workbook("order.xlsx").active.values))
    assert "goes in front" in cli("tolerance", "out", "--set", "tolerance.cone=5", status=2).stderr


def test_the_robust_design_bears_its_errors_better():
    """Over several seeds, since a plain search this short can end in a sturdy stack by luck."""
    errors = {"thickness_error": 8}
    exact = dict.fromkeys(["index_error", "angle", "shift", "transmittance_error"], 0)

    def made(robust, seed):
        coating = {**QUICK, "robust": robust}
        design = run("solve-coating", SMALL, coating=coating, filter={"mean": 0.5}, seed=seed)
        parts = prefilter_cli.tolerance(design, workers=1, **errors, **exact)
        return parts.summary["tolerance"]["refitted"]["mean"]

    plain, robust = (sum(made(each, seed) for seed in range(3)) for each in ({}, errors))
    assert robust < plain


def test_a_users_material_and_a_camera_that_sees_beyond_the_grid(cli, tmp_path):
    micrometres = np.linspace(0.38, 0.8, 15)
    write_curves(
        tmp_path / "TiO2.csv",
        micrometres,
        [2.2 + 0.06 / micrometres**2, np.full(15, 1e-3)],
        "wl,n,k",
    )
    camera_file(tmp_path / "wide.csv", np.arange(380.0, 781, 10))
    coating = "coating={materials: [TiO2.csv, sio2], max_layers: 3, starts: 2}"
    done = cli(
        "solve-coating",
        "--camera",
        "wide.csv",
        "--set",
        coating,
        "--set",
        "wavelengths.stop=640",
        "--out",
        "o",
        "--workers",
        1,
    )
    assert "lies outside 400–640 nm" in done.stderr and "ideal filter" in done.stdout
    materials = pandas.read_csv("o/materials.csv", index_col=0)
    assert materials.loc[500, ["TiO2", "TiO2 k"]].tolist() == approx([2.44, 1e-3], rel=1e-3)
    assert json.loads(cli("tolerance", "o", "--set", "tolerance.trials=10", "--json").stdout)[
        "sensitive_layers"
    ]


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("filter.min=0.99", "no stack"),
        ("coating.substrate=BK8", "N-BK7"),
        ("coating.materials=[SiO2]", "two materials"),
        ("coating={field: 10, cone: 10}", "in front of the lens"),
    ],
)
def test_an_impossible_coating_is_refused(cli, setting, words):
    done = cli(
        "solve-coating",
        "--set",
        "coating={max_layers: 2, starts: 1}",
        "--set",
        setting,
        "--workers",
        1,
        status=2,
    )
    assert words in done.stderr


def test_a_coating_can_be_designed_for_the_vora_value():
    values = [
        run("solve-coating", SMALL, coating=QUICK, objective=each).summary["vora_value"]
        for each in ("vora", "delta-e-76")
    ]
    assert values[0]["filtered"] > max(values[0]["native"], values[1]["filtered"])
