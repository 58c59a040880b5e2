"""Time `apply` on a 45-megapixel raw file, beside rawpy's own decode and a plain write."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import prefilter_cli
from benchmarks.measure import CONFIG, Cost, Row, in_turn
from tests.photo_support import chart_picture, write_dng

HEIGHT, WIDTH = 5464, 8192
FURTHER = 2  # pictures, which share the first one's start-up
MOST_RATIO, MOST_MEGABYTES = 1.5, 2000
MOST_FOR_POLYNOMIAL = 1.3  # times the matrix's time

BASELINE = """
import sys, rawpy, tifffile
with rawpy.imread(sys.argv[1]) as raw:
    tifffile.imwrite("out.tif", raw.postprocess(output_bps=16))
"""


def write_large_dng(path: Path) -> Path:
    """Write a frame of small, noisy charts: edges and noise are what make demosaicing slow."""
    white = [0.5, 1, 0.7]
    rgb = np.random.default_rng(0).uniform(0.2, 0.6, (24, 3)) * white
    tile, _ = chart_picture(rgb, pitch=110, size=(HEIGHT // 8, WIDTH // 8), rotation=5, noise=0.02)
    picture = np.tile(tile.astype(np.float32), (8, 8, 1))
    return write_dng(path, picture, white=16383, neutral=white, make="Canon", model="EOS 40D")


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        image, result = write_large_dng(Path(folder, "large.dng")), Path(folder, "design")
        prefilter_cli.save_result(prefilter_cli.solve_data(CONFIG), result)
        polynomial = Path(folder, "polynomial")
        prefilter_cli.save_result(prefilter_cli.solve_data(CONFIG, correction="rpcc2"), polynomial)
        copies = [shutil.copy(image, Path(folder, f"copy-{n}.dng")) for n in range(FURTHER)]
        flags = ["--out", "pictures", "--illuminant", "D65", "--white", "as-shot", "--quiet"]
        apply = ["-m", "prefilter_cli", "apply", *flags]
        plain, ours, batch, curved = in_turn(
            ["-c", BASELINE, image],
            [*apply, result, image],
            [*apply, result, image, *copies],
            [*apply, polynomial, image],
        )
    ratio = ours.seconds / plain.seconds
    is_met = ratio <= MOST_RATIO and ours.megabytes < MOST_MEGABYTES
    said = f"{ratio:.2f} × rawpy's decode and a TIFF write"
    yield Row("`apply` to a 45-megapixel DNG", ours, said, is_met)
    ratio = curved.seconds / ours.seconds
    is_met = ratio <= MOST_FOR_POLYNOMIAL and curved.megabytes < MOST_MEGABYTES
    yield Row("the same with `rpcc2`", curved, f"{ratio:.2f} × the matrix's time", is_met)
    each = Cost((batch.seconds - ours.seconds) / FURTHER, batch.megabytes)
    yield Row(
        "each further picture, with the matrix",
        each,
        f"{each.seconds / plain.seconds:.2f} × rawpy's",
    )
