"""tables: run what the papers' tables and figures need, and set ours beside the published."""

import json
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any

from prefilter_cli.config.loading import load_config
from prefilter_cli.config.model import Config
from prefilter_cli.experiments import run_many
from prefilter_cli.papers.spec import Column, Job, PaperTable, Row
from prefilter_cli.result.model import Result, dig
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.tables import Table, columns, rows, to_csv

_METHODS = ("paper_method", "our_method")


def run_jobs(specs: Sequence[PaperTable], runner: Runner, *, figures: bool) -> dict[Job, Result]:
    wanted = dict.fromkeys(job for spec in specs for job in spec.jobs(figures=figures))
    designs = list(dict.fromkeys(job.filter_from or job for job in wanted))
    designs.sort(key=lambda job: job.command != "sample")  # the longest first
    results: dict[Job, Result] = {}
    for task, jobs in (
        ("designing", designs),
        ("scoring", [job for job in wanted if job.filter_from]),
    ):
        runs = [(job.command, _config(job, results)) for job in jobs]
        for index, outcome in run_many(runs, runner, task) if runs else ():
            if not isinstance(outcome, Result):
                raise outcome
            results[jobs[index]] = outcome
    return results


def tabulate(spec: PaperTable, results: Mapping[Job, Result]) -> Table:
    """Return one line a cell: the published value, the paper's method here, and our default."""
    values = [
        [
            [
                dig(results[job].summary, column.value) * column.scale
                for job in spec.cell(row, column)
            ]
            for column in spec.columns
        ]
        for row in spec.rows
    ]
    lines = list(zip(spec.rows, values, strict=True))
    if spec.mean:
        by_column = zip(*values, strict=True)
        lines.append(
            (spec.mean, [list(map(fmean, zip(*cells, strict=True))) for cells in by_column])
        )
    return columns(
        [_cell(spec, row, index, found) for row, line in lines for index, found in enumerate(line)]
    )


def drifted(spec: PaperTable, fresh: Table, committed: Table) -> Iterator[str]:
    """Yield a line for each value that has moved beyond its column's tolerance."""
    known = {(cell.get("row"), cell.get("column")): cell for cell in rows(committed)}
    by_name = {column.name: column for column in spec.columns}
    for cell in rows(fresh):
        for method in _METHODS:
            was, now = known.get((cell["row"], cell["column"]), {}).get(method), cell[method]
            if not isinstance(was, int | float) or not abs(now - was) <= _leeway(
                by_name[cell["column"]], was
            ):
                place = f"{spec.name}: {cell['row']}, {cell['column']}"
                yield f"{place}: {method} was {was} and is {now}"


def _leeway(column: Column, value: float) -> float:
    return max(column.drift * abs(value), 10**-column.digits / 2)


def _cell(spec: PaperTable, row: Row, index: int, found: Sequence[float]) -> dict[str, Any]:
    column = spec.columns[index]
    published = row.published[index] if row.published else None
    agrees = None
    if published is not None:
        allowed = max(column.agreement * published, 1.0001 * 10**-column.digits)
        agrees = abs(found[0] - published) <= allowed
    cause = (
        " ".join(filter(None, (row.cause, column.cause, spec.cause))) or "The cause is not known."
    )
    return {
        "row": row.name,
        "column": column.name,
        "published": published,
        **{
            method: round(float(value), column.digits + 2)
            for method, value in zip(_METHODS, found, strict=True)
        },
        "reproduced": agrees,
        "note": cause if agrees is False else None,
    }


def _config(job: Job, results: Mapping[Job, Result]) -> Config:
    keys = json.loads(job.keys)
    if job.filter_from:
        content = to_csv(results[job.filter_from].tables["filter"])
        keys["evaluate.filter"] = {"file": "designed.csv", "content": content}
    return load_config(None, keys.items())
