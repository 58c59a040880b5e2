"""What goes to a coating shop: the workbook's order, and the file for Zemax."""

import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import tmm
from pytest import approx

import prefilter_cli

from support import GRID, SMALL, SMOOTH, camera_file, run, write_curves

QUICK = {"max_layers": 5, "starts": 1}


def order(result):
    """Return the first sheet's rows, and its lines of text by their labels."""
    book = openpyxl.load_workbook(prefilter_cli.export(result, "xlsx").path)
    assert book.active.title == book.sheetnames[0] == "order"
    rows = list(book.active.values)
    return rows, {row[0]: row[1] for row in rows}


def table(rows, heading):
    start = next(index for index, row in enumerate(rows) if row[0] == heading) + 1
    ends = (index for index in range(start, len(rows)) if rows[index][0] is None)
    return list(zip(*rows[start : next(ends, None)], strict=True))


def test_the_order_has_all_that_a_quote_needs(cli):
    design = run("solve-coating", SMALL, coating=QUICK | {"cone": 12, "substrate": "fused-silica"})
    assert "prefilter tolerance" in order(design)[1]["band"]
    parts = prefilter_cli.tolerance(design, trials=4, limit=0.01, thickness_error=1.5, workers=1)
    rows, lines = order(parts)
    assert lines["substrate"] == "fused-silica"
    assert lines["mounting"] == "behind the lens, in a cone of 12° half-angle"
    assert lines["layer thickness"].startswith("1.5 nm")
    assert lines["warning"].startswith("fewer than ten parts meet the limit")
    _, materials, thicknesses, _ = table(rows, "layer")
    assert list(materials) == design.tables["layers"]["material"]
    assert thicknesses == approx(design.tables["layers"]["thickness_nm"])
    band = np.array(list(parts.tables["supplier"].values()))
    assert np.array(table(rows, "wavelength, nm")) == approx(band)


def warnings(result):
    return " ".join(row[1] for row in order(result)[0] if row[0] == "warning")


def test_the_order_gives_both_yields_and_what_decides(cli):
    parts = prefilter_cli.tolerance(run("solve-data", SMALL, filter=SMOOTH), trials=10, workers=1)
    lines, found = order(parts)[1], parts.summary["tolerance"]
    assert f"{found['yield_on_likely_cameras']['refitted']:.0%} on other likely" in lines["yield"]
    assert f"{found['limit']:.3f} or less" in lines["acceptance"]
    assert "licence" not in warnings(parts)


def test_the_order_warns_of_a_licence_that_forbids_commerce(cli, paper):
    said = warnings(run("solve-data", SMALL, camera=paper["camera"], filter=SMOOTH))
    assert "canon-40d" in said and "CC BY-NC-SA 4.0" in said


def test_a_designs_doubts_reach_the_order_for_its_parts(cli):
    design = run("solve-data", SMALL, filter=SMOOTH)
    design.summary.update(warnings=["the photo is in doubt"], warning_codes=["misfit"])
    assert "the photo is in doubt" in warnings(prefilter_cli.tolerance(design, trials=2, workers=1))


@pytest.mark.parametrize(
    "command", [prefilter_cli.solve_data, partial(prefilter_cli.sweep, workers=1)]
)
def test_no_path_goes_into_a_workbook(cli, tmp_path, command):
    folder = tmp_path / "jo's private, files"
    folder.mkdir()
    camera = str(camera_file(folder / "camera.csv"))
    over = {"camera": [camera], "illuminants": ["A", str(folder / "missing.csv")]}
    result = command(SMALL, camera=camera, filter=SMOOTH, sweep={"over": over})
    with zipfile.ZipFile(prefilter_cli.export(result, "xlsx")) as archive:
        text = b"".join(map(archive.read, archive.namelist())).decode()
    assert "camera.csv" in text
    assert "private" not in text and tmp_path.name not in text


def read_coating_file(path):
    """Return the MATE tables and the COAT's layers, as OpticStudio's manual describes them."""
    blocks = {}
    for words in map(str.split, Path(path).read_text(encoding="ascii").splitlines()):
        if words and words[0] in ("MATE", "COAT"):
            block = blocks.setdefault(tuple(words), [])
        elif words and not words[0].startswith("!"):
            block.append(words)
    *materials, (keyword, _) = blocks
    assert keyword == "COAT"
    return {name: np.array(blocks["MATE", name], float).T for _, name in materials}, block


def test_tmm_makes_the_designs_curve_of_the_zemax_file(cli):
    film = [2.3 - (GRID - 400) / 2000, np.full(len(GRID), 0.004)]
    materials = [write_curves("coat é.csv", GRID, film, "nm,n,k"), "SiO2"]
    result = run(
        "solve-coating", SMALL, coating=QUICK | {"materials": materials, "back_face": False}
    )
    prefilter_cli.save_result(result, "out")
    cli("export", "out", "--format", "zemax", "--out", "COATING.DAT")
    indices, layers = read_coating_file("COATING.DAT")
    assert {is_absolute for _, _, is_absolute in layers} == {"1"}

    def transmittance(micrometres, glass):
        stack = []
        for name, _, _ in layers:
            known, n, k = indices[name]
            stack.append(np.interp(micrometres, known, n - 1j * k))  # tmm's k is positive
        thicknesses = [np.inf, *(float(layer[1]) for layer in layers), np.inf]
        return tmm.coh_tmm("s", [1, *stack, glass], thicknesses, 0, micrometres)["T"]

    found = list(map(transmittance, result.wavelengths / 1000, result.tables["materials"]["N-BK7"]))
    assert found == approx(result.transmittance, abs=1e-5)
