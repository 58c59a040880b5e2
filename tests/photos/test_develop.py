"""Correcting pictures, of one shot and of two."""

import subprocess
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import tifffile
from photo_support import chart_picture, patch_means, program, shared, write_dng, write_tiff

from prefilter_cli.assess.correction import Correction
from prefilter_cli.photos.develop import develop_all
from prefilter_cli.profiles.colour_spaces import D50
from prefilter_cli.profiles.profile import Identity, Light, Profile
from prefilter_cli.spectra.curves import ReadOptions
from prefilter_cli.spectra.sources import open_source
from prefilter_cli.support.errors import InputError

from support import GRID, colour

SIZE = (260, 340)


def curves(name, kind):
    spectra = open_source(name, kind, ReadOptions()).spectra
    return np.array([np.interp(GRID, spectra.wavelengths, values) for values in spectra.values])


CAMERA, CHART = curves("nikon-5100-npl", "camera"), curves("colorchecker", "reflectance")
OBSERVER = curves("cie-1931", "observer") * curves("D65", "illuminant")
LIGHT = curves("D65", "illuminant") / OBSERVER[1].sum()
OBSERVER /= OBSERVER[1].sum()
PINK = 0.55 - 0.4 * np.exp(-(((GRID - 535) / 45) ** 2)) + 0.25 * (GRID - 550) / 150


def develop(*arguments, **options):
    (done,) = develop_all(*arguments, **options)
    return done


@cache
def design(shots):
    """Return a least-squares profile, and the chart's raw RGB when white has G = 1."""
    sensors = np.vstack([CAMERA, CAMERA * PINK][:shots]) * LIGHT
    surfaces = curves("training-190", "reflectance")
    rgb, white = surfaces @ sensors.T, sensors.sum(axis=1)
    matrix = np.linalg.lstsq(rgb, surfaces @ OBSERVER.T, rcond=None)[0].T
    correction = Correction(matrix, white, OBSERVER.sum(axis=1))
    light = Light("D65", LIGHT, correction, signals=rgb.T @ rgb / len(rgb))
    profile = Profile(Identity(), GRID, (light,), sensors)
    return profile, CHART @ sensors.T / white[1]


ONE, RGB = design(1)
TWO, SIX = design(2)
WHITE = ONE.correction.camera_white / ONE.correction.camera_white[1]
PICTURE, CORNERS = chart_picture(0.7 * RGB, size=SIZE)
PREDICTED = 0.7 * RGB * ONE.correction.camera_white[1] @ ONE.correction.matrix.T


def mean_error(xyz):
    white = colour.XYZ_to_xy(ONE.correction.white)
    true, found = (colour.XYZ_to_Lab(values, white) for values in (CHART @ OBSERVER.T, xyz))
    return np.linalg.norm(found - true, axis=1).mean()


def vignette(depths):
    y, x = np.meshgrid(*(np.linspace(-1, 1, side) for side in SIZE), indexing="ij")
    return 1 - (x**2 + y**2)[..., None] / 2 * np.array(depths)


@pytest.fixture
def corrected(tmp_path):
    """Develop pictures as XYZ. Return the patches, and what `develop` said."""

    def run(*pictures, profile=None, flats=(), file=(), **options):
        def written(name, shots):
            return [
                write_dng(tmp_path / f"{name}{n}.dng", shot, **dict(file))
                for n, shot in enumerate(shots)
            ]

        profile = profile or design(len(pictures))[0]
        options |= {"flats": written("flat", flats), "space": "xyz"}
        done = develop(written("shot", pictures), tmp_path / "out.tif", profile, **options)
        return patch_means(tifffile.imread(done.out), CORNERS, radius=10), done

    return run


def pair(shift=(0, 0), exposure=1.3, rgb=SIX, noise=0.003, **options):
    bare, _ = chart_picture(0.7 * rgb, size=SIZE, noise=noise)
    filtered, _ = chart_picture(0.7 * rgb, size=SIZE, shift=shift, noise=noise, seed=1, **options)
    return bare[..., :3], exposure * filtered[..., 3:]


