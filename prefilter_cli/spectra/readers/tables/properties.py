"""Rows above a table that give one property of every curve, as a glass catalogue has them."""

import re

from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.raw import Glass, quote
from prefilter_cli.spectra.readers.tables.cells import NUMBER, PERCENT
from prefilter_cli.spectra.readers.tables.grid import Grid

_SEARCHED_ROWS = 60
NAME = re.compile(
    r"(?:(?:glass|filter|sample|camera|patch)[\s_]?(?:type|name)?|name|label|glasart)\W*", re.I
)
_FACTOR = re.compile(r"refle[ckx]\w*[\s_-]?fa[ck]tor\b.{0,12}|P_?d?", re.I)
_THICKNESS = re.compile(r"(?:(?:ref\w*\.?[\s_]?)?(?:thickness|dicke)\b|d\s?[/(\[]).{0,15}", re.I)


def keyed_row(grid: Grid, above: list[int], axis: int, key: re.Pattern[str]) -> int | None:
    """Return the nearest of the rows above that starts with a key."""
    return next(
        (row for row in above[:_SEARCHED_ROWS] if key.fullmatch(grid.text(row, axis))), None
    )


def read_glasses(
    grid: Grid, above: list[int], axis: int, columns: list[int]
) -> tuple[tuple[Glass, ...], list[int]]:
    """Return each column's reflection factor and thickness, and the rows that gave them."""
    factors = keyed_row(grid, above, axis, _FACTOR)
    if factors is None or not (grid.marks[factors, columns] >= NUMBER).any():
        return (), []
    thicknesses = keyed_row(grid, above, axis, _THICKNESS)
    glasses = tuple(
        Glass(_factor(grid, factors, column), _thickness(grid, thicknesses, axis, column))
        for column in columns
    )
    return glasses, [factors] if thicknesses is None else [factors, thicknesses]


def _factor(grid: Grid, row: int, column: int) -> float | None:
    if grid.marks[row, column] < NUMBER:
        return None
    return float(grid.values[row, column]) / (100 if grid.marks[row, column] == PERCENT else 1)


def faulty_factors(
    grid: Grid, glasses: tuple[Glass, ...], rows: list[int], columns: list[int]
) -> dict[int, str]:
    """Return a complaint about each of `read_glasses`' factors that no glass could have."""
    return {
        at: f"{grid.place(rows[0], column)} has the reflection factor "
        f"{quote(grid.text(rows[0], column))}, but that is the share that the two faces pass, "
        "such as 0.92. Correct it, or set select to other glasses."
        for at, (glass, column) in enumerate(zip(glasses, columns, strict=False))
        if glass.reflection_factor is not None and not 0.5 <= glass.reflection_factor <= 1
    }


def _thickness(grid: Grid, row: int | None, axis: int, column: int) -> str:
    if row is None:
        return ""
    written = words.tidy(grid.text(row, column))
    if grid.marks[row, column] != NUMBER:
        return written
    unit = re.search(r"\b[cmµu]m\b", grid.text(row, axis))
    return f"{written} {unit[0] if unit else 'mm'}"
