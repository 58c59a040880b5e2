"""Turn a file's bytes into text with plain line ends, or say what else it is."""

import codecs
import re

from prefilter_cli.spectra.readers.raw import Fault, quote, within
from prefilter_cli.support import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}?encoding\s*=\s*["']([\w.-]+)["']""")
_DATA_LINE = re.compile(r"^[ \t]*+[-+.\d]++[ \t,;]++[-+.\d\0]", re.M)
# A few NULs straight after a number may have been its last digits.
_PADDING = re.compile(r"(?<=[^\0\n])(?:(?<![\d.=])|(?=\0{8}))\0{1,1024}+(?=[ \t,;]*+\n)")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Return the text, by the stated encoding, the file's own marks, UTF-8 or Windows-1252."""
    refuse_binary(data)
    stated = encoding or _marked(data)
    try:
        text = data.decode(stated or "utf-8")
    except LookupError:
        raise Fault(
            f'{quote(stated)} is not a text encoding. Set encoding to one such as "utf-8".'
        ) from None
    except ValueError as error:
        if stated:
            place = f" at byte {error.start + 1}" if isinstance(error, UnicodeDecodeError) else ""
            raise Fault(
                f"it is not valid {stated}{place}. Set encoding for this file, or save it as UTF-8."
            ) from None
        text = _by_guess(data, notes)
    text = _INVISIBLE.sub("", text).rstrip("\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = _without_padding(text) if "\0" in text else text
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise Fault(
            f"line {line} holds binary data, not text. Export the spectra again as CSV or xlsx."
        )
    if not text.strip():
        raise Fault("it is empty. Give a file with wavelengths and values.")
    within(text.count("\n"), limits.DATA_LINES, "lines")
    return text


def _without_padding(text: str) -> str:
    """Instruments fill a header's fields with NUL. Among the numbers, it is damage."""
    data = _DATA_LINE.search(text)
    header = text[: data.start()] if data else ""
    return _PADDING.sub("", header) + text[len(header) :]


def _by_guess(data: bytes, notes: list[str]) -> str:
    """Digits are the same in every code page, so only a name can come out wrong."""
    text = data.decode("utf-8", errors="replace")
    broken = text.count("\ufffd")
    if len(text) - len(text.encode("ascii", errors="ignore")) >= 2 * broken:
        notes.append(
            "Read as UTF-8, though some bytes are not. Set encoding if a name looks wrong."
        )
        return text
    notes.append("Not UTF-8: read as Windows-1252. Set encoding if a name looks wrong.")
    return data.decode("cp1252", errors="replace")


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows itself by a zero in every other byte.
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    declared = _DECLARED.match(data[:300])
    # A declaration of UTF-16 that can be read as ASCII is left over from before a re-save.
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    return None


# Formats that are known and not read. Each is refused by name, never searched for a table.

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
