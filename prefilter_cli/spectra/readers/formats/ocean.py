"""Ocean Optics exports (OOIBase32, SpectraSuite, OceanView): a table between two markers."""

import re

from prefilter_cli.spectra.readers.raw import Contents, Fault
from prefilter_cli.spectra.readers.tables.cells import Decimal
from prefilter_cli.spectra.readers.tables.delimited import text_grid
from prefilter_cli.spectra.readers.tables.finder import find_tables

_BEGIN = re.compile(r">>>>>Begin [\w ]{0,30}Data<<<<<")
_PIXELS = re.compile(r"Number of Pixels in [\w ]{1,30}: *(\d{1,7})")


def is_ocean(text: str) -> bool:
    """Say whether a text has the marker that starts the data."""
    return bool(_BEGIN.search(text))


def read_ocean(text: str, decimal: Decimal, notes: list[str]) -> Contents:
    """Return the table, held to the count of pixels in the header."""
    header, body = _BEGIN.split(text, maxsplit=1)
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