@pytest.mark.parametrize("orientation", [1, 3, 6, 7, 8])
def test_a_mosaic_comes_out_upright_at_its_predicted_error(corrected, orientation):
    xyz, done = corrected(PICTURE, file={"orientation": orientation, "neutral": WHITE})
    np.testing.assert_allclose(xyz, PREDICTED, atol=2e-4)
    assert mean_error(xyz / 0.7) == pytest.approx(mean_error(PREDICTED / 0.7), abs=0.02)
    assert (done.height, done.width, done.clipped_in, done.warnings) == (*SIZE, 0, ())


@pytest.mark.parametrize(
    ("space", "floating", "dtype"),
    [("prophoto", False, "u2"), ("srgb", False, "u2"), ("srgb", True, "f4"), ("xyz", False, "f4")],
)
def test_the_embedded_profile_gives_the_adapted_colours(tmp_path, space, floating, dtype):
    image = write_tiff(tmp_path / "in.tif", PICTURE)
    done = develop(image, tmp_path / "out.tif", ONE, space=space, floating=floating)
    with tifffile.TiffFile(done.out) as file:
        pixels = file.asarray()
        (tmp_path / "p.icc").write_bytes(file.pages.first.iccprofile)
    assert pixels.dtype == dtype
    in_gamut = np.arange(24) != 17  # sRGB has no such cyan
    rgb = patch_means(pixels, CORNERS)[in_gamut] * (255 / 65535 if dtype == "u2" else 255)
    lines = "".join(" ".join(map(str, row)) + "\n" for row in rgb)
    command = [program("transicc"), "-n", "-t1", f"-i{tmp_path / 'p.icc'}", "-o*XYZ"]
    answer = subprocess.run(command, input=lines, text=True, capture_output=True, check=True)
    adapted = colour.adaptation.chromatic_adaptation_VonKries(
        PREDICTED, ONE.correction.white, D50, "Bradford"
    )
    found = np.array(answer.stdout.split(), dtype=float).reshape(-1, 3) / 100
    np.testing.assert_allclose(found, adapted[in_gamut], atol=3e-4)
    assert (done.clipped_out > 0) == ((space, floating) == ("srgb", False))


def test_white_balance_is_the_designs_unless_it_is_unknown_or_given(corrected):
    gains = np.array([0.7, 1, 1.2])
    picture, file = PICTURE * gains, {"neutral": WHITE * gains}
    xyz, done = corrected(picture, file=file)
    assert np.abs(xyz - PREDICTED).max() > 0.05
    assert "white as shot" in done.warnings[0]
    assert corrected(picture, file=file, white="design")[1].warnings == ()
    for white in ("as-shot", 3 * WHITE * gains, ",".join(map(str, WHITE * gains))):
        np.testing.assert_allclose(
            corrected(picture, file=file, white=white)[0], PREDICTED, atol=3e-4
        )

    unsure = replace(ONE, gains_known=False)
    xyz, done = corrected(picture, file=file, profile=unsure)
    np.testing.assert_allclose(xyz, PREDICTED, atol=3e-4)
    assert "white balance is as shot" in done.notes[0]
    assert "colour cast" in corrected(picture, profile=unsure)[1].warnings[0]
    assert "its lightest part" in corrected(picture)[1].warnings[0]
    with pytest.raises(InputError, match="holds no white balance"):
        corrected(picture, white="as-shot")


