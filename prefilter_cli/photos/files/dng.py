"""What a DNG's tags say of its stored values, as chapters 4 to 6 of DNG 1.7 define them.

LibRaw rounds the black level, keeps one white level, and passes over the rest.
"""

import struct
from collections.abc import Collection
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.photos.files.photo import NOT_RGB, Box, Pixels, check_size
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError


class Tag(IntEnum):
    NewSubfileType = 254
    ImageWidth = 256
    ImageLength = 257
    BitsPerSample = 258
    Compression = 259
    PhotometricInterpretation = 262
    Orientation = 274
    SamplesPerPixel = 277
    SubIFDs = 330
    SampleFormat = 339
    CFARepeatPatternDim = 33421
    CFAPattern = 33422
    DNGVersion = 50706
    CFAPlaneColor = 50710
    CFALayout = 50711
    LinearizationTable = 50712
    BlackLevelRepeatDim = 50713
    BlackLevel = 50714
    BlackLevelDeltaH = 50715
    BlackLevelDeltaV = 50716
    WhiteLevel = 50717
    DefaultCropOrigin = 50719
    DefaultCropSize = 50720
    ColorMatrix1 = 50721
    ColorMatrix2 = 50722
    CameraCalibration1 = 50723
    CameraCalibration2 = 50724
    AnalogBalance = 50727
    AsShotNeutral = 50728
    AsShotWhiteXY = 50729
    LinearResponseLimit = 50734
    CalibrationIlluminant1 = 50778
    CalibrationIlluminant2 = 50779
    ActiveArea = 50829
    OpcodeList1 = 51008
    OpcodeList2 = 51009
    OpcodeList3 = 51022


_CFA, _LINEAR_RAW = 32803, 34892
_UNCOMPRESSED, _LOSSLESS_JPEG, _JPEG_XL = 1, 7, 52546
_FLOAT = 3
_RATIONALS = {5: "u4", 10: "i4"}
_TYPES = {1: "u1", 3: "u2", 4: "u4", 7: "u1", 8: "i2", 9: "i4", 11: "f4", 12: "f8", 13: "u4"}
_MOST_DIRECTORIES = 32
_MOST_COMPRESSION = 1100  # ZIP cannot reach this
# The temperatures of Exif's light sources. Those that are not here are near daylight.
_KELVINS = {2: 4150, 3: 2850, 10: 6500, 11: 7500, 12: 6400, 13: 5050, 14: 4150, 15: 3525}
_KELVINS |= {16: 2925, 17: 2850, 18: 4870, 19: 6770, 21: 6500, 22: 7500, 23: 5000, 24: 3200}

_Directory = dict[int, tuple[int, int, int]]  # each tag's type, count, and place in the file


def damaged(label: str, part: str) -> InputError:
    return InputError(
        f"{label} is a damaged DNG: its {part} cannot be right.\n"
        "Copy it from the camera again, or convert the camera's own raw file anew."
    )


@dataclass(frozen=True, eq=False)
class Tags:
    """Read here, as tifffile drops a damaged tag in silence, and its default would then be used."""

    data: bytes
    label: str
    entries: _Directory

    def __contains__(self, tag: Tag) -> bool:
        return tag in self.entries

    def stored(self, tag: Tag) -> NDArray[Any]:
        kind, count, place = self.entries.get(tag, (0, 0, 0))
        dtype = np.dtype((_TYPES | _RATIONALS).get(kind, "u1")).newbyteorder(_order(self.data))
        count *= 2 if kind in _RATIONALS else 1
        if count * dtype.itemsize > 4:
            (place,) = struct.unpack_from(_order(self.data) + "I", self.data, place)
        is_inside = 8 <= place <= len(self.data) - count * dtype.itemsize
        self.require(kind in _TYPES | _RATIONALS and count > 0 and is_inside, tag)
        return np.frombuffer(self.data, dtype, count, place)

    def numbers(self, tag: Tag, counts: Collection[int], default: Any = None) -> Array:
        """Return a tag's finite numbers. With no default, it must be there."""
        if tag not in self and default is not None:
            return np.array(default, dtype=float).ravel()
        stored, (kind, count, _) = self.stored(tag), self.entries[tag]
        self.require(count in counts, tag)
        with np.errstate(all="ignore"):
            values = stored[::2] / stored[1::2] if kind in _RATIONALS else stored.astype(float)
        self.require((np.abs(values) < 2**32).all(), tag)
        return values

    def whole(self, tag: Tag, counts: Collection[int] = (1,), default: Any = None) -> list[int]:
        values = self.numbers(tag, counts, default)
        self.require((values >= 0).all() and not (values % 1).any(), tag)
        return [int(value) for value in values]

    def require(self, holds: bool | np.bool_, tag: Tag) -> None:
        if not holds:
            raise damaged(self.label, tag.name)


