"""The field's own formats, and the limits on any file."""

import numpy as np
import pytest
import reader_samples as samples
from reader_samples import NM, B, G, R, read, said, table

from prefilter_cli.support import limits
from prefilter_cli.support.errors import InputError

GOOD = {
    "rawtoaces": (samples.rawtoaces(("B", "G", "R"), (B, G, R)), "camera", [R, G, B]),
    "dcamprof": (samples.dcamprof(), "camera", [R, G, B]),
    "dcamprof, listed bands": (samples.dcamprof(NM), "camera", [R, G, B]),
    "dcamprof spectrum": (
        f'{{"bands": [400, 700, 20], "scale": 50, "spectrum": {(50 * G).tolist()},}}',
        "illuminant",
        [G],
    ),
    "cgats": (samples.cgats('MEAS_TYPE "REFLECTIVE"'), "reflectance", [R, G]),
    "cgats, wrapped": (
        samples.cgats("DEVICE_CLASS INPUT").replace("255 ", "255\n"),
        "reflectance",
        [R, G],
    ),
    "cgats, dark": (
        samples.cgats("MEAS_TYPE TRANSMISSIVE\nSPECTRAL_NORM 100"),
        "filter",
        [R / 100, G / 100],
    ),
    "tm27": (samples.tm27(), "illuminant", [G]),
    "tm27 filter": (samples.tm27("transmittance"), "filter", [G]),
    "ocean": (samples.ocean(), "illuminant", [100 * G]),
    "perkinelmer": (samples.perkinelmer(), "filter", [G]),
    "perkinelmer absorbance": (samples.perkinelmer("A", -np.log10(G)), "filter", [G]),
}


@pytest.mark.parametrize("name", GOOD)
def test_format_and_kind_come_from_the_content(name):
    text, kind, values = GOOD[name]
    spectra = read(text, None)
    assert spectra.kind == kind
    np.testing.assert_array_equal(spectra.wavelengths, NM)
    np.testing.assert_allclose(spectra.values, values)


def test_cgats_names_its_samples():
    assert read(samples.cgats(), "reflectance").names == ("brick red", "leaf")


def test_camspec_without_a_preamble_notes_its_wavelengths():
    spectra = read(samples.camspec(), "camera", select=("acme 2",))
    assert spectra.names == ("Acme 2 R", "Acme 2 G", "Acme 2 B")
    assert spectra.wavelengths[spectra.values.argmax(axis=1)].tolist() == [610, 540, 450]
    assert "400–720 nm" in said(spectra)


def without_line(text, index):
    lines = text.splitlines(keepends=True)
    del lines[index]
    return "".join(lines)


BAD = {
    "json cut off": (samples.rawtoaces()[:-30], r"line \d+ is not valid JSON"),
    "json repeats a key": (samples.rawtoaces().replace('"420"', '"440"'), "'440' appears twice"),
    "json row": (samples.rawtoaces(("R", "G")), "3 values for 2 names"),
    "json text": (samples.rawtoaces().replace(str(G[7]), "true"), "'540' has 'True'"),
    "json of another kind": ('{"a": 1}', "neither"),
    "dcamprof bands": (samples.dcamprof((400, 720, 20)), "16 values, but ssf_bands gives 17"),
    "cgats cut off": (samples.cgats()[:-30], "cut off"),
    "cgats set lost": (without_line(samples.cgats(), -2), "1 sets.*NUMBER_OF_SETS is '2'"),
    "cgats value lost": (samples.cgats().replace("255 ", "", 1), "line 8 has 18 values for 19"),
    "cgats cell": (samples.cgats().replace(str(G[7]), "x"), "line 9, field SPEC_540 has 'x'"),
    "cgats field": (samples.cgats().replace("SPEC_540", "SPEC_54O"), "SPEC_54O"),
    "cgats without spectra": (samples.cgats().replace("SPEC_", "LAB_"), "no spectral fields"),
    "xml cut off": (samples.tm27()[:-30], "not valid XML"),
    "xml value": (samples.tm27().replace(str(G[7]), "high"), "SpectralData 8.*'high'"),
    "xml entities": ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
    "camspec row lost": (without_line(samples.camspec(), -1), "line 5.*cut off"),
    "camspec cut off": (samples.camspec()[:-30], "line 8 has 29 values"),
    "ocean cut off": (without_line(samples.ocean(), -1), "15 of the 16 rows"),
    "ocean cell": (samples.ocean().replace("540\t", "540\tx"), "line 11, column 2"),
    "perkinelmer cut off": (without_line(samples.perkinelmer(), -1), "15 rows.*'16'"),
    "perkinelmer cell": (samples.perkinelmer().replace("700\t", "700\tx"), "line 16, column 2"),
}


@pytest.mark.parametrize("name", BAD)
def test_damage_is_named(name):
    text, message = BAD[name]
    with pytest.raises(InputError, match=f"^mine.csv: .*{message}"):
        read(text, None)


BOOK = samples.workbook({"a": zip(NM, G, strict=True)})


@pytest.mark.parametrize(
    ("limit", "content", "what"),
    [
        ("DATA_LINES", table("", NM, G), "lines"),
        ("DATA_LINES", BOOK, "rows"),
        ("DATA_LINES", samples.tm27().replace("\n", ""), "elements"),
        ("DATA_LINES", samples.rawtoaces().replace("\n", ""), "lists and objects"),
        ("DATA_CELLS", table("", NM, G), "cells"),
        ("DATA_CELLS", table("", NM, G, separator=" "), "cells"),
        ("DATA_CELLS", BOOK, "cells"),
        ("DATA_CELLS", samples.cgats(), "cells"),
        ("DATA_CELLS", samples.rawtoaces(), "values"),
        ("DATA_TABLES", table("nm,T", NM, G) * 11, "tables"),
        ("XLSX_UNPACKED_BYTES", BOOK, "bytes when unpacked"),
        ("XLSX_ELEMENTS", BOOK, "XML elements"),
        ("NESTING", '{"a":' * 11, "levels of nesting"),
    ],
    ids=lambda value: value if len(value) < 25 else "file",
)
def test_a_file_past_a_limit_is_refused(monkeypatch, limit, content, what):
    monkeypatch.setattr(limits, limit, 10)
    with pytest.raises(InputError, match=f"more than 10 {what}"):
        read(content, "illuminant")


def test_one_wide_line_counts_against_every_line():
    with pytest.raises(InputError, match="more than 25,000,000 cells"):
        read("," * 10_000 + "\n400,1" * 3000, "illuminant")
