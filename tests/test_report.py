import html
import os
import re
import shutil
import subprocess

import pytest
from photo_support import absent

import prefilter_cli
from prefilter_cli.output.plots import render
from prefilter_cli.result.kinds import kind_of

from support import GRID, SMALL, SMOOTH, bell, camera_file, contents, run, write_curves

NAME = "<img src=x onerror=alert(1)>$\\frac$"


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    camera = camera_file(folder / f"{NAME}.csv".replace("\\", ""))
    lamps = write_curves(
        folder / "lamps.csv", GRID, [1 + bell(600, 90), 1 + bell(450, 90)], f"nm,{NAME},_b"
    )
    result = run("solve-data", camera=camera, illuminants=lamps, filter=SMOOTH)
    prefilter_cli.save_result(result, folder / "out", report=True)
    camera.unlink()
    return folder / "out"


def test_the_page_opens_with_the_verdict_needs_nothing_and_escapes_names(reported):
    page = (reported / "report.html").read_text(encoding="utf-8")
    assert re.search(
        r"<body>\s*<h1>The filter takes the mean ΔE\*ab from [\d.]+ to [\d.]+, and costs", page
    )
    assert set(re.findall(r'(?:src|href)="(\w+):', page)) == {"data"}
    assert "<img src=x" not in page and "&lt;img src=x" in page
    assert page.count('class="patch"') == 24 and "SHA-256" in page and "CIE 224:2017" in page
    assert (reported / "plots" / "filter.pdf").read_bytes().startswith(b"%PDF")


def test_the_command_draws_the_same_from_the_folder_alone(reported, cli, tmp_path):
    cli("report", reported, "--out", "copy")
    assert contents(tmp_path / "copy").items() <= contents(reported).items()


def test_a_damaged_result_is_refused(reported, cli, tmp_path):
    shutil.copytree(reported, tmp_path / "copy")
    (tmp_path / "copy" / "delta_e.csv").write_text("illuminant\nA\n")
    assert "damaged" in cli("report", "copy", status=2).stderr


def test_each_kind_of_result_adds_its_own_view():
    coating = run("solve-coating", SMALL, coating={"max_layers": 3, "starts": 1})
    for result, names, title in [
        (coating, ["layers", "angles"], "From the air side"),
        (prefilter_cli.tolerance(coating, trials=20), ["band", "yield"], "sensitive layers"),
        (run("pick", SMALL), ["filter"], "The best of"),
        (run("solve-noise", SMALL), ["noise"], "Other measures"),
        (
            run("sample", SMALL, filter=SMOOTH | {"size": 3}, sampling={"count": 30}),
            ["seeds"],
            "30 seeds",
        ),
        (run("evaluate", SMALL), ["distribution"], "Colour error over"),
        (prefilter_cli.sweep(SMALL, workers=1), ["trade-off"], "Mean ΔE*ab"),
    ]:
        assert render([kind_of(result).telling_plots()[each] for each in names], ["png"])[
            "png"
        ].startswith(b"\x89PNG")
        titles = [view.title for view in kind_of(result).views()]
        assert all(titles) and any(title in found for found in titles)


# Measures the page inside a frame as wide as a phone, and leaves the findings in its title.
PROBE = """<iframe style="width: {width}px; height: 800px; border: 0" srcdoc="{page}" onload="
  const page = this.contentDocument;
  const boxes = [page.documentElement, ...page.querySelectorAll('.table')];
  document.title = [
    Math.max(...boxes.map(each => each.scrollWidth - each.clientWidth)),
    [...page.images].filter(each => each.naturalWidth > 0).length,
    page.images.length,
  ].join(' ')"></iframe>"""


@pytest.mark.parametrize("width", [390, 1200])
def test_in_a_browser_every_picture_loads_and_nothing_overflows(reported, tmp_path, width):
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if not browser:
        absent("Chromium is not installed")
    page = html.escape((reported / "report.html").read_text(encoding="utf-8"))
    (tmp_path / "probe.html").write_text(
        "<meta charset=utf-8>" + PROBE.format(width=width, page=page), encoding="utf-8"
    )
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += [
        "--disable-background-networking",
        "--disable-component-update",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [
        browser,
        *flags,
        f"--user-data-dir={tmp_path}/profile",
        "--dump-dom",
        (tmp_path / "probe.html").as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, timeout=90, check=True).stdout.decode()
    assert re.search("<title>(.*?)</title>", dom)[1] == "0 7 7"
