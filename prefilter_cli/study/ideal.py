"""What the experiments that design an ideal curve have in common."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from prefilter_cli.config.model import Config
from prefilter_cli.config.sections import STARTS, Filter
from prefilter_cli.config.source import Source
from prefilter_cli.design.filters import BASES, BasisFilter, orthonormal_basis
from prefilter_cli.design.ideal import ideal_filter, luther_filter
from prefilter_cli.design.problem import Objective
from prefilter_cli.design.qp import DEFAULT_BACKEND
from prefilter_cli.design.solve import Solution
from prefilter_cli.result.summary import listed
from prefilter_cli.study.inputs import Inputs
from prefilter_cli.study.loading import load_study
from prefilter_cli.study.model import Study
from prefilter_cli.study.signals import independent
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError, SolverError
from prefilter_cli.support.names import some
from prefilter_cli.support.runner import Runner


@dataclass(frozen=True, eq=False)
class IdealStudy(Study):
    basis: Array  # (size, wavelengths)
    start: Array | None  # solver.start, if that is a file


def load(config: Config, inputs: Inputs | None = None, *, noisy: bool = False) -> IdealStudy:
    """Return the study with the filter's basis, and the start's curve if that is a file."""
    inputs = inputs or Inputs.of(config)
    basis = _basis(config.filter, inputs)
    start = config.solver.start
    curves = None
    if isinstance(start, Source) and start.file not in STARTS:
        curves = inputs.filter(start, "solver.start")
    study = load_study(config, inputs, noisy=noisy)
    if config.solver.method in ("als", "gauss-newton"):
        as_published_only(
            study, f"solver.method {config.solver.method}", "Set solver.method to auto."
        )
    if curves and not independent(study.scene.filtered(curves.values[0])).all():
        raise InputError(
            f"{curves.label} leaves the camera fewer than three channels, so no solver can start "
            "from it.\nSet solver.start to flat, or to a broader filter."
        )
    loaded = IdealStudy(**vars(study), basis=basis, start=curves.values[0] if curves else None)
    return _with_basis_checked(loaded) if isinstance(config.filter.basis, Source) else loaded


def _basis(shape: Filter, inputs: Inputs) -> Array:
    if shape.basis not in ("cosine", "hermite") and shape.size != Filter().size:
        inputs.notes.append("filter.size has no effect unless filter.basis is cosine or hermite")
    if isinstance(shape.basis, str):
        return BASES[shape.basis](len(inputs.grid), shape.size)
    curves = inputs.one(shape.basis, "basis", "filter.basis")
    basis = orthonormal_basis(curves.values)
    if not len(basis):
        raise InputError(f"{curves.label} is zero all over the grid.\nCheck its wavelengths.")
    if len(basis) < (count := len(curves.names)):
        inputs.note(curves.label, [f"only {len(basis)} of its {count} curves are independent here"])
    return basis


def _with_basis_checked(study: IdealStudy) -> IdealStudy:
    """A user's basis may lack the flat filter, which is what meets any bounds in the others."""
    model, label = filter_model(study), listed(study.records["filter.basis"])[0]["name"]
    brightest = np.zeros(len(study.grid))
    with suppress(SolverError):
        brightest = model.curve(model.nearest(np.ones(len(study.grid))))
    if brightest.max() < 1e-4 or not independent(study.scene.filtered(brightest)).all():
        raise InputError(
            f"{label}: no weighted sum of its curves keeps within the filter's bounds and passes "
            "light to all three channels.\nAdd a column of ones, or relax filter.min, filter.mean "
            "or filter.max_stops."
        )
    if model.spans_flat:
        return study
    note = (
        f"{label}: its curves cannot make a flat filter, so their best may be worse than no "
        "filter; add a column of ones to allow it"
    )
    return replace(study, notes=(*study.notes, note))


def as_published_only(study: Study, what: str, fix: str) -> None:
    if not study.scene.is_as_published:
        raise InputError(
            f"{what} is the papers' method, for one camera, one shot at a fixed exposure, and a "
            f"matrix for each light.\n{fix}"
        )


def qp_backend(config: Config) -> str:
    if config.solver.qp == DEFAULT_BACKEND:  # qpsolvers imports every back end that it finds
        return DEFAULT_BACKEND
    from qpsolvers import dense_solvers

    if config.solver.qp not in dense_solvers:
        raise InputError(
            f"solver.qp is {config.solver.qp!r}, which is not an installed QP back end.\n"
            f"Install it with pip, or choose from: {some(dense_solvers)}."
        )
    return config.solver.qp


def filter_model(study: IdealStudy) -> BasisFilter:
    return BasisFilter(study.basis, study.bounds, qp_backend(study.config))


def design(
    study: IdealStudy,
    stages: Sequence[Objective],
    runner: Runner,
    watch: Callable[[Array], None] = lambda transmittance: None,
    start: Array | None = None,
) -> Solution:
    """Minimise an objective with the config's filter model and solver, and by default its start."""
    solver, steps = study.config.solver, count(1)

    def report(transmittance: Array, value: float) -> None:
        runner.progress("designing", next(steps), None, value)
        watch(transmittance)

    return ideal_filter(
        stages,
        filter_model(study),
        _start(study) if start is None else start,
        method=solver.method,
        iterations=solver.iterations,
        tolerance=solver.tolerance,
        watch=report,
    )


def _start(study: IdealStudy) -> Array | None:
    start, ones = study.config.solver.start, np.ones(len(study.grid))
    if isinstance(start, float):
        return start * ones
    if start.file == "luther":
        return luther_filter(study.scene, qp_backend(study.config))
    if start.file == "identity":
        return None
    return study.config.filter.max * ones if study.start is None else study.start