@dataclass(frozen=True, eq=False)
class Dng:
    tags: Tags  # the raw picture's, and the first directory's where it has none
    offset: int  # of the raw picture's directory
    shape: tuple[int, int, int]  # of the stored values: rows, columns and 1 or 3 planes
    active: Box  # the part of them that saw light
    pattern: NDArray[np.intp] | None  # a mosaic's channels, from the corner of the active area
    is_float: bool
    libraw_unpacks: bool

    @property
    def size(self) -> tuple[int, int]:
        """The rows and columns of the active area."""
        return self.active[0].stop - self.active[0].start, self.active[1].stop - self.active[
            1
        ].start

    def crop(self) -> Box:
        """Return the part of the active area that every viewer shows."""
        size = np.array(self.size[::-1])
        start = self.tags.numbers(Tag.DefaultCropOrigin, [2], (0, 0))
        extent = self.tags.numbers(Tag.DefaultCropSize, [2], size - start)
        self.tags.require(((start >= 0) & (start < size)).all(), Tag.DefaultCropOrigin)
        self.tags.require(((extent >= 1) & (extent <= size)).all(), Tag.DefaultCropSize)
        # A crop that hangs over the edge is moved back in, as Adobe's reader does.
        width, height = map(round, extent)
        left, top = map(round, np.minimum(start, size - [width, height]))
        return slice(top, top + height), slice(left, left + width)

    def levels(self) -> "Levels":
        tags, planes, (height, width) = self.tags, self.shape[2], self.size
        rows, columns = tags.whole(Tag.BlackLevelRepeatDim, [2], (1, 1))
        tags.require(1 <= rows <= 8 and 1 <= columns <= 8, Tag.BlackLevelRepeatDim)
        count = rows * columns * planes
        black = np.resize(tags.numbers(Tag.BlackLevel, [1, count], 0), (rows, columns, planes))
        by_row = tags.numbers(Tag.BlackLevelDeltaV, [height], 0)
        by_column = tags.numbers(Tag.BlackLevelDeltaH, [width], 0)
        bits = tags.whole(Tag.BitsPerSample, [1, planes])[0]
        white = tags.numbers(Tag.WhiteLevel, [1, planes], 1 if self.is_float else 2**bits - 1)
        is_held = self.is_float or white.max() < 2 ** max(bits, 16)
        tags.require(white.min() > 0 and is_held, Tag.WhiteLevel)
        highest = black.max(axis=(0, 1)) + by_row.max() + by_column.max()
        lowest = black.min() + by_row.min() + by_column.min()
        tags.require(
            (white - highest > 0.01 * white).all() and -lowest < white.min(), Tag.BlackLevel
        )
        return Levels(black, by_row, by_column, white - highest)

    def table(self) -> Array | None:
        """Return the linear value of each stored one, if they differ."""
        if Tag.LinearizationTable not in self.tags:
            return None
        table = self.tags.numbers(Tag.LinearizationTable, range(2, 2**16 + 1))
        is_short = self.tags.stored(Tag.LinearizationTable).dtype.str[1:] == "u2"
        self.tags.require(is_short and not self.is_float, Tag.LinearizationTable)
        return table

    def linear_limit(self) -> float:
        (limit,) = self.tags.numbers(Tag.LinearResponseLimit, [1], 1)
        return float(limit) if 0.5 < limit < 1 else 1

    def balance(self) -> Array:
        """Return the gains that the stored channels have had, the least of them as 1."""
        gains = self.tags.numbers(Tag.AnalogBalance, [3], (1, 1, 1))
        self.tags.require(gains.min() > gains.max() / 100 > 0, Tag.AnalogBalance)
        return np.asarray(gains / gains.min())

    def as_shot(self) -> Array | None:
        """Return the raw RGB of the camera's white, with G = 1. Unusable tags give None."""
        try:
            if Tag.AsShotWhiteXY in self.tags and Tag.AsShotNeutral not in self.tags:
                white = self._seen(*self.tags.numbers(Tag.AsShotWhiteXY, [2]))
            else:
                white = self.tags.numbers(Tag.AsShotNeutral, [3]) / self.balance()
        except InputError:  # the picture is right without it
            return None
        # Equal values are what a file holds when it has no white balance to give.
        return white / white[1] if white.max() > white.min() > white.max() / 1000 > 0 else None

    def _seen(self, x: float, y: float) -> Array:
        """Return the raw RGB of a white, by the matrices of the two lights round it."""
        tags = self.tags
        tags.require(x > 0 and y > 0.2 and x + y < 1, Tag.AsShotWhiteXY)
        slope = (x - 0.332) / (y - 0.1858)
        kelvins = float(np.polyval([-449, 3525, -6823.3, 5520.33], slope))  # McCamy, 1992
        share = 0.0
        if Tag.ColorMatrix2 in tags:
            lights = Tag.CalibrationIlluminant1, Tag.CalibrationIlluminant2
            first, second = (1 / _KELVINS.get(tags.whole(tag)[0], 5500) for tag in lights)
            share = np.clip((1 / max(kelvins, 1) - first) / (second - first or np.inf), 0, 1)

        def mixed(tag: Tag, other: Tag, default: Array | None) -> Array:
            one = tags.numbers(tag, [9], default)
            two = tags.numbers(other, [9], one if default is None else default)
            return (one + share * (two - one)).reshape(3, 3)

        calibration = mixed(Tag.CameraCalibration1, Tag.CameraCalibration2, np.eye(3))
        return calibration @ mixed(Tag.ColorMatrix1, Tag.ColorMatrix2, None) @ [x, y, 1 - x - y]


