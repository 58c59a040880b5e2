"""Tell a file's format from its content, and hand it to that format's reader."""

from prefilter_cli.spectra.curves import ReadOptions
from prefilter_cli.spectra.readers.colours import read_grid
from prefilter_cli.spectra.readers.formats import (
    camspec,
    cgats,
    cxf,
    dcamprof,
    jasco,
    jcamp,
    json_text,
    matlab,
    npy,
    ocean,
    perkinelmer,
    rawtoaces,
    refractiveindex,
    sekonic,
    sfu,
    tm27,
    unread,
    workbook,
    xml_text,
)
from prefilter_cli.spectra.readers.formats.decode import decode
from prefilter_cli.spectra.readers.raw import Contents, Fault
from prefilter_cli.spectra.readers.tables.cells import Decimal
from prefilter_cli.spectra.readers.tables.delimited import text_grid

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
    if matlab.is_matlab(data):
        return matlab.read_matlab(data, notes)
    if npy.is_npy(data):
        return npy.read_npy(data, notes)
    return _read_text(decode(data, options.encoding, notes), options.decimal, notes)


def _read_text(text: str, decimal: Decimal, notes: list[str]) -> Contents:
    unread.refuse_text(text)
    if json_text.is_json(text):
        return _read_json(text)
    if xml_text.is_xml(text):
        root = xml_text.load(text)
        is_cxf = xml_text.local(root.tag) == "cxf"
        return cxf.read_cxf(root, notes) if is_cxf else tm27.read_tm27(root, notes)
    if jcamp.is_jcamp(text):
        return jcamp.read_jcamp(text, decimal, notes)
    if refractiveindex.is_refractiveindex(text):
        return refractiveindex.read_refractiveindex(text, notes)
    if sfu.is_sfu(text):
        return sfu.read_sfu(text, notes)
    if jasco.is_jasco(text):
        return jasco.read_jasco(text, decimal, notes)
    if sekonic.is_sekonic(text):
        return sekonic.read_sekonic(text, decimal, notes)
    if cgats.is_cgats(text):
        return cgats.read_cgats(text, decimal, notes)
    if perkinelmer.is_perkinelmer(text):
        return perkinelmer.read_perkinelmer(text, decimal, notes)
    if ocean.is_ocean(text):
        return ocean.read_ocean(text, decimal, notes)
    if camspec.is_camspec(text):
        return camspec.read_camspec(text, notes)
    return read_grid(text_grid(text, decimal, notes), notes)


def _read_json(text: str) -> Contents:
    document = json_text.load(text)
    for key, reader in _JSON_READERS.items():
        if isinstance(document, dict) and key in document:
            return reader(document)
    raise Fault(
        "it is JSON, but has neither the spectral_data of rawtoaces nor the ssf_bands or bands "
        "of DCamProf. Save the spectra in one of those forms, or as CSV."
    )
