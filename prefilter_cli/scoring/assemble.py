"""Assemble the result that every design shares."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from prefilter_cli.assess.estimation.priors import Prior
from prefilter_cli.assess.measures import vora_value
from prefilter_cli.assess.scene import Scene
from prefilter_cli.design.objectives.choice import Goal
from prefilter_cli.design.objectives.own import OwnObjective
from prefilter_cli.profiles.profile import PROFILE, to_json
from prefilter_cli.result.details import Details
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.result.model import Result, summary_of
from prefilter_cli.result.summary import (
    Condition,
    Figures,
    Sections,
    TestErrors,
    by_side,
    formula_key,
)
from prefilter_cli.scoring.details import shared_details
from prefilter_cli.scoring.errors import (
    Trial,
    by_camera,
    by_light,
    by_surface,
    counts,
    light_lost,
    mean_errors,
    pooled_statistics,
    under_noise,
)
from prefilter_cli.scoring.expected import as_calibrated, expected
from prefilter_cli.scoring.radiances import by_radiances, radiance_table
from prefilter_cli.scoring.warnings import (
    FEW_SIGNALS,
    WORTHWHILE,
    Effort,
    design_warnings,
    thin_sets,
)
from prefilter_cli.study.model import Study
from prefilter_cli.study.profiles import profiles_of
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Caution
from prefilter_cli.support.tables import Table, columns, for_spreadsheets


def scored(
    study: Study,
    command: str,
    curve: Array,
    effort: Effort,
    *,
    objective: Goal | None,
    sensors: Prior | None = None,
    sections: Sections | None = None,
    tables: dict[str, Table] | None = None,
    details: Details | None = None,
    notes: Sequence[str] = (),
    warnings: Sequence[Caution] = (),
) -> Result:
    """Return a design's result. `sections` and all after it are the experiment's own.

    `sensors` are the channels behind the filter, where photos have shown them.
    """
    config, trial = study.config, Trial(study.scene, curve)
    samples, matrices = trial.samples(study), trial.matrices(len(study.cameras))
    conditions = by_side(matrices, lambda fitted: np.minimum(np.linalg.cond(fitted), 1e300))
    errors = pooled_statistics(samples)
    judged = errors[formula_key(objective)]

    written = for_spreadsheets({"transmittance": trial.transmittance.tolist()})
    shared: Sections = {}
    if study.test:
        tested = Trial(study.test, curve).samples(study)
        shared["test"] = cast(TestErrors, {**counts(study.test), **pooled_statistics(tested)})
    if study.scene.noise and not study.is_brief:
        shared["noise"] = under_noise(study, trial)
    simulated = by_side(errors["delta_e_76"], lambda found: found["mean"])
    shared["expected"] = (
        as_calibrated(study, trial, sensors, simulated)
        if sensors
        else expected(study, trial, simulated)
    )
    to_beat = judged["native"]["mean"]
    if study.scene.capture.shots == 2:  # any second shot averages the noise, filter or none
        twice = replace(study.scene, capture=study.scene.capture.without_filter())
        shared["two_bare_shots"] = mean_errors(study, twice, twice.capture.clear)
        to_beat = shared["two_bare_shots"][formula_key(objective)]
    if config.cameras or study.test_cameras:
        shared["cameras"] = by_camera(study, trial, samples)
    if study.test_radiances:
        shared["radiances"] = list(by_radiances(study, trial))
    if all(is_thin := thin_sets(study.scene)):
        shared["few_signals"] = True
    if any(is_thin):
        warnings = [*warnings, FEW_SIGNALS]
    figures: Figures = {
        "objective": str(objective) if objective else None,
        "correction": study.scene.correction,
        "delta_e_76": errors["delta_e_76"],
        "delta_e_2000": errors["delta_e_2000"],
        "vora_value": trial.both(_vora_value),
        "transmittance": light_lost(study.scene, np.array(written["transmittance"])),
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
        "filter_helps": judged["filtered"]["mean"] < (1 - WORTHWHILE) * to_beat,
        **(sections or Sections()),
    }
    summary = summary_of(command, figures, dict(study.records), [*study.notes, *notes])
    was_forced = objective == "xyz" and config.objective != "xyz"
    if was_forced:
        summary["notes"].append(f"solver.method is {config.solver.method}, so the objective is xyz")
    if isinstance(objective, OwnObjective):
        before, after = objective.value(study.scene.capture.clear), objective.value(curve)
        summary["notes"].append(
            f"the objective was your own function, {objective.name}: {before:.6g} with no filter "
            f"and {after:.6g} with this one. The scores and the advice are by ΔE, as always"
        )
    warnings = [*study.warnings, *warnings]
    warnings += design_warnings(study, trial.transmittance, effort, summary)
    if study.is_brief:
        return Result.new(summary, warnings, config, {}, {})

    every_design: dict[str, Table] = {
        "filter": {
            "wavelength_nm": study.grid.tolist(),
            "transmittance": trial.transmittance.tolist(),
        },
        "matrices": _matrix_table(study, matrices["filtered"]),
        "delta_e": by_light(study, samples, conditions),
        "delta_e_by_surface": by_surface(study, samples),
    }
    if counts(study.scene)["surfaces"] > limits.LISTED_SURFACES:
        summary["notes"].append(
            f"delta_e_by_surface.csv lists only the worst {limits.LISTED_SURFACES:,} surfaces"
        )
    if "cameras" in shared:
        every_design["cameras"] = columns(shared["cameras"])
    if "radiances" in shared:
        every_design["delta_e_by_radiances"] = radiance_table(shared["radiances"])
    result = Result.new(
        summary,
        warnings,
        config,
        every_design | (tables or {}),
        {**shared_details(study, trial, samples, effort.history), **(details or Details())},
    )
    profiles = profiles_of(study, curve, kind_of(result).doubts(), trial.corrections["filtered"])
    return replace(result, attachments=result.attachments | {PROFILE: to_json(profiles)})


def _matrix_table(study: Study, matrices: Array) -> Table:
    entries = {
        f"m{row + 1}{channel + 1}": matrices[:, :, row, channel].ravel().tolist()
        for row, channel in np.ndindex(matrices.shape[2:])
    }
    lights = list(study.light_names)
    if len(study.cameras) == 1:
        return {"illuminant": lights, **entries}
    cameras = [camera.name for camera in study.cameras for _ in lights]
    return {"camera": cameras, "illuminant": lights * len(study.cameras), **entries}


def _vora_value(scene: Scene, curve: Array) -> float:
    variants = scene.capture.channels(curve)
    return float(np.mean([vora_value(sensors, scene.observer) for sensors in variants]))


def _condition(numbers: Array) -> Condition:
    return {"median": float(np.median(numbers)), "max": float(numbers.max())}
