from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import prefilter_cli
from benchmarks.one_answer import WITHIN, rerun
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.result.kinds.compare import recommend

from support import GRID, SMOOTH, advice, bell, colour, run, verdict, write_curves

QUICK = {"reflectances": "training-190", "illuminants": "D65", "noise": {"electrons": 1e5}}
QUICK["noise"] |= {"exposure": "matched", "draws": 20}


@pytest.fixture(scope="module")
def compared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compare")
    (folder / "shelf").mkdir()
    for centre in (450, 510, 600):
        write_curves(
            folder / "shelf" / f"{centre}.csv", GRID, [0.9 - 0.6 * bell(centre, 40)], "nm,T"
        )
    leds = [(1 + i % 3) * bell(centre, 22) for i, centre in enumerate(range(420, 690, 30))]
    lamp = write_curves(folder / "lamp.csv", GRID, leds, "nm," + ",".join("KLMNOPQRS"))
    result = run("compare", QUICK, stock={"folder": folder / "shelf"}, leds=lamp)
    prefilter_cli.save_result(result, folder / "out")
    return folder / "out"


def test_each_rows_command_gives_its_figure_on_held_out_surfaces(compared):
    options = prefilter_cli.load_result(compared).table("options")
    assert list(options["option"]) == [
        "bare",
        "root-polynomial",
        "gel",
        "light",
        "two-shots",
        "ideal",
    ]
    for row, is_named, gap in rerun(compared):
        assert is_named and gap < WITHIN and row["stops"] <= 3 + 1e-6
        summary = prefilter_cli.load_result(compared / row["option"]).summary
        assert summary["test"]["delta_e_76"]["filtered"]["mean"] == approx(row["delta_e"])
        assert summary["test"]["surfaces"] + summary["data"]["surfaces"] == 190
        is_matrix = row["option"] in ("bare", "two-shots")
        assert "noise" in summary and summary["correction"] == ("linear" if is_matrix else "rpcc2")


def test_the_row_buys_the_gel_that_pick_recommends_and_none_is_too_dark(tmp_path):
    ideal = run("solve-data", QUICK, filter=SMOOTH).transmittance
    (tmp_path / "shelf").mkdir()
    curves = {"black": 0.1 * ideal, "dark": 0.6 * ideal, "bright": ideal**0.8}
    for name, curve in curves.items():
        write_curves(tmp_path / "shelf" / f"{name}.csv", GRID, [curve], "nm,T")
    keys = {"stock": {"folder": tmp_path / "shelf"}, "compare": {"polynomial": False}}
    result = run("compare", QUICK, objective="delta-e-2000", **keys)
    prefilter_cli.save_result(result, tmp_path / "out")
    row, is_named, gap = next(
        each for each in rerun(tmp_path / "out") if each[0]["option"] == "gel"
    )
    picked = prefilter_cli.load_result(tmp_path / "out" / "gel")
    assert picked.tables["ranking"]["stack"] == ["dark", "bright"]
    assert row["buy"] == "bright" and is_named and gap < WITHIN
    assert row["delta_e"] == approx(picked.summary["test"]["delta_e_2000"]["filtered"]["mean"])
    assert "mean ΔE00" in verdict(result) and picked.summary["correction"] == "linear"


@pytest.mark.parametrize(
    ("keys", "correction", "fit"),
    [({"correction": "rpcc3"}, "rpcc3", "xyz"), ({"ridge": 1e-4}, "rpcc2", "xyz")],
)
def test_the_free_row_follows_the_config(keys, correction, fit, monkeypatch):
    monkeypatch.setenv("PREFILTER_DATA", "")
    keys = {**QUICK, **keys, "camera_error": "none", "test": {"holdout": 0.3}}
    keys["filter"] = SMOOTH | {"size": 2}
    rows = run("compare", keys).summary["compare"]["options"]
    for row, own in zip(rows, ({"correction": "linear"}, {"correction": correction}), strict=False):
        alone = run("evaluate", keys, fit=fit, **own).summary["test"]
        assert row["delta_e"] == approx(alone["delta_e_76"]["filtered"]["mean"])


@pytest.mark.parametrize(
    ("codes", "opening"),
    [
        (["glare"], "Mend the glare."),
        (["leak", "lighting"], "Mend the lighting."),
        (["lighting", "misfit"], "Do not trust this comparison, and buy nothing on it"),
    ],
)
def test_what_is_wrong_with_the_photo_comes_before_any_purchase(compared, codes, opening):
    result = prefilter_cli.load_result(compared)
    warned = {"warnings": [f"Mend the {code}." for code in codes], "warning_codes": codes}
    doubted = replace(result, summary=result.summary | warned)
    assert verdict(doubted).startswith(opening)
    assert next(advice(doubted)).lower().endswith(verdict(result).lower())


