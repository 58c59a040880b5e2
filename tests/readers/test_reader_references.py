"""References that give Lab, XYZ or xyY and no spectra. colour-science is the judge of colour."""

import json
from pathlib import Path

import numpy as np
import pytest
from photo_support import absent
from reader_samples import said, workbook

from prefilter_cli.photos.patch_tables import read_patches
from prefilter_cli.spectra.curves import ReadOptions
from prefilter_cli.spectra.resample import onto_grid
from prefilter_cli.spectra.sources import open_source
from prefilter_cli.support.errors import InputError

from support import colour

ARGYLL = Path("/usr/share/color/argyll/ref")
CHART = colour.CCS_COLOURCHECKERS["ColorChecker24 - After November 2014"]
XYY = np.array(list(CHART.data.values()))
XYZ = colour.xyY_to_XYZ(XYY)
LAB = colour.XYZ_to_Lab(XYZ, CHART.illuminant)
NAMES = tuple(f"{row}{column}" for row in "ABCD" for column in range(1, 7))


def opened(content, kind="reflectance", **options):
    data = content.encode() if isinstance(content, str) else content
    return open_source("mine.cie", kind, ReadOptions(**options), data)


def xyz_of(nm, values, light="D50", observer="cie_2_1931"):
    """Return XYZ, and the white's."""
    weights = colour.MSDS_CMFS[observer][nm] * colour.SDS_ILLUMINANTS[light][nm][:, None]
    weights /= weights[:, 1].sum()
    return values @ weights, weights.sum(axis=0)


def lab_of(nm, values, *conditions):
    xyz, white = xyz_of(nm, values, *conditions)
    return colour.XYZ_to_Lab(xyz, colour.XYZ_to_xy(white))


def miss(spectra, lab=LAB, *conditions):
    return np.linalg.norm(lab_of(spectra.wavelengths, spectra.values, *conditions) - lab, axis=1)


def rows(values, separator=","):
    return "".join(
        separator.join([name, *(f"{x:.6f}" for x in row)]) + "\n"
        for name, row in zip(NAMES, values, strict=False)
    )


def cgats(values=LAB, fields="LAB_L LAB_A LAB_B", header=""):
    return (
        f"IT8.7/2\n{header}\nBEGIN_DATA_FORMAT\nSAMPLE_ID {fields}\nEND_DATA_FORMAT\n"
        f"NUMBER_OF_SETS {len(values)}\nBEGIN_DATA\n{rows(values, ' ')}END_DATA\n"
    )


FORMS = {
    "CGATS": cgats(),
    "decimal commas": cgats().replace(".", ","),
    "XYZ": cgats(100 * XYZ, "XYZ_X XYZ_Y XYZ_Z"),
    "xyY": cgats(XYY * [1, 1, 100], "XYY_X XYY_Y XYY_CAPY"),
    "CSV": "patch,L*,a*,b*\n" + rows(LAB),
    "semicolons": "My chart\n\nName;L;a;b\n" + rows(LAB, ";").replace(".", ","),
    "XYZ to 1": "patch\tX\tY\tZ\n" + rows(XYZ, "\t"),
    "any order": "patch,b,L,a\n" + rows(LAB[:, [2, 0, 1]]),
    "Yxy": ",Y,x,y\n" + rows(XYY[:, [2, 0, 1]]),
    "xlsx": workbook({"Lab": [("patch", *"Lab"), *zip(NAMES, *LAB.T.tolist(), strict=True)]}),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_spectra_of_its_colours(form):
    reference = opened(FORMS[form])
    assert reference.reconstructed and reference.spectra.names == NAMES
    # XYZ was worked out for a D50 that is rounded another way.
    assert miss(reference.spectra).max() < 0.03
    assert all(
        words in said(reference.spectra)
        for words in ("assumed D50", "assumed 2°", "from colorchecker-2014")
    )


@pytest.mark.parametrize(
    ("header", "light", "field"),
    [
        ('ILLUMINANT "A"', "A", 2),
        ("ILLUMINANT F11", "FL11", 2),
        ('KEYWORD "OBSERVER_ANGLE"\nILLUMINATION_NAME "D65"\nOBSERVER_ANGLE "10"', "D65", 10),
        ('WEIGHTING_FUNCTION "ILLUMINANT,D65"\nWEIGHTING_FUNCTION "OBSERVER,10 degree"', "D65", 10),
        ('MEASUREMENT_SOURCE "Illumination=D65\tObserverAngle=10°\tFilter=No"', "D65", 10),
        ('MEASUREMENT_SOURCE "Illumination=A"\nILLUMINATION_NAME "D55"', "D55", 2),
        ('MEASUREMENT_SOURCE "D65"\nMEASUREMENT_GEOMETRY "45°/0°"', "D50", 2),
        ('DESCRIPTOR "Our chart (D65/10)"', "D65", 10),
        ('ILLUMINANT_WHITE_POINT_XYZ "0.9505 1.0 1.0891"', "D65", 2),
        ("# Lab under illuminant A, for the CIE 1964 observer", "A", 10),
    ],
)
def test_a_stated_light_and_observer_are_honoured(header, light, field):
    observer = {2: "cie_2_1931", 10: "cie_10_1964"}[field]
    assert miss(opened(cgats(header=header)).spectra, LAB, light, observer).max() < 1e-3


@pytest.mark.parametrize(
    "text",
    [
        "Illuminant,D65\nObserver,10\npatch,L,a,b\n" + rows(LAB),
        "patch,L* (D65/10°),a* (D65/10°),b* (D65/10°)\n" + rows(LAB),
        "patch,L,a,b,Illuminant,Observer\n" + rows(LAB).replace("\n", ",D65,10°\n"),
    ],
)
def test_a_table_may_state_them_too(text):
    spectra = opened(text).spectra
    assert miss(spectra, LAB, "D65", "cie_10_1964").max() < 1e-3
    assert "assumed" not in said(spectra)


def test_greys_show_that_unlabelled_xyz_is_under_d65():
    chart = open_source("colorchecker", "reflectance", ReadOptions()).spectra
    xyz, _ = xyz_of(chart.wavelengths, chart.values, "D65")
    spectra = opened(cgats(100 * xyz, "XYZ_X XYZ_Y XYZ_Z")).spectra
    assert "assumed D65, under which its greys" in said(spectra)
    assert miss(spectra, lab_of(chart.wavelengths, chart.values)).mean() < 0.5


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (cgats(header='ILLUMINANT "C"'), "illuminant 'C', which is not known"),
        (cgats(header='ILLUMINANT "cie-fl"'), "not known"),
        (cgats(header='OBSERVER "4 degree"'), "observer '4 DEGREE', which is not known"),
        (cgats(header='DESCRIPTOR "D50 or D65"'), "more than one illuminant"),
        (cgats(header='DEVICE_CLASS "DISPLAY"'), "colours of lights"),
        (cgats().replace("B2 ", "B1 "), "patch 'B1' more than once"),
        (cgats().replace("37.540000", "37.5x"), "line 8 has '37.5x'"),
        (FORMS["XYZ to 1"] + "Total\t7\t6\t5\n", "'Total' has values far above"),
        (cgats(LAB / 100), r"L\* stays below"),
        (cgats(LAB * [2.55, 1, 1]), "beyond CIELAB"),
        (cgats([[50, 0, 0], [10, -150, 0]]), "'A2' has a colour that no surface has"),
        (FORMS["CSV"].replace("64.660000", ""), "line 3, column 2 has nothing"),
        (FORMS["CSV"].replace("64.660000", "64,66"), "line 3, column 5 has a value under no"),
        (FORMS["CSV"].rsplit(",", 2)[0], "line 25, column 3 has nothing"),
    ],
)
def test_a_faulty_reference_is_refused_by_its_cause(text, cause):
    with pytest.raises(InputError, match=f"^mine.cie: .*{cause}"):
        opened(text)


