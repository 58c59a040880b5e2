"""Layouts that the table finder reads, and damage that it refuses."""

import numpy as np
import pytest
from reader_samples import NM, B, G, R, across, bell, read, said, table, workbook

from prefilter_cli.support.errors import InputError

CAMERA = table("wavelength,R,G,B", NM, R, G, B)
BARE = table("", NM, R, G, B)
FILTER = table("wavelength,T", NM, G)
INDEX = np.arange(len(NM))
LONG = np.tile(NM, 3), np.repeat(["B", "G", "R"], len(NM)), np.concatenate([B, G, R])

CAMERAS = {
    "title and footer": f"Bench 3, May\n\n{CAMERA}\nEnd of data, thanks\n",
    "metadata": f"Exposure,100\nWavelength range,400,700\n{CAMERA}",
    "count line": f"16\n{BARE}",
    "excel hint": "sep=;\n" + CAMERA.replace(",", ";"),
    "commented header": table("# nm B G R", NM, B, G, R, separator=" "),
    "spaces in headings": table(
        "Wavelength (nm) Red (a.u.) Green Blue", NM, R, G, B, separator=" "
    ),
    "unaligned header": table("wave len of red and so on", NM, R, G, B, separator=" "),
    "no wavelength heading": table("B,G,R", NM, B, G, R),
    "wrapped heading": table('"Wavelength\n(nm)",R,G,B', NM, R, G, B),
    "units row": table("Wavelength,B,G,R\nnm,%,%,%", NM, 100 * B, 100 * G, 100 * R),
    "index from pandas": table(",wavelength,R,G,B", INDEX, NM, R, G, B),
    "index from R": table('"nm","R","G","B"', INDEX + 1, NM, R, G, B),
    "numbered header": table("0,1,2,3", NM, R, G, B),
    "wavelength last": table("R,G,B,nm", R, G, B, NM),
    "deviations": table("nm,R,R sd,G,G_std,B,B StdDev", NM, R, R / 9, G, G / 9, B, B / 9),
    "remarks": table("nm,R,G,B,remark", NM, R, G, B, ["fine"] * len(NM)),
    "own wavelengths": table("x,R,x,G,x,B", NM, R, NM, G, NM, B),
    "repeated header": CAMERA.replace("\n560,", "\nwavelength,R,G,B\n560,"),
    "shuffled": table("nm,R,G,B", *(np.roll(each, 5) for each in (NM, R, G, B))),
    "long": table("nm,channel,value", *LONG),
    "stacked": table("nm,B", NM, B) + table("nm,G", NM, G) + table("nm,R", NM, R),
    "markdown": table("nm|R|G|B\n---|---|---|---", NM, R, G, B, separator="|"),
    "ångströms": table("", NM * 10, R, G, B),
    "metres": table("", NM * 1e-9, R, G, B),
    "across": across("channel", NM, {"blue": B, "green": G, "red": R}),
    "across, no corner": across("", NM, {"R": R, "G": G, "B": B})[1:].replace(",", " "),
    "across, commented": "# " + table("", *np.transpose([NM, R, G, B])),
    "across, prefixed": table(
        "," + ",".join(f"nm{x:g}" for x in NM), "RGB", *np.transpose([R, G, B])
    ),
    "workbook": workbook({"notes": [["hello"]], "data": [[], *zip(NM, R, G, B, strict=True)]}),
}


@pytest.mark.parametrize("layout", CAMERAS)
def test_layout(layout):
    spectra = read(CAMERAS[layout], "camera")
    assert spectra.names == ("R", "G", "B")
    np.testing.assert_array_equal(spectra.wavelengths, NM)
    np.testing.assert_allclose(spectra.values, [R, G, B])


