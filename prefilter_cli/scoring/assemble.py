"""Assemble the result that every design shares."""

from collections.abc import Sequence
from math import log2

import numpy as np

from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.vora import vora_value
from prefilter_cli.result.details import Details
from prefilter_cli.result.figures import by_side, formula_key
from prefilter_cli.result.model import FORMAT, Result
from prefilter_cli.result.summary import Condition, Sections, Summary, Transmittance
from prefilter_cli.scoring.details import shared_details
from prefilter_cli.scoring.effort import Effort
from prefilter_cli.scoring.errors import Trial, by_light, counts, pooled_statistics, under_noise
from prefilter_cli.scoring.warnings import WORTHWHILE, design_warnings
from prefilter_cli.study.model import Study
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.tables import Table
from prefilter_cli.support.version import __version__


def scored(
    study: Study,
    command: str,
    curve: Array,
    effort: Effort,
    *,
    objective: str | None,
    correction: str = "linear",
    sections: Sections | None = None,
    tables: dict[str, Table] | None = None,
    details: Details | None = None,
    notes: Sequence[str] = (),
    warnings: Sequence[str] = (),
) -> Result:
    """Return a design's result. `sections` and all after it are the experiment's own."""
    config, trial = study.config, Trial(study.scene, curve, correction)
    samples, matrices = trial.samples(study), trial.both(_matrices)
    conditions = by_side(matrices, lambda fitted: np.minimum(np.linalg.cond(fitted), 1e300))
    errors = pooled_statistics(samples)
    judged = errors[formula_key(objective)]

    shared: Sections = {}
    if study.test:
        tested = Trial(study.test, curve, correction).samples(study)
        shared["test"] = {**counts(study.test), **pooled_statistics(tested)}
    if study.scene.noise:
        shared["noise"] = under_noise(study, trial)
    summary: Summary = {
        "format": FORMAT,
        "version": __version__,
        "command": command,
        "objective": objective,
        "correction": correction,
        "delta_e_76": errors["delta_e_76"],
        "delta_e_2000": errors["delta_e_2000"],
        "vora_value": trial.both(_vora_value),
        "transmittance": light_lost(study.scene, curve),
        "condition_number": by_side(conditions, _condition),
        "solver": {
            "method": effort.method,
            "iterations": effort.iterations,
            "converged": effort.stop == "converged",
            "stop": effort.stop,
            "seconds": effort.seconds,
        },
        "data": counts(study.scene),
        **shared,
        "filter_helps": judged["filtered"]["mean"] < (1 - WORTHWHILE) * judged["native"]["mean"],
        **(sections or Sections()),
        "inputs": dict(study.records),
        "notes": [*study.notes, *notes],
        "warnings": [*study.warnings, *warnings],
    }
    was_forced = objective == "xyz" and config.objective != "xyz"
    if was_forced:
        summary["notes"].append(f"solver.method is {config.solver.method}, so the objective is xyz")
    summary["warnings"] += design_warnings(study, curve, effort, summary)

    every_design: dict[str, Table] = {
        "filter": {"wavelength_nm": study.grid.tolist(), "transmittance": curve.tolist()},
        "matrices": _matrix_table(study, matrices["filtered"]),
        "delta_e": by_light(study, samples, conditions),
    }
    return Result(
        summary,
        config.dump(),
        every_design | (tables or {}),
        {**shared_details(study, trial, samples, effort.history), **(details or Details())},
        config.attachments(),
    )


def light_lost(scene: Scene, transmittance: Array) -> Transmittance:
    mean = float(transmittance.mean())
    passed = scene.camera @ transmittance / scene.camera.sum(axis=1)
    return {
        "min": float(transmittance.min()),
        "mean": mean,
        "max": float(transmittance.max()),
        "exposure_factor": 1 / mean,
        "stops": abs(log2(mean)),
        "channel_stops": [abs(log2(max(share, 1e-30))) for share in passed],
    }


def _matrices(scene: Scene, curve: Array) -> Array:
    """Return the matrices through all the sets, as (variants, lights, 3, channels)."""
    return np.concatenate([fit.matrices for fit in scene.fit(curve)], axis=1)


def _matrix_table(study: Study, matrices: Array) -> Table:
    entries = {
        f"m{row + 1}{channel + 1}": matrices[:, :, row, channel].ravel().tolist()
        for row, channel in np.ndindex(matrices.shape[2:])
    }
    return {"illuminant": list(study.light_names), **entries}


def _vora_value(scene: Scene, curve: Array) -> float:
    flat_light = np.ones((1, scene.observer.shape[1]))
    variants = scene.capture.sensors(curve, flat_light)[:, 0]
    return float(np.mean([vora_value(sensors, scene.observer) for sensors in variants]))


def _condition(numbers: Array) -> Condition:
    return {"median": float(np.median(numbers)), "max": float(numbers.max())}
