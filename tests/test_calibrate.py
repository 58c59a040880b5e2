"""From one photo of a chart to a profile, its measured error, and what is built on it."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pandas
import pytest
import tifffile
from photo_support import chart_picture, patch_means, shared, write_dng
from pytest import approx

import prefilter_cli
from benchmarks import real_photos
from benchmarks.from_one_photo import through_a_design
from prefilter_cli.assess.cielab import cielab
from prefilter_cli.assess.estimation.picture import Picture

from support import (
    GRID,
    SMOOTH,
    bell,
    camera_file,
    colour,
    mean,
    run,
    scene_of,
    verdict,
    write_curves,
)

NIKON = "nikon-5100-npl"
NAMES = {"make": "Nikon", "model": "D5100"}
LED = 0.9 * bell(452, 14) + bell(590, 85)
PINK = 0.9 - 0.5 * bell(530, 40)


def patches(light=LED, curve=1, camera=NIKON, chart="colorchecker-2014", noise=0.002, seed=0):
    scene = scene_of(camera=camera, reflectances=chart, illuminants="E")
    rgb = scene.sets[0].surfaces @ (scene.camera * light * curve).T
    rgb *= 1 + noise * np.random.default_rng(seed).standard_normal(rgb.shape)
    return 0.7 * rgb / rgb.max()


def table(path, rgb):
    pandas.DataFrame(rgb, columns=list("RGB")).to_csv(path, index=False)
    return path


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


def as_shot(result):
    return result["calibration"]["as_shot"]["delta_e_76"]["mean"]


def calibrated(rgb, **keys):
    chart = {"photos": [{"rgb": rgb}], **keys.pop("chart", {})}
    return prefilter_cli.calibrate(camera=NIKON, chart=chart, **keys)


def picture_error(path, corners):
    """Score an XYZ picture of the chart with colour-science, at the best exposure."""
    scene = scene_of(reflectances="colorchecker-2014", illuminants="D50")
    observer = scene.observer * scene.sets[0].lights[0]
    white, true = observer.sum(axis=1), scene.sets[0].surfaces @ observer.T
    xyz, xy = patch_means(tifffile.imread(path), corners), colour.XYZ_to_xy(white)
    wanted, xyz = colour.XYZ_to_Lab(true / white[1], xy), xyz * true.sum() / white[1] / xyz.sum()
    errors = [colour.XYZ_to_Lab(gain * xyz, xy) - wanted for gain in np.linspace(0.8, 1.2, 81)]
    return np.linalg.norm(min(errors, key=np.linalg.norm), axis=1).mean()


@pytest.fixture(scope="module")
def real(paper):
    return shared("captures/nikon-d5600")


def test_real_photos_beat_argylls_matrix_and_are_foretold(real, tmp_path):
    """ArgyllCMS gets 2.65 on these; `make bench` runs it."""
    found, foretold = [], []
    for light in real_photos.LIGHTS:
        result = real_photos.calibrated(light, real / "charts" / "passport.csv")
        foretold.append(result.summary["expected"]["on_a_chart"])
        for chart in ("passport", *real_photos.SCORED):
            xyz = real_photos.applied(result, real_photos.patches(light, chart), tmp_path)
            error = real_photos.errors(xyz, chart, evened=chart != "passport")[0]
            if chart == "passport":
                assert 0.9 <= as_shot(result.summary) / error <= 1.3
            else:
                found.append(error)
    assert np.mean(found) <= 2.15
    assert np.mean(foretold) == approx(np.mean(found), rel=0.15)


def test_the_real_booth_is_limited_by_its_light_and_says_so_wherever_it_is_used(real, cli):
    photo = ["--photo", real / "booth-d65/spyder.csv", "--chart", "spydercheckr"]
    wanted = ["--require", "calibration.limited_by==lighting", "--require", "grades.fadgi<4"]
    done = cli("calibrate", *photo, "--out", "booth", "--report", *wanted)
    assert "Even out the light, or use a flat" in done.stdout
    page = Path("booth/report.html").read_text()
    assert page.count("linear-gradient") == 48 and "The light across the chart" in page
    assert "Even out the light" in cli("evaluate", "--camera", "booth").stderr
    assert cli("verify", *photo, "--illuminant", "D65").stdout.count("Even out the light") == 1


def test_the_real_spoilt_photo_is_refused_and_its_curves_stay_in_doubt(real, cli):
    photo = ["--photo", real / "room-3000k/classic.csv"]
    assert "too many patches" in cli("calibrate", *photo, status=2).stderr
    known = ["--chart", real / "charts/classic.csv", "--illuminant", real / "room-3000k/light.csv"]
    assert "too many patches" in cli("calibrate", *photo, *known, status=2).stderr
    assert "Do not trust" in cli("estimate", *photo, "--out", "curves").stdout
    design = ["--set", "filter.min=0.5", "--out", "design"]
    cli("solve-data", "--camera", "curves", *design)
    cli("tolerance", "design", "--set", "tolerance.trials=2", "--workers", 1, "--out", "parts")
    cli("evaluate", "--filter", "design", "--out", "scored")
    for folder in ("design", "parts", "scored"):
        assert "may not belong together" in cli("export", folder, "--format", "icc").stderr


def test_a_reference_with_a_name_twice_is_named(real, cli, tmp_path):
    reference = tmp_path / "twice.csv"
    reference.write_text((real / "charts/passport.csv").read_text().replace("A3", "A2", 1))
    photo = ["--photo", real / "outdoors/passport.csv"]
    said = cli("calibrate", *photo, "--chart", reference, status=2).stderr
    assert "twice.csv has patch 'A2' more than once" in said


@pytest.mark.parametrize("has_flat", [False, True])
def test_every_measured_figure_is_that_of_the_picture(cli, has_flat):
    picture, corners = chart_picture(patches())
    shading = np.linspace(0.75, 1, picture.shape[1])[:, None] * np.ones_like(picture)
    white = LED @ scene_of().camera.T
    write_dng("chart.dng", picture * shading, **NAMES)
    write_dng("sheet.dng", 0.6 * shading * white / white.max() * [1, 0.98, 0.9], **NAMES)  # cream
    flat = ["--flat", "sheet.dng"] * has_flat
    cli("calibrate", "--photo", "chart.dng", "--camera", NIKON, *flat, "--out", "made")
    cli("verify", "--profile", "made", "--photo", "chart.dng", *flat, "--out", "check")
    applied = cli("apply", "made", "chart.dng", *flat, "--space", "xyz", "--out", "xyz.tif")
    error, made = picture_error("xyz.tif", corners), summary("made")
    assert summary("check")["verify"]["measured"]["mean"] == approx(error, rel=0.03)
    assert 0.9 <= as_shot(made) / error <= 1.3 and "warning" not in applied.stderr
    assert made["calibration"]["limited_by"] == ("camera" if has_flat else "lighting")
    stated = re.findall(r"(?:red|blue) ([\d.]+\d)", cli("export", "made", "--format", "icc").stderr)
    assert np.array(stated, float) == approx((white[1] / white)[::2], rel=0.02)
    if has_flat:
        assert "white sheet" in cli("apply", "made", "chart.dng", "--out", "a.tif").stderr


def test_verify_measures_the_profile_that_it_exports(cli):
    light = scene_of(illuminants="A").sets[0].lights[0]
    picture, corners = chart_picture(patches(light, PINK))
    write_dng("chart.dng", picture)
    part = write_curves("part.csv", GRID, [PINK], "nm,T")
    flags = ["--illuminant", "A", "--chart", "colorchecker-2014", "--set", "target_illuminant=D50"]
    cli("verify", "--photo", "chart.dng", "--filter", part, *flags, "--out", "part")
    cli("apply", "part", "chart.dng", "--space", "xyz", "--out", "xyz.tif")
    measured = summary("part")["verify"]["measured"]["mean"]
    assert measured == approx(picture_error("xyz.tif", corners), rel=0.1)


@pytest.mark.parametrize(
    ("cause", "spoil"),
    [
        ("camera", lambda rgb, random: rgb),
        ("glare", lambda rgb, random: rgb + 0.03 * rgb.max(axis=0)),
        ("noise", lambda rgb, random: rgb * (1 + 0.04 * random.standard_normal(rgb.shape))),
        ("reference", lambda rgb, random: rgb * (1 + 0.1 * random.uniform(-1, 1, (24, 1)))),
    ],
)
def test_what_limits_a_photo_is_named(cause, spoil):
    daylight = scene_of(illuminants="D50").sets[0].lights[0]
    result = calibrated(spoil(patches(daylight), np.random.default_rng(3)))
    assert result.summary["calibration"]["limited_by"] == cause


def test_an_unknown_light_travels_with_the_camera_and_admits_no_other(cli):
    photo = ["--photo", table("chart.csv", patches()), "--camera", NIKON]
    cli("calibrate", *photo, "--illuminant", "4000K", "--out", "made")
    assert "warning" not in cli("evaluate", "--camera", "made", "--out", "bare").stderr
    shutil.rmtree("made")
    cli("evaluate", "--config", "bare/config.yaml", "--out", "again")
    again = prefilter_cli.load_result("again")
    true = run(
        "evaluate",
        illuminants=write_curves("led.csv", GRID, [LED], "nm,P"),
        target_illuminant="D50",
    )
    assert again.config["target_illuminant"] == "D50" and mean(again) == approx(
        mean(true), rel=0.15
    )
    for command in (
        ["evaluate", "--config", "bare/config.yaml", "--set", "illuminants=A"],
        ["export", "bare", "--format", "icc", "--illuminant", "A"],
        ["export", "bare", "--format", "dng"],
    ):
        assert "serves that light alone" in cli(*command, status=2).stderr
    lost = cli("evaluate", "--set", "illuminants=as-photographed", status=2)
    assert "no light named" in lost.stderr


def test_a_named_light_travels_too_but_others_can_be_had(cli):
    lamp = write_curves("lamp.csv", GRID, [LED], "nm,P")
    photo = ["--photo", table("chart.csv", patches()), "--camera", NIKON]
    cli("calibrate", *photo, "--illuminant", lamp, "--out", "made")
    Path(lamp).unlink()
    found = prefilter_cli.evaluate(camera="made", correction="rpcc2", fit="delta-e")
    assert mean(found) == approx(mean(prefilter_cli.load_result("made")), rel=0.01)
    assert (
        prefilter_cli.evaluate(camera="made", illuminants="A").config["target_illuminant"] is None
    )
    cli("export", "made", "--format", "icc", "--illuminant", "FL2")


def test_init_writes_the_photos_light_and_target(paper, cli):
    table("chart.csv", patches())
    for light, flags in (("as-photographed", []), ("LED-B3", ["--illuminant", "LED-B3"])):
        cli("init", "--photo", "chart.csv", *flags, "--force")
        config = prefilter_cli.evaluate("prefilter.yaml").config
        assert [config[key] for key in ("illuminants", "target_illuminant", "fit")] == [
            [light],
            "D50",
            "delta-e",
        ]


def test_offline_it_still_gives_a_profile_and_says_what_it_lacked(cli, monkeypatch):
    photo = table("chart.csv", patches(curve=PINK))
    monkeypatch.setenv("PREFILTER_DATA", "")
    assert "52 of rawtoaces" in cli("calibrate", "--photo", photo, "--out", "made").stderr
    cli("export", "made", "--format", "dcp")


def test_several_charts_refine_one_fit(cli):
    first, second = patches(noise=0.01), patches(chart="training-190", noise=0.01) / 2
    photos = ["--photo", table("a.csv", first), "--photo", table("b.csv", second)]
    charts = ["--chart", "colorchecker-2014", "--chart", "training-190"]
    cli("calibrate", *photos, *charts, "--camera", NIKON, "--out", "both")
    both, one = summary("both"), calibrated(first).summary
    assert both["calibration"]["patches"] == 214
    assert both["estimate"]["uncertainty"] < one["estimate"]["uncertainty"]
    assert "3 times" in cli("calibrate", *photos, *charts, "--chart", "x", status=2).stderr


def test_the_other_edition_is_noticed():
    for photographed, named in (
        ("colorchecker", "colorchecker-2014"),
        ("colorchecker-2014", "colorchecker"),
    ):
        wrong = calibrated(patches(chart=photographed), chart={"reflectances": named}).summary
        assert wrong["warnings"][0].endswith(f"--chart {photographed}")
        right = calibrated(patches(chart=photographed), chart={"reflectances": photographed})
        assert right.summary["warnings"] == []


def test_traits_of_real_files_are_calibrated_or_named(paper, cli):
    traits = shared("captures/traits")
    expected = json.loads((traits / "expected.json").read_text())
    for name, patch in expected["leaves_out"].items():
        assert "left out" in cli("calibrate", "--photo", traits / name, "--out", "a").stderr
        assert list(np.flatnonzero(~pandas.read_csv("a/patches.csv")["used"]) + 1) == [patch]
    plain = table("plain.csv", np.array(expected["patches"]))
    cli("calibrate", "--photo", plain, "--out", "plain")
    for flags in (
        *(["--photo", traits / name] for name in expected["calibrates_as_patches_do"]),
        ["--photo", plain, "--chart", traits / "lab-only.cie"],
    ):
        cli("calibrate", *flags, "--out", "b")
        assert mean(prefilter_cli.load_result("b")) == approx(
            mean(prefilter_cli.load_result("plain")), rel=0.1
        )
    assert "corrected them already" in cli("calibrate", "--photo", traits / "developed.csv").stderr


def test_a_design_for_an_unknown_lamp_keeps_its_promise(paper):
    promised, real, *_ = through_a_design("canon-40d", LED, np.random.default_rng(0))
    assert real == approx(promised, rel=0.2)


def test_two_shots_are_taken_from_the_design_and_must_be_in_order(cli):
    cli(
        "solve-data",
        "--set",
        "shots=2",
        "--set",
        "illuminants=D65",
        "--set",
        "filter.min=0.1",
        "--set",
        "filter.basis=cosine",
        "--out",
        "design",
    )
    design, daylight = prefilter_cli.load_result("design"), scene_of().sets[0].lights[0]
    bare, through = (
        table("bare.csv", patches(daylight)),
        table("through.csv", patches(daylight, design.transmittance)),
    )
    photos = ["--photo", bare, "--photo", through]
    done = cli("calibrate", "--filter", "design", *photos, "--illuminant", "D65", "--out", "made")
    assert "warning" not in done.stderr and as_shot(summary("made")) < 1.5
    cli("verify", "--profile", "made", *photos, "--out", "check")
    assert summary("check")["verify"]["measured"]["mean"] < 1.5
    for command in ("calibrate", "verify"):
        swapped = cli(command, "--filter", "design", "--photo", through, "--photo", bare, status=2)
        assert "wrong order" in swapped.stderr
    scored = prefilter_cli.evaluate(filter="design", illuminants="D65")
    assert mean(scored) == approx(mean(design)) and "second shot" in verdict(scored)
    assert "mismatch" in prefilter_cli.evaluate(filter=design, shots=1).summary["warning_codes"]


def test_a_design_brings_its_camera_and_any_other_is_named(paper, cli):
    design = run("solve-data", camera="canon-40d", filter=SMOOTH)
    scored = prefilter_cli.evaluate(filter=design)
    assert mean(scored) == approx(mean(design)) and scored.summary["warnings"] == []
    other = prefilter_cli.evaluate(filter=design, camera=NIKON)
    assert "designed for canon-40d" in prefilter_cli.export(other, "icc").warnings[0]
    write_dng(
        "chart.dng",
        chart_picture(patches(curve=design.transmittance))[0],
        make="Nikon",
        model="D5100",
    )
    checked = prefilter_cli.verify(filter=design, chart={"photos": {"image": "chart.dng"}})
    assert "the photo is from the Nikon D5100" in checked.summary["warnings"][0]


def test_a_field_coating_still_needs_its_flat(cli):
    coating = {"max_layers": 2, "starts": 1, "field": 15}
    design = run("solve-coating", reflectances="colorchecker", illuminants="D65", coating=coating)
    curve = np.interp(GRID, design.wavelengths, design.transmittance)
    photos = {"photos": {"rgb": patches(curve=curve)}}
    for result in (
        prefilter_cli.evaluate(filter=design),
        prefilter_cli.verify(filter=design, chart=photos),
    ):
        assert "needs-flat" in result.summary["warning_codes"]
        assert any("white sheet" in text for text in prefilter_cli.export(result, "icc").warnings)


def test_optics_are_neither_lost_nor_counted_twice(cli):
    lens, rgb = write_curves("lens.csv", GRID, [PINK], "nm,T"), patches(curve=PINK)
    named = calibrated(rgb, optics=lens)
    keys = {"correction": "rpcc2", "fit": "delta-e"}
    for again in ({}, {"optics": lens}):
        scored = prefilter_cli.evaluate(camera=named, **keys, **again)
        assert mean(scored) == approx(mean(named), rel=0.01) and scored.summary["warnings"] == []
    twice = prefilter_cli.evaluate(camera=calibrated(rgb), optics=lens)
    assert "counts it twice" in twice.summary["warnings"][0]


@pytest.mark.parametrize(
    ("lighter", "fadgi", "metamorfoze"),
    [(1.9, 4, 2), (2.5, 3, 2), (3.8, 2, 1), (6, 1, 0), (7, 0, 0)],
)
def test_the_standards_levels(lighter, fadgi, metamorfoze):
    """About L* = 50, a grey's ΔE00 is its difference in lightness."""
    true, seen = (
        np.full((3, 10), ((66 + step) / 116) ** 3) for step in (-lighter / 2, lighter / 2)
    )
    picture = Picture(true, seen)
    assert (cielab(seen) - cielab(true))[0] == approx(lighter)
    assert (picture.fadgi, picture.metamorfoze) == (fadgi, metamorfoze)


