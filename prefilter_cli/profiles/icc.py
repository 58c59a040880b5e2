"""Version 2 profiles, as ICC.1:2001-04 lays them out."""

import struct
import unicodedata
from collections.abc import Callable
from typing import Literal

import numpy as np

from prefilter_cli.profiles.colour_spaces import D50, Curve, decode, encode
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.names import printable

_CLASSES = {"input": b"scnr", "display": b"mntr"}
_HEADER_BYTES = 128
_VERSION = 0x02400000
_DATE = (2000, 1, 1, 0, 0, 0)  # fixed, so that one result always gives the same bytes
_TABLE_POINTS = 1024
_NODES, _CURVE_POINTS = 49, 4096  # of a lookup table: along each side, and of its curves
_LEAST, _MOST = -0.6, 1.35  # of X, Y and Z at its nodes, as L* / 100


def rgb_profile(
    description: str,
    to_d50: Array,
    curve: Curve = 1.0,
    kind: Literal["input", "display"] = "input",
    *,
    make: str = "",
    model: str = "",
    exact: Callable[[Array], Array] | None = None,
) -> bytes:
    """Return a profile that decodes RGB by `curve`, then takes it to XYZ by the (3, 3) `to_d50`.

    `exact` does that in the matrix's place, for (3, samples), in programs that read a lookup table.
    """
    tags = {
        b"desc": _description(description),
        b"cprt": b"text" + bytes(4) + b"No copyright\0",
        b"wtpt": _xyz(D50),
    }
    for channel, column in zip((b"r", b"g", b"b"), to_d50.T, strict=True):
        tags[channel + b"XYZ"] = _xyz(column)
        tags[channel + b"TRC"] = _curve(curve)
    if exact:
        tags[b"A2B0"] = _lookup_table(exact, curve)
    for signature, text in ((b"dmnd", make), (b"dmdd", model)):
        if text:
            tags[signature] = _description(text)

    table, body = struct.pack(">I", len(tags)), b""
    start = _HEADER_BYTES + 4 + 12 * len(tags)
    for signature, data in tags.items():
        table += struct.pack(">4sII", signature, start + len(body), len(data))
        body += data + bytes(-len(data) % 4)
    header = struct.pack(">I4xI", start + len(body), _VERSION) + _CLASSES[kind] + b"RGB XYZ "
    header += struct.pack(">6H", *_DATE) + b"acsp" + bytes(28) + _fixed(D50)
    return header.ljust(_HEADER_BYTES, b"\0") + table + body


def is_linear(profile: bytes) -> bool | None:
    """Say whether a profile's green curve is a straight line, or None if it shows no such curve."""
    try:
        (count,) = struct.unpack_from(">I", profile, _HEADER_BYTES)
        table = profile[_HEADER_BYTES + 4 :][: 12 * count]
        starts = {signature: start for signature, start, _ in struct.iter_unpack(">4sII", table)}
        curve = profile[starts[b"gTRC"] :]
        if curve.startswith(b"para"):  # of version 4, whose first parameter is always the gamma
            return bool(abs(struct.unpack_from(">i", curve, 12)[0] / 65536 - 1) < 0.02)
        points = np.frombuffer(curve, ">u2", struct.unpack_from(">I", curve, 8)[0], 12)
    except (KeyError, ValueError, struct.error):
        return None
    if len(points) < 2:
        return all(abs(gamma / 256 - 1) < 0.02 for gamma in points)
    return bool(np.abs(points / 65535 - np.linspace(0, 1, len(points))).max() < 0.01)


def _fixed(values: Array) -> bytes:
    return struct.pack(">3i", *(round(65536 * value) for value in values))


def _xyz(values: Array) -> bytes:
    return b"XYZ " + bytes(4) + _fixed(values)


def _curve(curve: Curve) -> bytes:
    if isinstance(curve, str):
        points = np.round(65535 * decode(np.linspace(0, 1, _TABLE_POINTS), curve))
    else:
        points = np.array([round(256 * curve)])  # a single entry is a gamma
    return b"curv" + struct.pack(">4xI", len(points)) + points.astype(">u2").tobytes()


def _lookup_table(to_xyz: Callable[[Array], Array], curve: Curve) -> bytes:
    """A lut16Type, with both RGB and XYZ on the curve of L*.

    That crowds the nodes towards black, and makes the greys a straight line through the table.
    The nodes hold negative XYZ too, or those beside a vivid colour would pull it out of place.
    """
    steps, side = np.linspace(0, 1, _CURVE_POINTS), decode(np.linspace(0, 1, _NODES), "L*")
    xyz = to_xyz(np.reshape(np.meshgrid(side, side, side, indexing="ij"), (3, -1)))
    nodes = (encode(xyz.T / D50, "L*") - _LEAST) / (_MOST - _LEAST)
    before = np.tile(encode(decode(steps, curve), "L*"), 3)
    after = np.outer(D50, decode(_LEAST + steps * (_MOST - _LEAST), "L*")) * 32768 / 65535
    values = np.concatenate([before, nodes.ravel(), after.ravel()])
    header = b"mft2" + struct.pack(">4x3Bx", 3, 3, _NODES) + b"".join(map(_fixed, np.eye(3)))
    header += struct.pack(">2H", _CURVE_POINTS, _CURVE_POINTS)
    return header + bytes(np.round(65535 * np.clip(values, 0, 1)).astype(">u2"))


def _description(text: str) -> bytes:
    """The text in ASCII, then in Unicode, then an empty Macintosh script code."""
    text = " ".join(printable(text).split())
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    plain = "".join(letters).encode("ascii", errors="replace") + b"\0"
    wide = b"" if text.isascii() else (text + "\0").encode("utf-16-be")
    unicode = struct.pack(">4xI", len(wide) // 2) + wide
    return b"desc" + struct.pack(">4xI", len(plain)) + plain + unicode + bytes(70)
