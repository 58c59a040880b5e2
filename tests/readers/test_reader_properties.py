"""Random spectra in random forms come back the same; random damage never gets past unsaid."""

import csv
import io
import warnings

import numpy as np
import pytest
import reader_samples as samples
from hypothesis import given, settings
from hypothesis import strategies as st
from reader_samples import NM, B, G, R, bell, read, table

from prefilter_cli.support.errors import InputError

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]
FORMS = st.fixed_dictionaries(
    {
        "kind": st.sampled_from(["camera", "reflectance", "illuminant", "filter"]),
        "seed": st.integers(0, 2**32),
        "step": st.sampled_from([2.5, 10, 50]),
        "units": st.sampled_from(["fraction", "percent", "density"]),
        "separator": st.sampled_from([",", ";", "\t", " ", "xlsx"]),
        "encoding": st.sampled_from(ENCODINGS),
        "line end": st.sampled_from(["\n", "\r\n", "\r"]),
        "title": st.sampled_from(["", "Café bench", "# run 12, 20 °C", "Date: 2021-03-04"]),
        "footer": st.sampled_from(["", "End of data", "# 3 scans"]),
        **dict.fromkeys(
            ["uneven", "descending", "µm", "across", "header", "index", "trailing"], st.booleans()
        ),
        **dict.fromkeys(["comma", "cell units", "empty rows", "quoted", "repeat"], st.booleans()),
    }
)


def random_spectra(form, rng):
    nm = np.arange(380, 731, form["step"], dtype=float)
    nm = np.round(nm + form["uneven"] * rng.uniform(0, 0.4 * form["step"], len(nm)), 2)
    if form["kind"] == "camera":
        return nm, np.array([bell(peak + rng.uniform(-9, 9), nm) for peak in (605, 535, 455)])
    values = np.round(rng.uniform(0.02, 0.98, (rng.integers(1, 6), len(nm))), 4)
    return nm, values * (10.0 ** rng.integers(-6, 5) if form["kind"] == "illuminant" else 1)


def cell_rows(form, nm, values, rng):
    """Return the cells of a file, with wavelengths down the first column."""
    shares = form["kind"] in ("filter", "reflectance")
    units = form["units"] if shares else "fraction"
    units = "percent" if units == "density" and not form["header"] else units
    written = {"fraction": values, "percent": 100 * values, "density": -np.log10(values)}[units]
    order = rng.permutation(3) if form["kind"] == "camera" else range(len(values))
    names = ["red", "green", "blue"] if form["kind"] == "camera" else list("pqstu")
    suffix = {"fraction": "", "percent": " (%)", "density": " (OD)"}[units]
    length = "µm" if form["µm"] else "nm"

    def cell(value, unit):
        text = f"{value:.9e}" if form["seed"] % 2 else f"{value:.10f}".rstrip("0") + "0" * 4
        return (text.replace(".", ",") if form["comma"] else text) + unit * form["cell units"]

    rows = [
        [cell(at / 1000 if form["µm"] else at, length)]
        + [cell(column[row], "%" * (units == "percent")) for row in order]
        for at, column in zip(nm, written.T, strict=True)
    ]
    rows = rows[:3] + rows[2:] if form["repeat"] else rows
    rows = rows[::-1] if form["descending"] else rows
    header = [f"Wavelength ({length})", *(names[row] + suffix for row in order)]
    return [header, *rows] if form["header"] else rows


def write(form, rows):
    if form["across"]:
        rows = [list(row) for row in zip(*rows, strict=True)]
    if form["index"]:
        first = ["no"] * (form["header"] or form["across"])
        numbers = first + [str(number) for number in range(1, len(rows) + 1)]
        rows = [[number, *row] for number, row in zip(numbers, rows, strict=False)]
    spaced = form["separator"] == " "
    rows = [[*row, ""] for row in rows] if form["trailing"] and not spaced else rows
    rows = [[], *rows[:2], [], *rows[2:], []] if form["empty rows"] else rows
    if form["separator"] == "xlsx":
        return samples.workbook({"a": [[form["title"]], *rows, [form["footer"]]]})
    text = io.StringIO()
    quoting = csv.QUOTE_ALL if form["quoted"] else csv.QUOTE_MINIMAL
    csv.writer(text, delimiter=form["separator"], quoting=quoting).writerows(rows)
    whole = f"{form['title']}\r\n{text.getvalue()}{form['footer']}"
    return whole.replace("\r\n", form["line end"]).encode(form["encoding"])


@settings(max_examples=200)
@given(FORMS)
def test_any_form_gives_the_same_numbers(form):
    rng = np.random.default_rng(form["seed"])
    nm, values = random_spectra(form, rng)
    spectra = read(write(form, cell_rows(form, nm, values, rng)), form["kind"])
    np.testing.assert_allclose(spectra.wavelengths, nm, rtol=1e-9)
    np.testing.assert_allclose(spectra.values, values, rtol=1e-8)


VALID = {
    "down": table("Bench\nwavelength,R,G,B", NM, R, G, B),
    "bare": table("", NM, G),
    "european": table("nm;T (%);sd", NM, 100 * G, R, separator=";").replace(".", ","),
    "spaced": table("# nm a nm b", NM, R, NM, G, separator=" "),
    "across": samples.across("name", NM, {"a": R, "b": G, "c": B}),
    "material": table("wl,n", NM / 1000, 2 + R) + table("wl,k", NM / 1000, G),
    "rawtoaces": samples.rawtoaces(),
    "dcamprof": samples.dcamprof(),
    "cgats": samples.cgats("SPECTRAL_START_NM 400\nSPECTRAL_END_NM 700"),
    "tm27": samples.tm27(),
    "camspec": samples.camspec(),
    "ocean": samples.ocean(),
    "perkinelmer": samples.perkinelmer(),
    "workbook": samples.workbook({"a": zip(NM, G, strict=True)}),
}
KINDS = [None, "camera", "reflectance", "illuminant", "observer", "filter", "material"]
PIECES = [*'\n\t ,;"#%-.0e[{<', "", "nan", "1e99", "1e999", "1e-320", "\n\n", "nm"]
EDITS = st.tuples(
    st.floats(0, 1),
    st.sampled_from([0, 1, 1, 5, 60, 10**6]),
    st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=3),
)


@pytest.mark.parametrize("name", VALID)
@settings(max_examples=40)
@given(edits=st.lists(EDITS, min_size=1, max_size=4), kind=st.sampled_from(KINDS))
def test_mutated_bytes_give_a_result_or_a_message(name, edits, kind):
    data = VALID[name] if name == "workbook" else VALID[name].encode()
    for share, removed, added in edits:
        at = int(share * len(data))
        data = data[:at] + added + data[at + removed :]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            spectra = read(data, kind)
    except InputError as error:
        assert str(error).startswith("mine.csv") and "\n" not in str(error)
    else:
        assert spectra.values.shape == (len(spectra.names), len(spectra.wavelengths))
        assert np.isfinite(spectra.values).all() and (np.diff(spectra.wavelengths) > 0).all()


@pytest.mark.parametrize("name", ["down", "bare", "across"])
def test_no_stray_character_loses_data_in_silence(name):
    text = VALID[name]
    whole = read(text, "illuminant").values
    for at in range(text.index("400"), len(text)):
        try:
            spectra = read(text[:at] + 'x,\n"# '[at % 6] + text[at + 1 :], "illuminant")
        except InputError:
            continue
        # A space in place of an outer digit leaves a valid number, which nothing could detect.
        same_shape = spectra.values.shape == whole.shape
        assert spectra.notes or (same_shape and (spectra.values != whole).sum() <= 1), at
