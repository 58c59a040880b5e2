"""JCAMP-DX, refractiveindex.info, CxF3, MATLAB, NumPy and the instruments' own text formats."""

import io
import pickle
import zipfile

import numpy as np
import pytest
import structured_samples as files
from hypothesis import given
from hypothesis import strategies as st
from reader_samples import NM, B, G, R, cgats, read, said, table
from scipy.sparse import eye
from structured_samples import COUNTS, jcamp, linked, matlab, npy, rii, rii_formula, rii_table

from prefilter_cli.support import limits
from prefilter_cli.support.errors import InputError

ABSORBANCE = np.round(-np.log10(G), 4)
XY = jcamp("XY", counts=COUNTS + 0.5).replace("1E-4", "0,0001").replace("4.24", "5")
BARE_BLOCK = "##TITLE=a\n##XUNITS=MICROMETERS\n##XYPOINTS=(XY..XY)\n{}\n##END="
RECORDS = np.rec.fromarrays([NM, 100 * G], names="wavelength,%T")

# The file, the kind that it states, and its curves.
READ = {
    "jcamp, falling": (jcamp(nm=NM[::-1], counts=COUNTS[::-1]), "filter", [G]),
    "jcamp, absorbance": (jcamp(quantity="ABSORBANCE"), "filter", [10**-G]),
    "jcamp, reflectance": (jcamp("SQZ", quantity="REFLECTANCE"), "reflectance", [G]),
    "jcamp, labels in any spelling": (jcamp().replace("YFACTOR", "y_factor "), "filter", [G]),
    "jcamp, scaled abscissa": (
        jcamp("XY", nm=NM * 4).replace("XFACTOR=1", "XFACTOR=0.25"),
        "filter",
        [G],
    ),
    "jcamp, decimal commas": (XY.replace(".5\n", ",5\n"), "filter", [G + 5e-5]),
    "jcamp, commas between whole numbers": (jcamp("XY").replace(", ", ","), "filter", [G]),
    "jcamp, pairs on one line": (
        BARE_BLOCK.format("; ".join(f"{x / 1000},{y:E}" for x, y in zip(NM, G, strict=True))),
        None,
        [G],
    ),
    "jcamp, two samples": (linked(jcamp(), jcamp("PAC", quantity="ABS")), "filter", [G, 10**-G]),
    "jcamp, raw blocks": (
        linked(*(jcamp(title=f"RUN: {x} SPECTRUM") for x in ("DARK", "PROCESSED", "REFERENCE"))),
        "filter",
        [G],
    ),
    "jasco, a dark filter": (files.jasco(values=G), "filter", [G / 100]),
    "jasco, as CSV": (files.jasco("ABSORBANCE", ABSORBANCE, ","), "filter", [10**-ABSORBANCE]),
    "jasco, reflectance": (files.jasco("REFLECTANCE").replace(".", ","), "reflectance", [G]),
    "cxf": (files.cxf(), "reflectance", [R, G]),
    "cxf, start in the specification": (files.cxf(start=""), "reflectance", [R, G]),
    "cxf, transmittance": (files.cxf(tag="TransmittanceSpectrum"), "filter", [R, G]),
    "cxf, emission": (files.cxf({"a": {"E": 90 * G}}, "EmissiveSpectrum"), "illuminant", [90 * G]),
    "sfu, lights": (files.sfu("i"), "illuminant", [R, G]),
    "sfu, a spectrum a line": (files.sfu(between=" "), "reflectance", [R, G]),
    "sfu, no blank lines": (files.sfu().replace("\n\n", "\n"), "reflectance", [R, G]),
    "sfu, two headers": (files.sfu() + files.sfu(curves=[B]), "reflectance", [R, G, B]),
    "sekonic": (files.sekonic(), "illuminant", [G]),
    "sekonic, two lights": (
        files.sekonic((R, G), "ab", ";").replace(".", ","),
        "illuminant",
        [R, G],
    ),
    "matlab, a sensor": (
        matlab(
            True,
            wavelength=NM,
            data=np.transpose([B, G, R]),
            filterNames=np.array(["b", "g", "r"], dtype=object),
        ),
        "camera",
        [R, G, B],
    ),
    "matlab, a struct": (matlab(lamp={"wave": NM, "photons": G}), "illuminant", [G * 550 / NM]),
    "matlab, a curve a row": (matlab(wl=NM / 1000, reflectance=[R, G]), "reflectance", [R, G]),
    "matlab, beside other things": (
        matlab(wavelength=NM.astype("u2"), data=G, weights=R, mask=eye(3), gain=2),
        None,
        [G],
    ),
    "matlab, own wavelengths": (matlab(D65=np.transpose([NM, G])), None, [G]),
    "npy, across": (npy(np.array([NM, R, G])), None, [R, G]),
    "npy, by columns": (npy(np.asfortranarray(np.transpose([NM, R, G]), ">f4")), None, [R, G]),
    "npy, records": (npy(RECORDS), "filter", [G]),
    "cgats, 400nm": (cgats().replace("SPEC_", "").replace("0 ", "0nm ", 15), None, [R, G]),
    "values first": (table("", R, G, NM), None, [R, G]),
    "values first, rising like µm": (
        table("", 0.3 + (NM / 900) ** 3, NM),
        None,
        [0.3 + (NM / 900) ** 3],
    ),
    "NUL padding": (table("Name: A\0\0\0\nWave;T\0\0", NM, G, separator=";"), None, [G]),
}


