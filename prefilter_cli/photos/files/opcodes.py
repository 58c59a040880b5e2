"""The corrections that a DNG asks its reader to make, as chapter 7 of DNG 1.7 defines them."""

import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.photos.files.dng import Dng, Tag, damaged
from prefilter_cli.photos.files.photo import Pixels
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError

# Before the levels are taken off, after that, and after the mosaic is interpolated.
LISTS = (Tag.OpcodeList1, Tag.OpcodeList2, Tag.OpcodeList3)
_WARPS = (1, 2, 14)
_VIGNETTE, _BAD_CONSTANT, _BAD_LIST, _TABLE, _POLYNOMIAL, _GAIN_MAP = 3, 4, 5, 7, 8, 9
_DELTA_BY_ROW, _DELTA_BY_COLUMN, _SCALE_BY_ROW, _SCALE_BY_COLUMN = range(10, 14)
_OPTIONAL = 1
_MOST_OPCODES = 64  # in one list. A phone writes four or five
_MOST_GAIN = 100

_Lines = NDArray[np.intp]
# From one plane's values, the rows and columns at which they lie, and the plane, to new values.
_Change = Callable[[Pixels, _Lines, _Lines, int], Pixels]


@dataclass(frozen=True)
class Opcode:
    stage: Tag
    number: int
    parameters: bytes


def read_opcodes(dng: Dng) -> tuple[list[Opcode], tuple[str, ...]]:
    """Return the opcodes that change values, and warnings of those that are passed over."""
    label, opcodes, warnings = dng.tags.label, [], set()
    for stage in (stage for stage in LISTS if stage in dng.tags):
        try:
            listed = list(_split(dng.tags.stored(stage).tobytes()))
        except (struct.error, ValueError):
            raise damaged(label, stage.name) from None
        for number, flags, parameters in listed:
            is_mending = number in (_BAD_CONSTANT, _BAD_LIST)
            # LibRaw looks up the table as it unpacks, so the values before that are gone.
            is_too_early = stage == LISTS[0] and Tag.LinearizationTable in dng.tags
            is_known = number == _VIGNETTE or _TABLE <= number <= _SCALE_BY_COLUMN
            if (is_mending and stage == LISTS[0]) or (is_known and not is_too_early):
                opcodes.append(Opcode(stage, number, parameters))
            elif number in _WARPS:
                if not flags & _OPTIONAL:
                    warnings.add(
                        f"{label} asks for its lens's distortion to be corrected, which is not "
                        "done. Colours are right, but things lie elsewhere than in a viewer."
                    )
            elif flags & _OPTIONAL:
                warnings.add(
                    f"{label} has the optional DNG opcode {number}, which was not applied."
                )
            else:
                raise InputError(
                    f"{label} needs DNG opcode {number} in {stage.name}, which is not supported.\n"
                    "Give the camera's own raw file, or a linear TIFF of camera RGB."
                )
    return opcodes, tuple(sorted(warnings))


def _split(data: bytes) -> Iterator[tuple[int, int, bytes]]:
    (count,), place = struct.unpack_from(">I", data), 4
    _require(count <= _MOST_OPCODES)
    for _ in range(count):
        number, _, flags, size = struct.unpack_from(">4I", data, place)
        place += 16 + size
        _require(place <= len(data))
        yield number, flags, data[place - size : place]
    _require(not any(data[place:]))


def run_opcodes(opcodes: list[Opcode], stage: Tag, values: Pixels, dng: Dng) -> None:
    """Change (rows, columns, planes) float values in place, by the opcodes of one list."""
    for opcode in (opcode for opcode in opcodes if opcode.stage == stage):
        try:
            with np.errstate(all="ignore"):
                if opcode.number in (_BAD_CONSTANT, _BAD_LIST):
                    _require(dng.pattern is not None)
                    _mend(values[..., 0], opcode)
                else:
                    _run(opcode, values, dng.pattern if stage == LISTS[2] else None)
                _require(np.abs([values.min(), values.max()]).max() < 1e12)
        except (struct.error, ValueError):
            raise damaged(dng.tags.label, stage.name) from None


def _run(opcode: Opcode, values: Pixels, pattern: NDArray[np.intp] | None) -> None:
    """With a `pattern`, a change meant for three planes is made to the mosaic that gives them."""
    height, width, planes = values.shape
    planes = planes if pattern is None else 3
    if opcode.number == _VIGNETTE:
        area, data = (0, 0, 0, 0, 0, planes, 1, 1), opcode.parameters
    else:
        area, data = struct.unpack_from(">4i4I", opcode.parameters), opcode.parameters[32:]
    top, left, bottom, right, first, count, row_step, column_step = area
    if top >= bottom or left >= right:  # an empty area stands for the whole picture
        _require((row_step, column_step) == (1, 1))
        top, left, bottom, right = 0, 0, height, width
    _require(0 <= top < height and 0 <= left < width and first < planes)
    _require(min(count, row_step, column_step) > 0)
    _require(pattern is None or (row_step, column_step) == (1, 1))
    rows, columns = range(top, bottom, row_step), range(left, right, column_step)
    change = _change(opcode, data, (height, width), rows, columns)

    y = np.arange(top, min(bottom, height), row_step)
    x = np.arange(left, min(right, width), column_step)
    part = values[top:bottom:row_step, left:right:column_step]
    for plane in range(first, min(first + count, planes)):
        if pattern is None:
            part[..., plane] = change(part[..., plane], y, x, plane)
            continue
        down, across = pattern.shape
        for row, column in np.argwhere(np.roll(pattern, (-top, -left), (0, 1)) == plane):
            own = part[row::down, column::across, 0]
            own[:] = change(own, y[row::down], x[column::across], plane)


