"""Make reflectances for a chart of which only the colours are known."""

from contextlib import suppress
from functools import cache

import numpy as np

from prefilter_cli.assess.cielab import cielab, delta_e_76
from prefilter_cli.spectra import catalogue, download
from prefilter_cli.spectra.curves import Kind, ReadOptions, Spectra
from prefilter_cli.spectra.named import read_named
from prefilter_cli.spectra.readers.raw import Colours, quote
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError

WAVELENGTHS = np.arange(380.0, 781.0, 5.0)
_SURFACES = ("training-190", "cie-2017-99")
# One ColorChecker serves for all, so that their results do not depend on what is downloaded.
_CHARTS = (
    "colorchecker-2014",
    "spydercheckr",
    "colorchecker-sg",
    "artist-paints",
    "next-generation-target",
)
_SAME_CHART = 5.0  # median ΔE*ab; two charts of one kind differ by less
_SAME_PATCH = 12.0
_NEUTRAL = 3.0  # C*ab
_IMPOSSIBLE = 1.0  # ΔE*ab from the nearest colour of a surface, which is more than rounding


def reconstruct(colours: Colours, label: str) -> Spectra:
    """Return spectra that have a reference's colours, and are as like a known chart as may be."""
    light, observer, notes = _conditions(colours, label)
    weights = tristimulus_weights(light, observer)
    white = weights.sum(axis=1)
    xyz = from_cielab(colours.values) * white if colours.is_lab else colours.values
    lab = cielab((xyz / white).T)
    start, origin = _start(lab, weights / white[:, None])
    values = nearest_metamers(start, xyz, weights)
    misses = delta_e_76(lab, cielab(weights @ values.T / white[:, None]))
    if misses.max() > _IMPOSSIBLE:
        raise InputError(
            f"{label}: patch {quote(colours.names[misses.argmax()])} has a colour that no surface "
            f"has under {light}.\nCorrect its values, and check the order of the columns."
        )
    notes.append(
        f"The file has colours and no spectra. Made spectra that have those colours under {light} "
        f"for {observer}, starting from {origin}; under any other light they are estimates."
    )
    return Spectra("reflectance", colours.names, WAVELENGTHS, values, (*colours.notes, *notes))


def tristimulus_weights(light: str, observer: str) -> Array:
    """Return the (3, wavelengths) that turn a reflectance into XYZ, with a white's Y at 1."""
    weights = _sampled(observer, "observer") * _sampled(light, "illuminant")
    return np.asarray(weights / weights[1].sum())


def from_cielab(lab: Array) -> Array:
    """Return XYZ / white for rows of L*, a*, b*."""
    lightness, a, b = lab.T
    root = (lightness[:, None] + 16) / 116 + np.column_stack([a / 500, 0 * a, -b / 200])
    return np.asarray(np.where(root > 6 / 29, root**3, 3 * (6 / 29) ** 2 * (root - 4 / 29)))


def nearest_metamers(start: Array, xyz: Array, weights: Array) -> Array:
    """Return the spectra nearest to `start` that have these XYZ and are nowhere negative.

    Distance is measured by the inverse covariance of real surfaces, so a change is a natural one.
    """
    covariance = _natural()[1]
    gain = np.linalg.solve(weights @ covariance @ weights.T, weights @ covariance)
    values: Array = start + (xyz - start @ weights.T) @ gain
    if len(negative := np.flatnonzero(values.min(axis=1) < 0)):
        from scipy.optimize import nnls

        # The colour is a heavy penalty, so one that is just out of reach still has an answer.
        whiten, heavy = np.linalg.inv(np.linalg.cholesky(covariance)), 1e7
        system = np.vstack([heavy * weights, whiten])
        for row in negative:
            wanted = np.concatenate([heavy * xyz[row], whiten @ start[row]])
            values[row] = nnls(system, wanted, maxiter=100 * len(WAVELENGTHS))[0]
    return values


