"""Tell a file's format from its content, and hand it to that format's reader."""

from prefilter_cli.spectra.curves import ReadOptions
from prefilter_cli.spectra.readers.colours import read_grid
from prefilter_cli.spectra.readers.formats import (
    cgats,
    databases,
    instruments,
    jcamp,
    json_text,
    matlab,
    npy,
    refractiveindex,
    workbook,
    xml_text,
)
from prefilter_cli.spectra.readers.formats.decode import decode, refuse_text
from prefilter_cli.spectra.readers.raw import Contents, Fault
from prefilter_cli.spectra.readers.tables.cells import Decimal
from prefilter_cli.spectra.readers.tables.delimited import text_grid


def read_contents(data: bytes, options: ReadOptions, notes: list[str]) -> Contents:
    """Return what a file holds, as it is written."""
    if workbook.is_workbook(data):
        return workbook.read_workbook(data, options, notes)
    if options.sheet is not None:
        raise Fault("it is not a workbook, so it has no sheets. Remove sheet for this file.")
    if matlab.is_matlab(data):
        return matlab.read_matlab(data, notes)
    if npy.is_npy(data):
        return npy.read_npy(data, notes)
    return _read_text(decode(data, options.encoding, notes), options.decimal, notes)


def _read_text(text: str, decimal: Decimal, notes: list[str]) -> Contents:
    refuse_text(text)
    if json_text.is_json(text):
        return json_text.read_json(text)
    if xml_text.is_xml(text):
        return xml_text.read_xml(text, notes)
    if jcamp.is_jcamp(text):
        return jcamp.read_jcamp(text, decimal, notes)
    if refractiveindex.is_refractiveindex(text):
        return refractiveindex.read_refractiveindex(text, notes)
    if databases.is_sfu(text):
        return databases.read_sfu(text, notes)
    if instruments.is_jasco(text):
        return instruments.read_jasco(text, decimal, notes)
    if instruments.is_sekonic(text):
        return instruments.read_sekonic(text, decimal, notes)
    if cgats.is_cgats(text):
        return cgats.read_cgats(text, decimal, notes)
    if instruments.is_perkinelmer(text):
        return instruments.read_perkinelmer(text, decimal, notes)
    if instruments.is_ocean(text):
        return instruments.read_ocean(text, decimal, notes)
    if databases.is_camspec(text):
        return databases.read_camspec(text, notes)
    return read_grid(text_grid(text, decimal, notes), notes)
