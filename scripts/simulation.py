"""What the measurements of estimated curves share: named data, designs and their scores."""

from functools import cache

import numpy as np

import prefilter_cli as prefilter
from prefilter_cli.assess.cielab import cielab, delta_e_76
from prefilter_cli.assess.estimation import factors
from prefilter_cli.assess.estimation.observation import Observation
from prefilter_cli.assess.estimation.priors import PUBLISHED, Prior, population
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


@cache
def rawtoaces_prior(grid=tuple(GRID)):
    cameras = [camera(name, grid) for name in names("rawtoaces/*")]
    return population(np.array(cameras), np.array(grid))


def positions(rows, columns):
    return np.indices((rows, columns), dtype=float).reshape(2, -1).T


def shoot(curves, random, light="D65", noise=0.01, flare=0.0, uneven=0.0, grid=GRID):
    """Return a simulated photo of a ColorChecker.

    `noise` is a fraction of each value and `flare` of white. The light rises by ± `uneven`
    across the chart, in a random direction.
    """
    chart, (lamp,) = load("colorchecker", "reflectance", grid), load(light, "illuminant", grid)
    places = positions(4, 6)
    ramp = (places - places.mean(axis=0)) @ random.standard_normal(2)
    lit = chart * (1 + uneven * ramp / ramp.max())[:, None] + flare
    rgb = lit * lamp @ curves.T
    rgb *= 1 + noise * random.standard_normal(rgb.shape)
    return Observation(rgb / rgb.max(), chart, lamp, places)


def d3x_photo(captures, grid=GRID):
    """Return the real photo of a ColorChecker SG's inner patches, with D65 for its booth."""
    folder = captures / "nikon-d3x"
    rgb = np.loadtxt(folder / "rgb-96.csv", delimiter=",", skiprows=1, usecols=(1, 2, 3))
    chart = load(folder / "reflectance-96.csv", "reflectance", grid)
    return Observation(rgb, chart, load("D65", "illuminant", grid)[0], positions(8, 12))


def rms_error(curves, truth):
    """Return the RMS difference in shape: each channel has the true area, and is over its peak."""
    matched = curves * (truth.sum(axis=1) / curves.sum(axis=1))[:, None]
    return float(np.sqrt(np.mean(((matched - truth) / truth.max(axis=1, keepdims=True)) ** 2)))


def design(curves, shape="mean ≥ 0.5", every=1):
    """Return the filter for curves on GRID, over the SFU surfaces and lights, or some of them."""
    return prefilter.solve_data(
        camera=(GRID, curves.T),
        reflectances=(GRID, load("sfu-1995", "reflectance")[::every].T),
        illuminants=(GRID, load("sfu-102", "illuminant")[::every].T),
        filter=FILTERS[shape],
    ).transmittance


@cache
def designed_for(name, shape, every):
    """Return a named camera's filter. A shape that FILTERS does not list is no filter."""
    return design(camera(name), shape, every) if shape in FILTERS else np.ones(len(GRID))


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


def centred(curves, grid, error=PUBLISHED):
    """Return the prior for a camera whose curves someone has measured."""
    return Prior(curves, error.factor(curves, grid))


def covariance(error, curves, grid):
    """Return that of the channels laid end to end, before draws are cut at zero."""
    flat = error.factor(curves, grid).reshape(-1, curves.size)
    return flat.T @ flat


def draws(error, curves, grid, count, random):
    return factors.draws(curves, error.factor(curves, grid), count, random)
