"""Simulated chart photos, honest and not, and what the estimate makes of them."""

from dataclasses import replace

import numpy as np

from prefilter_cli.assess.captures import OneShot
from prefilter_cli.assess.estimation.estimate import estimate
from prefilter_cli.assess.estimation.verification import verify
from scripts.simulation import GRID, camera, centred, designed_for, load, score, shoot


def _edited(edit):
    def photos(truth, random):
        photo = shoot(truth, random)
        return [replace(photo, rgb=edit(photo.rgb))]

    return photos


def _named_d65(light):
    def photos(truth, random):
        return [replace(shoot(truth, random, light), illumination=load("D65", "illuminant")[0])]

    return photos


def _filter(name, shape="mean ≥ 0.5"):
    return designed_for(name, shape, 5)


HONEST = {
    "1 % noise": lambda truth, random: [shoot(truth, random)],
    "rough": lambda truth, random: [shoot(truth, random, noise=0.03, flare=0.02, uneven=0.15)],
    "three lights": lambda truth, random: [shoot(truth, random, n) for n in ("D65", "A", "FL11")],
}
MISMATCHED = {
    "reversed": _edited(lambda rgb: rgb[::-1]),
    "BGR": _edited(lambda rgb: rgb[:, ::-1]),
    "gamma": _edited(lambda rgb: rgb ** (1 / 2.2)),
    **{f"{light} named D65": _named_d65(light) for light in ("A", "FL11")},
    "D50 named D65, beside D65": lambda *both: [shoot(*both), *_named_d65("D50")(*both)],
    "a filter not stated": lambda truth, random: [shoot(truth * _filter("canon-40d"), random)],
}


def doubted(cases, photos, seed=1):
    """Return how many of the cameras' photos get a warning."""
    random = np.random.default_rng(seed)
    verdicts = [estimate(prior, photos(truth, random), GRID).verdict for prior, truth in cases]
    return sum(not verdict.belongs for verdict in verdicts)


def shifted(part, nanometres):
    return np.interp(GRID - nanometres, GRID, part)


def verified(own, part, truth, random, **flaws):
    """Verify a design for the camera `own` with a white-balanced photo by the sensors `truth`."""
    photo = shoot(truth, random, **flaws)
    photo = replace(photo, rgb=photo.rgb / photo.rgb[19])
    prior = centred(camera(own), GRID)
    return verify(
        prior,
        OneShot(prior.curves[None]),
        part,
        load("cie-1931", "observer"),
        [photo],
        GRID,
        random,
    )


def refit_errors(made, pairs, every=1, **flaws):
    """Return ΔE*ab on the SFU surfaces with the design's matrices, the refit's and the best.

    Each set of curves is first given the true channel balance under D65, as white balance would.
    """
    random, (light,) = np.random.default_rng(0), load("D65", "illuminant")
    rows = []
    for own, true in pairs:
        part = _filter(own)
        truth = camera(true) * made(part)
        refit = verified(own, part, truth, random, **flaws).refit
        assumed = [
            curves * (truth @ light / (curves @ light))[:, None]
            for curves in (camera(own) * part, refit.curves, truth)
        ]
        rows.append([score(truth, curves, every) for curves in assumed])
    return np.mean(rows, axis=0)