def test_a_flat_takes_out_vignetting_and_its_colour(corrected):
    falloff = vignette([0.6, 0.45, 0.3]) * [0.95, 1, 1.05]
    flat = 0.5 * WHITE * falloff * np.random.default_rng(0).normal(1, 0.02, falloff.shape)
    assert np.abs(corrected(PICTURE * falloff)[0] / PREDICTED - 1).max() > 0.1
    np.testing.assert_allclose(corrected(PICTURE * falloff, flats=[flat])[0], PREDICTED, rtol=0.012)
    _, done = corrected(0.5 * WHITE * falloff, flats=[flat])
    sheet = tifffile.imread(done.out)[4:-4, 4:-4]
    assert (
        np.abs(sheet / (0.5 * ONE.correction.matrix @ ONE.correction.camera_white) - 1).max() < 0.05
    )


@pytest.mark.parametrize(
    ("flat", "message"),
    [
        (1.2 * vignette([0.3] * 3), "is clipped"),
        (0.002 * vignette([0.3] * 3), "very dark"),
        (PICTURE, "shows detail"),
        (np.full((100, 100, 3), 0.5), "is 100×100 pixels"),
    ],
)
def test_a_bad_flat_is_refused(corrected, flat, message):
    with pytest.raises(InputError, match=message):
        corrected(PICTURE, flats=[flat])


def test_clipped_pixels_are_counted_and_stay_white(tmp_path):
    picture = np.full((100, 100, 3), 0.2) * WHITE
    picture[20:60, 20:70] *= 6
    done = develop([write_dng(tmp_path / "a.dng", picture, neutral=WHITE)], tmp_path / "a.tif", ONE)
    assert done.clipped_in == pytest.approx(2000, rel=0.05)
    assert "clipped in the camera" in done.warnings[0]
    assert tifffile.imread(done.out)[40, 40].min() > 65000


@pytest.mark.parametrize(
    ("name", "size"), [("kodak-dc50.kdc", (512, 768)), ("flea3/chart.dng", (342, 408))]
)
def test_real_raw_files_develop(tmp_path, name, size):
    done = develop([shared("captures") / name], tmp_path / "out.tif", ONE, space="srgb")
    pixels = tifffile.imread(done.out)
    assert pixels.shape == (*size, 3)
    assert 0.2 < np.median(pixels) / 65535 < 0.8


def test_several_pictures_go_into_a_folder_with_progress(tmp_path):
    images, steps = [write_dng(tmp_path / f"{name}.dng", PICTURE) for name in "ab"], []
    done = develop_all(images, tmp_path / "out", ONE, progress=lambda *step: steps.append(step[1:]))
    assert [picture.out.name for picture in done] == ["a.tif", "b.tif"]
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["a.tif", "b.tif"]
    assert steps == [(0, 2), (1, 2), (2, 2)]
    with pytest.raises(InputError, match="corrected already"):
        develop([tmp_path / "out" / "a.tif"], tmp_path / "again.tif", ONE)


@pytest.mark.parametrize(
    ("images", "out", "options", "message"),
    [
        (["a.tif"], "a.tif", {}, "would replace the input"),
        (["a.tif"], "soft.tif", {}, "would replace the input"),
        (["a.tif"], "hard.tif", {}, "would replace the input"),
        (["b.dng", "a.tif"], ".", {}, "would replace the input"),
        (["b.dng"], "a.tif", {"flats": ["a.tif"]}, "would replace the input"),
        (["a.tif", "hard.tif"], "c.tif", {}, "cannot go into the one file"),
        (["a.tif", "a.tif"], "out", {}, "would both become a.tif"),
        (["a.tif", "gone.dng"], "out", {}, "gone.dng does not exist"),
        (["a.tif"], "c.jpg", {}, "would hold a TIFF"),
        (["a.tif"], "c.tif", {"space": "adobe"}, "Did you mean 'adobergb'"),
        (["a.tif"], "c.tif", {"white": "1,0,1"}, "not a white balance"),
        (["a.tif"], "c.tif", {"white": "design", "flats": ["b.dng"]}, "Leave out"),
    ],
)
def test_a_bad_call_changes_nothing(tmp_path, monkeypatch, images, out, options, message):
    monkeypatch.chdir(tmp_path)
    write_dng(tmp_path / "b.dng", PICTURE)
    (tmp_path / "soft.tif").symlink_to(write_tiff(tmp_path / "a.tif", PICTURE))
    (tmp_path / "hard.tif").hardlink_to(tmp_path / "a.tif")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(InputError, match=message):
        list(develop_all(images, out, ONE, **options))
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("shift", "exposure", "orientation"),
    [((0, 0), 1, 1), ((3.4, -2.3), 1.9, 1), ((-6.5, 0.7), 0.6, 6)],
)
def test_two_shots_are_aligned_and_matched(corrected, shift, exposure, orientation):
    xyz, done = corrected(*pair(shift, exposure), file={"orientation": orientation})
    predicted = mean_error(SIX * TWO.correction.camera_white[1] @ TWO.correction.matrix.T)
    assert predicted < 0.6 * mean_error(PREDICTED / 0.7)
    assert mean_error(xyz / 0.7) == pytest.approx(predicted, abs=0.05)
    assert done.shift == pytest.approx(shift, abs=0.1)
    assert done.exposure == pytest.approx(exposure, rel=0.001)
    assert done.warnings == ()


