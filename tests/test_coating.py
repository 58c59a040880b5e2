import json
from dataclasses import replace

import numpy as np
import pandas
import pytest
import tmm
from pytest import approx

import prefilter_cli
from prefilter_cli.fabrication.coating import CoatingModel, Process
from prefilter_cli.fabrication.materials import MATERIALS
from prefilter_cli.fabrication.thin_film import Optics, ThinFilm

from support import GRID, SMALL, camera_file, differences, mean, run, write_curves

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
    rays = [
        ThinFilm(replace(OPTICS, angle=each), ORDER)(THICKNESSES)[0]
        for each in np.degrees(np.arccos(cosines))
    ]
    found = ThinFilm(replace(OPTICS, angle=angle, cone=18), ORDER)(THICKNESSES)[0]
    np.testing.assert_allclose(found, np.mean(rays, axis=0), atol=5e-4)


@pytest.mark.parametrize("optics", [OPTICS, replace(ABSORBING, angle=25, cone=10)])
def test_slopes_match_finite_differences(optics):
    film = ThinFilm(optics, ORDER)
    expected = differences(lambda each: film(each)[0], THICKNESSES, step=1e-4)
    np.testing.assert_allclose(film(THICKNESSES)[1], expected, atol=1e-9)


def test_the_robust_variants_have_the_mean_of_random_errors():
    variants = CoatingModel(OPTICS, ORDER, Process(7, 10, 5000, thickness_error=1.5)).linearise(
        THICKNESSES
    )[0]
    film, errors = ThinFilm(OPTICS, ORDER), np.random.default_rng(0).normal(0, 1.5, (1500, 7))
    drawn = np.array([film(THICKNESSES + each)[0] for each in (*errors, *-errors)])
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


def test_the_robust_design_bears_its_errors_better():
    plain, robust = (
        run("solve-coating", SMALL, coating={**QUICK, "robust": each}, filter={"mean": 0.5})
        for each in ({}, {"thickness_error": 4})
    )
    errors = {
        "thickness_error": 4,
        "index_error": 0,
        "angle": 0,
        "shift": 0,
        "transmittance_error": 0,
    }
    spreads = [
        prefilter_cli.tolerance(each, workers=1, **errors).summary["tolerance"]
        for each in (plain, robust)
    ]
    assert spreads[1]["refitted"]["mean"] < spreads[0]["refitted"]["mean"]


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
