"""Tell a file's format from its content, and hand it to that format's reader."""

from prefilter_cli.spectra.curves import ReadOptions
from prefilter_cli.spectra.readers.formats import (
    camspec,
    cgats,
    dcamprof,
    json_text,
    ocean,
    perkinelmer,
    rawtoaces,
    tm27,
    workbook,
)
from prefilter_cli.spectra.readers.formats.decode import decode
from prefilter_cli.spectra.readers.raw import Contents, Fault
from prefilter_cli.spectra.readers.tables.delimited import text_grid
from prefilter_cli.spectra.readers.tables.finder import find_tables

_JSON_READERS = {
    "spectral_data": rawtoaces.read_rawtoaces,
    "ssf_bands": dcamprof.read_camera,
    "bands": dcamprof.read_spectrum,
}


def read_contents(data: bytes, options: ReadOptions, notes: list[str]) -> Contents:
    """Return what a file holds, as it is written."""
    if workbook.is_workbook(data):
        return workbook.read_workbook(data, options, notes)
    if options.sheet is not None:
        raise Fault("it is not a workbook, so it has no sheets. Remove sheet for this file.")
    text = decode(data, options.encoding, notes)
    if json_text.is_json(text):
        return _read_json(text)
    if tm27.is_xml(text):
        return tm27.read_tm27(text, notes)
    if cgats.is_cgats(text):
        return cgats.read_cgats(text, options.decimal, notes)
    if perkinelmer.is_perkinelmer(text):
        return perkinelmer.read_perkinelmer(text, options.decimal, notes)
    if ocean.is_ocean(text):
        return ocean.read_ocean(text, options.decimal, notes)
    if camspec.is_camspec(text):
        return camspec.read_camspec(text, notes)
    return find_tables(text_grid(text, options.decimal, notes), notes)


def _read_json(text: str) -> Contents:
    document = json_text.load(text)
    for key, reader in _JSON_READERS.items():
        if isinstance(document, dict) and key in document:
            return reader(document)
    raise Fault(
        "it is JSON, but has neither the spectral_data of rawtoaces nor the ssf_bands or bands "
        "of DCamProf. Save the spectra in one of those forms, or as CSV."
    )