def test_two_shots_take_a_flat_each_or_one_for_both(corrected):
    predicted = mean_error(SIX * TWO.correction.camera_white[1] @ TWO.correction.matrix.T)
    bare, filtered = pair((1.5, 1))
    lens, gel = vignette([0.4, 0.35, 0.3]), vignette([0.1, 0.2, 0.1]) * [1.08, 1, 0.95]
    first, second = (
        0.6
        * TWO.correction.camera_white.reshape(2, 1, 1, 3)
        / TWO.correction.camera_white[1]
        * lens
    )
    for through, flats in ((gel, [first, second * gel]), (1, [first]), (1, [second])):
        xyz, _ = corrected(bare * lens, filtered * lens * through, flats=flats)
        assert mean_error(xyz / 0.7) == pytest.approx(predicted, abs=0.1)
    with pytest.raises(InputError, match=r"flats .* wrong order"):
        corrected(bare, filtered, flats=[second, first])


BARE, FILTERED = pair()


@pytest.mark.parametrize(
    ("shots", "message"),
    [
        ((BARE, FILTERED[:200]), "is 340×200 pixels"),
        ((BARE, BARE), "the same picture"),
        ((BARE, 0.8 * BARE), "no sign of the filter"),
        ((FILTERED, BARE), "in the wrong order"),
        ((BARE, FILTERED[::-1]), "not show the same scene"),
        (pair((25, 0)), "25 pixels apart"),
        (pair(rotation=4), "not show the same scene|a turn"),
        ((BARE, FILTERED * [0.6, 1, 1]), "off the design's"),
        ((BARE, 0 * FILTERED), "too dark"),
    ],
)
def test_a_pair_that_does_not_match_is_refused(corrected, tmp_path, shots, message):
    with pytest.raises(InputError, match=message):
        corrected(*shots)
    assert not (tmp_path / "out.tif").exists()


def test_a_pair_that_nearly_matches_gets_a_warning(corrected):
    changed = FILTERED.copy()
    changed[5:35, 5:45] *= 3
    assert "of the scene changed" in corrected(BARE, changed)[1].warnings[0]
    assert "colour cast" in corrected(BARE, FILTERED * [1.1, 1, 1])[1].warnings[0]


def test_two_shots_of_a_blank_sheet_are_not_shifted(corrected):
    sheet = 0.5 * TWO.correction.camera_white / TWO.correction.camera_white[1]
    shots = sheet * np.random.default_rng(0).normal(1, 0.01, (*SIZE, 6))
    _, done = corrected(shots[..., :3], shots[..., 3:])
    assert (done.shift, done.exposure) == ((0, 0), pytest.approx(1, abs=0.001))
