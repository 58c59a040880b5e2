"""pick: choose among stock filters, alone and stacked."""

from dataclasses import replace
from math import log2
from time import perf_counter

import numpy as np

from prefilter_cli.config.model import Config
from prefilter_cli.design.objectives.choice import objective
from prefilter_cli.fabrication.stock import rank_stacks
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import Pick
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.effort import Effort
from prefilter_cli.scoring.errors import FORMULAE, mean_error
from prefilter_cli.study.inputs import Inputs
from prefilter_cli.study.loading import load_study
from prefilter_cli.study.model import Study
from prefilter_cli.study.stock import read_stock
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.tables import columns

_SCREENING_SAMPLES = 2_000
_LISTED = 10


def load(config: Config) -> Study:
    inputs = Inputs.of(config)
    stock = read_stock(config.stock, inputs)
    return replace(load_study(config, inputs, noisy=True), stock=stock)


def run(study: Study, runner: Runner) -> Result:
    config, started = study.config, perf_counter()
    names = [stocked.name for stocked in study.stock]
    curves = np.array([stocked.transmittance for stocked in study.stock])
    goal = config.effective_objective
    ranking = rank_stacks(
        curves,
        config.stock.max_stack,
        study.bounds,
        objective(goal, study.scene, config.seed, _SCREENING_SAMPLES),
        objective(goal, study.scene, config.seed),
        lambda size, done, total: runner.progress(f"stacks of {size}", done, total),
    )
    if not ranking.best:
        raise InputError(
            f"no filter or stack among the {len(names)} in stock.folder keeps within the filter's "
            "bounds.\nRelax filter.min, filter.max, filter.mean or filter.max_stops."
        )
    listed = []
    for rank, choice in enumerate(ranking.best[:_LISTED], 1):
        curve = curves[list(choice)].prod(axis=0)
        row = {"rank": rank, "stack": " + ".join(names[i] for i in choice)}
        row |= {key: mean_error(study, curve, key) for key in FORMULAE}
        listed.append(
            row | {"mean_transmittance": float(curve.mean()), "stops": abs(log2(curve.mean()))}
        )

    best = ranking.best[0]
    notes = list(dict.fromkeys(note for i in best for note in study.stock[i].notes))
    if any(stocked.notes for stocked in study.stock):
        notes.append("what was inferred of each file is in summary.json, under inputs")
    search = "exhaustive" if ranking.is_exhaustive else "beam"
    picked: Pick = {
        "stack": [names[i] for i in best],
        "filters": len(names),
        "stacks": ranking.screened,
        "search": search,
    }
    parts = {names[i]: curves[i].tolist() for i in best} if len(best) > 1 else {}
    return scored(
        study,
        "pick",
        curves[list(best)].prod(axis=0),
        Effort(search, perf_counter() - started),
        objective=goal,
        sections={"pick": picked},
        tables={"ranking": columns(listed)},
        details={"other_curves": parts},
        notes=notes,
    )
