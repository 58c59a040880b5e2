"""Files as cameras, phones and converters write them, whole and damaged.

Each is made by doing to a known picture what the DNG specification says that a reader must undo.
"""

import struct
import tracemalloc
from functools import cache

import imagecodecs
import numpy as np
import pytest
import rawpy
import tifffile
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from photo_support import chart_picture, patch_means, write_dng, write_stored, write_tiff
from scipy.interpolate import RegularGridInterpolator

from prefilter_cli.photos.files.opening import open_photo
from prefilter_cli.photos.layouts import open_layout
from prefilter_cli.support.errors import InputError

RGB = 0.8 * open_layout().typical
WHITE = RGB[18] / RGB[18, 1]
PICTURE, CORNERS = chart_picture(RGB, pitch=20)
HEIGHT, WIDTH, _ = PICTURE.shape
Y, X = np.mgrid[:HEIGHT, :WIDTH]
X_TRANS = "GGRGGBGGBGGRBRGRBGGGBGGRGGRGGBRBGBRG"
LEVELS = {"BlackLevel": ("H", 1000), "WhiteLevel": ("H", 60_000)}
GAINS = 1 + np.random.default_rng(0).random((4, 5, 4)).astype("f4")


def mosaic(picture=PICTURE, pattern="RGGB"):
    side = round(len(pattern) ** 0.5)
    channels = np.reshape(["RGB".index(letter) for letter in pattern], (side, side))
    y, x = np.indices(picture.shape[:2])
    return picture[y, x, channels[y % side, x % side]]


def counts(values, black=1000, white=60_000):
    return np.round(np.clip(black + values * (white - np.max(black)), 0, white)).astype("u2")


def opcode_list(*opcodes, flags=0):
    heads = (struct.pack(">4I", n, 0x01030000, flags, len(data)) + data for n, data in opcodes)
    return "B", struct.pack(">I", len(opcodes)) + b"".join(heads)


def area(top=0, left=0, step=1, planes=1):
    return struct.pack(">8I", top, left, HEIGHT, WIDTH, 0, planes, step, step)