def test_a_real_booth_is_told_to_even_out_its_light_first(compared, formats, cli):
    photo = formats.parent / "captures" / "nikon-d5600" / "booth-d65" / "spyder.csv"
    cli("calibrate", "--photo", photo, "--chart", "spydercheckr", "--out", "booth")
    keys = f"stock.folder={compared.parent / 'shelf'}", f"leds={compared.parent / 'lamp.csv'}"
    keys += "noise={electrons: 100000, draws: 5}", "compare.polynomial=false"
    cli("compare", "--camera", "booth", *(f"--set={key}" for key in keys), "--out", "out")
    result = prefilter_cli.load_result("out")
    assert verdict(result).startswith("Even out the light")
    assert any("lamp: the light in the" in why for why in result.summary["compare"]["missing"])
    _, is_named, gap = next(each for each in rerun(Path("out")) if each[0]["option"] == "gel")
    assert is_named and gap < WITHIN


@pytest.mark.parametrize("has_others", [False, True])
def test_displays_are_judged_on_radiances_that_were_not_fitted_to(compared, tmp_path, has_others):
    random = np.random.default_rng(0)
    for name, width in (("usual", 30), ("narrow", 12)):
        centres = np.array([455, 535, 620]) + random.uniform(-12, 12, (8, 3))
        primaries = bell(centres[..., None], width)
        spectra = np.vstack([random.uniform(0.1, 1, (5, 3)) @ each for each in primaries])
        heading = "nm," + ",".join(f"colour {i}" for i in range(40))
        write_curves(tmp_path / f"{name}.csv", GRID, spectra, heading)
    result = run(
        "compare",
        reflectances=[],
        signals=[{"radiances": tmp_path / "usual.csv", "white": "D65"}],
        test={"radiances": [tmp_path / "narrow.csv"] * has_others},
        noise=QUICK["noise"],
        camera_error="none" if has_others else "published",
        filter=SMOOTH | {"size": 3},
        stock={"folder": compared.parent / "shelf"},
        compare={"polynomial": False},
    )
    comparison = result.summary["compare"]
    assert comparison["test"]["surfaces"] == (40 if has_others else 12)
    prefilter_cli.save_result(result, tmp_path / "out")
    _, is_named, gap = next(rerun(tmp_path / "out"))
    if has_others:
        unseen = prefilter_cli.load_result(tmp_path / "out" / "bare").summary["radiances"][-1]
        figure = unseen["delta_e_76"]["native"]["mean"]
        assert comparison["options"][0]["delta_e"] == approx(figure, rel=0.02)
    else:
        assert is_named and gap < WITHIN


def test_the_page_opens_with_the_recommendation(compared, cli):
    cli("report", compared)
    page = (compared / "report.html").read_text(encoding="utf-8")
    assert f"<h1>{verdict(prefilter_cli.load_result(compared))}</h1>" in page
    assert 2 <= len(list(advice(prefilter_cli.load_result(compared)))) <= 3
    assert "side by side" in page and "<code>prefilter evaluate --config config.yaml" in page


def test_a_colorimetric_camera_is_told_to_buy_nothing_and_offline_gaps_are_named(monkeypatch):
    monkeypatch.setenv("PREFILTER_DATA", "")
    observer = colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"][GRID]
    result = prefilter_cli.compare(QUICK, camera={"file": (GRID, observer), "channels": "RGB"})
    comparison = result.summary["compare"]
    assert comparison["recommended"] == "bare" and verdict(result).startswith("Buy nothing")
    assert [row["option"] for row in comparison["options"]] == ["bare", "root-polynomial", "ideal"]
    assert sum("datasets fetch lee" in reason for reason in comparison["missing"]) == 2


def test_with_no_keys_it_buys_a_real_gel_under_a_stated_noise(paper):
    result = prefilter_cli.compare(illuminants="D65", noise=QUICK["noise"])
    bought = dict(zip(*(result.tables["options"][name] for name in ("option", "buy")), strict=True))
    assert bought["two-shots"].startswith("Lee L") and bought["bare"] == "nothing"
    words = str(list(kind_of(result).views()))
    assert "100,000 electrons" in words and "not of optical quality" in words


@pytest.mark.parametrize(
    ("expected", "choice"),
    [
        ({"bare": 0.9, "gel": 0.3}, "bare"),
        ({"bare": 2.0, "root-polynomial": 1.01, "gel": 1.0}, "root-polynomial"),
        ({"bare": 2.0, "root-polynomial": 1.9, "gel": 1.2, "two-shots": 1.1}, "gel"),
        ({"bare": 2.0, "root-polynomial": 1.85, "gel": 1.55}, "bare"),
        ({"bare": 2.0, "gel": 1.9, "ideal": 0.3}, "bare"),
    ],
)
def test_more_trouble_is_recommended_only_where_it_pays(expected, choice):
    assert recommend([{"option": name, "expected": e} for name, e in expected.items()]) == choice


def test_a_gel_that_only_averages_the_noise_is_not_recommended(tmp_path):
    write_curves(tmp_path / "pale.csv", GRID, [0.9 - 0.05 * bell(550, 40)], "nm,T")
    noise = {"electrons": 300, "exposure": "matched", "draws": 20}
    result = run("compare", QUICK, stock={"folder": tmp_path}, noise=noise)
    comparison = result.summary["compare"]
    expected = {row["option"]: row["expected"] for row in comparison["options"]}
    assert expected["two-shots"] < 0.8 * min(expected["bare"], expected["root-polynomial"])
    assert comparison["two_bare_shots"] == approx(expected["two-shots"], rel=0.03)
    assert verdict(result).startswith("Buy nothing")
    assert "For the least error" not in " ".join(advice(result))
