"""NumPy's .npy: a table of numbers, with a row or a column of wavelengths."""

import io
import math
import warnings

import numpy as np

from prefilter_cli.spectra.readers.raw import Contents, Fault, within
from prefilter_cli.spectra.readers.tables.finder import find_tables
from prefilter_cli.spectra.readers.tables.grid import array_grid
from prefilter_cli.support import limits

_SAVE = "Save a two-dimensional array of numbers, with the wavelengths in its first column."


def is_npy(data: bytes) -> bool:
    """Say whether the bytes start as an array's do."""
    return data.startswith(b"\x93NUMPY")


def read_npy(data: bytes, notes: list[str]) -> Contents:
    """Return the curves of a plain array, or of a record array under its field names."""
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of headers that Python 2 wrote
            if np.lib.format.read_magic(stream) == (1, 0):
                shape, by_columns, dtype = np.lib.format.read_array_header_1_0(stream)
            else:
                shape, by_columns, dtype = np.lib.format.read_array_header_2_0(stream)
    except Exception:  # the header is a Python literal, whose parser has errors of many types
        raise Fault(f"it is a NumPy array with a damaged header. {_SAVE}") from None
    if dtype.hasobject:
        raise Fault(f"it holds pickled Python objects, which could run code when opened. {_SAVE}")
    fields = dtype.names or ()
    kinds = {dtype[name].kind for name in fields} or {dtype.kind}
    if not kinds <= set("fiu") or len(shape) != (1 if fields else 2) or min(shape) < 1:
        raise Fault(f"it is a NumPy array of shape {shape} and type {dtype.name}. {_SAVE}")
    within(math.prod(shape) * max(len(fields), 1), limits.DATA_CELLS, "cells")
    body = stream.read()
    if len(body) != math.prod(shape) * dtype.itemsize:
        raise Fault(f"its size does not fit its shape, {shape}: it may be cut off. Save it again.")
    array = np.frombuffer(body, dtype).reshape(shape, order="F" if by_columns else "C")
    if fields:
        array = np.column_stack([array[name] for name in fields])
    return find_tables(array_grid(array, fields), notes)
