"""Score a design against the bare camera."""

from collections.abc import Callable, Sequence, Sized
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, product
from math import log2
from typing import Any

import numpy as np

from prefilter_cli.assess.cielab import delta_e_76, delta_e_2000
from prefilter_cli.assess.correction import Correction
from prefilter_cli.assess.measures import noise_figures
from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import Formula, colour_errors, corrections, pooled, statistics
from prefilter_cli.result.summary import (
    SIDES,
    STATISTICS,
    CameraScores,
    Counts,
    Errors,
    Figure,
    FormulaKey,
    Noise,
    Pair,
    Statistics,
    Transmittance,
    by_side,
)
from prefilter_cli.study.model import Camera, Study
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.tables import Table

FORMULAE: dict[FormulaKey, Formula] = {"delta_e_76": delta_e_76, "delta_e_2000": delta_e_2000}
_NOISY_SAMPLES = 400_000
_LONGEST_NAME = 200  # characters, so that no name makes a table too large to open

Samples = Pair[list[Array]]  # each set's errors, as (formulae, variants, lights, captures)


@dataclass(frozen=True, eq=False)
class Trial:
    """A design in a scene, to be set against the bare camera."""

    scene: Scene
    curve: Array

    @property
    def transmittance(self) -> Array:
        return self.scene.capture.transmittance(self.curve)

    def both(self, score: Callable[[Scene, Array], Figure]) -> Pair[Figure]:
        """Return a score of the bare camera and of the design."""
        native = self.scene.native()
        bare = score(native, native.capture.clear)
        is_bare = native is self.scene and bool(np.all(self.curve == 1))
        return {"native": bare, "filtered": bare if is_bare else score(self.scene, self.curve)}

    @cached_property
    def corrections(self) -> Pair[list[Correction]]:
        return self.both(corrections)

    def matrices(self, cameras: int) -> Pair[Array]:
        """Return those of all the sets, as (cameras, lights, 3, channels)."""
        joined = by_side(self.corrections, lambda sets: np.hstack([one.matrix for one in sets]))
        return by_side(joined, lambda variants: variants[:: len(variants) // cameras])

    def samples(self, study: Study) -> Samples:
        def errors(scene: Scene, curve: Array) -> list[Array]:
            given = self.corrections["filtered" if curve is self.curve else "native"]
            return _errors(study, scene, curve, given)

        return self.both(errors)


def as_scored(study: Study, scene: Scene) -> Scene:
    """Return the scene with as many draws of the noise as a result is scored on."""
    asked = study.config.noise.draws if scene.noise and study.config.noise else None
    return scene.repeated(asked or scene.draws_for(_NOISY_SAMPLES))


def mean_error(study: Study, curve: Array, key: FormulaKey = "delta_e_76") -> float:
    """Return the mean ΔE that a result would report for this curve."""
    scene = as_scored(study, study.scene)
    return float(
        pooled(colour_errors(scene, curve, [FORMULAE[key]], seed=study.config.seed)).mean()
    )


def mean_errors(study: Study, scene: Scene, curve: Array) -> dict[FormulaKey, float]:
    """Return the mean by each formula."""
    errors = _errors(study, scene, curve)
    return {key: float(pooled(errors, index).mean()) for index, key in enumerate(FORMULAE)}


def _errors(
    study: Study, scene: Scene, curve: Array, given: list[Correction] | None = None
) -> list[Array]:
    scene, formulae = as_scored(study, scene), list(FORMULAE.values())
    return colour_errors(scene, curve, formulae, seed=study.config.seed, given=given)


def summarise(errors: Array) -> Statistics:
    """Return the statistics of one set of errors, or their means over (draws, errors)."""
    mean, median, p90, p95, p99, most = (float(np.mean(found)) for found in statistics(errors))
    return {"mean": mean, "median": median, "p90": p90, "p95": p95, "p99": p99, "max": most}


def pooled_statistics(samples: Samples) -> Errors:
    return {
        "delta_e_76": by_side(samples, lambda sets: summarise(pooled(sets, 0))),
        "delta_e_2000": by_side(samples, lambda sets: summarise(pooled(sets, 1))),
    }


def counts(scene: Scene) -> Counts:
    return {
        "surfaces": sum(len(signals.surfaces) for signals in scene.sets),
        "lights": sum(len(signals.lights) for signals in scene.sets),
    }


def by_light(study: Study, samples: Samples, conditions: Pair[Array]) -> Table:
    """Return each light's statistics, over all cameras. `conditions` is (variants, lights)."""
    table: dict[str, Sequence[Any]] = {"illuminant": list(study.light_names)}
    for index, key in enumerate(FORMULAE):
        for side in SIDES:
            by_set = [statistics(np.hstack(list(errors[index]))) for errors in samples[side]]
            for name, values in zip(STATISTICS, np.hstack(by_set), strict=True):
                table[f"{key}_{side}_{name}"] = values.tolist()
    return table | {f"condition_{side}": conditions[side].max(axis=0).tolist() for side in SIDES}


def surface_means(samples: Samples, formula: int, names: Sequence[Sized]) -> Pair[Array]:
    """Return each surface's mean over lights, cameras and draws, through all the sets."""

    def means(sets: list[Array]) -> Array:
        pairs = zip(sets, map(len, names), strict=True)
        return np.concatenate([errors[formula].reshape(-1, n).mean(axis=0) for errors, n in pairs])

    return by_side(samples, means)


def by_surface(study: Study, samples: Samples) -> Table:
    """Return the surfaces' mean errors in their own order: of too many, those of the worst."""
    means = {key: surface_means(samples, i, study.surface_names) for i, key in enumerate(FORMULAE)}
    rows = np.sort(np.argsort(-means["delta_e_76"]["filtered"])[: limits.LISTED_SURFACES])
    names = list(chain(*study.surface_names))
    table: dict[str, Sequence[Any]] = {
        "number": (rows + 1).tolist(),
        "surface": [names[row][:_LONGEST_NAME] for row in rows],
    }
    for key, side in product(FORMULAE, SIDES):
        table[f"{key}_{side}_mean"] = means[key][side][rows].round(4).tolist()
    return table


def under_noise(study: Study, trial: Trial) -> Noise:
    draws = as_scored(study, trial.scene).sets[0].draws
    figures = trial.both(lambda scene, curve: noise_figures(scene, curve, draws, study.config.seed))
    noiseless = replace(trial, scene=replace(trial.scene, noise=None))
    return {
        "snr_db": by_side(figures, lambda found: found.snr_db),
        "sharma_q": by_side(figures, lambda found: found.sharma_q),
        "mse": by_side(figures, lambda found: found.mse),
        "mse_monte_carlo": by_side(figures, lambda found: found.mse_monte_carlo),
        "draws": draws,
        "rho": study.rho,
        "without_noise": pooled_statistics(noiseless.samples(study)),
    }


def channel_stops(scene: Scene, transmittance: Array) -> Array:
    """Return what each channel loses under a flat light, as (cameras, 3)."""
    passed = scene.filtered(transmittance).sum(axis=-1) / scene.capture.cameras.sum(axis=-1)
    return np.asarray(np.abs(np.log2(np.maximum(passed, 1e-30))))


def light_lost(scene: Scene, transmittance: Array) -> Transmittance:
    """Return the papers' measures, and the most that each channel loses in any camera."""
    mean = float(transmittance.mean())
    return {
        "min": float(transmittance.min()),
        "mean": mean,
        "max": float(transmittance.max()),
        "exposure_factor": 1 / mean,
        "stops": abs(log2(mean)),
        "channel_stops": channel_stops(scene, transmittance).max(axis=0).tolist(),
    }


def by_camera(study: Study, trial: Trial, samples: Samples) -> list[CameraScores]:
    """Return a line for each camera that the design is for, then for each test camera."""
    lines = _lines(study.cameras, trial, samples, is_test=False)
    if study.test_cameras:
        curves = np.array([camera.curves for camera in study.test_cameras])
        unseen = replace(trial, scene=trial.scene.seen_by(curves))
        lines += _lines(study.test_cameras, unseen, unseen.samples(study), is_test=True)
    return lines


def _lines(
    cameras: tuple[Camera, ...], trial: Trial, samples: Samples, *, is_test: bool
) -> list[CameraScores]:
    def means(sets: list[Array]) -> Array:
        """Return them as (formulae, cameras)."""
        flat = [errors.reshape(len(errors), len(cameras), -1) for errors in sets]
        return np.asarray(np.concatenate(flat, axis=-1).mean(axis=-1))

    native, filtered = means(samples["native"]), means(samples["filtered"])
    stops = channel_stops(trial.scene, trial.transmittance).mean(axis=1)
    return [
        {
            "camera": camera.name,
            "test": is_test,
            "native_mean": float(native[0, i]),
            "filtered_mean": float(filtered[0, i]),
            "native_mean_2000": float(native[1, i]),
            "filtered_mean_2000": float(filtered[1, i]),
            "channel_stops": float(stops[i]),
        }
        for i, camera in enumerate(cameras)
    ]
