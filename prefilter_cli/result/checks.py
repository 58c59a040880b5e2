"""Check a result that comes from disk, so that the code which shows it can trust it."""

from collections.abc import Iterator, Sized
from functools import cache
from math import isfinite
from typing import Any

from pydantic import ConfigDict, TypeAdapter, ValidationError

from prefilter_cli.result.details import Details
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import SIDES, Scores, Summary

# The columns that are read back: those that hold names, and those that hold numbers.
_COLUMNS = {
    "filter": ("", "wavelength_nm transmittance"),
    "matrices": ("illuminant", "m11 m12 m13 m21 m22 m23 m31 m32 m33"),
    "delta_e": ("illuminant", "delta_e_76_native_mean delta_e_76_filtered_mean"),
    "camera": ("", "wavelength_nm R G B"),
    "sensors": ("", "wavelength_nm R G B"),
    "patches": ("photo patch", ""),
    "drive": ("channel", "level"),
    "mix": ("", "wavelength_nm mix imitation target"),
    "seeds": ("", "screened_delta_e_unrefined screened_delta_e_refined"),
    "layers": ("material", "layer thickness_nm"),
    "materials": ("", "wavelength_nm"),
    "ranking": ("stack", "rank delta_e_76 delta_e_2000 stops"),
    "supplier": ("", "wavelength_nm target lower upper"),
    "trials": ("", "trial delta_e_76_refitted delta_e_76_rebalanced delta_e_76_as_designed"),
}
_NUMBERS_IF_THERE = {"R2", "G2", "B2", "misfit", "channel_stops", "measured", "predicted"} | {
    f"m{row}{channel}" for row in "123" for channel in "456"
}
# The tables that go with a field of the summary.
_TABLES = {
    "transmittance": ("filter", "matrices", "delta_e"),
    "estimate": ("patches", "camera"),
    "verify": ("patches", "sensors"),
    "light": ("mix", "drive"),
    "compare": ("options",),
    "sampling": ("seeds",),
    "coating": ("layers", "materials"),
    "pick": ("ranking",),
    "tolerance": ("supplier", "trials"),
    "sweep": ("sweep",),
}
# The fields that a command's result has. Any other command's has all the scores.
_FIELDS = {"sweep": ("sweep",), "estimate": ("estimate",), "compare": ("compare",)}


def faults(result: Result) -> Iterator[tuple[str, str]]:
    """Yield a file's name and what is wrong in it. Only the first is sure to be reached."""
    yield from _mistyped("summary.json", Summary, result.summary)
    yield from _mistyped("details.json", Details, result.details)
    for field in _FIELDS.get(result.summary["command"], Scores.__annotations__):
        if field not in result.summary:
            yield "summary.json", f"{field} is missing"
    for field, tables in _TABLES.items():
        for name in tables:
            if field in result.summary and name not in result.tables:
                yield "summary.json", f"it does not list {name}.csv"
        if field not in result.summary and tables[-1] in result.tables.keys() - {"materials"}:
            yield "summary.json", f"{field} is missing"
    yield from _bad_cells(result)
    if "filter" in result.tables:
        yield from _bad_filter(result)
    if comparison := result.summary.get("compare"):
        named = {"bare", comparison["recommended"], comparison["for_one_shot"]}
        if not named <= {option["option"] for option in comparison["options"]}:
            yield "summary.json", "compare.options lacks one that it names"
    if "sweep" in result.tables:
        yield from _bad_sweep(result)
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


def _bad_cells(result: Result) -> Iterator[tuple[str, str]]:
    for name, table in result.tables.items():
        labels, numbers = (columns.split() for columns in _COLUMNS.get(name, ("", "")))
        if name != "sweep":  # whose failed points have none
            numbers += [column for column in table if column in _NUMBERS_IF_THERE]
        for column in (*labels, *numbers):
            if not table.get(column):
                yield f"{name}.csv", f"it has no column {column}"
            for line, cell in enumerate(table[column], 2):
                if not (isinstance(cell, str) if column in labels else _is_number(cell)):
                    wanted = "name" if column in labels else "number"
                    yield f"{name}.csv", f"line {line} has no {wanted} under {column}"


def _bad_filter(result: Result) -> Iterator[tuple[str, str]]:
    curve = result.transmittance
    if len(curve) < 2 or not curve.any() or curve.min() < 0 or curve.max() > 1:
        yield "filter.csv", "it is not a curve of fractions from 0 to 1"
    if len(result.summary["transmittance"]["channel_stops"]) != 3:
        yield "summary.json", "transmittance.channel_stops does not have three values"
    drawn = result.details.get("sensitivities")
    if drawn and drawn["observer"] and len(drawn["observer"][0]) != len(curve):
        yield "filter.csv", f"it has {len(curve)} wavelengths, not {len(drawn['observer'][0])}"


def _bad_sweep(result: Result) -> Iterator[tuple[str, str]]:
    table, sweep = result.tables["sweep"], result.summary["sweep"]
    figures = ["native_mean", "filtered_mean", "stops", *table.keys() & {"channel_stops"}]
    for column in (*sweep["keys"], *figures, "error"):
        if column not in table:
            yield "sweep.csv", f"it has no column {column}"
    for index, error in enumerate(table["error"]):
        if not error and not all(_is_number(table[column][index]) for column in figures):
            yield "sweep.csv", f"line {index + 2} has neither its figures nor an error"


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
    for name in ("convergence", "noise_curve", "angles"):
        series: Any = details.get(name, {})
        paired[name] = [values for values in series.values() if isinstance(values, list)]
    return (name for name, lists in paired.items() if len(set(map(len, lists))) > 1)


def _is_number(cell: object) -> bool:
    return isinstance(cell, int | float) and not isinstance(cell, bool) and isfinite(cell)