@dataclass(frozen=True, eq=False)
class Levels:
    black: Array  # (rows, columns, planes), which repeats
    by_row: Array  # added to it; one value may stand for all
    by_column: Array
    span: Array  # (planes,): from the highest black to white

    @property
    def is_uniform(self) -> bool:
        varies = (
            np.ptp(self.black) or np.ptp(self.span) or self.by_row.any() or self.by_column.any()
        )
        return not (varies or self.black.max() % 1 or self.span[0] % 1 or self.black.min() < 0)

    def normalise(self, values: Pixels) -> None:
        """Take the active area's values to 0 at black and 1 at white, in place."""
        rows, columns, _ = self.black.shape
        for row, column in np.ndindex(rows, columns):
            values[row::rows, column::columns] -= self.black[row, column].astype(np.float32)
        values -= self.by_row.astype(np.float32)[:, None, None]
        values -= self.by_column.astype(np.float32)[:, None]
        values /= self.span.astype(np.float32)


def open_dng(data: bytes, label: str) -> Dng | None:
    """Return None for another format, or for a DNG of a mosaic that is not in rows and columns."""
    if data[:4] not in (b"II*\0", b"MM\0*") or len(data) < 8:
        return None
    (start,) = struct.unpack_from(_order(data) + "I", data, 4)
    if Tag.DNGVersion not in (first := Tags(data, label, _directory(data, start))):
        return None
    # LibRaw would read the file as another format.
    first.require(first.whole(Tag.DNGVersion, [4])[0] > 0, Tag.DNGVersion)
    below = first.whole(Tag.SubIFDs, range(_MOST_DIRECTORIES), ())
    for offset in (start, *below):
        own = Tags(data, label, _directory(data, offset))
        (kind,) = own.whole(Tag.PhotometricInterpretation, default=0)
        if kind in (_CFA, _LINEAR_RAW) and own.whole(Tag.NewSubfileType, default=0) == [0]:
            break
    else:
        raise damaged(label, "list of pictures")
    # Tags that TIFF itself defines are each picture's own, but for the way up.
    shared = {tag: at for tag, at in first.entries.items() if tag > 2**15 or tag == Tag.Orientation}
    tags = Tags(data, label, shared | own.entries)
    if tags.whole(Tag.CFALayout, default=1)[0] in range(2, 10):
        return None

    (height,), (width,) = tags.whole(Tag.ImageLength), tags.whole(Tag.ImageWidth)
    check_size(height, width, label)
    (planes,) = tags.whole(Tag.SamplesPerPixel, default=1)
    colours = tags.whole(Tag.CFAPlaneColor, range(9), (0, 1, 2))
    if planes != (1 if kind == _CFA else 3) or colours != [0, 1, 2]:
        raise InputError(f"{label} {NOT_RGB}")
    (compression,) = tags.whole(Tag.Compression, default=_UNCOMPRESSED)
    if compression == _JPEG_XL:
        raise InputError(
            f"{label} is a DNG compressed with JPEG XL, which LibRaw does not read.\n"
            "Set the camera to lossless JPEG, or save the file again as DNG 1.4 or uncompressed."
        )
    bits = tags.whole(Tag.BitsPerSample, [1, planes])[0]
    tags.require(8 <= bits <= 32, Tag.BitsPerSample)
    most_bits = 8 * len(data) * (1 if compression == _UNCOMPRESSED else _MOST_COMPRESSION)
    if height * width * planes * bits > most_bits:
        raise damaged(label, "length")
    top, left, bottom, right = tags.whole(Tag.ActiveArea, [4], (0, 0, height, width))
    tags.require(top < bottom <= height and left < right <= width, Tag.ActiveArea)
    is_float = tags.whole(Tag.SampleFormat, [1, planes], 1)[0] == _FLOAT
    return Dng(
        tags,
        offset,
        (height, width, planes),
        (slice(top, bottom), slice(left, right)),
        _pattern(tags) if kind == _CFA else None,
        is_float,
        compression in (_UNCOMPRESSED, _LOSSLESS_JPEG) and bits <= 16 and not is_float,
    )


def _pattern(tags: Tags) -> NDArray[np.intp]:
    rows, columns = tags.whole(Tag.CFARepeatPatternDim, [2])
    tags.require(1 <= rows <= 8 and 1 <= columns <= 8, Tag.CFARepeatPatternDim)
    channels = tags.whole(Tag.CFAPattern, [rows * columns])
    if set(channels) != {0, 1, 2}:
        raise InputError(f"{tags.label} {NOT_RGB}")
    return np.reshape(channels, (rows, columns))


def _directory(data: bytes, offset: int) -> _Directory:
    try:
        (count,) = struct.unpack_from(_order(data) + "H", data, offset)
        places = range(offset + 2, offset + 2 + 12 * count, 12)
        heads = [(*struct.unpack_from(_order(data) + "HHI4x", data, at), at) for at in places]
    except struct.error:
        return {}
    return {tag: (kind, count, place + 8) for tag, kind, count, place in heads}


def _order(data: bytes) -> Any:
    return "<" if data.startswith(b"II") else ">"
