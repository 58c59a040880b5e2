"""What the report draws besides the tables, so that a result folder needs no input to be shown."""

from dataclasses import replace
from typing import Any

import numpy as np

from prefilter_cli.assess.cielab import cielab, delta_e_76
from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import colour_errors, pooled
from prefilter_cli.assess.signals import SignalSet
from prefilter_cli.assess.snr import noise_figures
from prefilter_cli.config.source import Source
from prefilter_cli.scoring.effort import Effort
from prefilter_cli.study.inputs import Inputs
from prefilter_cli.study.loading import Study
from prefilter_cli.support.arrays import Array

_BINS, _WORST, _HISTORY, _NOISE_SAMPLES = 60, 8, 500, 10_000


def shared_details(
    study: Study, transmittance: Array, effort: Effort, errors: dict[str, list[Array]]
) -> dict[str, Any]:
    sides = {"native": np.ones_like(transmittance), "filtered": transmittance}
    return {
        "sensitivities": _sensitivities(study.scene, sides),
        "histogram": _histogram(errors),
        "worst": _worst(study, errors),
        **({"swatches": _swatches(study, study.reflective, sides)} if study.reflective else {}),
        **({"convergence": _convergence(effort.history)} if effort.history else {}),
        **({"noise_curve": _noise_curve(study, sides)} if study.scene.noise else {}),
    }


def _sensitivities(scene: Scene, sides: dict[str, Array]) -> dict[str, Any]:
    """The camera's curves, and their best linear fit to the observer's on each side."""
    fits = {side: scene.ignorant().fit(each)[0] for side, each in sides.items()}
    corrected = {
        side: (fit.matrices @ fit.responses.sensors)[0, 0].tolist() for side, fit in fits.items()
    }
    return {"camera": scene.camera.tolist(), "observer": scene.observer.tolist(), **corrected}


def _histogram(errors: dict[str, list[Array]]) -> dict[str, Any]:
    """Shares of the samples by ΔE*ab. The last bin holds all beyond it."""
    values = {side: pooled(each) for side, each in errors.items()}
    top = max(4 * max(float(each.mean()) for each in values.values()), 1e-6)
    shares = {
        side: (np.histogram(np.minimum(each, top), _BINS, (0, top))[0] / len(each)).tolist()
        for side, each in values.items()
    }
    return {"edges": np.linspace(0, top, _BINS + 1).tolist(), **shares}


def _worst(study: Study, errors: dict[str, list[Array]]) -> list[dict[str, Any]]:
    """The surfaces with the greatest filtered ΔE*ab, as a mean over lights and draws."""
    found = []
    for index, names in enumerate(study.surface_names):
        means = {
            side: each[index][0].reshape(-1, len(names)).mean(axis=0)
            for side, each in errors.items()
        }
        found += [
            {
                "name": names[i],
                **{side: float(each[i]) for side, each in means.items()},
                "reflectance": study.scene.sets[index].surfaces[i].tolist(),
            }
            for i in np.argsort(-means["filtered"])[:_WORST]
        ]
    return sorted(found, key=lambda each: -each["filtered"])[:_WORST]


def _swatches(study: Study, signals: SignalSet, sides: dict[str, Array]) -> dict[str, Any]:
    """The ColorChecker under D65, corrected by a matrix fitted to the training surfaces."""
    inputs = Inputs(study.inputs.grid)
    chart = inputs.one(Source(file="colorchecker", extrapolate="hold"), "reflectance", "chart")
    daylight = inputs.one(Source(file="D65", extrapolate="hold"), "illuminant", "light").values
    scene = replace(study.scene, sets=(SignalSet.of(signals.training, daylight),), noise=None)
    fits = {side: scene.fit(each)[0] for side, each in sides.items()}
    sensors = {"true": scene.subjects[0].observer} | {
        side: (fit.matrices @ fit.responses.sensors)[0] for side, fit in fits.items()
    }
    white = scene.subjects[0].white.T
    relative = {side: each[0] @ chart.values.T / white for side, each in sensors.items()}
    return {
        "names": list(chart.names),
        "relative_xyz": {side: each.T.tolist() for side, each in relative.items()},
        "delta_e_76": {
            side: delta_e_76(cielab(relative["true"]), cielab(relative[side])).tolist()
            for side in sides
        },
    }


def _noise_curve(study: Study, sides: dict[str, Array]) -> dict[str, Any]:
    """Mean ΔE*ab on a subsample, from three stops less light to five more."""
    assert study.scene.noise
    scene = study.scene.thinned(_NOISE_SAMPLES)
    found: dict[str, list[float]] = {"snr_db": [], **{side: [] for side in sides}}
    for stops in range(-3, 6):
        lit = replace(scene, noise=study.scene.noise.exposed(2.0**stops))
        found["snr_db"].append(noise_figures(lit, sides["native"], 1, 0)["snr_db"])
        lit = lit.repeated(lit.draws_for(_NOISE_SAMPLES))
        for side, each in sides.items():
            found[side].append(float(pooled(colour_errors(lit, each)).mean()))
    return found


def _convergence(history: tuple[float, ...]) -> dict[str, Any]:
    """The first steps, then ever fewer of the rest, and always the last."""
    steps = list(range(len(history)))
    if len(steps) > _HISTORY:
        steps = sorted({round(each) - 1 for each in np.geomspace(1, len(steps), _HISTORY)})
    return {"iteration": steps, "objective": [history[i] for i in steps]}
