"""The small shapes that a summary is built from."""

from collections.abc import Callable
from typing import Generic, Literal, TypeVar

from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12

Figure = TypeVar("Figure")
Given = TypeVar("Given")
Side = Literal["native", "filtered"]
FormulaKey = Literal["delta_e_76", "delta_e_2000"]
StatisticName = Literal["mean", "median", "p90", "p95", "p99", "max"]

SIDES: tuple[Side, ...] = ("native", "filtered")
STATISTICS: tuple[StatisticName, ...] = ("mean", "median", "p90", "p95", "p99", "max")


class Pair(TypedDict, Generic[Figure]):
    """A figure without the design, and with it."""

    native: Figure
    filtered: Figure


class Statistics(TypedDict):
    mean: float
    median: float
    p90: float
    p95: float
    p99: float
    max: float


class Errors(TypedDict):
    delta_e_76: Pair[Statistics]
    delta_e_2000: Pair[Statistics]


def by_side(pair: Pair[Given], change: Callable[[Given], Figure]) -> Pair[Figure]:
    return {"native": change(pair["native"]), "filtered": change(pair["filtered"])}


def formula_key(objective: str | None) -> FormulaKey:
    """Return the summary's key for the ΔE by which designs for this objective are judged."""
    return "delta_e_2000" if objective == "delta-e-2000" else "delta_e_76"
