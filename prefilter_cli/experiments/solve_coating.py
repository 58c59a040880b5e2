"""solve-coating: design a thin-film stack."""

from dataclasses import replace
from math import ceil, log2
from time import perf_counter
from typing import Any

import numpy as np

from prefilter_cli.config.model import Config
from prefilter_cli.design.filters import BasisFilter, Bounds
from prefilter_cli.design.ideal import ideal_filter
from prefilter_cli.design.objectives.choice import coarse_to_fine
from prefilter_cli.design.objectives.own import OwnObjective
from prefilter_cli.fabrication.coating import Process, Stack
from prefilter_cli.fabrication.coating_search import Specification, search
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import Coating, Price, formula_key
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.errors import as_scored, mean_error
from prefilter_cli.scoring.parts import by_angle, helpful, part_error
from prefilter_cli.scoring.warnings import Effort
from prefilter_cli.study.coating import CoatingStudy, load_coating, optics
from prefilter_cli.study.ideal import qp_backend
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.tables import Table

_IDEAL_STEP = 10.0  # nm between the knots of the ideal filter
_BRIGHT = 0.4  # mean transmittance: a darker ideal is too unlike any stack to guide the search


def load(config: Config) -> CoatingStudy:
    study = load_coating(config)
    step = study.config.wavelengths.step
    if config.objective == "own" and step < config.wavelengths.step:
        raise InputError(
            f"a coating is designed every {step:g} nm, which is finer than the grid that your "
            f"objective expects.\nSet wavelengths.step to {step:g}, here and in load_problem."
        )
    return study


def run(study: CoatingStudy, runner: Runner) -> Result:
    config, coating, started = study.config, study.config.coating, perf_counter()
    process = Process(
        coating.max_layers,
        coating.min_thickness,
        coating.max_total_thickness,
        coating.robust.thickness_error,
        coating.robust.cone,
        qp_backend(config),
    )
    objective = config.effective_objective
    if isinstance(objective, OwnObjective):
        objective = replace(objective, may_be_negative=False)
    stopping = config.solver.model_dump(include={"iterations", "tolerance"}, exclude_none=True)
    runner.progress("designing the ideal filter", 0, None)
    ideal = aim = _ideal(study, study.bounds)
    if ideal.mean() < (bright := _BRIGHT * study.bounds.max):
        aim = _ideal(study, replace(study.bounds, mean=bright))
    spec = Specification(
        study.scene,
        objective,
        study.bounds,
        optics(study),
        process,
        aim,
        config.seed,
        **stopping,
    )
    found = search(spec, coating.starts, runner)
    if not found:
        raise InputError(
            f"no stack of up to {process.layers} layers was found within the filter's bounds; an "
            "uncoated back face alone costs 4 %.\nRelax filter.min, filter.max, filter.mean or "
            "filter.max_stops, or raise coating.max_layers."
        )
    stack, designed = found.stack, found.solution.curve
    effort = Effort.of(found.solution, perf_counter() - started)

    runner.progress("scoring", 0, None)
    clear = study.scene.capture.clear
    curves = {
        "no filter": clear,
        "this coating": designed,
        "ideal filter": clear * ideal,
    }
    comparison: dict[str, Price] = {
        name: {
            "mean_delta_e": mean_error(study, curve, formula_key(objective)),
            "stops": abs(log2(study.scene.capture.transmittance(curve).mean())),
        }
        for name, curve in curves.items()
    }
    angles, native = by_angle(study, stack), as_scored(study, study.scene.native())
    bare = part_error(native, native.capture.clear, config.seed)
    recipe: Coating = {
        "layers": len(stack.materials),
        "total_thickness_nm": round(float(stack.thicknesses.sum()), 6),
        "substrate": study.materials[-1].name,
        "helps": {
            "flat_fielded": helpful(angles["degrees"], angles["flat_fielded"], bare),
            "not_flat_fielded": helpful(angles["degrees"], angles["not_flat_fielded"], bare),
        },
    }
    return scored(
        study,
        "solve-coating",
        designed,
        effort,
        objective=objective,
        sections={"coating": recipe, "comparison": comparison},
        tables=_tables(study, stack),
        details={"other_curves": {"ideal filter": ideal.tolist()}, "angles": angles},
    )


def _ideal(study: CoatingStudy, bounds: Bounds) -> Array:
    """Return the best curve within the bounds, with no thought of making it."""
    config, grid = study.config, study.grid
    knots = np.linspace(grid[0], grid[-1], ceil((grid[-1] - grid[0]) / _IDEAL_STEP) + 1)
    basis = np.array([np.interp(grid, knots, unit) for unit in np.eye(len(knots))])
    model = BasisFilter(basis, bounds, config.solver.qp)
    # It is the same at every angle, so one place stands for the frame.
    scene = study.scene.native() if config.coating.field else study.scene
    stages = coarse_to_fine(config.effective_objective, scene, config.seed)
    return ideal_filter(stages, model, np.ones_like(grid), tolerance=1e-5).curve


def _tables(study: CoatingStudy, stack: Stack) -> dict[str, Table]:
    names = [material.name for material in study.materials]
    materials: dict[str, Any] = {"wavelength_nm": study.grid.tolist()}
    materials |= {film.name: film.n.tolist() for film in study.materials}
    materials |= {f"{film.name} k": film.k.tolist() for film in study.materials if film.k.any()}
    layers: Table = {
        "layer": list(range(1, len(stack.materials) + 1)),
        "material": [names[material] for material in stack.materials],
        "thickness_nm": stack.thicknesses.tolist(),
    }
    return {"layers": layers, "materials": materials}
