import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import PchipInterpolator

from prefilter_cli.spectra.curves import Spectra
from prefilter_cli.spectra.resample import _interpolate, onto_grid
from prefilter_cli.support.errors import InputError

from support import GRID, bell, colour, scene_of, write_curves

FINE = np.arange(380.0, 781)


def resampled(wavelengths, values, **options):
    spectra = Spectra(
        "illuminant", ("a",), np.asarray(wavelengths, float), np.array([values], float)
    )
    values, notes = onto_grid(spectra, GRID, label="a.csv", key="camera", **options)
    return values[0], notes


def fluorescent(lines):
    return (
        0.05
        + 0.2 * bell(580, 60, FINE)
        + sum(height * bell(centre, 1.5, FINE) for centre, height in lines)
    )


@pytest.mark.parametrize(
    "lamp",
    [
        fluorescent([(404.7, 2), (435.8, 6), (546.1, 9), (611.5, 10)]),
        fluorescent([(440, 6), (550, 9), (610, 10)]),
        colour.SDS_ILLUMINANTS["FL11"].copy().interpolate(colour.SpectralShape(380, 780, 1)).values,
        bell(450, 12, FINE)
        + 0.6 * bell(570, 70, FINE)
        + np.random.default_rng(0).uniform(0, 0.1, len(FINE)),
    ],
)
def test_a_finely_sampled_lamp_keeps_its_colour(tmp_path, lamp):
    scene = scene_of(illuminants=write_curves(tmp_path / "lamp.csv", FINE, [lamp], "nm,power"))
    ours = scene.observer @ scene.sets[0].lights[0]
    shape = colour.SpectralShape(395, 705, 1)  # the band for which the grid's samples stand
    observer = colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"].copy().trim(shape)
    spectrum = colour.SpectralDistribution(lamp, FINE).trim(shape)
    theirs = colour.sd_to_XYZ(spectrum, observer, colour.sd_ones(shape), method="Integration")
    np.testing.assert_allclose(colour.XYZ_to_xy(ours), colour.XYZ_to_xy(theirs), atol=1.5e-3)


@pytest.mark.parametrize("step", [1, 2, 10 / 3, 5])
def test_integration_does_not_blur_a_smooth_curve(step):
    wavelengths = np.arange(370, 731, step)
    np.testing.assert_allclose(
        resampled(wavelengths, bell(533, 35, wavelengths))[0], bell(533, 35), atol=2e-3
    )


@given(st.integers(0, 2**32), st.floats(0.3, 40), st.booleans())
def test_resampling_never_leaves_the_range_of_its_input(seed, step, is_spiky):
    random = np.random.default_rng(seed)
    wavelengths = 390 + np.cumsum([0, *random.uniform(0.5 * step, 1.5 * step, int(700 / step))])
    values = random.uniform(0.1, 1, len(wavelengths)) ** (30 if is_spiky else 1)
    found = resampled(wavelengths, values)[0]
    assert values.min() - 1e-12 <= found.min() and found.max() <= values.max() + 1e-12


def test_negative_values_become_zero_with_a_note():
    values, notes = resampled(GRID, np.linspace(-0.1, 1, 31))
    assert values.min() == 0 and "negative" in notes[0]


def test_a_few_nanometres_are_held_with_a_note():
    values, notes = resampled([403, 440, 480, 520, 560, 600, 650, 698], [2, 1, 1, 1, 1, 1, 1, 3])
    assert (values[0], values[-1]) == pytest.approx((2, 3)) and "held" in notes[0]


def test_a_wider_gap_needs_a_choice():
    short = GRID[2:], np.ones(29)
    with pytest.raises(InputError, match=r"covers 420–700 nm.*\n.*wavelengths.start to 420"):
        resampled(*short)
    assert resampled(*short, extrapolate="hold")[0][:3].tolist() == [1, 1, 1]
    values, notes = resampled(*short, extrapolate="zero")
    assert values[:3].tolist() == [0, 0, 1] and "zero" in notes[0]


@pytest.mark.parametrize("samples", [2, 3, 4, 40])
def test_our_pchip_is_scipys(samples):
    random = np.random.default_rng(samples)
    known = 400 + np.cumsum(random.uniform(1, 20, samples))
    values = random.random((200, samples)).round(1)  # with level stretches
    grid = np.linspace(known[0], known[-1], 301)
    expected = PchipInterpolator(known, values, axis=1)(grid)
    np.testing.assert_allclose(_interpolate(known, values, grid), expected, atol=1e-12)
