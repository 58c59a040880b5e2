"""IES TM-27 spectral data (.spdx)."""

from xml.etree.ElementTree import Element

import numpy as np

from prefilter_cli.spectra.curves import Kind
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.formats.xml_text import local
from prefilter_cli.spectra.readers.raw import Contents, Fault, Table, quote, within
from prefilter_cli.spectra.readers.tables import cells
from prefilter_cli.support import limits

_KINDS: dict[str, Kind] = {
    "reflectance": "reflectance",
    "r-factor": "reflectance",
    "transmittance": "filter",
    "t-factor": "filter",
    **dict.fromkeys(("flux", "intensity", "irradiance", "radiance", "exitance"), "illuminant"),
}
_VALUES = (cells.NUMBER, cells.MISSING, cells.EMPTY)


def read_tm27(root: Element, notes: list[str]) -> Contents:
    """Return each spectral distribution. Tags are matched without their case or namespace."""
    fields = {local(element.tag): (element.text or "").strip()[:300] for element in root.iter()}
    name = words.tidy(fields.get("description", ""))
    tables = []
    for parent in root.iter():
        points = [
            ({local(key): value for key, value in element.items()}.get("wavelength"), element.text)
            for element in parent
            if local(element.tag) == "spectraldata" or element.get("wavelength")
        ]
        if points:
            tables.append(_table(name, points))
            within(len(tables), limits.DATA_TABLES, "tables")
    if not tables:
        raise Fault(
            f"it is XML of the type {quote(root.tag.rpartition('}')[2])}, with no IES TM-27 "
            "SpectralData and no CxF3 spectra. Save the spectra as CSV."
        )
    quantity = fields.get("spectralquantity", "").lower()
    if quantity == "absorptance":
        notes.append("The file holds absorptance, which was not converted.")
    return Contents(tuple(tables), f"{name}\n{quantity}", _KINDS.get(quantity))


def _table(name: str, points: list[tuple[str | None, str | None]]) -> Table:
    texts = [[wavelength or "", value or ""] for wavelength, value in points]
    decimal = cells.find_decimal(texts[:400], []) or "."
    rows = []
    for position, pair in enumerate(texts, 1):
        values, marks = cells.parse_row(pair, decimal)
        if marks[0] not in (cells.NUMBER, cells.NM) or marks[1] not in _VALUES:
            raise Fault(
                f"SpectralData {position} has wavelength {quote(pair[0])} and value "
                f"{quote(pair[1])}. Make both plain numbers."
            )
        rows.append(values)
    table = np.array(rows).T
    return Table((name,), table[0], table[1:], where=lambda _, at: f"SpectralData {at + 1}")
