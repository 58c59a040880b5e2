"""The JSON of DCamProf: a camera's sensitivities, or a single spectrum."""

from typing import Any

import numpy as np

from prefilter_cli.spectra.readers.formats.json_text import number, numbers
from prefilter_cli.spectra.readers.raw import Contents, Fault, Table
from prefilter_cli.support.arrays import Array


def read_camera(document: dict[str, Any]) -> Contents:
    """Return the three sensitivities."""
    bands, values = _curves(document, "ssf_bands", ("red_ssf", "green_ssf", "blue_ssf"))
    return Contents((Table(("R", "G", "B"), bands, values),), kind="camera")


def read_spectrum(document: dict[str, Any]) -> Contents:
    """Return the spectrum, divided by its `scale`."""
    bands, values = _curves(document, "bands", ("spectrum",))
    scale = number(document.get("scale", 1.0), "scale")
    if not scale > 1e-30:
        raise Fault(f"scale is {scale:g}. Make it positive, or remove it.")
    return Contents((Table(("",), bands, values / scale),))


def _curves(document: dict[str, Any], key: str, curves: tuple[str, ...]) -> tuple[Array, Array]:
    bands = numbers(document.get(key), key)
    rows = [numbers(document.get(curve), curve) for curve in curves]
    # Three numbers that do not ascend are a start, an end and a step.
    ranged = len(bands) == 3 and 1e-9 < bands[2] <= bands[1]
    count = (bands[1] - bands[0]) / bands[2] + 1 if ranged else len(bands)
    for curve, row in zip(curves, rows, strict=True):
        if not abs(len(row) - count) < 0.01:
            raise Fault(
                f"{curve} has {len(row)} values, but {key} gives {count:g} wavelengths. "
                "Make them agree."
            )
    return np.linspace(bands[0], bands[1], len(rows[0])) if ranged else bands, np.array(rows)
