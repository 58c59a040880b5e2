"""Units, channels, kinds and the choice of curves."""

import numpy as np
import pytest
from reader_samples import NM, B, G, R, bell, read, said, table

from prefilter_cli.spectra.readers import select, single
from prefilter_cli.support.errors import InputError

WIDE = np.arange(300.0, 1001.0, 5.0)


@pytest.mark.parametrize("curve", [G, G * 1e-7, np.ones(len(NM)), np.zeros(len(NM)), G / 3])
def test_own_filter_reads_back_exactly_and_without_notes(curve):
    text = table("wavelength_nm,transmittance", NM, [repr(each) for each in curve.tolist()])
    for kind in ("filter", None):
        spectra = read(text, kind)
        assert (spectra.kind, spectra.values.tolist()) == ("filter", [curve.tolist()])
    assert read(text, "filter").notes == ()


def test_own_camera_reads_back_without_notes():
    spectra = read(table("wavelength_nm,R,G,B", NM, R, G, B), "camera")
    np.testing.assert_array_equal(spectra.values, [R, G, B])
    assert spectra.notes == ()


@pytest.mark.parametrize(
    ("header", "written", "options", "note"),
    [
        ("", 100 * G, {}, "percent, since they reach"),
        ("nm,%T", 100 * G, {}, "percent, as the file says"),
        ("Transmission in %\nnm,mine", 100 * G, {}, "percent, as the file says"),
        ("% Transmittance of mine", G, {}, ""),
        ("nm,OD", -np.log10(G), {}, "optical density"),
        ("nm,Abs", -np.log10(G), {}, "optical density"),
        ("nm,neutral density 50%", G, {}, ""),
        ("", -np.log10(G), {"units": "density"}, ""),
        ("nm,T (%)", G, {"units": "fraction"}, ""),
    ],
)
def test_units_of_a_filter(header, written, options, note):
    spectra = read(table(header, NM, written), "filter", **options)
    np.testing.assert_allclose(spectra.values, [G])
    assert note in said(spectra) and len(spectra.notes) == bool(note)


@pytest.mark.parametrize(
    ("header", "nm", "written"),
    [
        ("", NM, 3 * G),  # a density, or a dark filter in percent
        ("", NM, np.where(NM == 540, 901, G / 2 + 0.2)),  # a lost decimal point
        ("", WIDE, np.where(WIDE > 750, 90, 0.01)),  # passes only infrared
        ("Optical density\nnm,mine", NM, G),
        ("wavelength_nm,transmittance", NM, 100 * G),
    ],
)
def test_a_doubtful_scale_is_not_guessed(header, nm, written):
    with pytest.raises(InputError, match="Set units to"):
        read(table(header, nm, written), "filter")


def test_the_maximum_alone_does_not_decide():
    noise = np.random.default_rng(1).uniform(-300, 300, len(WIDE))
    noisy = np.round(np.where(WIDE < 370, noise, bell(550, WIDE)), 4)
    np.testing.assert_array_equal(read(table("", WIDE, noisy), "filter").values, [noisy])
    fluorescent = read(table("", NM, 1.8 * G), "reflectance")
    np.testing.assert_allclose(fluorescent.values, [1.8 * G])
    assert "above 1" in said(fluorescent)
    band = np.where(np.abs(WIDE - 550) < 6, 80, 0.01)
    np.testing.assert_allclose(read(table("", WIDE, band), "filter").values, [band / 100])


def test_fractions_among_percentages_are_noted():
    assert "'b' stay below" in said(read(table("nm,a,b", NM, 100 * R, G), "reflectance"))


def test_lights_and_cameras_keep_their_scale():
    np.testing.assert_allclose(read(table("nm,P (%)", NM, 100 * G), "illuminant").values, [100 * G])
    camera = read(table("", NM, 100 * R, 100 * G, 100 * B), "camera")
    np.testing.assert_allclose(camera.values, 100 * np.array([R, G, B]))