ROW = f"540,{G[7]}"
DAMAGE = {
    "cell": (FILTER.replace(ROW, "540,0.9o1"), r"line 9, column 2 has '0\.9o1'"),
    "underscore": (FILTER.replace(ROW, "540,0.9_1"), r"line 9, column 2 has '0\.9_1'"),
    "wavelength": (FILTER.replace("540,", "54O,"), "line 9, column 1 has '54O'"),
    "first wavelength": (table("", NM, G).replace("400,", "4O0,"), "line 1, column 1 has '4O0'"),
    "last wavelength": (FILTER.replace("700,", "7OO,"), "line 17, column 1 has '7OO'"),
    "no wavelength": (FILTER.replace("540,", ","), "line 9, column 1 has nothing"),
    "typo in a wavelength": (FILTER.replace("540,", "940,"), "turn back, from 940 to 560"),
    "words inside": (FILTER.replace(ROW, "lamp changed"), "line 9, column 1 has 'lamp changed'"),
    "empty cell": (FILTER.replace(ROW, "540,"), "line 9, column 2 has no value"),
    "NaN": (FILTER.replace(ROW, "540,NaN"), "line 9, column 2 has no value"),
    "extra cell": (FILTER.replace(ROW, "540,0,91"), "line 9, column 3 has an extra value"),
    "short row": (CAMERA.replace(f",{G[7]},", ",", 1), "line 9, column 4 has no value"),
    "cut off": (CAMERA[:-12], "line 17.*cut off"),
    "cut off across": (across("nm", NM, {"a": R, "b": G})[:-40], "line 3.*cut off"),
    "heading across": (across("nm", NM, {"a": R}).replace("540", "54O"), "column 9 has '54O'"),
    "value lost before a spread": (
        table("nm,T,sd", NM, G, R).replace(f",{G[7]},", ","),
        "line 9, column 3 has no value",
    ),
    "extra cell across": (
        across("nm", NM, {"a": G, "b": R}).replace(str(G[7]), "0,9"),
        "line 2, column 18 has an extra value",
    ),
    "second scan": (FILTER + table("", NM, R), "line 18.*second table"),
    "interleaved": (table("", np.repeat(NM, 2), np.ravel([R, B], "F")), "share a column"),
    "commas twice": (table("", NM, G).replace(".", ","), "both columns and decimals"),
    "mixed units": (FILTER.replace(ROW, "540,90%"), "another unit"),
    "no wavelengths": (table("R,G,B", R, G, B), "found no table"),
    "either way": ("400,410,420\n500,510,520\n600,610,620\n", "both column 1 and line 1"),
    "thousands or not": ("400\t1,234\n410\t2,345\n", "line 1.*'1,234'.*Set decimal"),
    "point for thousands": ("nm;P\n400;901\n410;987\n420;1.023\n", r"'1\.023'.*Set decimal"),
    "empty": (" \n", "empty"),
    "binary": (b"400,1\n410,\0\n", "line 2 holds binary"),
    "old workbook": (b"\xd0\xcf\x11\xe0", r"\.xls"),
    "broken workbook": (workbook({"a": []})[:500], "not an xlsx workbook"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_damage_is_named(damage):
    content, message = DAMAGE[damage]
    with pytest.raises(InputError, match=f"^mine.csv: .*{message}"):
        read(content, "filter")


NOTED = {
    "missing row": (FILTER.replace(ROW + "\n", ""), "gap in the wavelengths: 520–560 nm"),
    "row commented out": (FILTER.replace(ROW, "#" + ROW), "Skipped line 9"),
    "last number cut": (FILTER[:-3], "Line 17 has no line end"),
    "last value missing": (FILTER + "720,\n", "Kept 400–700 nm"),
    "summary row": (FILTER + "Mean,0.3\n", "outside the table, in line 18"),
    "repeat": (FILTER.replace(ROW, f"{ROW}\n{ROW}"), "repeated wavelengths (nm): 540"),
    "second table": (FILTER + "\n" + table("wavelength,T", NM, R), "Joined 2 tables"),
    "code page": (f"Tür\n{FILTER}".encode("cp1252"), "Windows-1252"),
}


@pytest.mark.parametrize("case", NOTED)
def test_nothing_is_dropped_in_silence(case):
    content, note = NOTED[case]
    assert note in said(read(content, "filter"))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ('400,"1,234.5"\n410,987\n', {}),
        ("400;1.234,5\n410;987\n", {}),
        ("400\t1 234,5\n410\t987\n", {}),
        ("400,１２３４．５\n410,987\n", {}),
        ("400;1'234.5\n410;987\n", {}),
        ("400 1.2345D+03\n410 9.87E2\n", {}),
        ("400\t1,234.5\n410\t987\n", {"decimal": "."}),
    ],
)
def test_spellings_of_a_number(text, options):
    assert read(text, "illuminant", **options).values.tolist() == [[1234.5, 987]]


