"""Measure the figures of docs/estimating-curves.md. It needs the public data.

Run as `python -m scripts.measure_estimates [--captures FOLDER] [SECTION ...]`.
"""

import argparse
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from prefilter_cli.assess.captures import OneShot
from prefilter_cli.assess.estimation.estimate import estimate
from prefilter_cli.assess.estimation.priors import Prior, centred
from prefilter_cli.assess.estimation.verification import verify
from scripts.simulation import (
    FILTERS,
    GRID,
    PAIRS,
    both_ways,
    camera,
    d3x_photo,
    design,
    designed_for,
    load,
    names,
    rawtoaces_prior,
    rms_error,
    score,
    shoot,
)

TWINS = tuple(second for _, second in PAIRS[:5])
ROUGH = {"flare": 0.01, "uneven": 0.05}


def unknown_cameras(without=()):
    """Return (prior, true curves) for the papers' 28 cameras."""
    return [(rawtoaces_prior(without), camera(name)) for name in names("filterdesign/*")]


def listed_cameras():
    """Return (prior, true curves) for each laboratory pair, both ways round."""
    return [(centred(camera(own), GRID), camera(other)) for own, other in both_ways()]


def accuracy(cases, lights=("D65",), every=1, seed=0, **flaws):
    """Return a row a camera: RMS error, then ΔE*ab bare, designed on the estimate and expected."""
    random = np.random.default_rng(seed)
    rows = []
    for prior, truth in cases:
        found = estimate(prior, [shoot(truth, random, light, **flaws) for light in lights], GRID)
        part = design(found.curves, every=every)
        scored = truth, truth * part, found.draws(16, random) * part
        errors = [np.mean(score(sensors, every=every)) for sensors in scored]
        rows.append([rms_error(found.curves, truth), *errors])
    return np.array(rows)


def print_accuracy():
    print("RMS error; ΔE bare, designed, expected; worst designed / bare; expected / designed")
    runs = {
        "one photo": lambda: accuracy(unknown_cameras()),
        "one photo, other noise": lambda: accuracy(unknown_cameras(), seed=1),
        "no twins in the prior": lambda: accuracy(unknown_cameras(TWINS)),
        "flare and uneven light": lambda: accuracy(unknown_cameras(), **ROUGH),
        "three photos": lambda: accuracy(unknown_cameras(), ("D65", "A", "FL11")),
        "twelve pairs": lambda: accuracy(listed_cameras()),
    }
    for label, run in runs.items():
        rows = run()
        worst, ratios = (rows[:, 2] / rows[:, 1]).max(), rows[:, 3] / rows[:, 2]
        spread = f"{ratios.min():.2f} to {ratios.max():.2f}"
        print(f"{label}: {rows.mean(axis=0).round(3)}; {worst:.2f}; {spread}", flush=True)


def print_real_photo(captures):
    found = estimate(rawtoaces_prior(), [d3x_photo(captures)], GRID)
    for label, curves in (("the prior's mean", rawtoaces_prior().curves), ("D3x", found.curves)):
        truth = camera("nikon-d3x")
        print(
            f"{label}: RMS {rms_error(curves, truth):.4f}, ΔE {score(truth * design(curves)):.2f}"
        )
    print(f"misfit {found.misfits[0]:.3f}, {found.verdict}, doubts {found.verdict.doubts}")


def _edited(edit):
    def photos(truth, random):
        photo = shoot(truth, random)
        return [replace(photo, rgb=edit(photo.rgb, np.arange(24)[:, None] == random.integers(24)))]

    return photos


def _named_d65(light):
    def photos(truth, random):
        return [replace(shoot(truth, random, light), illumination=load("D65", "illuminant")[0])]

    return photos


def _filter(name, shape="mean ≥ 0.5"):
    return designed_for(name, shape, 5)


