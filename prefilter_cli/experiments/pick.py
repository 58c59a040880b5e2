"""pick: choose among stock filters, alone and stacked."""

from functools import partial
from math import log2
from time import perf_counter

import numpy as np

from prefilter_cli.config.model import Config
from prefilter_cli.design.objectives.choice import batched, objective
from prefilter_cli.fabrication.stock import Choice, Ranking, rank_stacks
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import Pick, Stack, formula_key
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.errors import Trial, channel_stops, light_lost, mean_error, mean_errors
from prefilter_cli.scoring.expected import expected
from prefilter_cli.scoring.polynomial import best_root_polynomial
from prefilter_cli.scoring.warnings import Effort
from prefilter_cli.study.inputs import Inputs
from prefilter_cli.study.loading import load_study
from prefilter_cli.study.stock import StockStudy, read_stock
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.tables import Table, columns

_ROUGH_SAMPLES = 120
_AS_GOOD = 1.05  # times the best stack's error


def load(config: Config) -> StockStudy:
    inputs = Inputs.of(config)
    stock = read_stock(config.stock, inputs)
    return StockStudy(**vars(load_study(config, inputs, noisy=True)), stock=stock)


def run(study: StockStudy, runner: Runner) -> Result:
    config, goal, started = study.config, study.config.effective_objective, perf_counter()
    ranking = rank_stacks(
        np.array([stocked.transmittance for stocked in study.stock]),
        config.stock.max_stack,
        study.bounds,
        batched(goal, study.scene, config.seed, _ROUGH_SAMPLES),
        partial(objective, goal, study.scene, config.seed),
        config.stock.listed,
        lambda size, done, total, best: runner.progress(f"stacks of {size}", done, total, best),
    )
    if not ranking.best:
        raise InputError(
            f"no filter or stack among the {len(study.stock)} in stock keeps within the filter's "
            "bounds.\nRelax filter.min, filter.max, filter.mean or filter.max_stops."
        )
    best, recommended = ranking.best[0], _recommended(study, ranking)
    search = "exhaustive" if ranking.is_exhaustive else "beam"
    picked: Pick = {
        "stack": _names(study, best),
        "filters": len(study.stock),
        "stacks": ranking.screened,
        "search": search,
        "recommended": _scores(study, recommended),
    }
    if free := best_root_polynomial(study):
        picked["root_polynomial"] = free
    tables = {"ranking": _ranking(study, ranking)}
    if recommended != best:
        trial = Trial(study.scene, _curve(study, recommended))
        simulated = trial.both(lambda scene, curve: mean_errors(study, scene, curve)["delta_e_76"])
        picked["recommended"]["expected"] = expected(study, trial, simulated)
        tables["recommended"] = {
            "wavelength_nm": study.grid.tolist(),
            "transmittance": trial.curve.tolist(),
        }

    notes = list(
        dict.fromkeys(note for i in (*best, *recommended) for note in study.stock[i].notes)
    )
    if any(stocked.notes for stocked in study.stock):
        notes.append("what was inferred of each file is in summary.json, under inputs")
    parts = {study.stock[i].name: study.stock[i].transmittance.tolist() for i in best}
    return scored(
        study,
        "pick",
        _curve(study, best),
        Effort(search, perf_counter() - started),
        objective=goal,
        sections={"pick": picked},
        tables=tables,
        details={"other_curves": parts if len(best) > 1 else {}},
        notes=notes,
    )


def _recommended(study: StockStudy, ranking: Ranking) -> Choice:
    """Return the stack of fewest filters, and then the brightest, that is as good as the best."""
    key, best = formula_key(study.config.effective_objective), ranking.best[0]
    if study.config.objective == "own":  # ΔE cannot say what is as good
        return best
    limit = _AS_GOOD * mean_error(study, _curve(study, best), key)

    def cost(choice: Choice) -> tuple[int, float]:
        return len(choice), float(channel_stops(study.scene, _curve(study, choice)).mean())

    for choice in sorted(ranking.contenders, key=cost):
        if mean_error(study, _curve(study, choice), key) <= limit:
            return choice
    return best


def _ranking(study: StockStudy, ranking: Ranking) -> Table:
    lines = []
    for rank, choice in enumerate(ranking.best[: study.config.stock.listed], 1):
        scores, passed = _scores(study, choice), float(_curve(study, choice).mean())
        lines.append(
            {
                "rank": rank,
                "stack": " + ".join(scores["stack"]),
                "delta_e_76": scores["delta_e_76"],
                "delta_e_2000": scores["delta_e_2000"],
                "mean_transmittance": passed,
                "stops": abs(log2(passed)),
                "channel_stops": float(np.mean(scores["channel_stops"])),
            }
        )
    return columns(lines)


def _scores(study: StockStudy, choice: Choice) -> Stack:
    curve = _curve(study, choice)
    errors = mean_errors(study, study.scene, curve)
    return {
        "stack": _names(study, choice),
        "delta_e_76": errors["delta_e_76"],
        "delta_e_2000": errors["delta_e_2000"],
        "channel_stops": light_lost(study.scene, curve)["channel_stops"],
    }


def _names(study: StockStudy, choice: Choice) -> list[str]:
    return [study.stock[i].name for i in choice]


def _curve(study: StockStudy, choice: Choice) -> Array:
    return np.asarray(np.prod([study.stock[i].transmittance for i in choice], axis=0))
