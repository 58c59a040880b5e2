"""The make and model that a camera's file states."""

from typing import Any

from prefilter_cli.spectra import catalogue
from prefilter_cli.spectra.readers.formats import json_text
from prefilter_cli.spectra.readers.formats.decode import decode
from prefilter_cli.spectra.readers.raw import Fault
from prefilter_cli.support.names import printable


def stated_camera(data: bytes, encoding: str | None) -> tuple[str, str] | None:
    """Return the make and model in rawtoaces or DCamProf JSON that has been read without fault."""
    try:
        text = decode(data, encoding, [])
    except Fault:  # a workbook, or a .mat or .npy file
        return None
    if not json_text.is_json(text):
        return None
    document = json_text.load(text)
    if isinstance(header := document.get("header"), dict):
        make, model = _line(header.get("manufacturer")), _line(header.get("model"))
    else:
        make, model = _split(_line(document.get("camera_name")))
    return (make, model) if make and model else None


def _split(name: str) -> tuple[str, str]:
    """DCamProf has one field for both, in any spelling, so a known camera takes its true one."""
    if known := catalogue.lookup(name, "camera"):
        return known.make, known.model
    make, _, model = name.partition(" ")
    return catalogue.split_make(name) or (make, model)


def _line(value: Any) -> str:
    return " ".join(printable(value[:200]).split()) if isinstance(value, str) else ""
