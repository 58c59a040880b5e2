"""What the report draws besides the tables, so that a result folder needs no input to be shown."""

from dataclasses import replace
from itertools import chain

import numpy as np

from prefilter_cli.assess.cielab import cielab, delta_e_76
from prefilter_cli.assess.measures import noise_figures
from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import colour_errors, corrections, pooled
from prefilter_cli.assess.signals import SignalSet
from prefilter_cli.result.details import (
    Convergence,
    Details,
    Histogram,
    NoiseCurve,
    Sensitivities,
    Surface,
    Swatches,
)
from prefilter_cli.result.summary import by_side
from prefilter_cli.scoring.errors import Samples, Trial, surface_means
from prefilter_cli.scoring.expected import CHECK_CHART
from prefilter_cli.study.inputs import Inputs
from prefilter_cli.study.model import Study
from prefilter_cli.support.arrays import Array

_BINS, _WORST, _HISTORY, _NOISE_SAMPLES = 60, 8, 500, 10_000


def shared_details(
    study: Study, trial: Trial, samples: Samples, history: tuple[float, ...]
) -> Details:
    details: Details = {
        "sensitivities": _sensitivities(trial),
        "histogram": _histogram(samples),
        "worst": _worst(study, samples),
    }
    if study.reflective:
        details["swatches"] = _swatches(study, study.reflective, trial)
    if history:
        details["convergence"] = _convergence(history)
    if trial.scene.noise:
        details["noise_curve"] = _noise_curve(trial)
    return details


def _corrected(scene: Scene, curve: Array) -> Array:
    """Return the first camera's sensors under the first light, times their matrix."""
    fit = scene.fit(curve)[0]
    return np.asarray(fit.matrices[0, 0] @ fit.responses.sensors[0, 0])


def _sensitivities(trial: Trial) -> Sensitivities:
    """The camera's curves, and their best linear fit to the observer's on each side."""
    fitted = trial.both(lambda scene, curve: _corrected(scene.ignorant(), curve))
    return {
        "camera": trial.scene.camera.tolist(),
        "observer": trial.scene.observer.tolist(),
        "native": fitted["native"].tolist(),
        "filtered": fitted["filtered"].tolist(),
    }


def _histogram(samples: Samples) -> Histogram:
    """Shares of the samples by ΔE*ab. The last bin holds all beyond it."""
    errors = by_side(samples, pooled)
    top = max(4 * float(errors["native"].mean()), 4 * float(errors["filtered"].mean()), 1e-6)

    def shares(values: Array) -> list[float]:
        counts = np.histogram(np.minimum(values, top), _BINS, (0, top))[0]
        return [float(count / len(values)) for count in counts]

    return {
        "edges": np.linspace(0, top, _BINS + 1).tolist(),
        "native": shares(errors["native"]),
        "filtered": shares(errors["filtered"]),
    }


def _worst(study: Study, samples: Samples) -> list[Surface]:
    """The surfaces with the greatest filtered ΔE*ab, as a mean over lights and draws."""
    means, names = surface_means(samples, 0, study.surface_names), list(chain(*study.surface_names))
    surfaces = list(chain(*(signals.surfaces for signals in study.scene.sets)))
    return [
        {
            "name": names[i],
            "native": float(means["native"][i]),
            "filtered": float(means["filtered"][i]),
            "reflectance": surfaces[i].tolist(),
        }
        for i in np.argsort(-means["filtered"])[:_WORST]
    ]


def _swatches(study: Study, signals: SignalSet, trial: Trial) -> Swatches:
    """The ColorChecker under one of the set's lights, D65 or else the first, as corrected."""
    chart = Inputs(study.grid).one(CHECK_CHART, "reflectance", "chart")
    names = study.names_of(signals)
    light = names.index("D65") if "D65" in names else 0
    one = replace(signals, lights=signals.lights[[light]], targets=signals.targets[[light]])
    scene = trial.scene.looking_at(one)
    subject = scene.subjects[0]
    true = subject.observer[0] @ chart.values.T / subject.white.T

    def corrected(scene: Scene, curve: Array) -> Array:
        rgb = scene.capture.sensors(curve, one.lights)[0, 0] @ chart.values.T
        return corrections(scene, curve)[0][0, 0].relative(rgb)

    seen = replace(trial, scene=scene).both(corrected)
    is_converted = not np.array_equal(one.lights, one.targets)
    return {
        "light": names[light] + (", corrected to the target light" if is_converted else ""),
        "names": list(chart.names),
        "relative_xyz": {
            "true": true.T.tolist(),
            "native": seen["native"].T.tolist(),
            "filtered": seen["filtered"].T.tolist(),
        },
        "delta_e_76": by_side(seen, lambda xyz: delta_e_76(cielab(true), cielab(xyz)).tolist()),
    }


def _noise_curve(trial: Trial) -> NoiseCurve:
    """Mean ΔE*ab on a subsample, from three stops less light to five more."""
    assert trial.scene.noise

    def mean(scene: Scene, curve: Array) -> float:
        errors = colour_errors(scene, curve)
        return float(pooled(errors).mean())

    thinned = trial.scene.thinned(_NOISE_SAMPLES)
    found: NoiseCurve = {"snr_db": [], "native": [], "filtered": []}
    for stops in range(-3, 6):
        lit = replace(thinned, noise=trial.scene.noise.exposed(2.0**stops))
        bare = lit.native()
        found["snr_db"].append(noise_figures(bare, bare.capture.clear, 1, 0).snr_db)
        drawn = replace(trial, scene=lit.repeated(lit.draws_for(_NOISE_SAMPLES)))
        errors = drawn.both(mean)
        found["native"].append(errors["native"])
        found["filtered"].append(errors["filtered"])
    return found


def _convergence(history: tuple[float, ...]) -> Convergence:
    """The first steps, then ever fewer of the rest, and always the last."""
    steps = list(range(len(history)))
    if len(steps) > _HISTORY:
        steps = sorted({round(step) - 1 for step in np.geomspace(1, len(steps), _HISTORY)})
    return {"iteration": steps, "objective": [history[step] for step in steps]}