def test_only_the_wanted_quantity_is_read():
    text = table("nm,% Reflectance,% Transmission,OD", NM, 100 * R, 100 * G, -np.log10(G))
    np.testing.assert_allclose(read(text, "filter").values, [G])
    np.testing.assert_allclose(read(text, "reflectance").values, [R])


def test_wavelength_units_overrule_a_wrong_header():
    text = table("nm,T", NM / 1000, G)
    with pytest.raises(InputError, match="Set wavelength_units"):
        read(text, "filter")
    np.testing.assert_array_equal(read(text, "filter", wavelength_units="um").wavelengths, NM)


@pytest.mark.parametrize(
    ("header", "curves", "options", "note"),
    [
        ("", (B, G, R), {}, "order BGR"),
        ("", (G, R, B, G), {}, "order GRBG"),
        ("nm,Gb,B,R,Gr", (0.9 * G, B, R, 1.1 * G), {}, "two green"),
        ("nm,Red,Green,Blue,IR", (R, G, B, bell(700)), {}, "'IR'"),
        ("nm,R,G,B", (B, G, R), {"channels": "bgr"}, ""),
        ("nm,a,b,c,d,e", (B, R, R / 2, G, G / 2), {"select": ("b", 4, "A")}, ""),
        ("nm,R,G1,G2,B", (R, G, G / 2, B), {"select": ("B", "G1", "R")}, ""),
        ("", (R, G, B), {"select": ("B", "G", "R")}, ""),
    ],
)
def test_channels_come_out_as_rgb(header, curves, options, note):
    spectra = read(table(header, NM, *curves), "camera", **options)
    np.testing.assert_allclose(spectra.values, [R, G, B])
    assert note in said(spectra) and bool(note) == bool(spectra.notes)


def test_channels_in_doubt():
    assert "belies the names" in said(read(table("nm,R,G,B", NM, B, G, R), "camera"))
    with pytest.raises(InputError, match="Set channels"):
        read(table("", NM, R, G, G), "camera")
    with pytest.raises(InputError, match="channels is 'RGX'"):
        read(table("", NM, R, G, B), "camera", channels="RGX")


SECOND = (B / 2, G / 2, R / 2)
MANY = {
    "columns": table(
        "nm,EOS R R,EOS R G,EOS R B,Sigma SD1_b,Sigma SD1_g,Sigma SD1_r", NM, R, G, B, *SECOND
    ),
    "merged cells": table(",EOS R,,,Sigma SD1,,\nnm,R,G,B,B,G,R", NM, R, G, B, *SECOND),
    "stacked": table("EOS R\nnm,R,G,B", NM, R, G, B) + table("\nSigma SD1\nnm,B,G,R", NM, *SECOND),
    "long": table("camera,nm,R,G,B", ["EOS R"] * 16, NM, R, G, B)
    + table("", ["Sigma SD1"] * 16, NM, *SECOND[::-1]),
}


@pytest.mark.parametrize("layout", MANY)
def test_many_cameras(layout):
    both = read(MANY[layout], "camera")
    with pytest.raises(InputError, match=r"2 cameras\. Set select to one of: EOS R, Sigma SD1"):
        single(both, "mine.csv")
    for chosen in (select(both, (2,), "x"), read(MANY[layout], "camera", select=("sigma-sd1",))):
        np.testing.assert_allclose(single(chosen, "x").values, SECOND[::-1])


def test_quantum_efficiency():
    text = table("nm,QE red (%),QE green (%),QE blue (%)", NM, 100 * R, 100 * G, 100 * B)
    assert "Set quantum_efficiency" in said(read(text, "camera"))
    assert "quantum" not in said(read(text, "camera", quantum_efficiency=False))
    converted = read(text, "camera", quantum_efficiency=True)
    np.testing.assert_allclose(converted.values, np.array([R, G, B]) * NM / 550)
    assert "550 nm" in said(converted)


def test_channels_that_each_peak_at_one_are_noted():
    text = table("", NM, *(each / each.max() for each in (R, G, B)))
    assert "exactly 1" in said(read(text, "camera"))