def test_colours_stand_for_no_other_kind():
    with pytest.raises(InputError, match="only for reflectances"):
        opened(cgats(), "illuminant")


def test_spectra_win_over_the_colours_beside_them():
    values = np.hstack([LAB, np.full((24, 7), 0.25)])
    bands = [f"nm{nm}" for nm in range(400, 701, 50)]
    for text in (
        cgats(values, " ".join(["LAB_L LAB_A LAB_B", *bands])),
        ",".join(["patch,L,a,b", *bands]).replace("nm", "") + "\n" + rows(values),
    ):
        reference = opened(text)
        assert not reference.reconstructed and (reference.spectra.values == 0.25).all()


def test_strong_colours_are_met_without_negative_reflectance():
    lab = np.array([[0, 0, 0], [30, 60, -95], [50, 80, 70], [88, 0, 115], [45, -85, 30]])
    spectra = opened(cgats(lab)).spectra
    assert spectra.values.min() == 0 and "the mean surface" in said(spectra)
    assert miss(spectra, lab).max() < 1e-3


def test_a_known_chart_is_found_in_any_order():
    by_column = np.arange(24).reshape(4, 6).T.ravel()
    chart = open_source("colorchecker-2014", "reflectance", ReadOptions()).spectra
    assert chart.names == open_source("colorchecker", "reflectance", ReadOptions()).spectra.names
    assert miss(chart).max() < 0.01
    made = opened(cgats(LAB[by_column])).spectra
    np.testing.assert_allclose(made.values, chart.values[by_column], atol=1e-5)


def test_a_real_charts_colours_give_back_its_spectra(cli, formats):
    captures, grid = formats.parent / "captures", np.arange(400.0, 701, 10)
    file = captures / "traits" / "lab-only.cie"
    made, real = (
        onto_grid(opened(path.read_bytes()).spectra, grid, label="", key="")[0]
        for path in (file, captures / "nikon-d5600" / "charts" / "classic.csv")
    )
    assert np.sqrt(np.mean((made - real) ** 2)) < 0.02
    stated = np.loadtxt(file, skiprows=9, max_rows=24, usecols=(1, 2, 3))
    assert np.linalg.norm(lab_of(grid, made) - stated, axis=1).max() < 0.5
    assert json.loads(cli("datasets", "show", file, "--json").stdout)["kind"] == "reflectance"
    assert "no spectra" in cli("evaluate", "--set", f"reflectances={file}").stderr


def test_argylls_references_open_and_its_geometry_does_not():
    if not ARGYLL.is_dir():
        absent("ArgyllCMS is not installed")
    notes = {path.stem: said(opened(path.read_bytes()).spectra) for path in ARGYLL.glob("*.cie")}
    assert "colorchecker-2014 for 24 of the patches" in notes["ColorCheckerPassport"]
    assert "under D65" in notes["SpyderChecker"] and "under D65" in notes["QPcard_201"]
    for path in ARGYLL.glob("*.cht"):
        with pytest.raises(InputError, match=r"an Argyll \.cht file"):
            opened(path.read_bytes())


def test_a_name_twice_among_spectra_is_blamed_on_the_reference():
    patches = ("patch,R,G,B\n" + rows(XYZ)).encode()
    with pytest.raises(InputError, match="reference has patch 'A1' more than once"):
        read_patches(patches, "photo.csv", ("A1", "A1", *NAMES[2:]))
