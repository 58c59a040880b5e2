"""Check a result that comes from disk, so that the code which shows it can trust it."""

from collections.abc import Iterator, Sized
from functools import cache
from typing import Any

from pydantic import ConfigDict, TypeAdapter, ValidationError

from prefilter_cli.result.details import Details
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import SIDES, Summary
from prefilter_cli.support.tables import Table, is_number

# Columns that only some results have, and that hold numbers if they are there.
_OPTIONAL = {"R2", "G2", "B2", "channel_stops", *(f"m{i}{j}" for i in "123" for j in "456")}


def faults(result: Result) -> Iterator[tuple[str, str]]:
    """Yield a file's name and what is wrong in it. Only the first is sure to be reached."""
    yield from _mistyped("summary.json", Summary, result.summary)
    yield from _mistyped("details.json", Details, result.details)
    kind = kind_of(result)
    for field in kind.fields:
        if field not in result.summary:
            yield "summary.json", f"{field} is missing"
    for name, (names, numbers) in kind.tables.items():
        if name not in result.tables:
            yield "summary.json", f"it does not list {name}.csv"
        for cause in _bad_cells(result.tables[name], names.split(), numbers.split()):
            yield f"{name}.csv", cause
    yield from kind.faults()
    yield from (("details.json", f"{name} is cut short") for name in _ragged_details(result))


@cache
def _adapter(shape: Any) -> TypeAdapter[Any]:
    # In a list, since a TypedDict itself takes no config.
    return TypeAdapter(list[shape], config=ConfigDict(strict=True, allow_inf_nan=False))


def _mistyped(file: str, shape: Any, data: object) -> Iterator[tuple[str, str]]:
    try:
        _adapter(shape).validate_python([data])
    except ValidationError as error:
        first = error.errors()[0]
        field = ".".join(map(str, first["loc"][1:])) or "its content"
        yield file, f"{field} is {'missing' if first['type'] == 'missing' else 'of the wrong type'}"


def _bad_cells(table: Table, names: list[str], numbers: list[str]) -> Iterator[str]:
    if numbers:
        numbers += [column for column in table if column in _OPTIONAL]
    for column in (*names, *numbers):
        if not table.get(column):
            yield f"it has no column {column}"
        for line, cell in enumerate(table[column], 2):
            if not (isinstance(cell, str) if column in names else is_number(cell)):
                yield f"line {line} has no {'name' if column in names else 'number'} under {column}"


def _ragged_details(result: Result) -> Iterator[str]:
    """Yield the entries whose lists differ in length where a chart pairs them."""
    details, grid = result.details, result.tables.get("filter", {}).get("wavelength_nm", ())
    paired: dict[str, list[Sized]] = {
        "worst": [grid, *(surface["reflectance"] for surface in details.get("worst", ()))],
        "other_curves": [grid, *details.get("other_curves", {}).values()],
    }
    if "sensors" in result.tables:
        paired["sensors.csv"] = [grid, result.tables["sensors"]["R"]]
    if "camera" in result.tables:
        terms = details.get("uncertainty") or [[]]
        paired["uncertainty"] = [
            result.tables["camera"]["R"],
            *(curve for term in terms for curve in term),
        ]
        paired["uncertainty's channels"] = ["RGB", *terms]
    if curves := details.get("sensitivities"):
        triples = [curves["camera"], curves["observer"], curves["native"], curves["filtered"]]
        paired["sensitivities"] = [grid, *(curve for triple in triples for curve in triple)]
        paired["sensitivities' channels"] = ["RGB", *triples]
    if histogram := details.get("histogram"):
        paired["histogram"] = [histogram["edges"][1:], *(histogram[side] for side in SIDES)]
    if swatches := details.get("swatches"):
        colours = [swatches["relative_xyz"]["true"], *(swatches["relative_xyz"][s] for s in SIDES)]
        paired["swatches"] = [swatches["names"], *colours]
        paired["swatches"] += [swatches["delta_e_76"][side] for side in SIDES]
        paired["swatches' colours"] = ["XYZ", *(xyz for side in colours for xyz in side)]
    for number, chart in enumerate(details.get("charts", ()), 1):
        paired[f"chart {number}"] = [
            values for values in chart.values() if isinstance(values, list)
        ]
        paired[f"chart {number}'s colours"] = ["XYZ", *chart["true"], *chart["seen"]]
        paired[f"chart {number}'s cells"] = ["yx", *chart["cells"]]
    for name in ("convergence", "noise_curve", "angles"):
        series: Any = details.get(name, {})
        paired[name] = [values for values in series.values() if isinstance(values, list)]
    return (name for name, lists in paired.items() if len(set(map(len, lists))) > 1)
