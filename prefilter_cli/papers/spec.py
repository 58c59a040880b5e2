"""The configs under configs/tables: one of a paper's tables, with its figures."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from pydantic import Field

from prefilter_cli.config.base import Section
from prefilter_cli.config.loading import read_mapping
from prefilter_cli.spectra import catalogue
from prefilter_cli.support.bundled import bundled
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import find, suggest

Keys = dict[str, Any]  # dotted config keys and their values
NAMES = (
    *("tip-1", "tip-2", "tip-3", "tip-4", "cciw-1", "cic-1", "cic-2"),
    *("vrhel-1", "vrhel-2", "vrhel-3", "sensors"),
)


@dataclass(frozen=True)
class Job:
    """One run. Equal jobs, in whatever table, are run once."""

    command: str
    keys: str  # as JSON
    filter_from: "Job | None" = None

    @classmethod
    def of(cls, command: str, keys: Keys, filter_from: "Job | None" = None) -> "Job":
        return cls(command, json.dumps(keys, sort_keys=True), filter_from)


class Run(Section):
    command: str = "solve-data"
    set: Keys = {}
    score: Keys = {}  # if given, the filter is then evaluated with these keys too

    def job(self, shared: Keys, score: Keys | None = None) -> Job:
        keys, score = shared | self.set, self.score | (score or {})
        if not score or self.command == "evaluate":
            return Job.of(self.command, keys | score)
        return Job.of("evaluate", shared | score, Job.of(self.command, keys))


class Case(Section):
    """A row or a column. A cell runs what either of its two names, with the keys of both."""

    name: str
    set: Keys = {}
    paper: Run | None = None
    ours: Run | None = None
    cause: str = ""  # of a difference from the published value


class Row(Case):
    published: tuple[float, ...] = ()


class Column(Case):
    value: str  # a dotted path in the summary
    score: Keys = {}
    scale: float = 1
    digits: int = 2  # as published
    agreement: float = 0.03  # the share of the published value within which ours reproduces it
    drift: float = 0.02  # the share by which `--check` lets a value move


class Panel(Section):
    title: str = ""
    draw: Literal[
        "transmittance",
        "convergence",
        "camera",
        "observer",
        "native",
        "filtered",
        "cameras",
        "means",
    ]
    series: dict[str, Run]
    values: dict[str, str] = {}  # for cameras and means: labels, and paths in the summary

    def jobs(self, shared: Keys) -> dict[str, list[Job]]:
        """Return each series' runs: one, or one for each of the papers' cameras."""
        cameras = [{"camera": entry.name} for entry in catalogue.matching("filterdesign/*")]
        variants = cameras if self.values else [{}]
        return {
            name: [run.job(shared | keys) for keys in variants] for name, run in self.series.items()
        }


class Figure(Section):
    name: str
    caption: str
    panels: tuple[Panel, ...]


class PaperTable(Section):
    name: str
    title: str
    about: str
    cause: str = ""
    set: Keys = Field(description="The keys that every run shares.")
    columns: tuple[Column, ...]
    rows: tuple[Row, ...]
    mean: Row | None = None  # a last row that averages the others
    figures: tuple[Figure, ...] = ()

    def cell(self, row: Row, column: Column) -> tuple[Job, Job]:
        """Return the runs of the paper's method and of our default under the same constraint."""
        keys = self.set | row.set | column.set
        paper, ours = row.paper or column.paper, row.ours or column.ours
        assert paper, f"{self.name} names no run for {row.name}, {column.name}"
        ours = ours or (paper if paper.command == "evaluate" else Run())
        return paper.job(keys, column.score), ours.job(keys, column.score)

    def jobs(self, *, figures: bool) -> Iterator[Job]:
        for row in self.rows:
            for column in self.columns:
                yield from self.cell(row, column)
        for figure in self.figures if figures else ():
            for panel in figure.panels:
                for jobs in panel.jobs(self.set).values():
                    yield from jobs


def load_paper_table(name: str) -> PaperTable:
    if not (found := find(name, NAMES)):
        raise InputError(f"there is no table {name!r}.\n{suggest(name, NAMES)}")
    data = read_mapping(bundled("configs") / "tables" / f"{found}.yaml")
    return PaperTable.model_validate({"name": found, **data})