def test_select_by_name_or_number():
    lights = read(table("nm,Warm LED,2,b,b", NM, R, G, B, B), "illuminant")
    assert select(lights, (4, "warm-led", "2"), "x").names == ("b", "Warm LED", "2")
    for wanted, message in [("warm", "Did you mean 'Warm LED'"), (0, "1 to 4"), ("b", "3, 4")]:
        with pytest.raises(InputError, match=message):
            select(lights, (wanted,), "x")


def test_single_averages_only_replicates():
    twice = single(read(table("", NM, G, G + 0.004), "filter"), "x")
    np.testing.assert_allclose(twice.values, [G + 0.002])
    assert "replicates" in said(twice)
    with pytest.raises(InputError, match="select to one of: a, b"):
        single(read(table("nm,a,b", NM, G / 100, G / 200), "filter"), "x")
    with pytest.raises(InputError, match="2 curves, but a single camera has 3"):
        single(read(table("", NM, R, G), "camera"), "x")


N, K = 2 + R, B / 100


@pytest.mark.parametrize(
    "text",
    [
        table("wl,n", NM / 1000, N) + "\n" + table("wl,k", NM / 1000, K),
        table('"Wavelength, µm",k,n', NM / 1000, K, N),
        table("nm,Refractive index,Extinction coefficient", NM, N, K),
        table("", NM, N, K),
    ],
)
def test_material(text):
    spectra = read(text, "material")
    assert spectra.names == ("n", "k")
    np.testing.assert_array_equal(spectra.wavelengths, NM)
    np.testing.assert_allclose(spectra.values, [N, K])


def test_two_materials_are_not_taken_for_n_and_k():
    text = table("wavelength_nm,Ta2O5,SiO2", NM, N, N - 0.6)
    with pytest.raises(InputError, match="set select"):
        read(text, "material")
    np.testing.assert_allclose(read(text, "material", select=("sio2",)).values, [N - 0.6])


@pytest.mark.parametrize(
    ("header", "count", "kind"),
    [
        ("nm,R,G,B", 3, "camera"),
        ("nm,xbar,ybar,zbar", 3, "observer"),
        ("nm,Reflectance", 1, "reflectance"),
        ("nm,Irradiance", 1, "illuminant"),
        ("wl,n", 1, "material"),
    ],
)
def test_kind_from_the_header(header, count, kind):
    spectra = read(table(header, NM, *(R, G, B)[:count]), None)
    assert spectra.kind == kind and f"kind to be {kind}" in said(spectra)


def test_an_unknown_kind_leaves_values_as_written():
    spectra = read(table("", NM, 100 * B, 100 * G, 100 * R), None)
    np.testing.assert_allclose(spectra.values, 100 * np.array([B, G, R]))
    assert "--kind" in said(spectra)


@pytest.mark.parametrize(
    ("header", "kind", "words"),
    [
        ("nm,A", "filter", "light that is lost"),
        ("nm,Absorption (%)", "filter", "light that is lost"),
        ("nm,Extinktion", "filter", "light that is lost"),
        ("nm,Attenuation (dB)", "filter", "logarithm"),
        ("nm,log power", "illuminant", "logarithm"),
        ("Frequency (THz),power", "illuminant", "column of wavelengths"),
    ],
)
def test_a_heading_of_another_quantity_stops_the_reading(header, kind, words):
    with pytest.raises(InputError, match=words):
        read(table(header, NM, G), kind)


def test_a_stated_unit_settles_a_doubtful_heading():
    np.testing.assert_allclose(
        read(table("nm,A", NM, G), "filter", units="density").values, [10**-G]
    )


def test_photon_flux_becomes_power():
    spectra = read(table("nm,Photon flux (umol/m2/s/nm)", NM, G), "illuminant")
    np.testing.assert_allclose(spectra.values, [G * 550 / NM])
    assert "photon flux" in spectra.notes[0]
