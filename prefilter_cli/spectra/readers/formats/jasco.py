"""JASCO's text export: JCAMP's labels without their ##, then a table after XYDATA."""

import re
from dataclasses import replace

import numpy as np

from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.formats.jcamp import abscissa_unit, check_count, ordinate
from prefilter_cli.spectra.readers.raw import Contents
from prefilter_cli.spectra.readers.tables.cells import Decimal
from prefilter_cli.spectra.readers.tables.delimited import text_grid
from prefilter_cli.spectra.readers.tables.finder import find_tables

_BEGIN = re.compile(r'^[ "]*+XYDATA[ \t,;"]*+$', re.M)
_LABEL = re.compile(r'^[ "]*+(XUNITS|Y2?UNITS|NPOINTS|ORIGIN)[ \t,;"]++(.*)', re.M)
_FOOTER = re.compile(r'^"?(?:#{3,} ?Extended|\[[A-Z])', re.M)


def is_jasco(text: str) -> bool:
    """Say whether a text has the labels and the marker."""
    return bool(_BEGIN.search(text[:10_000]) and _LABEL.search(text[:10_000]))


def read_jasco(text: str, decimal: Decimal, notes: list[str]) -> Contents:
    """Return the first ordinate, in the quantity that YUNITS states."""
    header, body = _BEGIN.split(text, maxsplit=1)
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
