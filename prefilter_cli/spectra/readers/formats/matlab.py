"""MATLAB's .mat, versions 5 to 7: a variable of wavelengths and arrays to match, as in ISETCam."""

import io
import math
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.raw import (
    LARGEST,
    Contents,
    Fault,
    NoTable,
    Table,
    quote,
    within,
)
from prefilter_cli.spectra.readers.tables.finder import find_tables
from prefilter_cli.spectra.readers.tables.grid import array_grid, as_floats
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.names import some

_NAMES = re.compile(r".*(?:names?|labels?)", re.I)


def is_matlab(data: bytes) -> bool:
    """Say whether the bytes start as a MAT-file's do."""
    return bool(re.match(rb"MATLAB \d\.\d MAT-file", data))


def read_matlab(data: bytes, notes: list[str]) -> Contents:
    """Return the arrays that are as long as the wavelengths, or else those that hold their own."""
    if data.startswith(b"MATLAB 7.3"):
        raise Fault("it is a MATLAB 7.3 file, which is HDF5. Save it again with save -v7.")
    arrays: dict[str, Array] = {}
    texts: dict[str, list[str]] = {}
    for name, value in _flattened(_load(data)):
        if value.dtype.kind in "fiu" and value.size > 1:
            arrays[name] = as_floats(value)
        elif value.dtype.kind in "UO" and all(isinstance(part, str) for part in value.flat):
            texts[name] = [words.tidy(part[:300]) for part in value.flat]
    within(sum(array.size for array in arrays.values()), limits.DATA_CELLS, "cells")
    within(len(arrays), limits.DATA_TABLES, "tables")
    prose = "\n".join(lines[0] for lines in texts.values() if len(lines) == 1)[:3000]
    axes = [name for name in arrays if _is_axis(name) and arrays[name].ndim == 1]
    if not axes:
        return Contents(_with_own_wavelengths(arrays, notes), prose)
    if not all(np.array_equal(arrays[name], arrays[axes[0]]) for name in axes[1:]):
        raise Fault(f"it has several sets of wavelengths: {some(axes, 4)}. Save one to a file.")
    wavelengths = arrays[axes[0]]
    others = {name: array for name, array in arrays.items() if name not in axes}
    curves = _matching(others, len(wavelengths), notes)
    values = np.vstack(list(curves.values()))
    if not (np.abs(wavelengths) <= LARGEST).all() or (np.abs(values) > LARGEST).any():
        raise Fault("it has numbers that are infinite or far too large. Correct them.")
    unit = words.wavelength_unit(axes[0])
    table = Table(_names(curves, texts), wavelengths, values, wavelength_unit=unit)
    return Contents((replace(table, units=tuple(map(words.units, table.names))),), prose)