def _change(
    opcode: Opcode, data: bytes, size: tuple[int, int], rows: range, columns: range
) -> _Change:
    number = opcode.number
    if number == _VIGNETTE:
        return _vignette(_numbers(data, ">f8", 7), size)
    if number == _GAIN_MAP:
        return _gain_map(data, size)
    (count,), data = struct.unpack_from(">I", data), data[4:]
    if number == _POLYNOMIAL:
        _require(count <= 8)
        terms = _numbers(data, ">f8", count + 1)[::-1].astype(np.float32)
        return lambda values, *_: np.polyval(terms, values)
    if number == _TABLE:
        unit = 1 if opcode.stage == LISTS[0] else 65535
        table = (_numbers(data, ">u2", count) / unit).astype(np.float32)
        return lambda values, *_: table[np.clip(values * unit + 0.5, 0, count - 1).astype(np.int32)]

    by_row = number in (_DELTA_BY_ROW, _SCALE_BY_ROW)
    lines = rows if by_row else columns
    _require(count == len(lines))
    amounts = _numbers(data, ">f4", count).astype(np.float32)
    is_scale = number in (_SCALE_BY_ROW, _SCALE_BY_COLUMN)
    _require(not is_scale or _are_gains(amounts))

    def by_line(values: Pixels, y: _Lines, x: _Lines, _: int) -> Pixels:
        own = amounts[((y[:, None] if by_row else x) - lines.start) // lines.step]
        return np.asarray(values * own if is_scale else values + own)

    return by_line


def _gain_map(data: bytes, size: tuple[int, int]) -> _Change:
    head = struct.Struct(">2I4dI")
    down, across, *placing, planes = head.unpack_from(data)
    gains = _numbers(data[head.size :], ">f4", down * across * planes).astype(np.float32)
    gains = gains.reshape(down, across, planes)
    spacing, origin = np.reshape(placing, (2, 2))
    spacing = np.where([down > 1, across > 1], spacing, 1)
    _require(_are_gains(gains) and (np.abs([*spacing, *origin]) < 100).all() and spacing.min() > 0)

    def change(values: Pixels, y: _Lines, x: _Lines, plane: int) -> Pixels:
        own = gains[..., min(plane, planes - 1)]
        # The longer side of the map is sampled first, which keeps the step between them small.
        for axis in (0, 1) if down > across else (1, 0):
            places = (((y, x)[axis] + 0.5) / size[axis] - origin[axis]) / spacing[axis]
            places = np.clip(places, 0, own.shape[axis] - 1)
            below = places.astype(int)
            share = np.expand_dims((places - below).astype(np.float32), 1 - axis)
            steps = np.diff(own, axis=axis, append=own.take([-1], axis))
            own = own.take(below, axis) + share * steps.take(below, axis)
        return np.asarray(values * own)

    return change


def _vignette(numbers: Array, size: tuple[int, int]) -> _Change:
    terms, centre = np.append(numbers[4::-1], 1).astype(np.float32), numbers[:4:-1]
    _require(((centre >= 0) & (centre <= 1)).all())
    _require(_are_gains(np.polyval(terms, np.linspace(0, 1, 100))))
    farthest = np.hypot(*(np.maximum(centre, 1 - centre) * size))

    def change(values: Pixels, y: _Lines, x: _Lines, _: int) -> Pixels:
        down, across = (
            np.square((pixels + 0.5 - middle) / farthest).astype(np.float32)
            for pixels, middle in zip((y, x), centre * size, strict=True)
        )
        return np.asarray(values * np.polyval(terms, down[:, None] + across))

    return change


def _mend(mosaic: Pixels, opcode: Opcode) -> None:
    """Give each bad pixel of a Bayer mosaic the mean of the nearest good ones of its colour."""
    if opcode.number == _BAD_CONSTANT:
        is_bad = mosaic == struct.unpack(">2I", opcode.parameters)[0]
    else:
        _, points, boxes = struct.unpack_from(">3I", opcode.parameters)
        count = 3 + 2 * points + 4 * boxes
        places = _numbers(opcode.parameters, ">u4", count)[3:].astype(int)
        y, x = places[: 2 * points].reshape(-1, 2).T
        corners = places[2 * points :].reshape(-1, 2, 2)
        _require(np.ptp(corners, axis=1).prod(axis=1, dtype=float).sum() < mosaic.size)
        is_bad = np.zeros(mosaic.shape, dtype=bool)
        inside = (y < mosaic.shape[0]) & (x < mosaic.shape[1])
        is_bad[y[inside], x[inside]] = True
        for (top, left), (bottom, right) in corners:
            is_bad[top:bottom, left:right] = True
    _require(np.count_nonzero(is_bad) < mosaic.size / 4)
    y, x = np.nonzero(is_bad)
    sums, counts = np.zeros((2, len(y)))
    for down, across in ((-2, 0), (2, 0), (0, -2), (0, 2)):
        rows, columns = y + down, x + across
        inside = (rows >= 0) & (rows < len(mosaic)) & (columns >= 0) & (columns < mosaic.shape[1])
        near = np.where(inside, rows, y), np.where(inside, columns, x)
        sums += mosaic[near] * ~is_bad[near]
        counts += ~is_bad[near]
    mosaic[y, x] = np.where(counts, sums / counts, mosaic[y, x])


def _numbers(data: bytes, dtype: str, count: int) -> Array:
    """Return what is left of an opcode, which must be this many finite numbers."""
    numbers = np.frombuffer(data, dtype).astype(float)
    _require(0 < count == len(numbers) and np.isfinite(numbers).all())
    return numbers


def _are_gains(values: NDArray[Any]) -> bool:
    return bool(values.min() > 0 and values.max() < _MOST_GAIN)


def _require(holds: bool | np.bool_) -> None:
    if not holds:
        raise ValueError
