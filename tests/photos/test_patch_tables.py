"""Tables of patches from other tools, and the check of their order."""

import numpy as np
import pytest
from photo_support import shared

from prefilter_cli.photos.layouts import open_layout
from prefilter_cli.photos.patch_tables import check_order, read_patches
from prefilter_cli.profiles.colour_spaces import encode
from prefilter_cli.support.errors import InputError

CLASSIC = open_layout()
RGB = np.round(0.8 * CLASSIC.typical, 5)
GRID = RGB.reshape(4, 6, 3)
ARGYLL = [f"{row}{column:02}" for row in "ABCD" for column in range(1, 7)]
X_RITE = [f"{column}{row}" for row in range(1, 5) for column in "ABCDEF"]
SHORT = [name.title() for name in CLASSIC.names[:18]]
SHORT += ["White", "Neutral 8", "neutral_65", "Gray 5", "N3.5", "Black"]


def table(header, names=None, rgb=RGB, separator=",", step=1):
    rows = [[f"{value:.9g}" for value in row] for row in rgb]
    if names is not None:
        rows = [[str(name), *row] for name, row in zip(names, rows, strict=False)]
    return "".join(f"{line}\n" for line in [header, *map(separator.join, rows[::step])] if line)


def ti3(device="INPUT"):
    rows = table("", [f"{name} 1 2 3" for name in ARGYLL], 100 * RGB, " ", -1)
    return (
        f'CTI3\nDEVICE_CLASS "{device}"\nNUMBER_OF_FIELDS 7\nBEGIN_DATA_FORMAT\n'
        "SAMPLE_ID XYZ_X XYZ_Y XYZ_Z RGB_R RGB_G RGB_B\nEND_DATA_FORMAT\n"
        f"NUMBER_OF_SETS 24\nBEGIN_DATA\n{rows}END_DATA\n"
    )


def read(text, names=CLASSIC.names):
    return read_patches(text.encode(), "patches.csv", names)


@pytest.mark.parametrize(
    "text",
    [
        table("patch,R,G,B", CLASSIC.names, step=-1),
        table("name,Red,Green,Blue", SHORT, step=-1),
        table("patch,R,G,B", [f"{n} {name}" for n, name in enumerate(SHORT, 1)], step=-1),
        table("", ARGYLL, step=-1),
        table("patch;R;G;B", X_RITE, separator=";", step=-1).replace(".", ","),
        table("patch,R,G,B", range(1, 25), step=-1),
        table("", range(24)),
        table(",0,1,2", range(24)),
        table(""),
        table("# R G B", separator=" "),
        table("My chart, ISO 100\nB,G,R", rgb=RGB[:, ::-1]),
        table("R,G1,G2,B", rgb=RGB[:, [0, 1, 1, 2]] + [0, 0.001, -0.001, 0]),
        table("R sd,G sd,B sd,R,G,B", rgb=np.hstack([RGB / 100, RGB])),
        table(",".join(["", *ARGYLL]), "RGB", RGB.T),
        table("", rgb=RGB.T),
        ti3(),
    ],
    ids=lambda text: text[:24],
)
def test_the_same_patches_are_read_from_every_form(text):
    patches = read(text)
    np.testing.assert_allclose(patches.rgb, RGB)
    assert patches.names == CLASSIC.names


def test_counts_keep_their_scale():
    counts = np.round(16383 * RGB)
    np.testing.assert_array_equal(read(table("", rgb=counts)).rgb, counts)


def test_named_patches_may_be_a_subset_or_a_superset():
    assert read(table("", SHORT[6:], RGB[6:])).indices.tolist() == list(range(6, 24))
    inner = read(table("", X_RITE), ["B:2", "C:2", "B:3", "C:3"])
    np.testing.assert_allclose(inner.rgb, RGB[[7, 8, 13, 14]])
    assert "Left out A1" in inner.notes[-1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("", rgb=RGB[:23]), "has 23 patches, and the chart has 24"),
        (table("", ["A1", "A2", "B1", "B2"]), "a row or a column"),
        (table("", ["blue", "red", "Blue"]), "'blue' more than once"),
        (table("", ["blue", "rde"]), "has no 'rde'.\n.*Did you mean 'red'"),
        (table("patch,X,Y,Z", SHORT), "not camera RGB"),
        (table("", rgb=np.hstack([RGB, RGB])), "6 columns of numbers"),
        (table("", SHORT).replace(f"{RGB[3, 1]}", "oops"), "line 4, column 3 has 'oops'"),
        (table("", SHORT).replace(f"{RGB[3, 1]}", "0,1"), "line 4 has more values"),
        (table("", rgb=RGB - 0.2), "which raw RGB cannot have"),
        (table("patch,R,G", range(1, 25), RGB[:, :2]), "R, G and B is missing"),
        (table("patch,R,G,B", ["#REF!", *SHORT[1:]]), "has no '#REF!'"),
        (table("").replace(f"{RGB[0, 0]}", "n/a"), "line 1, column 1 has 'n/a'"),
        (ti3("DISPLAY"), "not a camera's"),
        (ti3()[:-40], "END_DATA"),
        ("", "it is empty"),
        ("patch,R,G,B\n", "no rows"),
    ],
    ids=lambda text: text[:24],
)
def test_a_bad_table_gets_its_cause_and_a_fix(text, message):
    with pytest.raises(InputError, match=message) as raised:
        read(text)
    assert str(raised.value).startswith("patches.csv")
    assert str(raised.value).count("\n") == 1


def test_clipped_values_are_noted():
    assert "clipped" in read(table("", SHORT, np.minimum(RGB, 0.45))).notes[-1]
    assert read(table("patch,R,G,B", SHORT)).notes == ()


@pytest.mark.parametrize(
    ("rgb", "message"),
    [
        (RGB[::-1], "chart upside down"),
        (GRID[:, ::-1], "chart mirrored left to right"),
        (GRID[::-1], "chart mirrored top to bottom"),
        (GRID.swapaxes(0, 1), r"chart read by column\."),
        (np.rot90(GRID), "chart read by column and mirrored"),
        (RGB[:, ::-1], "red and blue"),
        (RGB[[*range(13), 14, 13, *range(15, 24)]], "'green' and 'red'|'red' and 'green'"),
        (np.random.default_rng(0).permutation(RGB), "do not look like this chart's"),
        (255 * encode(RGB, "srgb"), "gamma-encoded"),
        (encode(RGB, 1.8), "gamma-encoded"),
    ],
)
def test_each_wrong_order_is_named(rgb, message):
    with pytest.raises(InputError, match=message):
        check_order(rgb.reshape(24, 3), CLASSIC.typical, CLASSIC, "patches.csv")


@pytest.mark.parametrize(
    ("name", "chart", "count"),
    [
        ("flea3/patches.csv", "colorchecker", 24),
        ("nikon-d3x/rgb-96.csv", "colorchecker-sg", 96),
        ("nikon-d3x/rgb-96.csv", "nikon-d3x/reflectance-96.csv", 96),
    ],
)
def test_real_tables_pass_and_fail_upside_down(name, chart, count):
    folder = shared("captures")
    layout = open_layout(str(folder / chart) if "/" in chart else chart)
    patches = read_patches((folder / name).read_bytes(), name, layout.names)
    expected = layout.typical[patches.indices]
    assert len(patches.names) == count
    assert check_order(patches.rgb, expected, layout, name, patches.indices) == ()
    with pytest.raises(InputError, match="upside down"):
        check_order(patches.rgb[::-1], expected, layout, name, patches.indices)
