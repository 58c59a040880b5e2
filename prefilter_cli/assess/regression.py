"""Fit the correction that a scene asks for, behind a curve that has been designed."""

from dataclasses import replace
from functools import cache

import numpy as np

from prefilter_cli.assess.cielab import OPPONENTS, cielab, compress, delta_e_2000_metric
from prefilter_cli.assess.correction import (
    CONES,
    Correction,
    CorrectionName,
    FitName,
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
_LEAST_SHARE = 0.005  # of a channel in R + G + B: the narrowest edge over which a blend is made
_STEPS, _SETTLED = 30, 3e-4  # stop when a step removes less than this share of the mean ΔE
_ROUNDING = 0.01  # in ΔE: rounds off the cone's tip, where a sample's weight would be infinite
_AT_ONCE = 10_000  # samples, so that their products stay in the cache


def fitted(scene: Scene, fit: Fit) -> Correction:
    """Return one set's corrections, with the axes (variants, lights)."""
    subject, sensors = fit.subject, fit.responses.sensors
    whites = np.maximum(sensors @ subject.signals.white, 1e-300)
    white = np.broadcast_to(subject.white, (*whites.shape[:2], 3))
    matrices = Correction(fit.matrices, whites, white)
    if scene.is_linear:
        return matrices

    surfaces, places = subject.signals.training, scene.capture.places
    if subject.noise:
        surfaces = np.tile(surfaces, (-(-_NOISY_SAMPLES // len(surfaces)), 1))
    # The same draws for every light and camera, so that each is fitted as it would be alone.
    draws = Stream.FITTING_NOISE.generator(0).standard_normal((sensors.shape[2], len(surfaces)))
    step, parts = max(_AT_ONCE // (len(surfaces) * len(sensors)), 1), []
    for first in range(0, sensors.shape[1], step):
        lights = slice(first, first + step)
        clean = rgb = respond(sensors[:, lights], surfaces)
        if subject.noise:
            rgb = clean + fit.responses.deviation(clean, lights) * draws
        true = respond(subject.observer[lights], surfaces) / subject.white[lights, :, None]
        balanced, clean = (
            _pooled(values / whites[:, lights, :, None], places) for values in (rgb, clean)
        )
        parts.append(
            regress(scene.correction, scene.fit_to, balanced, np.tile(true, places), clean)
        )
    arrays = {
        name: np.concatenate([part[name] for part in parts], axis=1).repeat(places, axis=0)
        for name in parts[0]
    }
    if "matrix" in arrays:
        arrays["matrix"] *= white[..., None] / whites[..., None, :]
    return replace(matrices, kind=scene.correction, **arrays)


def _pooled(rgb: Array, places: int) -> Array:
    """Join the samples of each frame's places, which share a correction."""
    return np.concatenate(list(rgb.reshape(-1, places, *rgb.shape[1:]).swapaxes(0, 1)), axis=-1)


def regress(
    kind: CorrectionName, fit_to: FitName, balanced: Array, true: Array, clean: Array
) -> dict[str, Array]:
    """Return a `Correction`'s arrays, from RGB / white and XYZ / white, (…, channels, samples).

    `clean` is the RGB without its noise. A least-squares matrix is not among them.
    """
    true, found = np.broadcast_to(true, (*balanced.shape[:-2], *true.shape[-2:])), {}
    if fit_to != "xyz":
        found["matrix"] = _coefficients(balanced, np.ones(balanced.shape[-2]), true, fit_to)
    if kind == "linear":
        return found
    if kind.startswith("rpcc"):
        shares = clean / np.maximum(clean.sum(axis=-2, keepdims=True), 1e-300)
        is_lit = np.any(clean > 0, axis=-2, keepdims=True)
        ends = shares.min(axis=-1, where=is_lit, initial=1 / 3), shares.max(axis=-1, initial=1 / 3)
        found["gamut"] = np.clip(np.stack(ends, axis=-2), _LEAST_SHARE, 1 - 2 * _LEAST_SHARE)
    if kind == "nhppcc":
        pairs = zip(*(side.reshape(-1, *side.shape[-2:]) for side in (balanced, true)), strict=True)
        found["borders"] = np.reshape([_borders(*pair) for pair in pairs], (*true.shape[:-2], -1))
    expanded = terms(kind, balanced, found.get("borders"))
    if kind == "nhppcc":
        found["coefficients"] = _coefficients(expanded, np.eye(CONES + 1)[-1], true, fit_to)
    elif fit_to == "xyz":  # as published, with white left free
        found["coefficients"] = true @ np.linalg.pinv(expanded)
    else:
        found["coefficients"] = _coefficients(expanded, np.ones(expanded.shape[-2]), true, fit_to)
    return found


def _coefficients(expanded: Array, of_white: Array, true: Array, fit_to: FitName) -> Array:
    """Return the best (…, 3, terms) among those that give white exactly, as a profile must."""
    base = of_white / (of_white @ of_white)
    free = np.linalg.svd(of_white[None])[2][1:]  # the changes that leave white alone
    # In orthonormal terms, least squares is a product, and Gauss-Newton is well conditioned.
    turn, sizes, basis = np.linalg.svd(free @ expanded, full_matrices=False)
    is_kept = sizes > 1e-9 * sizes[..., :1]
    basis, grey = basis * is_kept[..., None], base[None] @ expanded
    weights = (true - grey) @ basis.swapaxes(-1, -2)
    if fit_to != "xyz":
        weights = _least_delta_e(weights, basis, grey, true, fit_to == "delta-e-2000")
    weights = weights / np.where(is_kept, sizes, np.inf)[..., None, :]
    return np.asarray(base + weights @ turn.swapaxes(-1, -2) @ free)


def _least_delta_e(
    weights: Array, basis: Array, grey: Array, true: Array, ciede2000: bool
) -> Array:
    """Lower the mean ΔE of grey + weights · basis by reweighted Gauss-Newton steps."""
    *batch, count, samples = basis.shape
    to_lab = OPPONENTS[..., None]
    if ciede2000:
        to_lab = np.einsum("...ijs,jk->...iks", delta_e_2000_metric(cielab(true)), OPPONENTS)
    metric = np.einsum("...kis,...kjs->...ijs", to_lab, to_lab)
    products = (basis[..., None, :, :] * basis[..., None, :]).reshape(*batch, -1, samples)
    wanted, best, least = compress(true)[0], weights, np.full(batch, np.inf)
    for _ in range(_STEPS):
        compressed, slope = compress(grey + weights @ basis)
        compressed -= wanted
        pull = np.einsum("...ijs,...js->...is", metric, compressed)
        errors = np.sqrt(np.einsum("...is,...is->...s", pull, compressed) + _ROUNDING**2)
        mean = errors.mean(axis=-1)
        # Each fit stops by itself, so it is the same whatever is fitted beside it.
        gains = mean < (1 - _SETTLED) * least
        best = np.where((mean < least)[..., None, None], weights, best)
        least = np.where(gains, mean, 0)
        if not gains.any():
            break
        weighted = slope / errors[..., None, :]
        gradient = (weighted * pull) @ basis.swapaxes(-1, -2)
        curvature = (metric * weighted[..., None, :] * slope[..., None, :, :]).reshape(
            *batch, 9, -1
        )
        blocks = (curvature @ products.swapaxes(-1, -2)).reshape(*batch, 3, 3, count, count)
        hessian = blocks.swapaxes(-2, -3).reshape(*batch, 3 * count, -1) + 1e-9 * np.eye(3 * count)
        step = np.linalg.solve(hessian, gradient.reshape(*batch, -1, 1))
        weights = weights - step.reshape(weights.shape)
    return best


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