def _load(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    try:
        file: Any = io.BytesIO(plain_variables(data))
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # it only warns of a variable that it cannot read
            return dict(loadmat(file, simplify_cells=True))
    except (Fault, MemoryError):
        raise
    except Exception:  # SciPy reports damage with many unrelated types
        raise Fault("it is a MATLAB file that is damaged or cut off. Save it again.") from None


def _flattened(variables: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each variable as an array, and each field of a struct as struct.field."""
    for key, value in variables.items():
        name = prefix + words.tidy(key[:100])
        if isinstance(value, dict):
            yield from _flattened(value, f"{name}.")
        elif isinstance(value, np.ndarray | str) and not key.startswith("__"):
            yield name, np.asarray(value)


def _is_axis(name: str) -> bool:
    last = name.rpartition(".")[2]
    return words.is_wavelength(last) or last.lower() in ("wls", "waves")


def _matching(arrays: dict[str, Array], length: int, notes: list[str]) -> dict[str, Array]:
    """Return the arrays that hold curves, a curve a row."""
    fitting = [name for name, array in arrays.items() if array.ndim <= 2 and length in array.shape]
    if not fitting or ("data" in arrays and "data" not in fitting):
        shapes = (f"{name} is {'×'.join(map(str, array.shape))}" for name, array in arrays.items())
        raise Fault(
            f"it has {length} wavelengths, but no values to match ({some(shapes, 4) or 'none'}). "
            "Save an array with a row for each wavelength."
        )
    chosen = ["data"] if "data" in fitting else fitting
    if ignored := [quote(name) for name in arrays if name not in chosen]:
        notes.append(f"Ignored the variables {some(ignored, 4)}.")
    curves = {}
    for name in chosen:
        array = arrays[name]
        if array.shape == (length, length):
            notes.append(f"{quote(name)} is square: took each column for a curve.")
        curves[name] = np.atleast_2d(array.T if len(array) == length else array)
    return curves


def _names(curves: dict[str, Array], texts: dict[str, list[str]]) -> tuple[str, ...]:
    count = sum(map(len, curves.values()))
    for key, lines in texts.items():
        if _NAMES.fullmatch(key) and len(lines) == count > 1 and len(curves) == 1:
            return tuple(lines)
    return tuple(
        name if len(rows) == 1 else f"{name} {number}"
        for name, rows in curves.items()
        for number in range(1, len(rows) + 1)
    )


def _with_own_wavelengths(arrays: dict[str, Array], notes: list[str]) -> tuple[Table, ...]:
    tables, ignored = [], []
    for name, array in arrays.items():
        first = array[:, 0] if array.ndim == 2 else np.zeros(1)
        # With no heading to go by, only a first column of rising nanometres will do.
        if not (100 <= first[0] < 780 and first[-1] <= 1e6 and (first[1:] > first[:-1]).all()):
            ignored.append(quote(name))
            continue
        [table, *_] = find_tables(array_grid(array, ["nm"]), notes).tables
        tables.append(replace(table, names=_names({name: table.values}, {})))
    if not tables:
        raise NoTable(
            f"it is a MATLAB file with no wavelengths (its arrays: {some(ignored, 4) or 'none'}). "
            'Save them beside the values, as a variable called "wavelength".'
        )
    if ignored:
        notes.append(f"Ignored the variables {some(ignored, 4)}.")
    return tuple(tables)


# Check the structure of a MAT-file, version 5, before SciPy reads it.
# SciPy trusts the types and sizes that a file states, and a wrong one can crash the process.

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_NUMBERS_OR_TEXT = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _CHAR = 1, 2, 4
_NUMERIC = range(6, 16)
_COMPLEX = 0x800


def plain_variables(data: bytes) -> bytes:
    """Return the file uncompressed, with only its numbers, text, cells and structs.

    Raises ValueError, struct.error or zlib.error if it is damaged.
    """
    order = {b"IM": "<", b"MI": ">"}.get(data[_HEADER_BYTES - 2 : _HEADER_BYTES])
    if order is None:
        raise ValueError("no byte order")
    checker = _Checker(order)
    kept, unpacked = [data[:_HEADER_BYTES]], 0
    for kind, body in checker.elements(memoryview(data)[_HEADER_BYTES:]):
        if kind == _COMPRESSED:
            unpacker = zlib.decompressobj()
            inner = unpacker.decompress(body, limits.UNPACKED_BYTES - unpacked + 1)
            unpacked += len(inner)
            within(unpacked, limits.UNPACKED_BYTES, "bytes when unpacked")
            if not unpacker.eof:
                raise ValueError("cut off")
            [(kind, body)] = checker.elements(memoryview(inner))
        if checker.is_plain(kind, body, 0):
            kept += [struct.pack(f"{order}II", _MATRIX, len(body)), bytes(body)]
    return b"".join(kept)


class _Checker:
    def __init__(self, order: str) -> None:
        self.order = order
        self.count = 0

    def elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        """Yield the type and the bytes of each element."""
        at = 0
        while at < len(data):
            self.count += 1
            within(self.count, limits.DATA_LINES, "elements")
            kind, size = struct.unpack_from(f"{self.order}II", data, at)
            if kind >> 16:  # up to four bytes are packed into the tag
                kind, size, start, at = kind & 0xFFFF, kind >> 16, at + 4, at + 8
            else:
                start = at + 8
                at = start + size + (0 if kind == _COMPRESSED else -size % 8)
            if start + size > min(at, len(data)):
                raise ValueError("cut off")
            yield kind, data[start : start + size]

    def is_plain(self, kind: int, body: memoryview, depth: int) -> bool:
        """Say whether a matrix holds only what is read, having checked its parts."""
        within(depth, limits.NESTING, "levels of nesting")
        if kind != _MATRIX:
            raise ValueError("not a matrix")
        if not body:
            return depth > 0
        (_, flags), *parts = self.elements(body)
        word, _ = struct.unpack(f"{self.order}II", flags)
        group = word & 0xFF
        if group not in (_CELL, _STRUCT, _CHAR, *_NUMERIC):
            return False
        (_, dimensions), _, *parts = parts
        shape = struct.unpack(f"{self.order}{len(dimensions) // 4}I", dimensions)
        if not 2 <= len(shape) <= 32:
            raise ValueError("wrong dimensions")
        within(math.prod(max(length, 1) for length in shape), limits.DATA_CELLS, "cells")
        size = math.prod(shape)
        if group == _STRUCT:
            (_, width), (_, names), *parts = parts
            size *= len(names) // max(struct.unpack(f"{self.order}I", width)[0], 1)
        if group in (_CELL, _STRUCT):
            if len(parts) != size:
                raise ValueError("wrong count")
            return all(self.is_plain(*part, depth + 1) for part in parts)
        wanted = 2 if word & _COMPLEX else 1
        if len(parts) != wanted or any(part[0] not in _NUMBERS_OR_TEXT for part in parts):
            raise ValueError("wrong parts")
        return True
