import re
import warnings

import numpy as np
import pytest
from matplotlib import font_manager, get_data_path
from photo_support import absent
from pytest import approx

import prefilter_cli
from prefilter_cli.output.fonts import fonts_for
from prefilter_cli.output.plots import render, undrawable
from prefilter_cli.output.screen_colours import css_colour
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.result.kinds.base import Plot, Series

from support import GRID, SMALL, SMOOTH, bell, mean, run, write_curves


def chart_of(*labels):
    series = [Series(label, [0, 1, 2], [0, 1, i]) for i, label in enumerate(labels)]
    return Plot("", "x", "y", series)


@pytest.fixture
def bundled_fonts_only(monkeypatch):
    own = [f for f in font_manager.fontManager.ttflist if f.fname.startswith(get_data_path())]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    fonts_for.cache_clear()
    yield
    fonts_for.cache_clear()


def test_with_a_font_for_them_cjk_names_are_drawn():
    installed = [path for path in font_manager.findSystemFonts() if "CJK" in path]
    if not installed:
        absent("no CJK font is installed")
    for path in installed:  # Matplotlib's cached list may be older than the font
        font_manager.fontManager.addfont(path)
    fonts_for.cache_clear()
    assert undrawable([chart_of("蛍光灯", "형광등")]) == ""
    # Boxes would make any two names of one length look alike.
    first, second = (render([chart_of(name, "A")], ["png", "pdf"]) for name in ("蛍光灯", "白熱灯"))
    assert first["png"] != second["png"] and first["pdf"] != second["pdf"]


def test_with_no_such_font_an_svg_keeps_the_name_as_text(bundled_fonts_only):
    svg = render([chart_of("蛍光灯 <b>", "A")], ["svg"])["svg"].decode()
    assert ">蛍光灯 &lt;b&gt;</text>" in svg


def test_a_png_that_cannot_draw_a_name_says_so_once(bundled_fonts_only, tmp_path):
    lamps = [
        str(write_curves(tmp_path / f"{name}.csv", GRID, [1 + bell(peak, 90)], "nm,power"))
        for name, peak in (("蛍光灯", 450), ("白熱灯", 650))
    ]
    result = prefilter_cli.sweep(
        SMALL, workers=1, filter=SMOOTH, sweep={"over": {"illuminants": lamps}}
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        prefilter_cli.save_result(result, tmp_path / "out")
    (message,) = (str(warning.message) for warning in caught)
    assert "boxes in sweep.png" in message and "蛍" in message


def test_a_legend_reads_in_order_row_by_row(bundled_fonts_only):
    labels = [f"灯 number {i}" for i in range(7)]  # as text, each has its place in the SVG
    svg = render([chart_of(*labels)], ["svg"])["svg"].decode()
    placed = re.findall(r'x="([\d.]+)" y="([\d.]+)"[^>]*>(灯[^<]*)</text>', svg)
    placed.sort(key=lambda found: (round(float(found[1])), float(found[0])))
    assert [label for *_, label in placed] == labels
    assert 1 < len({x for x, *_ in placed}) < len(labels)


def test_two_dots_or_a_flat_line_make_no_plot():
    bare = kind_of(run("evaluate", SMALL, illuminants="D65")).telling_plots()
    assert set(bare) == {"sensitivities-native", "distribution", "worst"}
    one_step = kind_of(run("solve-data", SMALL, solver={"iterations": 1})).telling_plots()
    assert "convergence" not in one_step and "filter" in one_step
    assert {"convergence", "by-light"} <= set(
        kind_of(run("solve-data", SMALL, filter=SMOOTH)).telling_plots()
    )


@pytest.mark.parametrize(
    ("keys", "light"),
    [
        ({"illuminants": "FL11"}, "FL11"),
        ({"illuminants": "A", "target_illuminant": "D50"}, "A, corrected to the target light"),
    ],
)
def test_the_swatches_are_under_the_results_own_light(keys, light):
    result = run("solve-data", keys, reflectances="colorchecker", filter=SMOOTH)
    swatches = result.details["swatches"]
    assert swatches["light"] == light
    for side in ("native", "filtered"):
        assert np.mean(swatches["delta_e_76"][side]) == approx(mean(result, side))


def test_screen_colours_are_srgb():
    # Red's XYZ and the white are those of IEC 61966-2-1, and 21.6 % encodes as 128 there.
    assert css_colour(np.divide([0.4124, 0.2126, 0.0193], [0.9505, 1, 1.089])) == "#ff0000"
    assert css_colour([0.216] * 3) == "#808080"
