"""pick: choose among stock filters, alone and stacked."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from math import log2
from time import perf_counter

import numpy as np

from prefilter_cli.config.loading import load_config
from prefilter_cli.config.model import Config
from prefilter_cli.design.objectives.choice import batched, objective
from prefilter_cli.fabrication.stock import Choice, rank_stacks
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import Pick, Stack, formula_key
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.errors import channel_stops, light_lost, mean_errors
from prefilter_cli.scoring.polynomial import root_polynomial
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
    key, score = formula_key(goal), cache(partial(_scores, study))

    def error(choice: Choice) -> float:
        return score(choice)[key]

    leaders = ranking.best[: config.stock.listed]
    is_ours = config.objective != "own"  # or ΔE cannot say what is as good
    if is_ours and not study.scene.is_linear:  # they were ranked with least-squares matrices
        leaders.sort(key=error)
    best, limit = leaders[0], _AS_GOOD * error(leaders[0])
    rivals = _cheapest_first(study, [*leaders, *ranking.contenders])
    as_good = (choice for choice in rivals if error(choice) <= limit)
    recommended = next(as_good) if is_ours else best

    search = "exhaustive" if ranking.is_exhaustive else "beam"
    picked: Pick = {
        "stack": _names(study, best),
        "filters": len(study.stock),
        "stacks": ranking.screened,
        "search": search,
        "best": score(best).copy(),
        "recommended": score(recommended).copy(),
    }
    if not study.is_brief and (free := root_polynomial(study)):
        picked["root_polynomial"] = free
    effort = Effort(search, perf_counter() - started)
    table = _ranking(study, {choice: score(choice) for choice in leaders})

    def result_of(study: StockStudy, choice: Choice) -> Result:
        notes = list(dict.fromkeys(note for i in choice for note in study.stock[i].notes))
        if any(stocked.notes for stocked in study.stock):
            notes.append("what was inferred of each file is in summary.json, under inputs")
        parts = {study.stock[i].name: study.stock[i].transmittance.tolist() for i in choice}
        return scored(
            study,
            "pick",
            _curve(study, choice),
            effort,
            objective=goal,
            sections={"pick": picked},
            tables={"ranking": table, **others},
            details={"other_curves": parts if len(choice) > 1 else {}},
            notes=notes,
        )

    others: dict[str, Table] = {}
    if recommended == best or config.stock.keep == "recommended":
        return result_of(study, recommended)
    bought = result_of(
        replace(study, config=load_config(config, [("stock.keep", "recommended")])), recommended
    )
    picked = {
        **picked,
        "recommended": {**picked["recommended"], "expected": bought.summary["expected"]},
    }
    others["recommended"] = bought.tables["filter"]
    return replace(result_of(study, best), further={"recommended": bought})


def _cheapest_first(study: StockStudy, choices: Sequence[Choice]) -> list[Choice]:
    """Put the stacks of fewest filters first, and of those the brightest."""

    def cost(choice: Choice) -> tuple[int, float]:
        return len(choice), float(channel_stops(study.scene, _curve(study, choice)).mean())

    return sorted(choices, key=cost)


def _ranking(study: StockStudy, leaders: dict[Choice, Stack]) -> Table:
    lines = []
    for rank, (choice, scores) in enumerate(leaders.items(), 1):
        passed = float(_curve(study, choice).mean())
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