@pytest.mark.parametrize("name", READ)
def test_format(name):
    content, kind, curves = READ[name]
    spectra = read(content, None)
    assert spectra.kind == (kind or "illuminant")
    np.testing.assert_allclose(spectra.wavelengths, NM)
    np.testing.assert_allclose(spectra.values, curves, rtol=1e-6)


@given(
    form=st.sampled_from(["AFFN", "PAC", "SQZ", "DIF", "DIFDUP", "XY"]),
    steps=st.lists(st.sampled_from([0, 0, 0, 1, 1, -5, 50, -999, 12345]), min_size=2, max_size=60),
    width=st.integers(1, 30),
)
def test_every_packing_of_jcamp_gives_the_same_numbers(form, steps, width):
    counts, nm = np.cumsum(steps), 400.0 + 5 * np.arange(len(steps))
    spectra = read(jcamp(form, nm, counts, quantity="ARBITRARY UNITS", width=width), "illuminant")
    np.testing.assert_array_equal(spectra.wavelengths, nm)
    np.testing.assert_allclose(spectra.values, [counts / 1e4])


def test_a_packed_row_worked_by_hand():
    header = "##TITLE=\n##XUNITS=nm\n##FIRSTX=400\n##LASTX=490\n##NPOINTS=10\n##XYDATA=(X++(Y..Y))"
    spectra = read(f"{header}\n400 A0TJ1U%\n450 D3k5a2BT\n##END=", "illuminant")
    assert spectra.values.tolist() == [[10, 10, 21, 32, 43, 43, 18, -12, 2, 2]]


def test_names_come_from_the_format():
    conditions = files.cxf({"A1": {"M0": R, "M2": G}, "no spectrum": {}})
    assert read(conditions, None).names == ("A1 M0", "A1 M2")
    assert "'no spectrum'" in said(read(conditions, None))
    assert read(files.sekonic((R, G), ("desk", "sky")), None).names == ("desk", "sky")


# At 0.5 µm, each worked out by hand from the database's "Dispersion formulas".
@pytest.mark.parametrize(
    ("formula", "coefficients", "n"),
    [
        (1, "0.5 0.96 0.1", 2.5**0.5),
        (2, "0 1 0.05 0.3 1.75", 2.2**0.5),
        (3, "2 0.4 2 0.05 -2", 2.3**0.5),
        (4, "2 0.8 2 0.05 1 0.21 0 0.2 2 -0.4 2", 3.9**0.5),
        (4, "2 0.2 0 0.05 1 0 0 0 0", 3**0.5),
        (5, "1.5 0.01 -2 0.001 -4", 1.556),
        (6, "0.001 0.05 104", 1.0015),
        (7, "2 0.0222 0.0049284 0.4 1.6 6.4", 2.5),
        (8, "0.2 0.2 0.05 0.2", 2),
        (9, "2 0.02 0.05 0.1 0.3 0.06", 2.3**0.5),
    ],
)
def test_dispersion_formula(formula, coefficients, n):
    spectra = read(rii(rii_formula(formula, coefficients, "0.35 1.5")), None)
    assert (spectra.kind, spectra.names) == ("material", ("n",))
    assert spectra.wavelengths[[0, -1]].tolist() == [350, 1500]
    assert spectra.values[0, spectra.wavelengths == 500] == pytest.approx([n])


def test_n_bk7_has_the_index_of_its_data_sheet():
    terms = "0 1.03961212 0.00600069867 0.231792344 0.0200179144 1.01046945 103.560653"
    glass = read(rii(rii_table("k", NM / 1000, G * 1e-8), rii_formula(2, terms)), "material")
    assert glass.names == ("n", "k")
    assert np.interp(587.56, glass.wavelengths, glass.values[0]) == pytest.approx(1.5168, abs=1e-5)


UM = np.unique(np.round(np.concatenate([NM / 1000, np.geomspace(0.2, 300, 60)]), 3))
FAR = np.concatenate([NM / 1000, np.arange(10, 300, 5)])


def index(um):
    return 2.5 - um / 1000


@pytest.mark.parametrize(
    "text",
    [
        rii(rii_table("nk", UM, index(UM), UM / 1e4)),
        rii(rii_table("n", FAR, index(FAR)), rii_table("k", UM, UM / 1e4)),
        table("", FAR, index(FAR), FAR / 1e4),
        table("", FAR * 1000, index(FAR), FAR / 1e4),
        table("wl,n", 2 * FAR - 0.4, index(2 * FAR - 0.4)) + table("wl,k", FAR, FAR / 1e4),
        "Wavelength, µm\tn\tk\n"
        + "".join(
            f"{um}\t\t{um / 1e4}\n" if at % 3 == 1 else f"{um}\t{index(um)}\n"
            for at, um in enumerate(UM)
        ),
    ],
    ids=["nk", "n and k", "bare µm", "bare nm", "two blocks", "interleaved"],
)
def test_a_material_far_into_the_infrared(text):
    spectra = read(text, "material")
    um = spectra.wavelengths / 1000
    assert um[0] <= 0.4 and um[-1] > 200
    np.testing.assert_allclose(spectra.values, [index(um), um / 1e4])


