"""solve-coating: design a thin-film stack."""

from dataclasses import replace
from math import ceil, log2
from time import perf_counter
from typing import Any

import numpy as np

from prefilter_cli.design.filters import BasisFilter
from prefilter_cli.design.ideal import ideal_filter
from prefilter_cli.design.objectives.choice import coarse_to_fine
from prefilter_cli.fabrication.coating import Process, Stack
from prefilter_cli.fabrication.coating_search import Brief, search
from prefilter_cli.result.figures import formula_key
from prefilter_cli.result.making import Angles, Coating, Price
from prefilter_cli.result.model import Result
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.effort import Effort
from prefilter_cli.scoring.errors import mean_error
from prefilter_cli.study.coating import load_coating, optics
from prefilter_cli.study.ideal import qp_backend
from prefilter_cli.study.model import Study
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.tables import Table

_IDEAL_STEP = 10.0  # nm between the knots of the ideal filter


load = load_coating


def run(study: Study, runner: Runner) -> Result:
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
    stopping = config.solver.model_dump(include={"iterations", "tolerance"}, exclude_none=True)
    brief = Brief(
        study.scene,
        objective,
        study.bounds,
        optics(study),
        process,
        config.seed,
        **stopping,
    )
    found = search(brief, coating.starts, runner)
    if not found:
        raise InputError(
            f"no stack of up to {process.layers} layers was found within the filter's bounds; an "
            "uncoated back face alone costs 4 %.\nRelax filter.min, filter.max, filter.mean or "
            "filter.max_stops, or raise coating.max_layers."
        )
    stack, transmittance = found.stack, found.solution.curve
    effort = Effort.of(found.solution, perf_counter() - started)

    runner.progress("designing the ideal filter to compare", 0, None)
    ideal = _ideal(study)
    curves = {
        "no filter": np.ones_like(ideal),
        "this coating": transmittance,
        "ideal filter": ideal,
    }
    comparison: dict[str, Price] = {
        name: {
            "mean_delta_e": mean_error(study, each, formula_key(objective)),
            "stops": abs(log2(each.mean())),
        }
        for name, each in curves.items()
    }
    recipe: Coating = {
        "layers": len(stack.materials),
        "total_thickness_nm": round(float(stack.thicknesses.sum()), 6),
        "substrate": study.materials[-1].name,
    }
    return scored(
        study,
        "solve-coating",
        transmittance,
        effort,
        objective=objective,
        sections={"coating": recipe, "comparison": comparison},
        tables=_tables(study, stack),
        details={"other_curves": {"ideal filter": ideal.tolist()}, "angles": _angles(study, stack)},
    )


def _ideal(study: Study) -> Array:
    """Return the best curve within the same bounds, with no thought of making it."""
    config, grid = study.config, study.grid
    knots = np.linspace(grid[0], grid[-1], ceil((grid[-1] - grid[0]) / _IDEAL_STEP) + 1)
    basis = np.array([np.interp(grid, knots, unit) for unit in np.eye(len(knots))])
    model = BasisFilter(basis, study.bounds, config.solver.qp)
    stages = coarse_to_fine(config.effective_objective, study.scene, config.seed)
    return ideal_filter(stages, model, np.ones_like(grid), tolerance=1e-5).curve


def _tables(study: Study, stack: Stack) -> dict[str, Table]:
    names = [material.name for material in study.materials]
    materials: dict[str, Any] = {"wavelength_nm": study.grid.tolist()}
    materials |= {film.name: film.n.tolist() for film in study.materials}
    materials |= {f"{film.name} k": film.k.tolist() for film in study.materials if film.k.any()}
    layers: Table = {
        "layer": list(range(1, len(stack.materials) + 1)),
        "material": [names[each] for each in stack.materials],
        "thickness_nm": stack.thicknesses.tolist(),
    }
    return {"layers": layers, "materials": materials}


def _angles(study: Study, stack: Stack) -> Angles:
    nominal = optics(study)
    angles = [
        each for each in nominal.angle + np.arange(-30.0, 31, 5) if 0 <= each <= 85 - nominal.cone
    ]
    curves = (stack.transmittance(replace(nominal, angle=each)) for each in angles)
    return {
        "degrees": list(map(float, angles)),
        "delta_e_76": [mean_error(study, each) for each in curves],
    }
