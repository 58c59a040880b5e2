import csv
import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

from prefilter_cli.photos.layouts import open_layout
from prefilter_cli.photos.patch_tables import read_patches
from prefilter_cli.spectra import catalogue, download, transfer
from prefilter_cli.spectra.curves import ReadOptions
from prefilter_cli.spectra.sources import open_source
from prefilter_cli.support.errors import InputError, PrefilterError

from support import camera_file, colour, contents, process

BODY = b"made-up bytes\n" * 2000
ENTRY = replace(catalogue.lookup("canon-5d-mark-ii"), sha256=sha256(BODY).hexdigest())


def reflectances(name):
    return open_source(str(name), "reflectance", ReadOptions()).spectra


@pytest.fixture
def d5600(formats):
    return formats.parent / "captures" / "nikon-d5600"


@pytest.fixture
def server(tmp_path, monkeypatch):
    """A mirror on loopback. Set its `fault` or its next `statuses` to make it misbehave."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            mirror.asked.append(self.path)
            body = BODY.upper() if mirror.fault == "hash" else mirror.body
            time.sleep(mirror.fault == "silent")
            self.send_response(mirror.statuses.pop(0) if mirror.statuses else 200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            time.sleep(mirror.fault == "stalled")
            self.wfile.write(body[:100] if mirror.fault == "cut" else body)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as mirror:
        mirror.asked, mirror.statuses, mirror.fault, mirror.body = [], [], None, BODY
        mirror.handle_error = lambda *request: None  # the client hangs up on some faults
        monkeypatch.setattr(transfer, "_PAUSES", (0, 0, 0))
        monkeypatch.setenv("PREFILTER_MIRROR", f"http://127.0.0.1:{mirror.server_port}")
        monkeypatch.setenv("PREFILTER_CACHE", str(tmp_path))
        monkeypatch.setenv("PREFILTER_DATA", "")
        monkeypatch.setenv("PREFILTER_OFFLINE", "0")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        threading.Thread(target=mirror.serve_forever, args=[0.01], daemon=True).start()
        yield mirror
        mirror.shutdown()


def test_a_file_is_downloaded_once(server):
    assert download.fetch(ENTRY) == download.fetch(ENTRY) == BODY
    assert server.asked == ["/filterdesign/camera%20spectral%20data/cmf_Canon5D%20Mark%20II.mat"]


@pytest.mark.parametrize(
    ("fault", "statuses", "cause"),
    [
        (None, [404], "answered 404"),
        (None, [503] * 4, "answered 503, 4 times"),
        ("cut", [], "cut"),
        ("hash", [], "wrong SHA-256"),
        ("silent", [], "timed out"),
        ("stalled", [], "timed out"),
    ],
)
def test_a_failed_download_leaves_nothing_and_says_why(
    server, tmp_path, monkeypatch, fault, statuses, cause
):
    server.fault, server.statuses = fault, list(statuses)
    monkeypatch.setenv("PREFILTER_TIMEOUT", "0.3" if cause == "timed out" else "")
    with pytest.raises(PrefilterError, match=cause):
        download.fetch(ENTRY)
    assert not contents(tmp_path)
    server.fault = None
    monkeypatch.delenv("PREFILTER_TIMEOUT")
    assert download.fetch(ENTRY) == BODY


@pytest.fixture(scope="session")
def paints(paper):
    return download.fetch(catalogue.lookup("artist-paints"))


@pytest.mark.parametrize(("umask", "mode"), [(0o022, 0o644), (0o077, 0o600)])
def test_a_503_is_retried_and_the_cache_follows_the_umask(paints, server, tmp_path, umask, mode):
    server.statuses, server.body = [503], paints
    prelude = f"import os; os.umask({umask})"
    running = process("datasets", "fetch", "artist-paints", cwd=tmp_path, prelude=prelude)
    assert (running.communicate()[1], running.returncode, len(server.asked)) == (b"", 0, 2)
    assert download.local(catalogue.lookup("artist-paints")).stat().st_mode & 0o777 == mode


def test_a_tls_failure_is_named(server, cli, monkeypatch):
    monkeypatch.setenv("PREFILTER_MIRROR", f"https://127.0.0.1:{server.server_port}")
    assert "(TLS) failed" in cli("datasets", "fetch", "lee", status=1).stderr


@pytest.mark.parametrize(
    "mirror",
    ["127.0.0.1:{}", "htp://127.0.0.1:{}", "http:/127.0.0.1:{}", "http://127.0.0.1:{}x", "http://"],
)
def test_a_malformed_mirror_is_bad_input(server, cli, monkeypatch, mirror):
    monkeypatch.setenv("PREFILTER_MIRROR", mirror.format(server.server_port))
    assert "not a server's URL" in cli("datasets", "fetch", "lee", status=2).stderr
    assert not server.asked


def test_a_bad_cache_or_time_limit_is_not_blamed_on_the_server(server, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("PREFILTER_TIMEOUT", "soon")
    assert "PREFILTER_TIMEOUT is 'soon'" in cli("datasets", "fetch", "lee", status=2).stderr
    (tmp_path / "file").touch()
    monkeypatch.setenv("PREFILTER_CACHE", str(tmp_path / "file"))
    assert "PREFILTER_CACHE" in cli("datasets", "fetch", "lee", status=1).stderr


def test_downloads_at_once_leave_one_good_file(server, tmp_path):
    with ThreadPoolExecutor(6) as pool:
        assert set(pool.map(download.fetch, [ENTRY] * 6)) == {BODY}
    assert list(contents(tmp_path).values()) == [BODY]


def test_a_damaged_cache_is_mended_but_a_users_copy_is_not_touched(server, tmp_path, monkeypatch):
    download.fetch(ENTRY)
    download.local(ENTRY).write_bytes(b"damaged")
    assert download.fetch(ENTRY) == BODY
    download.local(ENTRY).write_bytes(b"damaged")
    monkeypatch.setenv("PREFILTER_DATA", str(tmp_path))
    monkeypatch.setenv("PREFILTER_CACHE", str(tmp_path / "other"))
    with pytest.raises(InputError, match="SHA-256 differs"):
        download.fetch(ENTRY)


def test_offline_the_message_gives_the_url_and_the_place(cli, monkeypatch):
    monkeypatch.setenv("PREFILTER_DATA", "")
    message = cli("evaluate", "--camera", "canon-40d", status=2).stderr
    assert (
        "/zhedazhu1012/Filterdesign/503dac7508aec9723c0020f3b815c762c725c251/camera%20spectral"
        in message
    )
    assert "filterdesign/camera spectral data/cmf_Canon40D.mat under a folder" in message


def test_every_name_opens(paper):
    for entry in catalogue.entries():
        assert catalogue.lookup(entry.name) is entry
        spectra = open_source(entry.name, entry.kind, ReadOptions()).spectra
        assert spectra.values.shape == (len(spectra.names), len(spectra.wavelengths))
        assert entry.kind != "camera" or len(spectra.names) == 3
    assert [len(catalogue.matching(f"{each}/*")) for each in ("filterdesign", "rawtoaces")] == [
        28,
        52,
    ]


def test_a_plain_name_is_the_papers_copy():
    assert catalogue.lookup("Nikon D5100").collection == "filterdesign"
    assert catalogue.lookup("rawtoaces/nikon-d5100").collection == "rawtoaces"


@pytest.mark.parametrize(
    ("name", "original"),
    [
        ("D65", colour.SDS_ILLUMINANTS["D65"]),
        ("f11", colour.SDS_ILLUMINANTS["FL11"]),
        ("LED B3", colour.SDS_ILLUMINANTS["LED-B3"]),
        ("cie-1964", colour.MSDS_CMFS["CIE 1964 10 Degree Standard Observer"]),
        ("cie-2015-2", colour.MSDS_CMFS["CIE 2015 2 Degree Standard Observer"]),
        ("cie-2015-10", colour.MSDS_CMFS["CIE 2015 10 Degree Standard Observer"]),
        ("nikon-5100-npl", colour.MSDS_CAMERA_SENSITIVITIES["Nikon 5100 (NPL)"]),
        ("training-190", colour.characterisation.read_training_data_rawtoaces_v1()),
    ],
)
def test_embedded_data_is_colour_sciences(cli, name, original):
    shown = json.loads(cli("datasets", "show", name, "--json").stdout)
    assert list(shown) == ["kind", "names", "wavelengths", "values", "notes"]
    expected = original.values[np.isin(original.wavelengths, shown["wavelengths"])]
    np.testing.assert_allclose(np.squeeze(shown["values"]).T, expected, rtol=1e-9)


def test_a_2015_observer_is_an_observer_like_any_other(cli):
    flags = ("evaluate", "--set", "observer=cie-2015-10", "--json")
    scores = [json.loads(cli(*each).stdout)["delta_e_76"] for each in (flags, flags[::3])]
    assert 0 < abs(scores[0]["native"]["mean"] - scores[1]["native"]["mean"]) < 1.5


def test_list_fetch_and_show_give_source_and_licence(paper, cli):
    listed = cli("datasets", "list").stdout
    assert all(each in listed for each in ("canon-40d", "CC BY-NC-SA 4.0", "Apache-2.0", "Barnard"))
    assert cli("datasets", "fetch", "sfu-102", "rawtoaces/*").stdout.count("\n") == 53
    assert "Licence: CC BY-NC-SA" in cli("datasets", "show", "canon-40d").stdout
    assert "'canon-40d'" in cli("datasets", "fetch", "canon-41d", status=2).stderr


@pytest.mark.parametrize(
    ("name", "count"),
    [("colorchecker-sg", 140), ("artist-paints", 24), ("next-generation-target", 130)],
)
def test_a_chart_keeps_its_files_names_order_and_values(paper, name, count):
    chart = open_source(name, "reflectance", ReadOptions()).spectra
    header, *rows = csv.reader(download.local(catalogue.lookup(name)).read_text().splitlines())
    assert chart.names == tuple(header[1:]) and len(chart.names) == count
    np.testing.assert_array_equal(chart.values.T, np.array(rows, dtype=float)[:, 1:])


@pytest.mark.parametrize(
    ("name", "file", "shape"),
    [
        ("colorchecker-passport", "passport.csv", (4, 6)),
        ("spydercheckr", "spyder.csv", (6, 8)),
        ("colorchecker-sg", "sg.csv", (10, 14)),
    ],
)
def test_a_named_chart_is_laid_out_and_takes_real_patch_tables(paper, d5600, name, file, shape):
    layout = open_layout(name)
    assert (layout.rows, layout.columns) == shape
    patches = read_patches((d5600 / "outdoors" / file).read_bytes(), file, layout.names)
    assert not any("Took" in note for note in patches.notes)
    assert np.corrcoef(patches.rgb[:, 1], layout.typical[patches.indices, 1])[0, 1] > 0.97
    if name != "colorchecker-sg":  # which is another laboratory's measurement
        chart, measured = reflectances(name), reflectances(d5600 / "charts" / file)
        assert chart.names == measured.names
        np.testing.assert_allclose(chart.values[:, 4:35], measured.values)


def test_lee_is_253_distinct_gels_that_can_be_ordered_by_name(paper):
    gels = open_source("lee", "filter", ReadOptions()).spectra
    assert len(set(gels.names)) == len(np.unique(gels.values, axis=0)) == 253
    assert 0 <= gels.values.min() < gels.values.max() <= 1
    assert "L221 Blue Frost" not in gels.names
    # A density of 0.3 passes half the light.
    grey = open_source("lee", "filter", ReadOptions(select=("L209",))).spectra
    assert grey.names == ("L209 0.3ND",)
    assert np.interp(550, grey.wavelengths, grey.values[0]) == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("wanted", ["L049", "l049", "medium purple", "L049 Medium Purple"])
def test_a_gel_is_chosen_by_its_code_or_name(paper, cli, wanted):
    shown = json.loads(cli("datasets", "show", "lee", "--set", f"select={wanted}", "--json").stdout)
    assert (shown["names"], shown["notes"]) == (["L049 Medium Purple"], [])


def test_a_bare_number_is_not_silently_taken_for_a_gels_code(paper, cli):
    flags = ("--filter", "lee", "--set", "evaluate.filter.select=201")
    assert "write L201" in cli("evaluate", *flags).stderr


def test_every_camera_has_the_make_and_model_of_its_files_header(paper):
    assert all(entry.make for entry in catalogue.matching("*"))
    for entry in catalogue.matching("rawtoaces/*"):
        header = json.loads(download.fetch(entry))["header"]
        opened = open_source(entry.name, "camera", ReadOptions())
        assert opened.make_and_model == (header["manufacturer"], header["model"])
    assert catalogue.lookup("Canon EOS 40D").name == "canon-40d"
    assert catalogue.lookup("Canon EOS 600D").collection == "rawtoaces"


def test_a_users_file_gives_its_make_and_model(formats, tmp_path):
    def stated(path, content=None):
        return open_source(str(path), "camera", ReadOptions(), content).make_and_model

    dcamprof = formats / "dcamprof-canon-5d-mark-ii-ssf.json"
    assert stated(formats / "rawtoaces-0.1.0-sony-ilce-7m3.json") == ("Sony", "ILCE-7M3")
    assert stated(dcamprof) == ("Canon", "EOS 5D Mark II")
    for name, expected in {
        "Phase One IQ4": ("Phase One", "IQ4"),
        "Leica M11 P": ("Leica", "M11 P"),
        "mine": None,
    }.items():
        text = dcamprof.read_text().replace("Canon EOS 5D mark II", name)
        assert stated(dcamprof, text.encode("utf-16")) == expected
    assert stated(camera_file(tmp_path / "mine.csv")) is None


@pytest.mark.parametrize(
    ("name", "nearest"),
    [
        ("Canon EOS R7", ["canon-eos-r6"]),
        ("canon 6d mark ii", ["canon-eos-5d-mark-ii"]),
        ("nikon z8", ["nikon-z-f"]),
        ("NIKON CORPORATION NIKON D750", ["nikon-d800e"]),
        ("Sony A7 V", ["sony-ilce-7m4", "sony-ilce-7m3"]),
        ("sony a7rv", ["sony-ilce-7rm4"]),
        ("fuji x-t5", ["fujifilm-x-t4", "fujifilm-x-t3"]),
    ],
)
def test_an_unknown_camera_is_offered_its_siblings_and_a_photo(cli, name, nearest):
    assert catalogue.siblings(name)[: len(nearest)] == nearest
    message = cli("solve-data", "--camera", name, status=2).stderr
    assert ", ".join(map(repr, nearest)) in message and "prefilter init --photo" in message


def test_an_unknown_make_has_no_siblings(cli):
    assert catalogue.siblings("Leica M11") == []
    assert "prefilter init --photo" in cli("solve-data", "--camera", "Leica M11", status=2).stderr