def zipped(member):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(member, "")
    return buffer.getvalue()


TABLE = table("", NM, G)
ENERGIES = np.round(1239.84 / NM, 3)
REFUSED = {
    "jcamp check value": (jcamp("DIF").replace("\n500", "\n500A1 "), "does not start with"),
    "jcamp abscissa": (jcamp("AFFN").replace("LASTX=700", "LASTX=800"), "FIRSTX and LASTX put"),
    "jcamp endless repeat": (jcamp().replace("\n500", "s99999999\n500"), "past NPOINTS"),
    "jcamp block lost": (linked(jcamp(), jcamp()).split("##END=")[0] + "##END=", "fewer blocks"),
    "jcamp wavenumbers": (jcamp().replace("NANOMETERS", "1/CM"), "XUNITS are '1/CM'"),
    "jcamp ntuples": ("##TITLE=a\n##JCAMP-DX=5\n##NTUPLES=a\n" + TABLE, "NTUPLES"),
    "jcamp peaks": (jcamp("XY").replace("XYPOINTS", "PEAK TABLE"), "PEAK TABLE"),
    "kubelka-munk": (jcamp(quantity="KUBELKA-MUNK"), "KUBELKA-MUNK"),
    "only k": (rii(rii_table("k", NM / 1000, G)), "has no n"),
    "nonlinear index": (rii(rii_table("n2", NM / 1000, G)), "'tabulated n2'"),
    "a pole in the visible": (rii(rii_formula(2, "0 1 0.25")), "no index at"),
    "half a term": (rii(rii_formula(1, "0 1 0.1 1")), "4 coefficients"),
    "deep yaml": (rii("  - " + "[" * 99 + "]" * 99 + "\n"), "levels of nesting"),
    "nm or µm": (table("wavelength,n", 2 * FAR - 0.4, index(FAR)), "could be nm or µm"),
    "cxf value lost": (files.cxf({"a": {"M0": R}, "b": {"M0": G[1:]}}), "'b' has 15 values"),
    "cxf without a step": (files.cxf().replace("WavelengthRange", "a"), "no WavelengthRange"),
    "old cxf": ("<CxF><SampleSet/></CxF>", "older than CxF3"),
    "other xml": (f'<?xml version="1.0"?><IESTM33>\n{TABLE}</IESTM33>', "'IESTM33'"),
    "matlab 7.3": (b"MATLAB 7.3 MAT-file", "save -v7"),
    "matlab without wavelengths": (matlab(data=G), 'called "wavelength"'),
    "matlab lengths": (matlab(wavelength=NM, data=G[1:]), "16 wavelengths.*data is 15"),
    "npy of objects": (npy(np.array([{}, 1], dtype=object)), "pickled"),
    "npy of an image": (npy(np.zeros((4, 4, 4))), r"shape \(4, 4, 4\)"),
    "npz": (zipped("a.npy"), r"\.npz"),
    "ods": (zipped("content.xml"), "OpenDocument"),
    "pickle": (pickle.dumps([1]), "pickle"),
    "envi": ("ENVI\nsamples = 16\nwavelength = {\n" + TABLE + "}", "ENVI"),
    "usgs": (" splib07a Record=1: Made up\n" + TABLE, "USGS"),
    "eV in a heading": (table("E (eV),n", ENERGIES, G), r"'E \(eV\)'"),
    "eV on a line": (table("film\neV\nnk", ENERGIES - 1.2, G, R, separator=" "), "'eV'"),
    "wavenumbers": (table("cm-1,T", 1e7 / NM, G), "'cm-1'"),
    "NUL for a last digit": (rii(rii_formula(5, "1.5\0")), "line 6 holds"),
    "NUL among the numbers": ("Name\0\n" + TABLE.replace("\n540", "\0\n540"), "line 8 holds"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_refusal_names_its_cause(name):
    content, message = REFUSED[name]
    with pytest.raises(InputError, match=f"^mine.csv: .*{message}"):
        read(content, None)


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("DATA_CELLS", jcamp()),
        ("DATA_CELLS", files.sfu()),
        ("DATA_CELLS", files.cxf()),
        ("DATA_CELLS", npy(RECORDS)),
        ("DATA_CELLS", matlab(wavelength=NM, data=G)),
        ("UNPACKED_BYTES", matlab(True, wavelength=NM, data=G)),
        ("CONFIG_NODES", rii(rii_formula(5, "1.5"))),
    ],
    ids=["jcamp", "sfu", "cxf", "npy", "matlab", "compressed matlab", "yaml"],
)
def test_a_file_past_a_limit_is_refused(monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 10)
    with pytest.raises(InputError, match="more than 10 "):
        read(content, None)
