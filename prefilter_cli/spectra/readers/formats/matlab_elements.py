"""Check the structure of a MAT-file, version 5, before SciPy reads it.

SciPy trusts the types and sizes that a file states, and a wrong one can crash the process.
"""

import math
import struct
import zlib
from collections.abc import Iterator

from prefilter_cli.spectra.readers.raw import within
from prefilter_cli.support import limits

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
