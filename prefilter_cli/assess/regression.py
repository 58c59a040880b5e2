"""Fit the correction that a scene asks for, behind a curve that has been designed."""

from dataclasses import replace
from functools import cache

import numpy as np

from prefilter_cli.assess.correction import (
    CONES,
    Correction,
    CorrectionName,
    cone_shares,
    polar,
    terms,
)
from prefilter_cli.assess.matrices import Fit
from prefilter_cli.assess.responses import respond
from prefilter_cli.assess.scene import Scene
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.streams import Stream

_PLACES = 36  # quantiles of hue at which a cone's border may stand
_NOISY_SAMPLES = 2_000  # so that a correction does not follow one draw of the noise
_AT_ONCE = 10_000  # samples, so that their products stay in the cache


def fitted(scene: Scene, fit: Fit) -> Correction:
    """Return one set's corrections, with the axes (variants, lights)."""
    subject, sensors = fit.subject, fit.responses.sensors
    whites = np.maximum(sensors @ subject.signals.white, 1e-300)
    white = np.broadcast_to(subject.white, (*whites.shape[:2], 3))
    matrices = Correction(fit.matrices, whites, white)
    if scene.correction == "linear":
        return matrices

    surfaces, places = subject.signals.training, scene.capture.places
    if subject.noise:
        surfaces = np.tile(surfaces, (-(-_NOISY_SAMPLES // len(surfaces)), 1))
    # The same draws for every light and camera, so that each is fitted as it would be alone.
    draws = Stream.FITTING_NOISE.generator(0).standard_normal((sensors.shape[2], len(surfaces)))
    step, parts = max(_AT_ONCE // (len(surfaces) * len(sensors)), 1), []
    for first in range(0, sensors.shape[1], step):
        lights = slice(first, first + step)
        rgb = respond(sensors[:, lights], surfaces)
        if subject.noise:
            rgb += fit.responses.deviation(rgb, lights) * draws
        true = respond(subject.observer[lights], surfaces) / subject.white[lights, :, None]
        # The places of one frame share a correction, so their samples are pooled.
        frames = (rgb / whites[:, lights, :, None]).reshape(-1, places, *rgb.shape[1:])
        balanced = np.concatenate(list(frames.swapaxes(0, 1)), axis=-1)
        parts.append(regress(scene.correction, balanced, np.tile(true, places)))
    arrays = {
        name: np.concatenate([part[name] for part in parts], axis=1).repeat(places, axis=0)
        for name in parts[0]
    }
    return replace(matrices, kind=scene.correction, **arrays)


def regress(kind: CorrectionName, balanced: Array, true: Array) -> dict[str, Array]:
    """Return a `Correction`'s own arrays, from RGB / white and XYZ / white, (…, 3, samples)."""
    true, found = np.broadcast_to(true, (*balanced.shape[:-2], *true.shape[-2:])), {}
    if kind == "nhppcc":
        pairs = zip(*(side.reshape(-1, *side.shape[-2:]) for side in (balanced, true)), strict=True)
        found["borders"] = np.reshape([_borders(*pair) for pair in pairs], (*true.shape[:-2], -1))
    expanded = terms(kind, balanced, found.get("borders"))
    if kind == "nhppcc":  # grey maps to itself
        grey = expanded[..., -1:, :]
        coloured = (true - grey) @ np.linalg.pinv(expanded[..., :-1, :])
        found["coefficients"] = np.concatenate([coloured, np.ones_like(true[..., :1])], axis=-1)
    else:
        found["coefficients"] = true @ np.linalg.pinv(expanded)
    return found


def _borders(balanced: Array, true: Array) -> Array:
    """Start with as many samples in each cone, and move each border while the residual falls."""
    hue, chroma = polar(balanced)
    coloured = true - balanced.mean(axis=0)
    places = np.quantile(hue, np.arange(_PLACES) / _PLACES)

    @cache
    def residual(chosen: tuple[int, ...]) -> float:
        borders = places[list(chosen)]
        widths = np.diff(borders, append=borders[0] + 2 * np.pi)
        if not 1e-3 < widths.min() <= widths.max() < 0.95 * np.pi:  # a cone must be convex
            return np.inf
        shares = cone_shares(hue, chroma, borders)
        cross = shares @ coloured.T
        return -float(np.vdot(cross, np.linalg.pinv(shares @ shares.T) @ cross))

    chosen, before = tuple(range(0, _PLACES, _PLACES // CONES)), None
    while chosen != before:
        before = chosen
        for i in range(CONES):
            others = chosen[:i] + chosen[i + 1 :]
            moves = [(*others, (chosen[i] + shift) % _PLACES) for shift in (0, -1, 1, -2, 2)]
            chosen = min((tuple(sorted(move)) for move in moves), key=residual)
    if residual(chosen) == np.inf:  # too few hues to share out
        return np.linspace(-np.pi, np.pi, CONES, endpoint=False)
    return np.asarray(places[list(chosen)])
