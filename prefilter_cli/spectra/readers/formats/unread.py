"""Formats that are known and not read. Each is refused by name, never searched for a table."""

import re

from prefilter_cli.spectra.readers.raw import Fault

_SAVE = "Save the spectra as CSV or xlsx."
_BINARY = {
    rb"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook",
    rb"\x1f\x8b": "a gzip archive",
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a": "a compressed archive",
    rb"%PDF": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|II\*\0|MM\0\*": "an image",
    rb"\x89HDF": "an HDF5 file",
    rb"SIMPLE  = {20}T": "a FITS file",
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code when opened",
    rb"AVS8\d": "a binary file of AvaSoft",
}
_ZIPPED = {
    r".*\.npy": "a NumPy .npz archive",
    r"content\.xml": "an OpenDocument file",
    r"xl/workbook\.bin": "a binary .xlsb workbook",
    r"ps_\d+\.xml": "an Ocean Optics ProcSpec file",
}
_TEXT = {
    r"ENVI[ \t]*\n(?=[^\n]*=|\s*;|\s*\w[^\n]*=)": "the header of an ENVI image or spectral library",
    r"(?:splib|s)0\d\w* +Record=|USGS Digital Spectral Library +splib": (
        "a record of the USGS spectral library"
    ),
    r"IESNA(?::|9)|IES:LM-63": "an IES LM-63 file, which holds a beam's shape and no spectrum",
    r"(?:CC[^\n]*\n\s*)*+NM \S+ [^\n]*\n(?:[^\n]*\n){0,3}CD ": "a Zemax glass catalogue",
    r"(?i:<!DOCTYPE html|<html)": "a web page",
}


def refuse_binary(data: bytes) -> None:
    """Stop at a binary format that its first bytes name."""
    for magic, what in _BINARY.items():
        if re.match(magic, data):
            raise Fault(f"it is {what}. {_SAVE}")


def refuse_zipped(members: list[str]) -> None:
    """Stop at a zip archive whose members show that it is no xlsx workbook."""
    for pattern, what in _ZIPPED.items():
        if any(re.fullmatch(pattern, member) for member in members):
            raise Fault(f"it is {what}. {_SAVE}")


def refuse_text(text: str) -> None:
    """Stop at a text format that its first lines name."""
    for opening, what in _TEXT.items():
        if re.match(opening, text[:5000].lstrip()):
            raise Fault(f"it is {what}. That format is not read. {_SAVE}")
    if re.search(r"^[ \t]*+BOXES \d+\s+[FDXY] ", text[:5000], re.M):
        raise Fault(
            "it is an Argyll .cht file, which says where a chart's patches lie. "
            "Give the chart's reference instead, such as its .cie file."
        )