HONEST = {
    "1 % noise": lambda truth, random: [shoot(truth, random)],
    "no noise": lambda truth, random: [shoot(truth, random, noise=0)],
    "rough": lambda truth, random: [shoot(truth, random, noise=0.03, flare=0.02, uneven=0.15)],
    "A": lambda truth, random: [shoot(truth, random, "A")],
    "three lights": lambda truth, random: [shoot(truth, random, n) for n in ("D65", "A", "FL11")],
}
MISMATCHED = {
    "reversed": _edited(lambda rgb, _: rgb[::-1]),
    "BGR": _edited(lambda rgb, _: rgb[:, ::-1]),
    "gamma": _edited(lambda rgb, _: rgb ** (1 / 2.2)),
    "one patch in shadow": _edited(lambda rgb, one: rgb * (1 - 0.3 * one)),
    "white-balanced": _edited(lambda rgb, _: rgb / rgb[19]),
    **{f"{light} named D65": _named_d65(light) for light in ("A", "FL11", "LED-B3", "D50")},
    "D50 named D65, beside D65": lambda *both: [shoot(*both), *_named_d65("D50")(*both)],
    "a filter not stated": lambda truth, random: [shoot(truth * _filter("canon-40d"), random)],
}


def doubted(cases, photos, seed=1):
    """Return how many of the cameras' photos get a warning."""
    random = np.random.default_rng(seed)
    verdicts = [estimate(prior, photos(truth, random), GRID).verdict for prior, truth in cases]
    return sum(not verdict.belongs for verdict in verdicts)


def print_verdicts():
    print("warned: of 28 with the population prior, and of 12 with the other laboratory's curves")
    for label, photos in (HONEST | MISMATCHED).items():
        print(f"{label}: {doubted(unknown_cameras(), photos)}, {doubted(listed_cameras(), photos)}")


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


def print_decisions():
    random = np.random.default_rng(1)
    parts = {
        "as designed": lambda part: part,
        "absent": lambda part: 1,
        "shifted 3 nm": lambda part: shifted(part, 3),
        "shifted 15 nm": lambda part: shifted(part, 15),
    }
    for flaws in ({"noise": 0}, {"noise": 0.01}, ROUGH, {"noise": 0.03}):
        for label, made in parts.items():
            for whose in ("own", "other"):
                found = [
                    verified(own, part, camera(true) * made(part), random, **flaws)
                    for own, other in both_ways()
                    for true in [own if whose == "own" else other]
                    for part in (_filter(own, shape) for shape in FILTERS)
                ]
                means = np.mean(
                    [(one.measured[0].mean(), one.predicted[0].mean()) for one in found], 0
                )
                findings = dict(Counter(one.finding for one in found))
                print(f"{flaws}, {label}, {whose} curves: {means.round(2)} {findings}", flush=True)


def print_first_run():
    """Estimate a camera, design for the estimate, and verify against its own uncertainty."""
    random, observer = np.random.default_rng(2), load("cie-1931", "observer")
    findings = Counter()
    for prior, truth in unknown_cameras():
        found = estimate(prior, [shoot(truth, random)], GRID)
        known, part = Prior(found.curves, found.factor), design(found.curves, every=5)
        for noise in (0, 0.01):
            for label, sensors in (("as designed", truth * part), ("absent", truth)):
                photo = shoot(sensors, random, noise=noise)
                outcome = verify(
                    known, OneShot(known.curves[None]), part, observer, [photo], GRID, random
                )
                findings[label, noise, outcome.finding] += 1
    print(*sorted(findings.items()), sep="\n")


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


def print_refits():
    parts = {
        "as designed": lambda part: part,
        "shifted 3 nm": lambda part: shifted(part, 3),
        "ripple of 3 %": lambda part: np.clip(part + 0.03 * np.sin(GRID / 15), 0, 1),
    }
    print("ΔE with the design's matrices, the refitted ones and the best; own curves, then other")
    for flaws in ({"noise": 0.002}, {"noise": 0.01}):
        for label, made in parts.items():
            same = refit_errors(made, [(own, own) for own, _ in both_ways()], **flaws)
            other = refit_errors(made, both_ways(), **flaws)
            print(f"{flaws}, {label}: {same.round(2)} {other.round(2)}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--captures", type=Path, default=Path("../shared/captures"))
    parser.add_argument("sections", nargs="*", help="the keys of `sections`; default: all")
    arguments = parser.parse_args()
    sections = {
        "accuracy": print_accuracy,
        "real": lambda: print_real_photo(arguments.captures),
        "verdicts": print_verdicts,
        "decisions": print_decisions,
        "first-run": print_first_run,
        "refits": print_refits,
    }
    for name in arguments.sections or sections:
        sections[name]()


if __name__ == "__main__":
    main()
