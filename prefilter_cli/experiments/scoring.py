"""Score a filter against the bare camera, and assemble the result that every experiment shares."""

from collections.abc import Sequence
from dataclasses import replace
from math import log2
from typing import Any

import numpy as np

from prefilter_cli.arrays import Array
from prefilter_cli.assess.cielab import delta_e_76, delta_e_2000
from prefilter_cli.assess.correction import LinearCorrection
from prefilter_cli.assess.regression import REGRESSIONS
from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import STATISTICS, colour_errors, pooled, statistics
from prefilter_cli.assess.snr import noise_figures
from prefilter_cli.assess.vora import vora_value
from prefilter_cli.design.solve import Solution
from prefilter_cli.experiments.details import details
from prefilter_cli.experiments.study import Study, independent
from prefilter_cli.result import FORMAT, Result, Table
from prefilter_cli.version import __version__

FORMULAE = {"delta_e_76": delta_e_76, "delta_e_2000": delta_e_2000}
_NOISY_SAMPLES = 400_000
_WORTHWHILE = 0.02  # the share of the error that a filter must remove to be worth having
_DARK = 0.25  # mean transmittance

Errors = dict[str, list[Array]]  # "native" and "filtered": each set's (formulae, lights, surfaces)


def scored(
    study: Study,
    command: str,
    solution: Solution,
    seconds: float,
    *,
    objective: str | None,
    correction: str = "linear",
    summary: dict[str, Any] | None = None,
    tables: dict[str, Table] | None = None,
    views: dict[str, Any] | None = None,
    warnings: Sequence[str] = (),
) -> Result:
    """Return the result for a filter. `summary`, `tables` and `views` are the experiment's own."""
    scene, config, transmittance = study.scene, study.config, solution.transmittance
    sides = {"native": np.ones_like(transmittance), "filtered": transmittance}
    errors = _errors(study, scene, sides, correction)
    matrices = {side: fitted_matrices(scene, each) for side, each in sides.items()}
    conditions = {side: np.minimum(np.linalg.cond(each), 1e300) for side, each in matrices.items()}
    mean = float(transmittance.mean())

    found: dict[str, Any] = {
        "format": FORMAT,
        "version": __version__,
        "command": command,
        "objective": objective,
        "correction": correction,
        **_pooled(errors),
        "vora_value": {
            side: vora_value(scene.camera * each, scene.observer) for side, each in sides.items()
        },
        "transmittance": {
            "min": float(transmittance.min()),
            "mean": mean,
            "max": float(transmittance.max()),
            "exposure_factor": 1 / mean,
            "stops": abs(log2(mean)),
        },
        "condition_number": {
            side: {"median": float(np.median(each)), "max": float(each.max())}
            for side, each in conditions.items()
        },
        "solver": {
            "method": solution.method,
            "iterations": solution.iterations,
            "converged": solution.stop == "converged",
            "stop": solution.stop,
            "seconds": seconds,
        },
        "data": _counts(scene),
    }
    if study.test:
        found["test"] = _counts(study.test) | _pooled(_errors(study, study.test, sides, correction))
    if scene.noise:
        found["noise"] = _under_noise(study, sides, correction)
    means = {side: each["mean"] for side, each in found[formula_key(objective)].items()}
    found["filter_helps"] = means["filtered"] < (1 - _WORTHWHILE) * means["native"]
    found |= summary or {}
    found["inputs"] = study.inputs.records
    found["notes"] = study.inputs.notes
    found["warnings"] = [*study.inputs.warnings, *warnings, *_warnings(study, solution, found)]

    entries = matrices["filtered"].reshape(-1, 9).T.tolist()
    shared: dict[str, Table] = {
        "filter": {
            "wavelength_nm": study.inputs.grid.tolist(),
            "transmittance": transmittance.tolist(),
        },
        "matrices": {"illuminant": list(study.light_names)}
        | dict(zip((f"m{i}{j}" for i in "123" for j in "123"), entries, strict=True)),
        "delta_e": _by_light(study, errors, conditions),
    }
    return Result(
        found,
        config.dump(),
        shared | (tables or {}),
        details(study, solution, errors) | (views or {}),
        config.attachments(),
    )


