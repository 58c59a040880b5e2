"""pick: choose among stock filters, alone and stacked."""

from dataclasses import replace
from math import log2
from pathlib import Path
from time import perf_counter

import numpy as np

from prefilter_cli.config.model import Config
from prefilter_cli.config.source import Source
from prefilter_cli.design.objectives.choice import objective
from prefilter_cli.fabrication.stock import rank_stacks
from prefilter_cli.result.model import Result
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.effort import Effort
from prefilter_cli.scoring.errors import FORMULAE, mean_error
from prefilter_cli.study.inputs import Inputs, distinct
from prefilter_cli.study.loading import Study, load_study
from prefilter_cli.support import limits
from prefilter_cli.support.bundled import bundled
from prefilter_cli.support.errors import CoverageError, InputError
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.tables import columns

_SCREENING_SAMPLES = 2_000
_LISTED = 10


def load(config: Config) -> Study:
    study = load_study(config, noisy=True)
    inputs, stock = study.inputs, config.stock
    folder = Path(stock.folder) if stock.folder else bundled("configs") / "synthetic-filters"
    if not stock.folder:
        inputs.warnings.append(
            "stock.folder is not set, so these are synthetic filters that nobody sells"
        )
    names, curves, records, skipped = [], [], [], []
    for path in _files(folder):
        source = Source(
            file=str(path.absolute()), extrapolate="hold" if stock.extrapolate else None
        )
        own = Inputs(inputs.grid)  # dozens of files' notes would bury the result
        try:
            found = own.filter(source, "stock", many=True)
        except InputError as error:
            cause = str(error).splitlines()[0]
            hint = (
                " Set stock.extrapolate to true to hold its ends."
                if isinstance(error, CoverageError)
                else ""
            )
            skipped.append(f"skipped {path.name}: {cause}{hint}")
            continue
        is_one = len(found.names) == 1
        names += [path.stem if is_one else f"{path.stem}: {each}" for each in found.names]
        curves += list(found.values)
        records.append(own.records["stock"] | {"notes": own.notes})
    if skipped and not curves:
        raise InputError(f"no file in {folder} can be used.\nMend the first and see: {skipped[0]}")
    if not 0 < len(curves) <= limits.STOCK_FILTERS:
        raise InputError(
            f"{folder} holds {len(curves):,} usable filter curves, and pick takes from 1 to "
            f"{limits.STOCK_FILTERS:,}.\nCheck stock.folder."
        )
    inputs.records["stock"] = records
    inputs.warnings += skipped
    return replace(study, curves=dict(zip(distinct(names), curves, strict=True)))


def run(study: Study, runner: Runner) -> Result:
    config, started = study.config, perf_counter()
    names, curves, goal = (
        list(study.curves),
        np.array(list(study.curves.values())),
        config.effective_objective,
    )
    ranking = rank_stacks(
        curves,
        config.stock.max_stack,
        config.filter.bounds,
        objective(goal, study.scene, config.seed, _SCREENING_SAMPLES),
        objective(goal, study.scene, config.seed),
        lambda size, done, total: runner.progress(f"stacks of {size}", done, total),
    )
    if not ranking.best:
        raise InputError(
            f"no filter or stack among the {len(names)} in stock.folder keeps within the filter's "
            "bounds.\nRelax filter.min, filter.max or filter.mean."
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
    records = study.inputs.records["stock"]
    origins = [record for record in records for _ in range(record["curves"])]
    study.inputs.notes += [note for i in dict.fromkeys(best) for note in origins[i]["notes"]]
    if any(record["notes"] for record in records):
        study.inputs.notes.append("what was inferred of each file is in summary.json, under inputs")
    search = "exhaustive" if ranking.is_exhaustive else "beam"
    summary = {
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
        summary={"pick": summary},
        tables={"ranking": columns(listed)},
        details={"other_curves": parts},
    )


def _files(folder: Path) -> list[Path]:
    try:
        return sorted(
            each for each in folder.iterdir() if each.is_file() and not each.name.startswith(".")
        )
    except OSError as error:
        raise InputError(
            f"{folder} cannot be listed: {error.strerror}.\n"
            "Set stock.folder to a folder of filter curves."
        ) from None
