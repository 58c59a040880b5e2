"""Stated quantities, raw signals, digitised plots, and names on other header rows."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reader_samples import NM, B, G, R, across, bell, read, said, table

from prefilter_cli.spectra.curves import ReadOptions
from prefilter_cli.spectra.readers import join_channels, select, single
from prefilter_cli.spectra.resample import onto_grid
from prefilter_cli.support.errors import InputError

OD = -np.log10(G)

QUANTITIES = {
    "names over quantities": (table("a,,b,\nnm,%T,nm,ABS", NM, 100 * R, NM, OD), [R, G]),
    "names over a units row": (table("Wavelength,a,b\nnm,Abs.,%T", NM, OD, 100 * R), [G, R]),
    "quantities over names": (table(",Abs,%T\nnm,a,b", NM, OD, 100 * R), [G, R]),
    "in one heading": (table("nm,amber Abs,white ABS", NM, OD, R), [G, R]),
    "absolute": (table("THz lab\nlambda / a,T abs", NM, G), [G]),
    "across": (across("name,nm", NM, {"a,ABS": OD, "b,%T": 100 * R}), [G, R]),
    "a setting": (table("Data Mode:\tAbs\nScan speed:\t300\n", NM, OD, separator="\t"), [G]),
    "a technique": (table("Technique,Absorbance\n\nWavelength,Processed", NM, OD), [G]),
    "a heading against a setting": (table("Y Mode: Abs\nnm,Transmittance", NM, G), [G]),
}


@pytest.mark.parametrize("name", QUANTITIES)
def test_the_quantity_belongs_to_each_column(name):
    text, curves = QUANTITIES[name]
    np.testing.assert_allclose(read(text, "filter").values, curves)


@pytest.mark.parametrize(
    ("header", "in_photons"),
    [
        ("nm,µE/m2/s/nm", True),
        ("nm,lamp (quanta/s/sr/m2/nm)", True),
        ("Spectral photon irradiance of lamp 3\nnm,value", True),
        ("# Units: umol m-2 s-1 nm-1", True),
        ("Wavelength,lamp\nnm,uE", True),
        ("PPFD (umol/m2/s),312.5\nnm,value", False),
        ("Photon flux: 312\nnm,value", False),
        ("Grown at 150 µmol/m2/s\nnm,value", False),
        ("Photon flux survey\nnm,mW/m2/nm", False),
        ("Converted from quanta to energy\nnm,value", False),
        ("Hamamatsu Photonics\nnm,blue", False),
    ],
)
def test_photons_become_power_and_totals_have_no_say(header, in_photons):
    spectra = read(table(header, NM, G), "illuminant")
    np.testing.assert_allclose(spectra.values, [G * 550 / NM if in_photons else G])


def test_photons_beside_power():
    spectra = read(table("nm,a (µE),b", NM, G, R), "illuminant")
    np.testing.assert_allclose(spectra.values, [G * 550 / NM, R])


DARK, WHITE = np.full(len(NM), 900.0), 9000 + 20 * NM
SAMPLE = DARK + G * (WHITE - DARK)
JAZ = ">>>>>Begin Processed Spectral Data<<<<<\nW,D,R,S,P"
AVASOFT = "Wave,Sample,Dark,Reference,{}\n[nm],[counts],[counts],[counts],{}"

SIGNALS = {
    "jaz, absorbance": table(JAZ, NM, DARK, WHITE, SAMPLE, OD),
    "avasoft": table(AVASOFT.format("Reflectance", "[%]"), NM, SAMPLE, DARK, WHITE, 100 * G),
    "avasoft, absorbance": table(
        AVASOFT.format("Absorbance", "[A.U]"), NM, SAMPLE, DARK, WHITE, OD
    ),
    "radiances": table("Wvl,Rad. (Ref.),Rad. (Target),Tgt./Ref. %", NM, R, R * G, 100 * G),
    "digital numbers": table("Wvl,DN (Ref.),DN (Target),Reflect. [1.0]", NM, WHITE, SAMPLE, G),
    "wasatch": table("Wavelength,Processed,Raw,Dark,Reference", NM, OD, SAMPLE, DARK, WHITE - DARK),
    "pixels last": table("Dark,Processed,Wavelength,Pixel", DARK, 100 * G, NM, range(len(NM))),
    "counts": table("nm,Intensity (counts),Reflectance", NM, SAMPLE, G),
}


@pytest.mark.parametrize("name", SIGNALS)
def test_only_the_processed_quantity_is_a_curve(name):
    spectra = read(SIGNALS[name], "reflectance")
    np.testing.assert_allclose(spectra.values, [G])
    assert "Ignored" in said(spectra)


def test_the_signals_place_a_dark_filter():
    text = table(JAZ, NM, DARK, WHITE, DARK + G / 100 * (WHITE - DARK), G)
    for wanted in ((), ("P",), (4,)):
        np.testing.assert_allclose(read(text, "filter", select=wanted).values, [G / 100])


def test_a_light_among_signals():
    text = table("nm,Dark,Scope,Irradiance (µW/cm²/nm)", NM, DARK, SAMPLE, G)
    np.testing.assert_allclose(read(text, "illuminant").values, [G])
    np.testing.assert_allclose(read(text, "illuminant", select=("scope",)).values, [SAMPLE])


def test_signals_alone_are_no_filter():
    text = table("nm,Sample,Dark,Reference", NM, SAMPLE, DARK, WHITE)
    with pytest.raises(InputError, match="only raw signals"):
        read(text, "filter")
    assert "raw counts" in said(read(text, "illuminant"))


@pytest.mark.parametrize("names", ["Dark,Reference,Sample", "Reference,Processed,Dark skin"])
def test_surfaces_may_be_called_dark_or_reference(names):
    np.testing.assert_allclose(
        read(table(f"nm,{names}", NM, R, G, B), "reflectance").values, [R, G, B]
    )


def test_the_scale_is_judged_after_select():
    def chosen(header, *curves):
        return read(table(header, NM, *curves), "reflectance", select=("mine",)).values

    np.testing.assert_allclose(chosen("nm,lamp,mine", WHITE, G), [G])
    np.testing.assert_allclose(chosen("nm,lamp,mine", WHITE, 100 * G), [G])
    np.testing.assert_allclose(chosen("nm,other %R,mine", 100 * R, G), [G])
    # A black patch is placed by its fellows.
    np.testing.assert_allclose(chosen("nm,white,mine", 100 * R, 3 * G), [0.03 * G])
    np.testing.assert_allclose(chosen("nm,a,b,mine", 100 * R, 100 * B, G), [0.01 * G])
    with pytest.raises(InputError, match="Set units"):
        chosen("nm,other,mine", 100 * R, G)


PEAKS = {"Red": 605, "Green": 535, "Blue": 455}


def traced(rng, peak, habit, low=395, high=705):
    """Return points as a digitiser gives them."""
    nm = np.round(np.sort([low, high, *rng.uniform(low, high, rng.integers(25, 60))]), 2)
    if habit == "repeats":
        nm = np.sort([*nm, *rng.choice(nm, len(nm) // 4)])
    elif habit == "unordered":
        nm = rng.permutation(nm)
    elif habit == "late":
        at = rng.integers(0, len(nm) - 1)
        nm = np.append(np.delete(nm, at), nm[at])
    return nm, bell(peak, nm)


def side_by_side(header, curves):
    columns = [column for curve in curves for column in curve]
    longest = max(map(len, columns))
    return table(header, *([*column, *[""] * (longest - len(column))] for column in columns))


HABITS = st.sampled_from(["ordered", "repeats", "unordered", "late"])


@given(
    seed=st.integers(0, 2**32),
    habit=HABITS,
    header=st.sampled_from(
        [
            "Blue,,Red,,Green,\nX,Y,X,Y,X,Y",
            "blue_x,blue_y,red_x,red_y,green_x,green_y",
            "nm,B,nm,R,nm,G",
        ]
    ),
)
def test_each_traced_channel_keeps_its_own_wavelengths(seed, habit, header):
    rng = np.random.default_rng(seed)
    blue, red, green = (traced(rng, peak, habit) for peak in (455, 605, 535))
    camera = read(side_by_side(header, [blue, red, green]), "camera")
    for values, (nm, wanted) in zip(camera.values, [red, green, blue], strict=True):
        np.testing.assert_allclose(np.interp(nm, camera.wavelengths, values), wanted)


@given(seed=st.integers(0, 2**32), habit=HABITS)
def test_one_traced_curve_needs_no_header(seed, habit):
    nm, values = traced(np.random.default_rng(seed), 535, habit)
    spectra = read(table("", nm, values, separator=", "), "filter")
    np.testing.assert_allclose(np.interp(nm, spectra.wavelengths, spectra.values[0]), values)


def test_two_traced_curves_in_one_column_are_not_merged():
    rng = np.random.default_rng(0)
    text = "".join(table("", *traced(rng, peak, "ordered")) for peak in (605, 455))
    with pytest.raises(InputError, match="turn back"):
        read(text, "filter")


def test_a_channel_that_is_traced_only_until_it_falls_does_not_crop_the_others():
    rng = np.random.default_rng(0)
    curves = [traced(rng, 605, "", low=500), traced(rng, 535, ""), traced(rng, 455, "", high=570)]
    camera = read(side_by_side("R,,G,,B,\nX,Y,X,Y,X,Y", curves), "camera")
    assert camera.wavelengths[[0, -1]].tolist() == [395, 705]
    assert camera.values[0, 0] == camera.values[2, -1] == 0 and "as 0" in said(camera)


def joined(named_curves, header="", **options):
    return join_channels(
        [
            (table(header, NM, curve).encode(), name, ReadOptions(**options))
            for name, curve in named_curves.items()
        ]
    )


@pytest.mark.parametrize(
    ("names", "note"),
    [
        (("imx_blue.csv", "imxRed.csv", "imx G.csv"), "R from imxRed.csv, G from imx G.csv, B"),
        (("1.csv", "2.csv", "3.csv"), "B from 1.csv, by their peaks"),
    ],
)
def test_three_files_make_a_camera(names, note):
    camera = joined(dict(zip(names, (B, R, G), strict=True)))
    assert (camera.kind, camera.names) == ("camera", ("R", "G", "B"))
    np.testing.assert_allclose(camera.values, [R, G, B])
    assert note in said(camera)


def test_three_files_share_their_options():
    curves = {"a": 100 * R, "b": 100 * G, "c": 100 * B}
    assert "Set quantum_efficiency" in said(joined(curves, "nm,QE (%)"))
    camera = joined(curves, "nm,QE (%)", quantum_efficiency=True, channels="BGR")
    np.testing.assert_allclose(camera.values, np.array([B, G, R]) * NM / 550)


def test_three_files_come_onto_one_axis():
    rng = np.random.default_rng(1)
    curves = {name: traced(rng, peak, "late") for name, peak in PEAKS.items()}
    camera = join_channels(
        [(table("", *curve).encode(), name, ReadOptions()) for name, curve in curves.items()]
    )
    for values, (nm, wanted) in zip(camera.values, curves.values(), strict=True):
        np.testing.assert_allclose(np.interp(nm, camera.wavelengths, values), wanted)


@pytest.mark.parametrize(
    ("curves", "message"),
    [
        ({"a": R, "b": G}, "not 2"),
        ({"red": R, "green": G, "blue": G}, "same curve"),
        ({"a": R, "b": G, "c": bell(540)}, "neither their names nor their peaks"),
        ({"red": B, "green": G, "blue": R}, "names say RGB but their peaks say BGR"),
        ({"a": 100 * R, "b": G, "c": B}, "not on one scale"),
        ({"a": R, "b": ["x"] * len(NM), "c": B}, "^b: found no table"),
    ],
)
def test_three_files_in_doubt_are_refused(curves, message):
    with pytest.raises(InputError, match=message):
        joined(curves)


def test_a_lone_channel_is_offered_the_form_of_three_files():
    with pytest.raises(InputError, match=r"camera: \[red.csv, green.csv, blue.csv\]"):
        single(read(table("", NM, R), "camera"), "red.csv")


TWO = (R / 2, G / 2, B / 2)
DATABASES = {
    "names under channels": table("nm,R,G,B,R,G,B\n,One,,,Two,,", NM, R, G, B, *TWO),
    "names repeated": table(",R,G,B,R,G,B\n,One,One,One,Two,Two,Two", NM, R, G, B, *TWO),
    "names centred below": table(",R,G,B,R,G,B\n,,One,,,Two,", NM, R, G, B, *TWO),
    "names centred above": table(",,One,,,Two,\nnm,R,G,B,R,G,B", NM, R, G, B, *TWO),
    "a camera of one column": table(",R,G,B,G,R,G,B\n,One,,,Mono,Two,,", NM, R, G, B, G, *TWO),
    "a camera with empty columns": table(
        ",R,G,B,R,G,B,R,G,B\n,One,,,Mono,,,Two,,", NM, R, G, B, G, *[[""] * len(NM)] * 2, *TWO
    ),
    "a name used twice": table(
        ",R,G,B,R,G,B,R,G,B\n,One,,,Two,,,One,,", NM, R, G, B, *TWO, R, G, B
    ),
}


@pytest.mark.parametrize("layout", DATABASES)
def test_a_camera_is_chosen_by_name(layout):
    np.testing.assert_allclose(read(DATABASES[layout], "camera", select=("two",)).values, TWO)
    np.testing.assert_allclose(read(DATABASES[layout], "camera", select=("One",)).values, [R, G, B])


def test_an_unnamed_monochrome_camera_leaves_the_others_in_order():
    text = table("", NM, B, G, R, G, G, G, *TWO[::-1])
    np.testing.assert_allclose(read(text, "camera", select=(3,)).values, TWO)


GLASSES = (
    "{}\nGlass type,KB1,KG2\nreflection factor,0.9,{}\nreference thickness /mm,1,2.5\n"
    "notes,polished,discontinued\nlambda /nm,,"
)


def on_grid(spectra):
    return onto_grid(spectra, NM, label="x", key="x")[0]


def test_a_catalogue_glass_gains_its_reflection_in_an_experiment():
    text = table(GLASSES.format("Internal transmittance", 0.92), NM, R, G)
    both = read(text, "filter")
    assert both.names == ("KB1", "KG2") and "KG2 0.92 at 2.5 mm" in said(both)
    np.testing.assert_allclose(on_grid(both), [0.9 * R, 0.92 * G])
    for glass in (read(text, "filter", select=("kg2",)), select(both, (2,), "x")):
        np.testing.assert_allclose(on_grid(single(glass, "x")), [0.92 * G])


def test_a_reflection_factor_is_not_guessed():
    part = read(table(GLASSES.format("Transmittance", 0.92), NM, R, G), "filter")
    np.testing.assert_allclose(on_grid(part), [R, G])
    assert "Left out the reflection factor" in said(part)
    bare = read(table("nm,Internal transmittance", NM, G), "filter")
    np.testing.assert_allclose(on_grid(bare), [G])
    assert "no reflection factor" in said(bare)
    with pytest.raises(InputError, match="line 3, column 3 has the reflection factor"):
        read(table(GLASSES.format("Internal transmittance", 0.08), NM, R, G), "filter")


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("title", "values"),
    [("Transmittance (0-1)", G), ("Absorbance", -np.log10(G)), ("Y Mode: Abs", -np.log10(G))],
)
def test_each_table_has_the_units_of_its_own_title(title, values, order):
    tables = [
        table("Transmittance (%)\nnm,first", NM, 100 * R),
        table(f"{title}\nnm,second", NM, values),
    ]
    np.testing.assert_allclose(read("\n".join(tables[::order]), "filter").values[::order], [R, G])


def with_cell(values, cell):
    return [*values[:5], cell, *values[6:]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table(GLASSES.format("Internal transmittance", "0"), NM, R, G), "reflection factor '0'"),
        (table("nm,KB1,KG2", NM, R, with_cell(G, "oops")), "line 7, column 3 has 'oops'"),
        (table("nm,KB1,KG2", NM, R, with_cell(G, "")), "no value at 500 nm"),
        (table("nm,KB1", NM, R) + table("nm,KG2", NM, with_cell(G, "5%")), "another unit"),
    ],
)
def test_a_bad_curve_stops_only_those_who_ask_for_it(text, cause):
    np.testing.assert_allclose(read(text, "filter", select=("KB1",)).values, [R])
    for wanted in ((), ("KG2",), (1, 2)):
        with pytest.raises(InputError, match=cause):
            read(text, "filter", select=wanted)


def test_a_bad_camera_leaves_the_others_usable():
    header = "nm,one R,one G,one B,two R,two G,two B"
    text = table(header, NM, R, G, B, R, with_cell(G, "oops"), B)
    np.testing.assert_allclose(read(text, "camera", select=("one",)).values, [R, G, B])
    with pytest.raises(InputError, match="line 7, column 6 has 'oops'"):
        read(text, "camera", select=("two",))