def _conditions(colours: Colours, label: str) -> tuple[str, str, list[str]]:
    """Return the names of the light and the observer, and a note on each that was assumed."""
    notes = []
    observer = _known(colours.observer or "cie-1931", "observer", label)
    light = _known(colours.illuminant or "D50", "illuminant", label)
    if not colours.illuminant:
        # Lab is relative to its white, but XYZ shows the light in a chart's greys.
        by_d65 = not colours.is_lab and _greys(colours, "D65") >= 3 > 3 * _greys(colours, "D50")
        light, why = ("D65", ", under which its greys are neutral") if by_d65 else (light, "")
        notes.append(
            f"It states no illuminant: assumed {light}{why}. For another, add a line such as "
            'ILLUMINANT "A" at the top.'
        )
    if not colours.observer:
        notes.append('It states no observer: assumed 2°. For 10°, add the line OBSERVER "10".')
    return light, observer, notes


def _known(name: str, kind: Kind, label: str) -> str:
    entry = catalogue.lookup(name, kind)
    if entry and entry.collection == catalogue.EMBEDDED and (entry.select or kind == "observer"):
        return entry.name
    raise InputError(
        f"{label}: its colours are for the {kind} {quote(name)}, which is not known.\n"
        f"Give them for one that `prefilter datasets list --kind {kind}` shows, or give spectra."
    )


def _greys(colours: Colours, light: str) -> int:
    white = tristimulus_weights(light, "cie-1931").sum(axis=1)
    lightness, a, b = cielab((colours.values / white).T)
    return int(np.count_nonzero((np.hypot(a, b) < _NEUTRAL) & (lightness > 30)))


def _start(lab: Array, relative_weights: Array) -> tuple[Array, str]:
    """Return a spectrum to start from for each colour, and where they came from.

    Patches are paired by colour, since makers name and order the same chart in several ways.
    """
    from scipy.optimize import linear_sum_assignment

    count = lab.shape[1]
    start, origin, best = (
        np.tile(_natural()[0], (count, 1)),
        "the mean surface",
        (False, -_SAME_CHART),
    )
    for name, chart in _charts_at_hand().items():
        # A Passport has a ColorChecker among its 50 patches, and an SG may lack its rim.
        if not 0.45 < len(chart) / count < 1.5:
            continue
        known = cielab(relative_weights @ chart.T)
        distances = np.linalg.norm(lab[:, :, None] - known[:, None], axis=0)
        rows, partners = linear_sum_assignment(distances)
        apart = distances[rows, partners]
        near = apart < _SAME_PATCH
        rank = (len(chart) == count, -float(np.median(apart)))
        if np.median(apart) < _SAME_CHART and rank > best:
            start, best = np.tile(_natural()[0], (count, 1)), rank
            start[rows[near]] = chart[partners[near]]
            origin = name if near.sum() == count else f"{name} for {near.sum()} of the patches"
    return start, origin


def _charts_at_hand() -> dict[str, Array]:
    """Return the known charts that need no download."""
    charts = {}
    for name in _CHARTS:
        entry = catalogue.lookup(name)
        if entry and download.local(entry):
            with suppress(InputError):  # a damaged copy is no fault of this reference
                charts[name] = _sampled(name, "reflectance")
    return charts


@cache
def _natural() -> tuple[Array, Array]:
    """Return the mean and the covariance of the embedded surfaces."""
    surfaces = np.vstack([_sampled(name, "reflectance") for name in _SURFACES])
    return surfaces.mean(axis=0), np.cov(surfaces.T) + 1e-7 * np.eye(len(WAVELENGTHS))


def _sampled(name: str, kind: Kind) -> Array:
    """Return named curves at WAVELENGTHS. Beyond its ends an observer is zero, and others hold."""
    entry = catalogue.lookup(name, kind)
    assert entry
    spectra = read_named(entry, download.fetch(entry), ReadOptions())
    beyond = 0.0 if kind == "observer" else None
    return np.array(
        [np.interp(WAVELENGTHS, spectra.wavelengths, row, beyond, beyond) for row in spectra.values]
    )
