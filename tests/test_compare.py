import shlex

import pytest
from pytest import approx

import prefilter_cli
from prefilter_cli.result.kinds.compare import recommend

from support import GRID, advice, bell, colour, run, verdict, write_curves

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


def test_each_rows_command_gives_its_figure_on_held_out_surfaces(compared, cli, monkeypatch):
    options = prefilter_cli.load_result(compared).table("options")
    assert list(options["option"]) == [
        "bare",
        "root-polynomial",
        "gel",
        "light",
        "two-shots",
        "ideal",
    ]
    monkeypatch.chdir(compared)
    for row in options.itertuples():
        cli(*shlex.split(row.command)[1:])
        summary = prefilter_cli.load_result(row.option).summary
        assert summary["test"]["delta_e_76"]["filtered"]["mean"] == approx(row.delta_e)
        assert summary["test"]["surfaces"] + summary["data"]["surfaces"] == 190
        assert "noise" in summary and row.expected >= 0.9 * row.delta_e


def test_the_page_opens_with_the_recommendation(compared, cli):
    cli("report", compared)
    page = (compared / "report.html").read_text(encoding="utf-8")
    assert f"<h1>{verdict(prefilter_cli.load_result(compared))}</h1>" in page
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
    words = " ".join(advice(result))
    assert "100,000 electrons" in words and "not of optical quality" in words


@pytest.mark.parametrize(
    ("expected", "choice"),
    [
        ({"bare": 0.9, "gel": 0.3}, "bare"),
        ({"bare": 2.0, "root-polynomial": 1.01, "gel": 1.0}, "root-polynomial"),
        ({"bare": 2.0, "root-polynomial": 1.9, "gel": 1.2, "two-shots": 1.1}, "gel"),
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
