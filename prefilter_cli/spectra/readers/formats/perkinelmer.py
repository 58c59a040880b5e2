"""PerkinElmer's ASCII spectra (.asc): #GR gives the units and the count, and #DATA the table."""

import re
from dataclasses import replace

from prefilter_cli.spectra.curves import Kind, Units
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.raw import Contents, Fault, quote
from prefilter_cli.spectra.readers.tables import cells
from prefilter_cli.spectra.readers.tables.delimited import text_grid
from prefilter_cli.spectra.readers.tables.finder import find_tables

_GRAPH = re.compile(r"^#GR[ \t]*\n((?:[^\n]*+\n){7,30}?)#DATA\b", re.M)
_ORDINATES: dict[str, tuple[Units, Kind]] = {
    "%T": ("percent", "filter"),
    "%R": ("percent", "reflectance"),
    "A": ("density", "filter"),
}


def is_perkinelmer(text: str) -> bool:
    """Say whether a text has the two sections."""
    return bool(_GRAPH.search(text[:100_000]))


def read_perkinelmer(text: str, decimal: cells.Decimal, notes: list[str]) -> Contents:
    """Return the table, in the units that the header states."""
    header, graph, body = _GRAPH.split(text, maxsplit=1)
    abscissa, ordinate, _, _, _, _, count = map(str.strip, graph.split("\n")[:7])
    unit = words.wavelength_unit(abscissa)
    if unit is None:
        raise Fault(f"its axis is {quote(abscissa)}, not wavelength. Export it in nm.")
    line = header.count("\n") + graph.count("\n") + 2
    table, *more = find_tables(text_grid(body, decimal, notes, line), notes).tables
    if more or cells.parse(count, ".")[0] != len(table.wavelengths):
        raise Fault(
            f"it has {len(table.wavelengths)} rows, but its header promises {quote(count)}. "
            "Export it again, or correct the count under #GR."
        )
    units, kind = _ORDINATES.get(ordinate, (None, None))
    table = replace(table, units=(units,) * len(table.names), wavelength_unit=unit)
    return Contents((table,), kind=kind)
