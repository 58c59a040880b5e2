"""solve-coating: design a thin-film stack."""

from dataclasses import replace
from math import ceil, log2
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from prefilter_cli.arrays import Array
from prefilter_cli.config.loading import load_config
from prefilter_cli.config.model import Config
from prefilter_cli.config.source import Source
from prefilter_cli.design.filters import BasisFilter
from prefilter_cli.design.objectives.choice import coarse_to_fine
from prefilter_cli.design.solve import Solution, solve
from prefilter_cli.errors import InputError
from prefilter_cli.experiments.assemble import scored
from prefilter_cli.experiments.ideal import qp_backend
from prefilter_cli.experiments.inputs import Inputs, distinct
from prefilter_cli.experiments.scoring import mean_error
from prefilter_cli.experiments.study import Study, load_study
from prefilter_cli.fabrication.coating import Process, Stack
from prefilter_cli.fabrication.coating_search import Brief, search
from prefilter_cli.fabrication.materials import MATERIALS
from prefilter_cli.fabrication.thin_film import Optics
from prefilter_cli.files import exists
from prefilter_cli.names import find, some
from prefilter_cli.result import Result, Table, formula_key
from prefilter_cli.runner import Runner

_COARSEST = 2.0  # nm; on a coarser grid the search hides ripples between the samples
_IDEAL_STEP = 10.0  # nm between the knots of the ideal filter
_LEAK = 0.01  # share of a channel's response beyond the grid that is worth a warning


def load(config: Config) -> Study:
    span = config.wavelengths.stop - config.wavelengths.start
    if config.wavelengths.step > _COARSEST:
        config = load_config(config, [("wavelengths.step", span / ceil(span / _COARSEST))])
    study = load_study(config, noisy=True)
    inputs, coating = study.inputs, config.coating
    sources = {f"coating.materials.{i}": each for i, each in enumerate(coating.materials, 1)}
    sources["coating.substrate"] = coating.substrate
    indices = [_index(inputs, each, key) for key, each in sources.items()]
    if indices[-1][1].any():
        inputs.notes.append("the substrate's k is left out: it is taken as lossless")
        indices[-1][1] = 0
    if (outside := _response_outside(inputs)) > _LEAK:
        inputs.warnings.append(
            f"{outside:.1%} of a camera channel's response lies outside "
            f"{inputs.grid[0]:g}–{inputs.grid[-1]:g} nm, where the stack is uncontrolled; widen "
            "wavelengths, or add a UV and IR cut filter"
        )
    names = distinct([Path(inputs.records[key]["name"]).stem for key in sources])
    return replace(study, curves=dict(zip(names, indices, strict=True)))


def optics(study: Study) -> Optics:
    """Return the optics of a loaded study. Its curves are each material's n and k."""
    *films, substrate = study.curves.values()
    n, k = np.swapaxes(films, 0, 1)
    coating = study.config.coating
    indices = n + 1j * k if k.any() else n
    return Optics(
        study.inputs.grid, indices, substrate[0], coating.angle, coating.cone, coating.back_face
    )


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
        config.filter.bounds,
        optics(study),
        process,
        config.seed,
        **stopping,
    )
    found = search(brief, coating.starts, runner)
    if not found:
        raise InputError(
            f"no stack of up to {process.layers} layers was found within the filter's bounds; an "
            "uncoated back face alone costs 4 %.\nRelax filter.min, filter.max or filter.mean, "
            "or raise coating.max_layers."
        )
    stack, transmittance = found.stack, found.stack.transmittance(brief.optics)
    solution = Solution(transmittance, "bfgs", found.descent.history, found.descent.stop)
    seconds = perf_counter() - started

    runner.progress("designing the ideal filter to compare", 0, None)
    ideal = _ideal(study)
    curves = {
        "no filter": np.ones_like(ideal),
        "this coating": transmittance,
        "ideal filter": ideal,
    }
    comparison = {
        name: {
            "mean_delta_e": mean_error(study, each, formula_key(objective)),
            "stops": abs(log2(each.mean())),
        }
        for name, each in curves.items()
    }
    recipe = {
        "layers": len(stack.materials),
        "total_thickness_nm": round(float(stack.thicknesses.sum()), 6),
        "substrate": list(study.curves)[-1],
    }
    return scored(
        study,
        "solve-coating",
        solution,
        seconds,
        objective=objective,
        summary={"coating": recipe, "comparison": comparison},
        tables=_tables(study, stack),
        details={"other_curves": {"ideal filter": ideal.tolist()}, "angles": _angles(study, stack)},
    )


