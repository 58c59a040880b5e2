"""Measure the figures of docs/estimating-curves.md. It needs the public data.

Run as `python -m scripts.measure_estimates [--captures FOLDER] [SECTION ...]`.
"""

import argparse
from pathlib import Path

import numpy as np

from prefilter_cli.assess.estimation import factors
from prefilter_cli.assess.estimation.estimate import estimate
from scripts.simulation import (
    GRID,
    both_ways,
    camera,
    centred,
    d3x_photo,
    design,
    names,
    rawtoaces_prior,
    rms_error,
    score,
    shoot,
)

ROUGH = {"flare": 0.01, "uneven": 0.05}


def unknown_cameras():
    """Return (prior, true curves) for the papers' 28 cameras."""
    return [(rawtoaces_prior(), camera(name)) for name in names("filterdesign/*")]


def listed_cameras():
    """Return (prior, true curves) for each laboratory pair, both ways round."""
    return [(centred(camera(own), GRID), camera(other)) for own, other in both_ways()]


def accuracy(cases, lights=("D65",), every=1, **flaws):
    """Return a row a camera: RMS error, then ΔE*ab bare, designed on the estimate and expected."""
    random = np.random.default_rng(0)
    rows = []
    for prior, truth in cases:
        found = estimate(prior, [shoot(truth, random, light, **flaws) for light in lights], GRID)
        part = design(found.curves, every=every)
        scored = truth, truth * part, factors.draws(found.curves, found.factor, 16, random) * part
        errors = [np.mean(score(sensors, every=every)) for sensors in scored]
        rows.append([rms_error(found.curves, truth), *errors])
    return np.array(rows)


def print_accuracy():
    print("RMS error; ΔE bare, designed, expected; expected / designed")
    runs = {
        "one photo": lambda: accuracy(unknown_cameras()),
        "flare and uneven light": lambda: accuracy(unknown_cameras(), **ROUGH),
        "three photos": lambda: accuracy(unknown_cameras(), ("D65", "A", "FL11")),
        "twelve pairs": lambda: accuracy(listed_cameras()),
    }
    for label, run in runs.items():
        rows = run()
        ratios = rows[:, 3] / rows[:, 2]
        spread = f"{ratios.min():.2f} to {ratios.max():.2f}"
        print(f"{label}: {rows.mean(axis=0).round(3)}; {spread}", flush=True)


def print_real_photo(captures):
    found = estimate(rawtoaces_prior(), [d3x_photo(captures)], GRID)
    truth = camera("nikon-d3x")
    error = score(truth * design(found.curves))
    print(f"D3x: RMS {rms_error(found.curves, truth):.4f}, ΔE {error:.2f}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--captures", type=Path, default=Path("../shared/captures"))
    parser.add_argument("sections", nargs="*", help="the keys of `sections`; default: all")
    arguments = parser.parse_args()
    sections = {
        "accuracy": print_accuracy,
        "real": lambda: print_real_photo(arguments.captures),
    }
    for name in arguments.sections or sections:
        sections[name]()


if __name__ == "__main__":
    main()
