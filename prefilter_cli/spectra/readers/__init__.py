"""Read spectra from the bytes of a file."""

import csv
import json

import numpy as np

from prefilter_cli.errors import InputError
from prefilter_cli.spectra.curves import Kind, ReadOptions, Spectra
from prefilter_cli.spectra.readers.choose import select, single

__all__ = ["read_spectra", "select", "single"]

_NO_OPTIONS = ReadOptions()


def read_spectra(
    data: bytes, label: str, kind: Kind | None, options: ReadOptions = _NO_OPTIONS
) -> Spectra:
    """Return the curves in a plain CSV table or a rawtoaces JSON file."""
    try:
        text = data.decode("utf-8-sig")
        if text.lstrip().startswith("{"):
            block = json.loads(text)["spectral_data"]
            names = block["index"]["main"]
            rows = [[key, *values] for key, values in block["data"]["main"].items()]
        else:
            (_, *names), *rows = filter(None, csv.reader(text.splitlines()))
        table = np.array(rows, dtype=float)
    except (ValueError, KeyError) as error:
        raise InputError(f"{label} is not a table of spectra: {error}.") from None
    table = table[np.argsort(table[:, 0])]
    spectra = Spectra(kind or "illuminant", tuple(names), table[:, 0], table[:, 1:].T)
    return select(spectra, options.select, label)