def test_decimal_settles_a_doubtful_comma():
    text = "400\t1,234\n410\t2,345\n"
    assert read(text, "illuminant", decimal=",").values.tolist() == [[1.234, 2.345]]
    assert read(text, "illuminant", decimal=".").values.tolist() == [[1234, 2345]]


def test_encoding_names_a_code_page():
    data = table("nm,лампа", NM, G).encode("cp1251")
    assert read(data, "illuminant", encoding="cp1251").names == ("лампа",)
    with pytest.raises(InputError, match="not a text encoding"):
        read(data, "illuminant", encoding="cyrilic")


@pytest.mark.parametrize("header", ["", "wavelength,a,b", "nm,2700,4000", "nm,450,650"])
def test_lights_whose_values_look_like_wavelengths(header):
    lights = [NM + 10, NM + 20]
    spectra = read(table(header, NM, *lights), "illuminant")
    np.testing.assert_array_equal(spectra.wavelengths, NM)
    np.testing.assert_array_equal(spectra.values, lights)


def test_micrometres_across_above_values_that_look_like_nanometres():
    lights = np.outer([1, 1.1, 1.2, 1.3, 1.4], [500, 300, 600, 200])
    spectra = read(table("", *np.transpose([[0.4, 0.5, 0.6, 0.7], *lights])), "illuminant")
    assert spectra.wavelengths.tolist() == [400, 500, 600, 700]
    np.testing.assert_allclose(spectra.values, lights)


def test_curves_with_their_own_wavelengths_share_the_overlap():
    spectra = read("nm,a,nm,b\n400,0,450,1\n500,1,550,0\n600,0,,\n", "filter")
    assert spectra.wavelengths.tolist() == [450, 500, 550]
    assert spectra.values.tolist() == [[0.5, 1, 0.5], [1, 0.5, 0]]


def test_a_row_of_totals_is_no_surface():
    spectra = read(across("µm-thick inks", NM, {"a": R, "b": G, "Total": R + G}), "reflectance")
    assert spectra.names == ("a", "b") and "'Total'" in said(spectra)


def test_names_come_back_as_written():
    names = ["'=SUM(A1)", "#ff0000", "18% grey", "white std", '"a, b"']
    wanted = ("=SUM(A1)", "#ff0000", "18% grey", "white std", "a, b")
    down = table(",".join(["wavelength_nm", *names]), NM, *[G] * 5)
    for text in (down, across("name", NM, dict.fromkeys(names, G))):
        spectra = read(text, "reflectance")
        assert (spectra.names, spectra.notes) == (wanted, ())


@pytest.mark.parametrize("turned", [False, True])
def test_twenty_thousand_surfaces(turned):
    values = np.random.default_rng(0).integers(1, 9999, (20_000, len(NM))) / 1e4
    rows = [["nm", *NM], *([number, *row] for number, row in enumerate(values.tolist(), 1))]
    lines = (",".join(map(str, row)) for row in (zip(*rows, strict=True) if turned else rows))
    spectra = read("\n".join(lines) + "\n", "reflectance")
    np.testing.assert_array_equal(spectra.values, values)
    assert (spectra.names[-1], spectra.notes) == ("20000", ())


def test_sheets_are_chosen_by_name():
    sheets = {name: zip(NM, bell(nm), strict=True) for name, nm in {"New": 500, "Old": 600}.items()}
    book = workbook(sheets)
    with pytest.raises(InputError, match="Set sheet to one of: New, Old"):
        read(book, "filter")
    with pytest.raises(InputError, match="Did you mean 'Old'"):
        read(book, "filter", sheet="olde")
    np.testing.assert_allclose(read(book, "filter", sheet="old").values, [bell(600)])


def test_cells_shown_as_percent_hold_fractions():
    book = workbook({"a": [("nm", "T (%)"), *zip(NM, G, strict=True)]}, percent_column="B")
    for units in (None, "percent"):
        np.testing.assert_allclose(read(book, "filter", units=units).values, [G])


def test_two_rows_of_zeros_and_ones_are_a_table():
    assert read("400,0,1\n700,1,0", "filter").values.tolist() == [[0, 1], [1, 0]]
    assert read("400,0,1\n550,0,1\n700,1,0", "filter").values.tolist() == [[0, 0, 1], [1, 1, 0]]
