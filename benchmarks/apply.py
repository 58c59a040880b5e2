"""Time the correction of a 45-megapixel raw file, beside rawpy's own decode and a plain write."""

import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from benchmarks.run import ROOT, Cost, python, row
from tests.photo_support import chart_picture, write_dng

HEIGHT, WIDTH = 5464, 8192
MOST_RATIO, MOST_MEGABYTES = 1.5, 2000

BASELINE = """
import sys, rawpy, tifffile
with rawpy.imread(sys.argv[1]) as raw:
    tifffile.imwrite("out.tif", raw.postprocess(output_bps=16))
"""
DEVELOP = """
import sys, numpy as np
from prefilter_cli.photos.develop import Transform, develop
matrix = np.array([[1.25, 0.25, 0.1], [0.5, 0.9, -0.2], [0.1, -0.25, 1.85]])
white = np.array([0.5, 1, 0.7])
develop([sys.argv[1]], "out.tif", Transform(matrix, white, matrix @ white, np.eye(3)))
"""

Arguments = Callable[[Path], Sequence[object]]  # Python's, to correct that raw file


def by_function(image: Path) -> Sequence[object]:
    return "-c", f"import sys; sys.path.insert(0, {str(ROOT)!r})" + DEVELOP, image


def by_command(result: Path) -> Arguments:
    """Return the arguments of `prefilter apply` with a result folder."""
    return lambda image: ("-m", "prefilter_cli", "apply", result, image, "--out", "out.tif")


def write_large_dng(path: Path) -> Path:
    """Write a frame of small, noisy charts: edges and noise are what make demosaicing slow."""
    rgb = np.random.default_rng(0).uniform(0.05, 0.8, (24, 3)) * [0.5, 1, 0.7]
    tile, _ = chart_picture(rgb, pitch=110, size=(HEIGHT // 8, WIDTH // 8), rotation=5, noise=0.02)
    return write_dng(path, np.tile(tile.astype(np.float32), (8, 8, 1)), white=16383)


def measure(arguments: Arguments = by_function, repeats: int = 3) -> tuple[Cost, Cost]:
    """Return the baseline's cost and ours, each as a process of its own."""
    with tempfile.TemporaryDirectory() as folder:
        image = write_large_dng(Path(folder, "large.dng"))
        baseline = python("-c", BASELINE, image, repeats=repeats)
        return baseline, python(*arguments(image), repeats=repeats)


def rows(arguments: Arguments = by_function, repeats: int = 3) -> list[list[str]]:
    """Return the two rows of docs/performance.md."""
    baseline, ours = measure(arguments, repeats)
    ratio = ours.seconds / baseline.seconds
    met = ratio <= MOST_RATIO and ours.megabytes < MOST_MEGABYTES
    target = f"{MOST_RATIO} × or less; {MOST_MEGABYTES / 1000:g} GB"
    return [
        row("rawpy's decode of a 45-megapixel DNG, and a plain TIFF write", baseline, "", "", None),
        row("`apply` to that file", ours, f"{ratio:.2f} × the time", target, met),
    ]


if __name__ == "__main__":
    for cells in rows():
        print(*cells, sep=" | ")
