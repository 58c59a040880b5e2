"""Instruments' text exports, in which a header frames a plain table."""

import re
from dataclasses import replace

import numpy as np

from prefilter_cli.spectra.curves import Kind, Units
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.formats.jcamp import abscissa_unit, check_count, ordinate
from prefilter_cli.spectra.readers.raw import Contents, Fault, note_open_end, quote
from prefilter_cli.spectra.readers.tables import cells
from prefilter_cli.spectra.readers.tables.cells import Decimal
from prefilter_cli.spectra.readers.tables.delimited import split, text_grid
from prefilter_cli.spectra.readers.tables.finder import find_tables

# Ocean Optics exports (OOIBase32, SpectraSuite, OceanView): a table between two markers.

_OCEAN_BEGIN = re.compile(r">>>>>Begin [\w ]{0,30}Data<<<<<")
_PIXELS = re.compile(r"Number of Pixels in [\w ]{1,30}: *(\d{1,7})")


def is_ocean(text: str) -> bool:
    """Say whether a text has the marker that starts the data."""
    return bool(_OCEAN_BEGIN.search(text))


def read_ocean(text: str, decimal: Decimal, notes: list[str]) -> Contents:
    """Return the table, held to the count of pixels in the header."""
    header, body = _OCEAN_BEGIN.split(text, maxsplit=1)
    contents = find_tables(text_grid(body, decimal, notes, header.count("\n") + 1), notes)
    count, stated = len(contents.tables[0].wavelengths), _PIXELS.search(header)
    if stated and count != int(stated[1]):
        # OceanView writes no closing marker, so only the count shows that a file is whole.
        if count < int(stated[1]) and ">>>>>End" not in body:
            raise Fault(
                f"it has {count} of the {stated[1]} rows that its header promises, so it is cut "
                "off. Export it again, or correct the number of pixels."
            )
        notes.append(f"The header says {stated[1]} pixels, but the table has {count}.")
    return contents


# JASCO's text export: JCAMP's labels without their ##, then a table after XYDATA.

_JASCO_BEGIN = re.compile(r'^[ "]*+XYDATA[ \t,;"]*+$', re.M)
_LABEL = re.compile(r'^[ "]*+(XUNITS|Y2?UNITS|NPOINTS|ORIGIN)[ \t,;"]++(.*)', re.M)
_FOOTER = re.compile(r'^"?(?:#{3,} ?Extended|\[[A-Z])', re.M)


def is_jasco(text: str) -> bool:
    """Say whether a text has the labels and the marker."""
    return bool(_JASCO_BEGIN.search(text[:10_000]) and _LABEL.search(text[:10_000]))


def read_jasco(text: str, decimal: Decimal, notes: list[str]) -> Contents:
    """Return the first ordinate, in the quantity that YUNITS states."""
    header, body = _JASCO_BEGIN.split(text, maxsplit=1)
    labels = {label: value.strip(' \t,;"') for label, value in _LABEL.findall(header)}
    unit = abscissa_unit(labels.get("XUNITS", ""))
    grid = text_grid(_FOOTER.split(body, maxsplit=1)[0], decimal, notes, header.count("\n") + 1)
    table = find_tables(grid, notes).tables[0]
    table.check()
    check_count(int(np.isfinite(table.values[0]).sum()), labels.get("NPOINTS", ""))
    if "Y2UNITS" in labels:
        notes.append(f"Ignored the further ordinate, {words.tidy(labels['Y2UNITS'][:40])}.")
        table = table.take([0])
    quantity = labels.get("YUNITS", "")
    units, kind = ordinate(quantity)
    if kind in ("filter", "reflectance") and "JASCO" in labels.get("ORIGIN", "").upper():
        units = units or "percent"  # its TRANSMITTANCE is %T
    table = replace(table, units=(units,) * len(table.names), wavelength_unit=unit)
    return Contents((table,), quantity, kind)


# PerkinElmer's ASCII spectra (.asc): #GR gives the units and the count, and #DATA the table.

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


# The CSV of Sekonic's meters: rows such as `Spectral Data 380[nm]`, at 5 nm and again at 1 nm.

_ROW = re.compile(r'^[ \t"]*+Spectral Data ?(\d{3}) ?\[nm\][ "]*+([,;\t])(.*)', re.M | re.I)

_Row = tuple[int, re.Match[str]]  # with its line number


def is_sekonic(text: str) -> bool:
    """Say whether a text has the labelled rows."""
    first = _ROW.search(text[:100_000])
    return first is not None and "[nm]" not in first[3]


def read_sekonic(text: str, decimal: Decimal, notes: list[str]) -> Contents:
    """Return the finest listing. The other rows are figures worked out from it."""
    lines = text.split("\n")
    runs = _runs(lines)
    finest = max(runs, key=len)
    spans = {(run[0][1][1], run[-1][1][1]) for run in runs}
    if len(spans) > 1:
        short = min(runs, key=lambda run: int(run[-1][1][1]) - int(run[0][1][1]))
        raise Fault(
            f"the spectrum on lines {short[0][0]} to {short[-1][0]} covers less than the other. "
            "Export it again: the file is damaged or cut off."
        )
    if sum(len(run) == len(finest) for run in runs) > 1:
        raise Fault("it holds several exports, one after another. Give each its own file.")
    first, separator = finest[0][0], finest[0][1][2]
    # Each row stays on its own line, so that a message names the right one.
    body = [""] * (finest[-1][0] - first + 1)
    for number, row in finest:
        body[number - first] = f"{row[1]} nm{separator}{row[3]}"
    body.append("")
    if finest[-1][0] == len(lines):
        note_open_end(text, notes)
    table = find_tables(text_grid("\n".join(body), decimal, notes, first), notes).tables[0]
    if len(runs) > 1:
        step = np.median(np.diff(table.wavelengths))
        notes.append(f"The spectrum is listed more than once: took the rows at {step:g} nm.")
    titles = next((split(line, separator)[1:] for line in lines if _is_title(line)), [])
    names = tuple(words.tidy(title[:300]) for title in titles if title.strip())
    if len(names) == len(table.names):
        table = replace(table, names=names)
    return Contents((table,), kind="illuminant")


def _is_title(line: str) -> bool:
    return bool(re.match(r'"?Title"?[,;\t]', line))


def _runs(lines: list[str]) -> list[list[_Row]]:
    """Return each listing, which starts where the wavelengths go back."""
    runs: list[list[_Row]] = []
    for number, line in enumerate(lines, 1):
        row = _ROW.match(line)
        if not row:
            continue
        if not runs or row[1] <= runs[-1][-1][1][1]:
            runs.append([])
        for between in range(runs[-1][-1][0] + 1, number) if runs[-1] else ():
            if lines[between - 1].strip(' ,;\t"'):
                raise Fault(
                    f"line {between} has {quote(lines[between - 1])} inside the spectrum. "
                    "Correct it, or delete it."
                )
        runs[-1].append((number, row))
    return runs
