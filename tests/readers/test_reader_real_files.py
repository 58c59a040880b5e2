import json
import re

import numpy as np
import pytest
from reader_samples import NM, B, G, R, read, table
from scipy.io import savemat

from prefilter_cli.spectra.readers import single
from prefilter_cli.support.errors import InputError


def check(folder, case):
    name = case["file"]
    spectra = read((folder / name).read_bytes(), case["kind"])
    nm = spectra.wavelengths
    at = np.abs(nm - case["at_nm"]).argmin()
    assert spectra.values.shape == (case["curves"], len(nm)), name
    assert (np.diff(nm) > 0).all() and np.isfinite(spectra.values).all(), name
    wanted = [case["first_nm"], case["at_nm"], case["last_nm"], *case["value"]]
    got = [*nm[[0, at, -1]], *spectra.values[: len(case["value"]), at]]
    np.testing.assert_allclose(got, wanted, rtol=1e-9, err_msg=name)
    assert list(spectra.names) == case.get("names", list(spectra.names)), name


def test_every_sample_gives_its_expected_values(formats):
    cases = json.loads((formats / "expected.json").read_text(encoding="utf-8"))
    assert len(cases) == 22
    for case in cases:
        check(formats, case)


def test_a_sample_of_no_stated_kind_is_recognised_or_left_as_written(formats):
    for case in json.loads((formats / "expected.json").read_text(encoding="utf-8")):
        spectra = read((formats / case["file"]).read_bytes(), None)
        assert spectra.kind == case["kind"] or "as written" in spectra.notes[-1], case["file"]


def plain_parse(path):
    """Return the mean of a stock filter's curves at each wavelength, by the simplest means."""
    text = path.read_text(encoding="utf-8")
    lines = (line for line in text.splitlines() if line[:1].isdigit())
    rows = np.array([re.split(r"[;,\s]+", line.strip()) for line in lines], dtype=float)
    curve = rows[:, [1, 3]].mean(axis=1) if rows.shape[1] == 4 else rows[:, 1]
    nm = np.unique(rows[:, 0])
    digitised = rows.shape[1] == 2
    return nm, np.array([curve[rows[:, 0] == each].mean() for each in nm]) / (
        1 if digitised else 100
    )


def test_every_stock_filter_matches_a_plain_parse(formats):
    paths = sorted((formats / "stock-filters").iterdir())
    assert len(paths) == 45
    for path in paths:
        spectra = single(read(path.read_bytes(), "filter"), path.name)
        nm, curve = plain_parse(path)
        np.testing.assert_array_equal(spectra.wavelengths, nm, err_msg=path.name)
        np.testing.assert_allclose(spectra.values, [curve], atol=1e-12, err_msg=path.name)
        assert 0.3 < spectra.values.max() <= 1, path.name


def test_one_camera_from_the_database_equals_its_own_file(formats):
    database = (formats / "camspec-database.txt").read_bytes()
    alone = read((formats / "ssf-data-canon-20d.csv").read_bytes(), "camera")
    for wanted in ("canon-20d", 2):
        chosen = single(read(database, "camera", select=(wanted,)), "database")
        np.testing.assert_array_equal(chosen.values, alone.values)
    with pytest.raises(InputError, match=r"28 cameras\. Set select to .*Nikon D700"):
        single(read(database, "camera"), "database")


def test_every_layout_gives_its_expected_values_and_names(formats):
    cases = json.loads((formats / "layouts" / "expected.json").read_text(encoding="utf-8"))
    assert len(cases) == 25
    for case in cases:
        check(formats / "layouts", case)


def test_every_sample_goes_through_a_command(cli, formats):
    for folder in (formats, formats / "layouts"):
        for case in json.loads((folder / "expected.json").read_text(encoding="utf-8")):
            path, kind = folder / case["file"], case["kind"]
            shown = json.loads(cli("datasets", "show", path, "--kind", kind, "--json").stdout)
            assert len(shown["values"]) == case["curves"], path.name


def test_a_camera_in_a_binary_file_scores_as_its_csv_does(cli, tmp_path):
    np.save("camera.npy", np.column_stack([NM, R, G, B]))
    savemat("camera.mat", {"wavelength": NM, "data": np.column_stack([R, G, B])})
    (tmp_path / "camera.csv").write_text(table("nm,R,G,B", NM, R, G, B))
    scores = [
        json.loads(cli("evaluate", "--camera", f"camera.{ending}", "--json").stdout)["delta_e_76"]
        for ending in ("csv", "npy", "mat")
    ]
    assert scores[0] == scores[1] == scores[2]


def test_one_light_in_power_and_in_photons_has_one_shape(formats):
    lights = read((formats / "layouts" / "two-tables-two-units.csv").read_bytes(), "illuminant")
    power, photons = lights.values
    np.testing.assert_allclose(photons / photons[0], power / power[0], rtol=1e-4)
