"""Values from the papers, and from an independent implementation of them, on the papers' data."""

import numpy as np
import pytest
from pytest import approx

from prefilter_cli.spectra import catalogue

from support import ROOT, SMALL, SMOOTH, mean, run

ALGORITHM_1 = {"method": "als", "start": "identity"}
SIX = {**SMOOTH, "size": 6}


def printed(value, digits=3):
    return approx(value, abs=0.51 * 10**-digits)


def test_the_native_camera(paper):
    summary = run("evaluate", paper).summary
    assert list(summary["delta_e_76"]["native"].values()) == printed(
        [1.724, 1.027, 3.679, 5.118, 12.939, 28.392]
    )
    assert summary["vora_value"]["native"] == printed(0.9321, 4)
    nikon = run("evaluate", paper, camera="Nikon D5100").summary["delta_e_76"]["native"]
    assert [nikon[each] for each in ("mean", "median", "max")] == printed([1.657, 0.905, 27.656])
    assert nikon["p95"] == printed(5.30, 2)


@pytest.mark.parametrize("solver", [{}, ALGORITHM_1])
@pytest.mark.parametrize(
    ("lights", "native", "filtered"),
    [("D65", 1.654, 0.462), ("A", 2.316, 0.638), ("sfu-102", 1.724, 0.475)],
)
def test_the_luther_filter(paper, solver, lights, native, filtered):
    result = run("solve-luther", paper, illuminants=lights, solver=solver)
    assert [mean(result, "native"), mean(result)] == printed([native, filtered])


def test_the_luther_filters_vora_value(paper):
    # It peaks on the way, so the expected value is that of Algorithm 1 stopped early.
    early = run("solve-luther", paper, solver=ALGORITHM_1 | {"iterations": 200})
    assert early.summary["vora_value"]["filtered"] == printed(0.9862, 4)
    assert run("solve-luther", paper).summary["vora_value"]["filtered"] == printed(0.986)


def test_the_mean_vora_value_of_28_cameras(paper):
    values = [
        run("solve-luther", SMALL, camera=each.name).summary["vora_value"]
        for each in catalogue.matching("filterdesign/*")
    ]
    assert len(values) == 28
    assert np.mean([each["native"] for each in values]) == printed(0.918)
    # Converged, the mean is 0.9616; the paper does not say where it stopped.
    assert np.mean([each["filtered"] for each in values]) == approx(0.961, abs=1e-3)


@pytest.mark.parametrize("method", ["auto", "als", "gradient", "newton"])
def test_every_solver_reaches_the_vora_filter(paper, method):
    result = run("solve-vora", paper, solver={"method": method})
    assert result.summary["solver"]["converged"]
    assert result.summary["vora_value"]["filtered"] == printed(0.9914, 4)
    assert mean(result) == printed(0.380)


@pytest.mark.parametrize(
    ("shape", "expected"), [({"min": 0.2}, 0.690), (SIX, 0.807), (SMOOTH, 0.715)]
)
def test_data_1s(paper, shape, expected):
    solver = {"method": "als", "start": 0.4, "iterations": 100}
    assert mean(run("solve-data", paper, filter=shape, solver=solver)) == printed(expected)


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ({"mean": 0.5}, 0.440),
        ({"mean": 0.7}, 0.745),
        ({"mean": 0.9}, 1.283),
        ({"min": 0.43}, 0.863),
    ],
)
def test_cic_table_1(paper, shape, expected):
    assert mean(run("solve-vora", paper, filter=shape, solver={"method": "als"})) == approx(
        expected, abs=0.002
    )


DIRECT = [
    ({}, 0.252),
    ({"filter": SIX}, 0.587),
    *(
        ({"filter": {**SMOOTH, "min": low}}, e)
        for low, e in {0.2: 0.442, 0.4: 0.750, 0.6: 1.099, 0.8: 1.414}.items()
    ),
    *(
        ({"filter": {"mean": low}}, e)
        for low, e in {0.5: 0.281, 0.6: 0.365, 0.7: 0.518, 0.8: 0.673, 0.9: 0.965}.items()
    ),
    *(
        ({"filter": {"min": low}}, e)
        for low, e in {0.2: 0.335, 0.24: 0.379, 0.43: 0.625, 0.77: 1.268}.items()
    ),
    ({"illuminants": "D65"}, 0.219),
    ({"illuminants": "A"}, 0.251),
    *(
        ({"camera": "nikon-d5100", "filter": {"mean": low}}, e)
        for low, e in {0: 0.470, 0.5: 0.505, 0.6: 0.546, 0.7: 0.622, 0.8: 0.711, 0.9: 0.878}.items()
    ),
]


@pytest.mark.parametrize(("keys", "expected"), DIRECT)
def test_delta_e_minimised_directly(paper, keys, expected):
    result = run("solve-data", paper, **keys)
    assert result.summary["solver"]["converged"]
    assert mean(result) == approx(expected, rel=0.01)


def test_a_design_holds_on_data_that_it_has_not_seen(paper):
    result = run(
        "solve-data", paper, filter={"min": 0.2}, test={"holdout": 0.5, "holdout_lights": 0.5}
    )
    test = result.summary["test"]
    assert (test["surfaces"], test["lights"], result.summary["data"]["surfaces"]) == (998, 51, 997)
    assert test["delta_e_76"]["filtered"]["mean"] == approx(0.35, abs=0.04)


@pytest.mark.parametrize(
    ("correction", "expected"),
    [
        ("pcc2", printed(1.40, 2)),
        ("pcc3", printed(1.25, 2)),
        ("rpcc2", printed(1.30, 2)),
        ("rpcc3", printed(1.16, 2)),
        ("nhppcc", approx(1.30, abs=0.05)),
    ],
)
def test_tip_table_4(paper, correction, expected):
    assert mean(run("evaluate", paper, correction=correction)) == expected


def test_the_shipped_config_beats_the_paper(paper, cli, tmp_path):
    done = cli("solve-data", "--config", ROOT / "configs" / "canon40d_fmin20.yaml")
    assert "from 1.72 to 0.44" in done.stdout
    assert (tmp_path / "results" / "canon40d_fmin20" / "solve-data" / "filter.csv").is_file()


def test_sampling_reaches_the_papers_best(paper):
    """Finlayson and Zhu 2021, Table II: DATA_Sampling with 8 cosines has a mean of 0.45."""
    assert mean(run("sample", paper, filter=SMOOTH, objective="xyz")) == approx(0.45, abs=0.02)