def gain_map(gains, **where):
    head = struct.pack(">2I4dI", 4, 5, 1 / 3, 1 / 4, 0, 0, gains.size // 20)
    return 9, area(**where) + head + gains.astype(">f4").tobytes()


def gain_field(gains):
    between = RegularGridInterpolator((np.linspace(0, 1, 4), np.linspace(0, 1, 5)), gains * 1.0)
    return between(((Y + 0.5) / HEIGHT, (X + 0.5) / WIDTH))


def listed(number, values, dtype, count=None):
    count = struct.pack(">I", len(values) if count is None else count)
    return number, area() + count + np.asarray(values, dtype).tobytes()


def with_opcodes(values, stage, *opcodes):
    return counts(values), LEVELS | {f"OpcodeList{stage}": opcode_list(*opcodes)}


def phone():
    maps = [gain_map(GAINS[..., n], top=n // 2, left=n % 2, step=2) for n in range(4)]
    return with_opcodes(mosaic() / gain_field(GAINS)[Y, X, Y % 2 * 2 + X % 2], 2, *maps)


def drone():
    return with_opcodes(
        mosaic(PICTURE / gain_field(GAINS[..., :3])), 3, gain_map(GAINS[..., :3], planes=3)
    )


def vignette():
    squared = ((X + 0.5 - 0.4 * WIDTH) ** 2 + (Y + 0.5 - 0.55 * HEIGHT) ** 2) / (
        (0.6 * WIDTH) ** 2 + (0.55 * HEIGHT) ** 2
    )
    opcode = 3, struct.pack(">7d", 0.9, 0.5, 0, 0, 0, 0.4, 0.55)
    return with_opcodes(mosaic() / (1 + 0.9 * squared + 0.5 * squared**2), 3, opcode)


def polynomial():
    return with_opcodes(np.sqrt(mosaic()), 2, listed(8, [0, 0, 1], ">f8", count=2))


def table():
    squares = np.round(np.linspace(0, 1, 2**16) ** 2 * 65535)
    return with_opcodes(np.sqrt(mosaic()), 2, listed(7, squares, ">u2"))


def by_row_and_column():
    scale, delta = np.linspace(1, 1.5, WIDTH), np.linspace(-0.05, 0, HEIGHT)
    opcodes = listed(10, delta, ">f4"), listed(13, scale, ">f4")
    return with_opcodes(mosaic() / scale - delta[:, None], 2, *opcodes)


def dead_pixels():
    stored, tags = with_opcodes(mosaic(), 1, (4, struct.pack(">2I", 0, 0)))
    return np.where((Y % 5 == 0) & (X % 5 == 0), 0, stored), tags


def hot_pixels():
    x, y = np.round(CORNERS[0]).astype(int)
    opcode = 5, struct.pack(">9I", 0, 1, 1, y, x, 0, x + 3, HEIGHT, x + 4)
    stored, tags = with_opcodes(mosaic(), 1, opcode)
    stored[y, x] = stored[:, x + 3] = 50_000
    return stored, tags


def uneven_black(pattern="RGGB"):
    black, down, across = np.array([[60.25, 70.5], [64.75, 58]]), Y[:, 0] / 5, -X[0] / 8
    tags = {
        "BlackLevelRepeatDim": ("H", (2, 2)),
        "BlackLevel": ("2I", black),
        "BlackLevelDeltaV": ("2i", down),
        "BlackLevelDeltaH": ("2i", across),
        "WhiteLevel": ("H", 16383),
    }
    black = black[Y % 2, X % 2] + down[:, None] + across
    return counts(mosaic(pattern=pattern), black, 16383), tags


def margins():
    """The mosaic, the black levels and the crop all start at the active area's corner."""
    stored, tags = uneven_black()
    tags["ActiveArea"] = "H", (3, 5, HEIGHT + 3, WIDTH + 5)
    return np.pad(stored, ((3, 3), (5, 1))), tags


def planes():
    levels = (300, 65535), (500, 40_000), (700, 50_000)
    stored = np.dstack([counts(PICTURE[..., n], *own) for n, own in enumerate(levels)])
    black, white = np.transpose(levels)
    return stored, {"BlackLevel": ("H", black), "WhiteLevel": ("H", white)}


def balanced():
    return counts(mosaic(PICTURE / WHITE)), LEVELS | {"AnalogBalance": ("2I", 2 / WHITE)}


def linearised():
    squares = counts(np.linspace(0, 1, 4096) ** 2)
    return counts(np.sqrt(mosaic()), 0, 4095), LEVELS | {"LinearizationTable": ("H", squares)}


KINDS = [phone, drone, vignette, polynomial, table, by_row_and_column, dead_pixels, hot_pixels]
KINDS += [uneven_black, margins, planes, balanced, linearised]


def patches(photo, corners=CORNERS):
    return patch_means(photo.pixels * photo.scale, corners, radius=4)


def assert_reads(path, expected=RGB, corners=CORNERS, atol=2e-4):
    for sharp_for in (None, WHITE):
        found = patches(open_photo(path, sharp_for), corners)
        np.testing.assert_allclose(found, expected, rtol=0.004, atol=atol)


@pytest.mark.parametrize("kind", KINDS)
def test_a_dng_is_read_as_its_tags_say(tmp_path, kind):
    stored, tags = kind()
    tags |= {"DefaultCropOrigin": ("H", (6, 4)), "DefaultCropSize": ("H", (WIDTH - 9, HEIGHT - 8))}
    for options in ({}, {"preview": True, "byteorder": ">"}, {"compression": "zlib"}):
        path = write_stored(tmp_path / "a.dng", stored, tags, **options)
        assert_reads(path, corners=CORNERS - (6, 4))
        photo = open_photo(path)
        assert (photo.size, photo.warnings) == (f"{WIDTH - 9}×{HEIGHT - 8}", ())
        # The crop starts at the right pixel if the edges of the patches are where they were.
        green = (photo.pixels * photo.scale)[2:-2, 2:-2, 1]
        assert np.median(np.abs(green - PICTURE[6:-6, 8:-5, 1])) < 1e-3
        assert np.abs(green - PICTURE[6:-6, 8:-5, 1]).mean() < 0.004


@pytest.mark.parametrize("pattern", ["GBRG", X_TRANS, "RRGGRRGGGGBBGGBB", "RGBG"])
def test_any_mosaic_is_read(tmp_path, pattern):
    photo = open_photo(write_stored(tmp_path / "a.dng", *uneven_black(pattern), pattern))
    np.testing.assert_allclose(patches(photo), RGB, rtol=0.004, atol=2e-4)


@pytest.mark.parametrize(
    ("level", "dtype", "options"),
    [(1e-4, "f4", {}), (50, "f4", {}), (1, "f2", {"compression": "zlib", "predictor": 3})],
)
def test_floats_keep_their_precision_and_range(tmp_path, level, dtype, options):
    for stored in (mosaic(), PICTURE):
        path = write_stored(tmp_path / "a.dng", (level * stored).astype(dtype), {}, **options)
        assert_reads(path, level * RGB, atol=0)
        assert (open_photo(path).pixels < open_photo(path).full).all()


def test_lossless_jpeg_tiles_are_read(tmp_path):
    stored, tags = phone()
    jpeg = {"compression": "jpeg", "compressionargs": {"lossless": True, "bitspersample": 16}}
    assert_reads(
        write_stored(tmp_path / "a.dng", stored, tags, tile=(64, 64), bitspersample=16, **jpeg)
    )


def test_a_lossy_dng_is_read_through_its_polynomial(tmp_path):
    tile = imagecodecs.jpeg8_encode(
        np.round(255 * np.sqrt(PICTURE[:112])).astype("u1"), 100, subsampling="444"
    )
    opcode = 8, area(planes=3) + struct.pack(">I3d", 2, 0, 0, 1)
    path = write_stored(
        tmp_path / "a.dng", np.zeros((112, WIDTH, 3), "u1"), {"OpcodeList2": opcode_list(opcode)}
    )
    size = path.stat().st_size
    path.write_bytes(path.read_bytes() + tile)
    with tifffile.TiffFile(path, mode="r+b") as file:
        for name, value in (
            ("Compression", 34892),
            ("StripOffsets", size),
            ("StripByteCounts", len(tile)),
        ):
            file.pages.first.tags[name].overwrite(value)
    assert_reads(path, atol=0.008)


@pytest.mark.parametrize("black", [2048, 2048.5])
def test_noise_below_black_is_averaged_and_not_clipped(tmp_path, black):
    dim = 0.05 * np.repeat([RGB[23]], 400 * 400, axis=0).reshape(400, 400, 3)
    noisy = mosaic(dim) + np.random.default_rng(0).normal(0, 0.004, (400, 400))
    tags = {"BlackLevel": ("2I", black), "WhiteLevel": ("H", 16383)}
    path = write_stored(tmp_path / "a.dng", counts(noisy, black, 16383), tags)
    for photo in (open_photo(path), open_photo(path, WHITE)):
        np.testing.assert_allclose(
            photo.pixels.mean(axis=(0, 1)) * photo.scale, dim[0, 0], atol=7e-5
        )


def test_a_full_pixel_stays_full_under_any_gain(tmp_path):
    for gain in (0.5, 1.1):
        opcode = gain_map(np.full((4, 5), gain))
        photo = open_photo(
            write_stored(tmp_path / "a.dng", *with_opcodes(1.5 * mosaic(), 2, opcode))
        )
        is_full = patch_means(photo.pixels >= photo.full, CORNERS, radius=4)[:, 1]
        assert np.flatnonzero(is_full).tolist() == [18]


def test_a_sensor_that_fills_early_is_seen_through_its_noise(tmp_path):
    def saturation(picture):
        noisy = picture + np.random.default_rng(0).normal(0, 0.003, picture.shape)
        return open_photo(write_dng(tmp_path / "a.dng", noisy), WHITE).saturation[1]

    large, _ = chart_picture(RGB)
    assert saturation(np.minimum(1.5 * large, 0.85)) == pytest.approx(0.85, abs=0.01)
    assert saturation(large) == saturation(large / WHITE) == 1


def test_the_white_as_shot_is_of_the_raw_channels(tmp_path):
    def as_shot(**tags):
        return open_photo(write_stored(tmp_path / "a.dng", counts(mosaic()), tags)).as_shot

    gains = "2I", (2, 1, 1.25)
    np.testing.assert_allclose(
        as_shot(AnalogBalance=gains, AsShotNeutral=("2I", (1, 1, 1))), (0.5, 1, 0.8)
    )
    warm, cool = np.diag([0.9, 1, 1.2]), np.diag([0.5, 1, 0.7])
    matrices = {"ColorMatrix1": ("2i", warm), "CalibrationIlluminant1": ("H", 17)}
    matrices |= {"ColorMatrix2": ("2i", cool), "CalibrationIlluminant2": ("H", 21)}
    share = (1 / 5003 - 1 / 2850) / (1 / 6500 - 1 / 2850)
    for (x, y), matrix in {
        (0.4476, 0.4074): warm,
        (0.3127, 0.3290): cool,
        (0.3457, 0.3585): warm + share * (cool - warm),
    }.items():
        found = as_shot(AsShotWhiteXY=("2I", (x, y)), AnalogBalance=gains, **matrices)
        np.testing.assert_allclose(found, matrix @ [x, y, 1 - x - y] / y, rtol=0.005)
    assert as_shot(AsShotWhiteXY=("2I", (0.3, 0.3))) is None


def test_a_nikon_is_not_full_at_the_limit_that_libraw_guesses(tmp_path):
    tags = [(271, "s", 0, "NIKON CORPORATION"), (272, "s", 0, "Z 99"), (33421, "H", 2, (2, 2))]
    tags += [(33422, "B", 4, (0, 1, 1, 2)), (50714, "H", 1, 600)]
    path = tmp_path / "a.raw"
    tifffile.imwrite(
        path, counts(0.96 * mosaic() / RGB.max(), 600, 65535), photometric="cfa", extratags=tags
    )
    with rawpy.imread(str(path)) as raw:
        assert raw.camera_white_level_per_channel[1] < 0.94 * raw.white_level
    photo = open_photo(path)
    assert (photo.pixels < photo.full).all()
    assert patches(photo).max() == pytest.approx(0.96, rel=0.01)


def test_a_makers_own_file_has_its_crop_and_its_black_by_channel(tmp_path):
    tags = [(271, "s", 0, "SONY"), (272, "s", 0, "ILCE-99"), (33421, "H", 2, (2, 2))]
    tags += [(33422, "B", 4, (0, 1, 1, 2)), (0x7310, "H", 4, (512, 520, 516, 500))]
    tags += [(0x74C7, "I", 2, (8, 6)), (0x74C8, "I", 2, (140, 100))]
    black = np.array([[512, 520], [516, 500]])[Y % 2, X % 2]
    path = tmp_path / "a.arw"
    tifffile.imwrite(path, counts(mosaic(), black, 16383), photometric="cfa", extratags=tags)
    assert open_photo(path).size == "140×100"
    assert_reads(path, corners=CORNERS - (8, 6))


def test_what_is_not_done_is_said(tmp_path):
    def opened(number, flags):
        tags = LEVELS | {"OpcodeList3": opcode_list((number, bytes(68)), flags=flags)}
        return open_photo(write_stored(tmp_path / "a.dng", counts(mosaic()), tags))

    assert opened(1, flags=1).warnings == ()
    assert "lens's distortion" in opened(1, flags=0).warnings[0]
    assert "optional DNG opcode 99" in opened(99, flags=1).warnings[0]
    with pytest.raises(InputError, match="needs DNG opcode 99 in OpcodeList3"):
        opened(99, flags=0)
    path = write_stored(tmp_path / "a.dng", counts(PICTURE), LEVELS, compression=52546)
    with pytest.raises(InputError, match=r"JPEG XL.*\nSet the camera"):
        open_photo(path)


def test_tiffs_as_converters_write_them_are_read(tmp_path):
    path = tmp_path / "a.tif"
    assert_reads(write_tiff(path, PICTURE, dtype="f4", compression="zlib", predictor=3))
    assert_reads(write_tiff(path, PICTURE, compression="lzw", predictor=True))
    with tifffile.TiffWriter(path) as file:
        file.write(counts(PICTURE, 0, 65535), photometric="rgb", subifds=1)
        file.write(np.zeros((30, 40, 3), "u1"), subfiletype=1)
    assert_reads(path)

    def with_curves(curves):
        tag = 301, "H", curves.size, counts(curves, 0, 65535).ravel()
        encoded = counts(PICTURE ** (1 / np.array([1.8, 2, 2.2])), 0, 65535)
        tifffile.imwrite(path, encoded, photometric="rgb", extratags=[tag])
        return path

    assert_reads(with_curves(np.linspace(0, 1, 256) ** np.array([[1.8], [2], [2.2]])))
    with pytest.raises(InputError, match="gamma-encoded, by a TransferFunction"):
        open_photo(with_curves(np.linspace(1, 0, 256)))


@pytest.fixture(scope="module")
def damage(tmp_path_factory):
    """Change a file's bytes. Return its patches, or None if it is refused in a clear way."""
    path = tmp_path_factory.mktemp("damaged") / "a.dng"

    @cache
    def whole(kind, options):
        stored, tags = kind()
        tags |= {"DefaultCropOrigin": ("H", (0, 0)), "DefaultCropSize": ("H", (WIDTH, HEIGHT))}
        tags |= {"AsShotWhiteXY": ("2I", (0.3, 0.3)), "ColorMatrix1": ("2i", np.eye(3))}
        with tifffile.TiffFile(write_stored(path, stored, tags, **dict(options))) as file:
            return path.read_bytes(), list(file.pages.first.tags)

    def run(draw, change):
        options = draw(st.sampled_from([(), (("compression", "zlib"),)]))
        data, tags = whole(draw(st.sampled_from(KINDS)), options)
        data = bytearray(data)
        change(data, tags)
        path.write_bytes(data)
        tracemalloc.start()
        try:
            photo = open_photo(path)
        except InputError as error:
            cause, _fix = str(error).split("\n")
            assert cause.startswith("a.dng ")
            return None
        finally:
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            assert peak < 100e6
        assert np.isfinite(photo.pixels * photo.scale).all()
        return photo

    return run


SEEDED = settings(
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)


@SEEDED
@given(st.data())
def test_a_broken_tag_or_opcode_gives_the_right_values_or_a_refusal(damage, data):
    def change(file, tags):
        tag = data.draw(st.sampled_from([tag for tag in tags if tag.code > 33000]))
        kinds = [("<H", tag.offset + 2, kind) for kind in (0, 2, 99)]
        lengths = [("<I", tag.offset + 4, count) for count in (0, tag.count + 7, 2**31)]
        faults = kinds + lengths[:: 2 if tag.name == "LinearizationTable" else 1]
        if tag.valuebytecount > 4:
            faults += [("<I", tag.offset + 8, place) for place in (0, len(file) - 2, 2**32 - 1)]
        if tag.dtype in (5, 10):
            faults.append(("<I", tag.valueoffset + 4, 0))  # a denominator
        if tag.name.startswith("Opcode"):
            faults = [fault for fault in faults if fault != lengths[1]]
            faults += [("<I", tag.offset + 4, data.draw(st.integers(1, tag.count - 1)))]
            # How many there are, then the first one's number and its length.
            faults += [(">I", tag.valueoffset + at, n) for at in (0, 4, 16) for n in (0, 77, 2**31)]
            if struct.unpack_from(">I", file, tag.valueoffset + 4)[0] in (9, 10):
                last = tag.valueoffset + tag.count - 4
                faults += [(">f", last, gain) for gain in (np.nan, np.inf, -1, 1e30)]
        form, place, value = data.draw(st.sampled_from(faults))
        struct.pack_into(form, file, place, value)

    if photo := damage(data.draw, change):
        np.testing.assert_allclose(patches(photo), RGB, rtol=0.004, atol=2e-4)


@SEEDED
@given(st.data())
def test_any_bytes_in_a_tag_give_a_picture_or_a_refusal(damage, data):
    """A change into another valid value cannot be told, so the patches are not checked."""

    def change(file, tags):
        for tag in data.draw(st.lists(st.sampled_from(tags), min_size=1, max_size=2)):
            entry = range(tag.offset + 2, tag.offset + 12)
            values = range(tag.valueoffset, tag.valueoffset + min(tag.valuebytecount, 110))
            for place in data.draw(
                st.lists(st.sampled_from([*values, *entry]), min_size=1, max_size=3)
            ):
                file[place] = data.draw(st.sampled_from([0, 1, 2, 3, 11, 127, 128, 255]))

    photo = damage(data.draw, change)
    assert photo is None or photo.pixels.shape[2] == 3