def _index(inputs: Inputs, source: Source, key: str) -> Array:
    """Return a material's n and k on the grid."""
    grid = inputs.grid
    if name := find(source.file, MATERIALS):
        material = MATERIALS[name]
        inputs.records[key] = {
            "name": name,
            "sha256": "",
            "credit": material.source,
            "licence": "CC0",
        }
        if grid[0] < material.valid[0] or grid[-1] > material.valid[1]:
            low, high = material.valid
            inputs.warnings.append(
                f"the index of {name} is extrapolated beyond {low:g}–{high:g} nm"
            )
        return np.array([material.index(grid), np.zeros_like(grid)])
    if source.content is None and not Path(source.file).suffix and not exists(Path(source.file)):
        raise InputError(
            f"{key}: {source.file!r} is neither a file nor a built-in material.\n"
            f"Name a file of its n and k, or choose from: {some(MATERIALS)}."
        )
    curves = inputs.one(source, "material", key)
    index = np.vstack([curves.values, np.zeros_like(grid)])[:2]
    if not 1 <= index[0].min() <= index[0].max() <= 6 or index[1].max() > 1:
        raise InputError(
            f"{curves.label} is not a dielectric: n must be from 1 to 6 and k at most 1.\n"
            "Check that the file has the columns n and, if need be, k."
        )
    return index


def _response_outside(inputs: Inputs) -> float:
    """Return the greatest share of a channel's area that lies beyond the grid."""
    assert inputs.camera
    wavelengths = inputs.camera.wavelengths
    areas = np.maximum(inputs.camera.values, 0) * np.gradient(wavelengths)
    beyond = (wavelengths < inputs.grid[0]) | (wavelengths > inputs.grid[-1])
    return float(np.max(areas[:, beyond].sum(axis=1) / areas.sum(axis=1)))


def _ideal(study: Study) -> Array:
    """Return the best curve within the same bounds, with no thought of making it."""
    config, grid = study.config, study.inputs.grid
    knots = np.linspace(grid[0], grid[-1], ceil((grid[-1] - grid[0]) / _IDEAL_STEP) + 1)
    basis = np.array([np.interp(grid, knots, unit) for unit in np.eye(len(knots))])
    model = BasisFilter(basis, config.filter.bounds, config.solver.qp)
    stages = coarse_to_fine(config.effective_objective, study.scene, config.seed)
    return solve(stages, model, np.ones_like(grid), tolerance=1e-5).transmittance


def _tables(study: Study, stack: Stack) -> dict[str, Table]:
    names = list(study.curves)
    materials: dict[str, Any] = {"wavelength_nm": study.inputs.grid.tolist()}
    materials |= {name: n.tolist() for name, (n, _) in study.curves.items()}
    materials |= {f"{name} k": k.tolist() for name, (_, k) in study.curves.items() if k.any()}
    layers: Table = {
        "layer": list(range(1, len(stack.materials) + 1)),
        "material": [names[each] for each in stack.materials],
        "thickness_nm": stack.thicknesses.tolist(),
    }
    return {"layers": layers, "materials": materials}


def _angles(study: Study, stack: Stack) -> dict[str, Any]:
    nominal = optics(study)
    angles = [
        each for each in nominal.angle + np.arange(-30.0, 31, 5) if 0 <= each <= 85 - nominal.cone
    ]
    curves = (stack.transmittance(replace(nominal, angle=each)) for each in angles)
    return {
        "degrees": list(map(float, angles)),
        "delta_e_76": [mean_error(study, each) for each in curves],
    }