def test_a_check_names_the_mistake_and_spares_its_profile(cli):
    table("chart.csv", patches())
    cli("calibrate", "--photo", "chart.csv", "--camera", NIKON, "--out", "made")
    covered = patches()
    covered[8] = covered[13]
    for rgb, words in ((patches(curve=PINK), "colour cast"), (covered, "left out moderate red")):
        assert words in cli("verify", "--profile", "made", "--photo", table("new.csv", rgb)).stderr
    check = ["verify", "--profile", "made", "--photo", "chart.csv"]
    assert "warning" not in cli(*check).stderr
    assert "would be replaced" in cli(*check, "--out", "made", status=2).stderr
    cli("evaluate", "--camera", camera_file("c.csv"), "--set", "matrices=shared", "--out", "made")
    assert "--illuminant" in cli(*check, status=2).stderr


def test_a_journey_with_a_known_lamp_is_quiet_unless_the_filter_is_forgotten(cli):
    lamp = scene_of(illuminants="LED-B3").sets[0].lights[0]
    first = ["--photo", table("bare.csv", patches(lamp)), "--camera", NIKON]
    cli("calibrate", *first, "--illuminant", "LED-B3", "--out", "made")
    cli("init", "--camera", "made")
    cli("solve-data", "--config", "prefilter.yaml", "--out", "design")
    design = prefilter_cli.load_result("design")
    assert (design.config["illuminants"], design.config["target_illuminant"]) == (["LED-B3"], "D50")
    table("through.csv", patches(lamp, design.transmittance))
    for command in ("verify", "calibrate"):
        done = cli(command, "--filter", "design", "--photo", "through.csv", "--out", command)
        assert "warning" not in done.stderr and as_shot(summary(command)) < 1.3
        forgotten = cli(command, "--filter", "design", "--photo", "bare.csv")
        assert "fits the bare camera better" in forgotten.stderr
    assert "warning" not in cli("evaluate", "--filter", "design", "--camera", "calibrate").stderr


@pytest.mark.parametrize("correction", ["linear", "rpcc3", "nhppcc", "pcc2"])
def test_every_correction_is_measured(correction):
    found = calibrated(patches(), correction=correction).summary
    assert as_shot(found) < 3 and ("matrix-only" in found["warning_codes"]) == (
        correction == "pcc2"
    )
