"""Seeded damage to each structured format gives the right values or a clear refusal."""

import re
import warnings

import numpy as np
import pytest
import structured_samples as files
from hypothesis import given, settings
from hypothesis import strategies as st
from reader_samples import NM, G, R, read, said

from prefilter_cli.support.errors import InputError

TEXTS = {
    **{f"jcamp {form}": files.jcamp(form) for form in ("AFFN", "SQZ", "DIFDUP", "XY")},
    "jcamp blocks": files.linked(files.jcamp("PAC"), files.jcamp("DIF", title="other")),
    "jasco": files.jasco(),
    "refractiveindex": files.rii(
        files.rii_formula(2, "0 1.1 0.007 0.2 0.02"), files.rii_table("k", NM / 1000, G)
    ),
    "cxf": files.cxf(),
    "sfu": files.sfu(),
    "sekonic": files.sekonic(),
}
VARIABLES = {"wavelength": NM, "data": np.transpose([R, G]), "about": {"names": ["ab", "cd"]}}
BINARIES = {
    "matlab": files.matlab(**VARIABLES),
    "matlab compressed": files.matlab(True, **VARIABLES),
    "npy": files.npy(np.transpose([NM, R, G])),
}
VALID = {name: text.encode() for name, text in TEXTS.items()} | BINARIES
WHOLE = {name: read(data, None) for name, data in VALID.items()}


def outcome(data, kind):
    """Return sound spectra, or None for a refusal that names the file and ends in a fix."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            spectra = read(data, kind)
    except InputError as error:
        assert re.fullmatch(r"mine\.csv: .*\. [A-Z].*\.", str(error))
        return None
    assert spectra.values.shape == (len(spectra.names), len(spectra.wavelengths))
    assert np.isfinite(spectra.values).all() and (np.diff(spectra.wavelengths) > 0).all()
    return spectra


def assert_right_or_refused(name, data):
    """What is read may be less than the whole, where a format has no count, but never wrong."""
    whole = WHOLE[name]
    spectra = outcome(data, whole.kind)
    if spectra is None or "cut off" in said(spectra):
        return
    nm = np.intersect1d(NM, spectra.wavelengths)
    got = spectra.values[:, np.isin(spectra.wavelengths, nm)]
    wanted = whole.values[: len(got), np.isin(whole.wavelengths, nm)]
    if name == "refractiveindex":  # its rows are not counted, so a lost one is interpolated
        assert np.allclose(got[0], wanted[0]) and (~np.isclose(got, wanted)).sum() <= 1
        return
    np.testing.assert_allclose(got, wanted)
    assert len(nm) == len(NM) or name == "sekonic"
    assert len(got) == len(whole.values) or name == "sfu"


@pytest.mark.parametrize("name", VALID)
@settings(max_examples=25)
@given(data=st.data())
def test_a_file_that_is_cut_off(name, data):
    assert_right_or_refused(name, VALID[name][: data.draw(st.integers(1, len(VALID[name])))])


@pytest.mark.parametrize("name", TEXTS)
def test_each_row_of_values_lost_or_doubled(name):
    lines = TEXTS[name].splitlines(keepends=True)
    for at, line in enumerate(lines):
        if re.match(r"\s*\d|Spectral Data", line):
            for copies in (0, 2):
                assert_right_or_refused(
                    name, "".join(lines[:at] + [line] * copies + lines[at + 1 :])
                )


@pytest.mark.parametrize("name", TEXTS)
@settings(max_examples=25)
@given(data=st.data(), stray=st.sampled_from("x!~\0§"))
def test_a_stray_character_in_a_number(name, data, stray):
    text = TEXTS[name]
    at = data.draw(st.sampled_from([digit.start() for digit in re.finditer(r"\d", text)]))
    assert_right_or_refused(name, text[:at] + stray + text[at + 1 :])


PIECES = [*'\n ,;"#%-.09eEJSs?=[{<&*:', "", "nan", "1e99", "1e999", "1e-320", "##END=", "\n\n"]
EDITS = st.tuples(
    st.floats(0, 1),
    st.sampled_from([0, 1, 1, 1, 8, 60]),
    st.sampled_from(PIECES).map(str.encode) | st.binary(min_size=1, max_size=1),
)
KINDS = st.sampled_from([None, "camera", "reflectance", "illuminant", "filter", "material"])


@pytest.mark.parametrize("name", VALID)
@settings(max_examples=40)
@given(edits=st.lists(EDITS, min_size=1, max_size=3), kind=KINDS)
def test_any_damage_gives_sound_spectra_or_a_message(name, edits, kind):
    data = VALID[name]
    for share, removed, added in edits:
        at = int(share * len(data))
        data = data[:at] + added + data[at + removed :]
    outcome(data, kind)


def test_no_wrong_type_or_size_in_a_mat_file_reaches_scipy():
    data = BINARIES["matlab"]
    refused = sum(
        outcome(data[:at] + bytes([value]) + data[at + 1 :], None) is None
        for at in range(128, 200)
        for value in (0, 8, 14, 255)
    )
    assert refused > 100


def test_text_with_no_dimensions_in_a_mat_file_is_refused():
    data = files.matlab(text="ab")
    dimensions = data.index(b"\5\0\0\0\x08")
    assert outcome(data[:dimensions] + b"\5\0\0\0\1" + data[dimensions + 5 :], None) is None