def formula_key(objective: str | None) -> str:
    """Return the summary's key for the ΔE by which designs for this objective are judged."""
    return "delta_e_2000" if objective == "delta-e-2000" else "delta_e_76"


def fitted_matrices(scene: Scene, transmittance: Array) -> Array:
    """Return each light's matrix, through all the sets, as (lights, 3, 3)."""
    return np.concatenate(
        [LinearCorrection(scene, each).fit(transmittance).matrices for each in scene.sets]
    )


def mean_error(study: Study, transmittance: Array, key: str = "delta_e_76") -> float:
    """Return the mean ΔE that a result would report for this filter."""
    scene = study.scene.repeated(draws(study, study.scene))
    errors = colour_errors(scene, transmittance, [FORMULAE[key]], seed=study.config.seed)
    return float(pooled(errors).mean())


def summarise(errors: Array) -> dict[str, float]:
    return {name: float(value) for name, value in statistics(errors).items()}


def draws(study: Study, scene: Scene) -> int:
    """Return how many times each signal is captured when a filter is scored."""
    asked = study.config.noise.draws if scene.noise and study.config.noise else None
    return asked or scene.draws_for(_NOISY_SAMPLES)


def _errors(study: Study, scene: Scene, sides: dict[str, Array], correction: str) -> Errors:
    scene = scene.repeated(draws(study, scene))

    def behind(transmittance: Array) -> list[Array]:
        formulae, regression = list(FORMULAE.values()), REGRESSIONS.get(correction)
        return colour_errors(
            scene, transmittance, formulae, seed=study.config.seed, regression=regression
        )

    native = behind(sides["native"])
    is_bare = np.all(sides["filtered"] == 1)
    return {"native": native, "filtered": native if is_bare else behind(sides["filtered"])}


def _pooled(errors: Errors) -> dict[str, Any]:
    return {
        key: {side: summarise(pooled(each, index)) for side, each in errors.items()}
        for index, key in enumerate(FORMULAE)
    }


def _counts(scene: Scene) -> dict[str, Any]:
    return {
        "surfaces": sum(len(each.surfaces) for each in scene.sets),
        "lights": sum(len(each.lights) for each in scene.sets),
    }


def _by_light(study: Study, errors: Errors, conditions: dict[str, Array]) -> Table:
    table: dict[str, Sequence[Any]] = {"illuminant": list(study.light_names)}
    for index, key in enumerate(FORMULAE):
        for side, sets in errors.items():
            found = [statistics(each[index]) for each in sets]
            for name in STATISTICS:
                table[f"{key}_{side}_{name}"] = np.concatenate(
                    [each[name] for each in found]
                ).tolist()
    return table | {f"condition_{side}": each.tolist() for side, each in conditions.items()}


def _under_noise(study: Study, sides: dict[str, Array], correction: str) -> dict[str, Any]:
    scene, count = study.scene, draws(study, study.scene)
    figures = {
        side: noise_figures(scene, each, count, study.config.seed) for side, each in sides.items()
    }
    return {
        **{name: {side: figures[side][name] for side in sides} for name in figures["native"]},
        "draws": count,
        "rho": study.rho,
        "without_noise": _pooled(_errors(study, replace(scene, noise=None), sides, correction)),
    }


def _warnings(study: Study, solution: Solution, summary: dict[str, Any]) -> list[str]:
    found = []
    if solution.stop == "iteration-limit":
        found.append(
            f"{solution.method} stopped after {solution.iterations} iterations without converging; "
            "raise solver.iterations to go on"
        )
    elif solution.stop == "stalled":
        found.append(
            f"{solution.method} stalled after {solution.iterations} iterations without converging; "
            "try another solver.method or solver.start, or a larger solver.tolerance"
        )
    if not independent(study.scene.camera * solution.transmittance):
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
            f"the filter passes only {light['mean']:.0%} of the light, a cost of "
            f"{light['stops']:.1f} stops; raise filter.min or filter.mean for a brighter one"
        )
    return found
