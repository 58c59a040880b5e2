"""Assemble the result that every experiment shares, with its warnings."""

from collections.abc import Sequence
from math import log2
from statistics import fmean
from typing import Any

import numpy as np

from prefilter_cli.assess.vora import vora_value
from prefilter_cli.result.model import FORMAT, Result, formula_key
from prefilter_cli.scoring.details import shared_details
from prefilter_cli.scoring.effort import Effort
from prefilter_cli.scoring.errors import (
    both_errors,
    by_light,
    counts,
    fitted_matrices,
    pooled_statistics,
    under_noise,
)
from prefilter_cli.study.loading import Study, independent
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.tables import Table
from prefilter_cli.support.version import __version__

_WORTHWHILE = 0.02  # the share of the error that a filter must remove to be worth having
_DARK = 0.25  # mean transmittance
_HIDDEN_STOPS = 0.4


def scored(
    study: Study,
    command: str,
    transmittance: Array,
    effort: Effort,
    *,
    objective: str | None,
    correction: str = "linear",
    summary: dict[str, Any] | None = None,
    tables: dict[str, Table] | None = None,
    details: dict[str, Any] | None = None,
    warnings: Sequence[str] = (),
) -> Result:
    """Return a filter's result. `summary`, `tables` and `details` are the experiment's own."""
    scene, config = study.scene, study.config
    sides = {"native": np.ones_like(transmittance), "filtered": transmittance}
    errors = both_errors(study, scene, sides, correction)
    matrices = {side: fitted_matrices(scene, each) for side, each in sides.items()}
    conditions = {side: np.minimum(np.linalg.cond(each), 1e300) for side, each in matrices.items()}
    mean, passed = (
        float(transmittance.mean()),
        scene.camera @ transmittance / scene.camera.sum(axis=1),
    )

    found: dict[str, Any] = {
        "format": FORMAT,
        "version": __version__,
        "command": command,
        "objective": objective,
        "correction": correction,
        **pooled_statistics(errors),
        "vora_value": {
            side: vora_value(scene.camera * each, scene.observer) for side, each in sides.items()
        },
        "transmittance": {
            "min": float(transmittance.min()),
            "mean": mean,
            "max": float(transmittance.max()),
            "exposure_factor": 1 / mean,
            "stops": abs(log2(mean)),
            "channel_stops": [abs(log2(max(each, 1e-30))) for each in passed],
        },
        "condition_number": {
            side: {"median": float(np.median(each)), "max": float(each.max())}
            for side, each in conditions.items()
        },
        "solver": {
            "method": effort.method,
            "iterations": effort.iterations,
            "converged": effort.stop == "converged",
            "stop": effort.stop,
            "seconds": effort.seconds,
        },
        "data": counts(scene),
    }
    if study.test:
        found["test"] = counts(study.test) | pooled_statistics(
            both_errors(study, study.test, sides, correction)
        )
    if scene.noise:
        found["noise"] = under_noise(study, sides, correction)
    means = {side: each["mean"] for side, each in found[formula_key(objective)].items()}
    found["filter_helps"] = means["filtered"] < (1 - _WORTHWHILE) * means["native"]
    found |= summary or {}
    found["inputs"] = study.inputs.records
    found["notes"] = list(study.inputs.notes)
    if objective == "xyz" != config.objective:
        found["notes"].append(f"solver.method is {config.solver.method}, so the objective is xyz")
    found["warnings"] = [
        *study.inputs.warnings,
        *warnings,
        *_warnings(study, transmittance, effort, found),
    ]

    entries = matrices["filtered"].reshape(-1, 9).T.tolist()
    shared: dict[str, Table] = {
        "filter": {
            "wavelength_nm": study.inputs.grid.tolist(),
            "transmittance": transmittance.tolist(),
        },
        "matrices": {"illuminant": list(study.light_names)}
        | dict(zip((f"m{i}{j}" for i in "123" for j in "123"), entries, strict=True)),
        "delta_e": by_light(study, errors, conditions),
    }
    return Result(
        found,
        config.dump(),
        shared | (tables or {}),
        shared_details(study, transmittance, effort, errors) | (details or {}),
        config.attachments(),
    )


def _warnings(
    study: Study, transmittance: Array, effort: Effort, summary: dict[str, Any]
) -> list[str]:
    found = []
    if effort.stop == "iteration-limit":
        found.append(
            f"{effort.method} stopped after {effort.iterations} iterations without converging; "
            "raise solver.iterations to go on"
        )
    elif effort.stop == "stalled":
        found.append(
            f"{effort.method} stalled after {effort.iterations} iterations without converging; "
            "try another solver.method or solver.start, or a larger solver.tolerance"
        )
    if not independent(study.scene.camera * transmittance):
        found.append("the filter leaves fewer than three independent channels")
    if summary["objective"] is None:
        return found
    light = summary["transmittance"]
    if not summary["filter_helps"]:
        where = "at this noise level" if study.scene.noise else "here"
        found.append(
            f"no filter is the better choice {where}: the best one found removes less than "
            f"{_WORTHWHILE:.0%} of the bare camera's error"
        )
    elif light["mean"] < _DARK:
        found.append(
            f"the filter passes only {light['mean']:.0%} of the light, and costs the camera's "
            f"channels {fmean(light['channel_stops']):.1f} stops; "
            "raise filter.min or filter.mean for a brighter one"
        )
    elif fmean(light["channel_stops"]) > light["stops"] + _HIDDEN_STOPS:
        found.append(
            f"the camera's channels lose {fmean(light['channel_stops']):.1f} stops on average, "
            "more than the mean transmittance suggests: much of what passes is light that they "
            "barely see"
        )
    return found
