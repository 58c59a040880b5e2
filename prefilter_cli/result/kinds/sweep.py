"""The result of sweep."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from prefilter_cli.result.kinds.base import (
    COLOURS,
    ERROR,
    Columns,
    Kind,
    Plot,
    Series,
    View,
    counted,
    headroom,
)
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import SIDES
from prefilter_cli.support.tables import is_number, rows

# The sections that a designer chooses. The other keys are circumstances, which can be averaged.
_CHOICES = ("filter", "coating", "stock", "mix", "evaluate", "shots", "objective", "solver")
_ENOUGH = 0.9  # of the greatest gain


@dataclass(frozen=True)
class _Design:
    """One combination of the choices, as a mean over the circumstances."""

    name: str
    native: float
    filtered: float
    stops: float


class Sweep(Kind):
    fields = ("sweep",)
    tables = {"sweep": Columns("", "")}
    no_part = "holds many designs.\nRun it on the folder of one of its points."
    picture = "sweep.png", "trade-off"

    def subject(self) -> str:
        sweep = self.summary["sweep"]
        return f"{sweep['command']} at {counted(sweep['points'], 'point')}"

    def verdict(self) -> str:
        return _verdict(self.result)

    def views(self) -> Iterator[View]:
        yield _points(self.result)

    def plots(self) -> dict[str, Plot]:
        return {"trade-off": _trade_off(self.result)}

    def faults(self) -> Iterator[tuple[str, str]]:
        table, sweep = self.result.tables["sweep"], self.summary["sweep"]
        figures = ["native_mean", "filtered_mean", "stops", *table.keys() & {"channel_stops"}]
        for column in (*sweep["keys"], *figures, "error"):
            if column not in table:
                yield "sweep.csv", f"it has no column {column}"
        for index, error in enumerate(table["error"]):
            if not error and not all(is_number(table[column][index]) for column in figures):
                yield "sweep.csv", f"line {index + 2} has neither its figures nor an error"

    def no_profile(self) -> str:
        return "this is a sweep, which has many filters.\nName the folder of one of its points."


def _verdict(result: Result) -> str:
    sweep, designs = result.summary["sweep"], _designs(result)
    failed = f" {counted(sweep['failed'], 'point')} failed." if sweep["failed"] else ""
    if not designs:
        return failed.strip()
    averaged = [key for key in sweep["keys"] if not _is_choice(key)]
    over = f", on average over {' and '.join(averaged)}" if averaged else ""
    greatest = max(design.native - design.filtered for design in designs)
    if len(designs) == 1:
        return f"The filters take {_change(designs[0])}{over}.{failed}"
    if greatest <= 0:
        return f"Use no filter: none of these lowers the mean ΔE*ab{over}.{failed}"
    good = [design for design in designs if design.native - design.filtered >= _ENOUGH * greatest]
    best = min(good, key=lambda design: design.stops)
    return (
        f"The best trade-off is {best.name}, the brightest with nine tenths of the greatest gain: "
        f"it takes {_change(best)}{over}.{failed}"
    )


def _points(result: Result) -> View:
    keys, table = result.summary["sweep"]["keys"], result.tables["sweep"]

    def scores(row: Mapping[str, Any]) -> list[str]:
        if row["error"]:
            return ["failed", "", ""]
        return [f"{row['native_mean']:.3f}", f"{row['filtered_mean']:.3f}", f"{stops(row):.2f}"]

    lines = [[*(point_label(row[key]) for key in keys), *scores(row)] for row in rows(table)]
    cost = "channels' stops" if "channel_stops" in table else "stops"
    return View("Mean ΔE*ab at each point", [*keys, *SIDES, cost], lines, labels=len(keys))


def stops(point: Mapping[str, Any]) -> float:
    """Return the channels' mean loss; for a result that lacks it, the mean transmittance's."""
    return float(point.get("channel_stops", point["stops"]))


def point_label(value: Any) -> str:
    """Return a swept value briefly: a file by its name alone."""
    return Path(value).name if isinstance(value, str) and Path(value).is_absolute() else str(value)


def _is_choice(key: str) -> bool:
    return key.split(".")[0] in _CHOICES


def _designs(result: Result) -> list[_Design]:
    choices = [key for key in result.summary["sweep"]["keys"] if _is_choice(key)]
    groups: dict[str, list[Mapping[str, Any]]] = {}
    for point in rows(result.tables["sweep"]):
        if not point["error"]:
            name = ", ".join(f"{key}={point_label(point[key])}" for key in choices)
            groups.setdefault(name, []).append(point)
    return [
        _Design(
            name,
            fmean(point["native_mean"] for point in group),
            fmean(point["filtered_mean"] for point in group),
            fmean(map(stops, group)),
        )
        for name, group in groups.items()
    ]


def _change(design: _Design) -> str:
    return (
        f"the mean ΔE*ab from {design.native:.3f} to {design.filtered:.3f}, at a cost of "
        f"{design.stops:.1f} stops"
    )


def _trade_off(result: Result) -> Plot:
    """Points that differ only in a bound on the filter are joined into one curve."""
    keys = result.summary["sweep"]["keys"]
    others = [key for key in keys if key not in ("filter.min", "filter.mean", "filter.max_stops")]
    points = sorted(
        (point for point in rows(result.tables["sweep"]) if not point["error"]), key=stops
    )
    groups: dict[str, list[dict[str, float]]] = {}
    for point in points:
        groups.setdefault(", ".join(point_label(point[key]) for key in others), []).append(point)
    is_few = len(groups) <= len(COLOURS) - 2
    series = [
        Series(
            label or "filtered",
            [stops(point) for point in group],
            [point["filtered_mean"] for point in group],
            "joined" if is_few else "points",
        )
        for label, group in (groups if is_few else {"": points}).items()
    ]
    native = [point["native_mean"] for point in points]
    series.append(Series("no filter", np.zeros(len(native)), native, "points", "black"))
    return Plot(
        "Accuracy against light lost",
        "Light lost (stops)",
        ERROR,
        series,
        y_range=headroom(series),
    )
