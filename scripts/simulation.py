"""What the measurements of estimated curves share: named data, designs and their scores."""

from functools import cache

import numpy as np

import prefilter_cli as prefilter
from prefilter_cli.assess.cielab import cielab, delta_e_76
from prefilter_cli.spectra.catalogue import matching
from prefilter_cli.spectra.curves import ReadOptions
from prefilter_cli.spectra.resample import onto_grid
from prefilter_cli.spectra.sources import open_source

GRID = np.arange(400.0, 701, 10)
FILTERS = {
    "free": {},
    "mean ≥ 0.5": {"mean": 0.5},
    "8 cosines, min 0.2": {"basis": "cosine", "size": 8, "min": 0.2},
}
# The same model, measured in two laboratories.
PAIRS = [
    ("canon-5d-mark-ii", "canon-eos-5d-mark-ii"),
    ("canon-600d", "canon-eos-600d"),
    ("nikon-d200", "rawtoaces/nikon-d200"),
    ("nikon-d5100", "rawtoaces/nikon-d5100"),
    ("nikon-d700", "rawtoaces/nikon-d700"),
    ("nikon-d5100", "nikon-5100-npl"),
]


def both_ways(pairs=PAIRS):
    return [ordered for pair in pairs for ordered in (pair, pair[::-1])]


def load(name, kind, grid=GRID):
    """Return a named data set or a file on the grid, as (curves, wavelengths)."""
    return _load(str(name), kind, tuple(grid)).copy()


@cache
def _load(name, kind, grid):
    opened = open_source(name, kind, ReadOptions())
    as_papers = bool(opened.entry and opened.entry.point_sample)
    ends = "zero" if kind == "camera" else "hold"
    return onto_grid(
        opened.spectra, grid, label=name, key=kind, extrapolate=ends, point_sample=as_papers
    )[0]


def camera(name, grid=GRID):
    curves = load(name, "camera", grid)
    return curves / curves.max()


def names(pattern):
    return [entry.name for entry in matching(pattern)]


def design(curves, shape="mean ≥ 0.5", every=1):
    """Return the filter for curves on GRID, over the SFU surfaces and lights, or some of them."""
    return prefilter.solve_data(
        camera=(GRID, curves.T),
        reflectances=(GRID, load("sfu-1995", "reflectance")[::every].T),
        illuminants=(GRID, load("sfu-102", "illuminant")[::every].T),
        filter=FILTERS[shape],
    ).transmittance


def score(sensors, fitted_to=None, every=1):
    """Return the mean ΔE*ab of (..., channels, wavelengths) over the SFU surfaces and lights.

    Each light's matrix is fitted to the sensors themselves, or to `fitted_to`. `every` thins
    both the lights and the surfaces.
    """
    if sensors.ndim > 2:
        return np.array([score(one, fitted_to, every) for one in sensors])
    signals, truth, lab = _signals(every)
    rgb = sensors @ signals
    assumed = rgb if fitted_to is None else fitted_to @ signals
    matrices = np.linalg.solve(
        assumed @ assumed.swapaxes(1, 2), assumed @ truth.swapaxes(1, 2)
    ).swapaxes(1, 2)
    return float(delta_e_76(cielab(matrices @ rgb), lab).mean())


@cache
def _signals(every):
    lights = load("sfu-102", "illuminant")[::every]
    observer = load("cie-1931", "observer")
    signals = lights[:, :, None] * load("sfu-1995", "reflectance")[::every].T
    truth = observer @ signals / (lights @ observer.T)[:, :, None]
    return signals, truth, cielab(truth)
