"""Score a filter against the bare camera."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from prefilter_cli.assess.cielab import delta_e_76, delta_e_2000
from prefilter_cli.assess.corrections.regression import REGRESSIONS
from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import STATISTICS, colour_errors, pooled, statistics
from prefilter_cli.assess.snr import noise_figures
from prefilter_cli.study.loading import Study
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.tables import Table

FORMULAE = {"delta_e_76": delta_e_76, "delta_e_2000": delta_e_2000}
_NOISY_SAMPLES = 400_000

Errors = dict[str, list[Array]]  # "native" and "filtered": each set's (formulae, lights, captures)


def fitted_matrices(scene: Scene, transmittance: Array) -> Array:
    """Return each light's matrix, through all the sets, as (lights, 3, 3)."""
    return np.concatenate([fit.matrices[0] for fit in scene.fit(transmittance)])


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


def both_errors(study: Study, scene: Scene, sides: dict[str, Array], correction: str) -> Errors:
    scene = scene.repeated(draws(study, scene))

    def behind(transmittance: Array) -> list[Array]:
        formulae, regression = list(FORMULAE.values()), REGRESSIONS.get(correction)
        return colour_errors(
            scene, transmittance, formulae, seed=study.config.seed, regression=regression
        )

    native = behind(sides["native"])
    is_bare = np.all(sides["filtered"] == 1)
    return {"native": native, "filtered": native if is_bare else behind(sides["filtered"])}


def pooled_statistics(errors: Errors) -> dict[str, Any]:
    return {
        key: {side: summarise(pooled(each, index)) for side, each in errors.items()}
        for index, key in enumerate(FORMULAE)
    }


def counts(scene: Scene) -> dict[str, Any]:
    return {
        "surfaces": sum(len(each.surfaces) for each in scene.sets),
        "lights": sum(len(each.lights) for each in scene.sets),
    }


def by_light(study: Study, errors: Errors, conditions: dict[str, Array]) -> Table:
    table: dict[str, Sequence[Any]] = {"illuminant": list(study.light_names)}
    for index, key in enumerate(FORMULAE):
        for side, sets in errors.items():
            found = [statistics(each[index, 0]) for each in sets]
            for name in STATISTICS:
                table[f"{key}_{side}_{name}"] = np.concatenate(
                    [each[name] for each in found]
                ).tolist()
    return table | {f"condition_{side}": each.tolist() for side, each in conditions.items()}


def under_noise(study: Study, sides: dict[str, Array], correction: str) -> dict[str, Any]:
    scene, count = study.scene, draws(study, study.scene)
    figures = {
        side: noise_figures(scene, each, count, study.config.seed) for side, each in sides.items()
    }
    return {
        **{name: {side: figures[side][name] for side in sides} for name in figures["native"]},
        "draws": count,
        "rho": study.rho,
        "without_noise": pooled_statistics(
            both_errors(study, replace(scene, noise=None), sides, correction)
        ),
    }
