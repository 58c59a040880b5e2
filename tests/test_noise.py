import numpy as np
import pytest
from pytest import approx

from prefilter_cli.assess.noise import fit_rho, model_correlation

from support import GRID, SMALL, camera_file, mean, run, scene_of, write_curves

LEVELS = (40, 50, 60)


@pytest.fixture(scope="module")
def vrhel(paper):
    return {**paper, "camera": "nikon-d90", "illuminants": "D65", "filter": {"basis": "hermite"}}


@pytest.mark.parametrize("correlation", ["data", "model"])
def test_each_filter_has_the_least_error_at_its_own_snr(vrhel, tmp_path, correlation):
    files = []
    for level in LEVELS:
        designed = run(
            "solve-noise",
            vrhel,
            objective="sharma",
            noise={"snr_db": level, "correlation": correlation, "draws": 1},
        )
        files.append(
            write_curves(
                tmp_path / f"{level}.csv",
                GRID,
                [designed.transmittance],
                "wavelength_nm,transmittance",
            )
        )
    for own, level in enumerate(LEVELS):
        noise = {"snr_db": level, "correlation": correlation, "draws": 50}
        found = [
            run("evaluate", vrhel, noise=noise, evaluate={"filter": each}).summary["noise"]
            for each in files
        ]
        assert np.argmin([each["mse"]["filtered"] for each in found]) == own
        assert found[own]["mse_monte_carlo"] == approx(found[own]["mse"], rel=0.02)
        assert found[own]["snr_db"]["native"] == approx(level)
        if correlation == "data":
            assert level - found[own]["snr_db"]["filtered"] == approx((1.1, 2.3, 4.6)[own], abs=0.2)


@pytest.mark.parametrize(
    ("level", "native", "filtered"), [(40, 4.06, 4.02), (50, 2.08, 1.86), (60, 1.64, 1.12)]
)
def test_expected_delta_e_is_minimised(vrhel, level, native, filtered):
    result = run("solve-noise", vrhel, noise={"snr_db": level})
    assert [mean(result, "native"), mean(result)] == approx([native, filtered], rel=0.01)


def test_shot_noise_matches_counting_photons(tmp_path):
    keys = {
        "camera": camera_file(tmp_path / "c.csv"),
        "reflectances": "colorchecker",
        "illuminants": "A",
    }
    result = run("evaluate", keys, noise={"electrons": 2000, "read_noise": 5})
    scene, random = scene_of(keys), np.random.default_rng(0)
    signals = np.tile(scene.sets[0].surfaces * scene.sets[0].lights, (4000, 1))
    gain = 2000 / np.max(scene.camera @ scene.sets[0].lights[0])
    rgb = (
        random.poisson(gain * signals @ scene.camera.T) + random.normal(0, 5, (len(signals), 3))
    ) / gain
    target = signals @ np.linalg.qr(scene.observer.T)[0]
    counted = np.linalg.lstsq(rgb, target, rcond=None)[1].sum() / len(signals)
    figures = result.summary["noise"]
    assert [figures["mse"]["native"], figures["mse_monte_carlo"]["native"]] == approx(
        [counted] * 2, rel=0.03
    )


def test_in_poor_light_it_says_to_use_no_filter(cli):
    done = cli("solve-noise", "--set", "noise={electrons: 100, read_noise: 5}")
    assert "no filter is the better choice at this noise level" in done.stderr
    assert "Use no filter" in done.stdout
    assert (
        "noise figures mean little" in done.stderr
    )  # the embedded camera's channels each peak at 1


def test_noise_is_seeded():
    first, again, other = (
        mean(run("evaluate", SMALL, noise={"snr_db": 40}, seed=each)) for each in (1, 1, 2)
    )
    assert first == again != other


def test_rho_is_recovered():
    signals = scene_of(SMALL).sets[0]
    assert fit_rho(model_correlation(signals.gram, 0.97), signals.lights) == approx(0.97, abs=1e-5)


def test_a_wrong_model_of_the_signals_cannot_beat_the_data():
    data, model = (
        run("evaluate", SMALL, noise={"snr_db": 40, **each}).summary["noise"]
        for each in ({}, {"rho": 0.5})
    )
    assert (
        model["snr_db"] == approx(data["snr_db"]) and model["mse"]["native"] > data["mse"]["native"]
    )
