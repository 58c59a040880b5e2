import numpy as np
import pytest
from pytest import approx

import prefilter_cli

from support import GRID, SMALL, SMOOTH, bell, camera_file, mean, run, write_curves

WIDE = np.arange(380.0, 1001, 5)
CENTRES = (600, 535, 460)


def ir_cut(wavelengths):
    return 0.95 / (1 + np.exp((wavelengths - 650) / 6))


@pytest.fixture
def open_sensor(tmp_path):
    """A made-up sensor with no IR-cut, and a filter that would mend it."""
    curves = [0.7 * bell(centre, 32, WIDE) + 0.3 * bell(830, 70, WIDE) for centre in CENTRES]
    write_curves(tmp_path / "cut.csv", WIDE, [ir_cut(WIDE)], "nm,transmittance")
    return write_curves(tmp_path / "open.csv", WIDE, curves, "nm,R,G,B")


@pytest.mark.parametrize("step", [1, 5, 10, 20])
@pytest.mark.parametrize("command", ["evaluate", "solve-data", "solve-vora", "pick"])
def test_optics_equal_the_same_curves_multiplied_into_the_camera(tmp_path, command, step):
    known = np.arange(380.0, 781, step)
    camera = np.array([bell(centre, 45, known) for centre in CENTRES]) * [[0.6], [1], [0.8]]
    lens, cut = 0.9 - 0.5 * bell(380, 50, known), ir_cut(known)
    files = {
        name: write_curves(tmp_path / f"{name}.csv", known, curves, header)
        for name, curves, header in (
            ("camera", camera, "nm,R,G,B"),
            ("product", camera * lens * cut, "nm,R,G,B"),
            ("lens", [lens], "nm,transmittance"),
            ("cut", [cut], "nm,transmittance"),
        )
    }
    keys = {**SMALL, "filter": SMOOTH, "stock": {"max_stack": 1}}
    apart = run(command, keys, camera=files["camera"], optics=[files["lens"], files["cut"]])
    together = run(command, keys, camera=files["product"])
    assert mean(apart, "native") == approx(mean(together, "native"), rel=1e-9)
    assert mean(apart) == approx(mean(together), rel=1e-5)
    assert [record["name"] for record in apart.summary["inputs"]["optics"]] == [
        "lens.csv",
        "cut.csv",
    ]


@pytest.mark.parametrize("command", ["evaluate", "solve-data", "solve-noise", "pick", "sweep"])
def test_infrared_is_never_silent(open_sensor, cli, command):
    flags = (command, "--camera", open_sensor, "--set", "filter.min=0.5")
    flags += ("--workers", 1, "--set", "sweep.over={seed: [0]}") if command == "sweep" else ()
    message = cli(*flags).stderr
    assert "lies outside 400–700 nm" in message and "wavelengths.stop to 1000" in message
    assert "lies outside" not in cli(*flags, "--set", "optics=cut.csv").stderr


def test_init_warns_of_infrared_too(open_sensor, cli):
    assert "under optics" in cli("init", "--camera", open_sensor).stderr


def test_one_message_lists_all_that_falls_short_of_the_infrared(open_sensor, cli):
    flags = ("evaluate", "--camera", open_sensor, "--set", "wavelengths.stop=1100")
    message = cli(*flags, status=2).stderr
    assert all(name in message for name in ("open.csv", "training-190", "cie-2017-99", "LED-B3"))
    assert "cie-1931" not in message and message.count("error:") == 1


def test_the_observer_is_blind_to_the_infrared(open_sensor):
    keys = {
        "camera": {"file": open_sensor, "extrapolate": "zero"},
        "reflectances": {"file": "colorchecker", "extrapolate": "hold"},
        "illuminants": {"file": "A", "extrapolate": "hold"},
    }
    visible, whole = (run("evaluate", keys, wavelengths={"stop": stop}) for stop in (700, 1100))
    assert not np.any(np.array(whole.details["sensitivities"]["observer"])[:, 44:])
    assert mean(whole) > 2 * mean(visible) and not whole.summary["warnings"]


def test_a_camera_can_be_three_files(tmp_path):
    whole = camera_file(tmp_path / "whole.csv")
    curves = np.loadtxt(whole, delimiter=",", skiprows=1).T[1:]
    files = [
        write_curves(tmp_path / f"{name}.csv", GRID, [curve], "nm,response")
        for name, curve in zip(("red", "green", "blue"), curves, strict=True)
    ]
    assert mean(run("evaluate", camera=files[::-1])) == approx(mean(run("evaluate", camera=whole)))
    with pytest.raises(prefilter_cli.InputError, match="under cameras"):
        run("evaluate", camera=["nikon-5100-npl"] * 3)
