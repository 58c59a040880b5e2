"""Run every command that `compare` prints, for twelve cameras under three lamps.

Each must name the row's purchase, and print its figure to within 2 %. It needs the public data:
python -m benchmarks.one_answer
"""

import re
import shlex
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir
from itertools import product
from pathlib import Path

from typer.testing import CliRunner

import prefilter_cli as prefilter
from prefilter_cli.cli.app import app
from prefilter_cli.result.kinds.compare import NONE_HELPS
from prefilter_cli.result.summary import Option

CAMERAS = (
    *("nikon-d5100", "canon-40d", "hasselblad-h2", "olympus-e-pl2", "pentax-k-5", "phase-one"),
    *("canon-eos-r5", "canon-eos-5d-mark-iv", "fujifilm-gfx-100", "nikon-d850"),
    *("panasonic-dc-gx9", "sony-ilce-7m3"),
)
LAMPS = ("LED-B2", "FL11", "A")
SURFACES = ["artist-paints", "colorchecker-sg", "cie-2017-99"]
WITHIN = 0.02


def rerun(folder: Path) -> Iterator[tuple[Option, bool, float]]:
    """Yield each row, whether its command names its purchase, and how far off its figure is."""
    for row in prefilter.load_result(folder).summary["compare"]["options"]:
        with chdir(folder):
            said = CliRunner().invoke(app, shlex.split(row["command"])[1:]).stdout
        purchase = "Use no filter" if row["buy"] == NONE_HELPS else f"Buy {row['buy']}:"
        figure = re.search(r"expect a mean \S+ of ([\d.]+)", said)
        gap = abs(float(figure[1]) / row["expected"] - 1) if figure else 1.0
        yield row, " pick " not in row["command"] or purchase in said, gap


def main() -> int:
    checked = []
    for camera, lamp in product(CAMERAS, LAMPS):
        result = prefilter.compare(
            camera=camera, illuminants=lamp, target_illuminant="D50", reflectances=SURFACES
        )
        with tempfile.TemporaryDirectory() as folder:
            prefilter.save_result(result, Path(folder, "compare"))
            rows = list(rerun(Path(folder, "compare")))
        checked += rows
        worst, choice = max(gap for _, _, gap in rows), result.summary["compare"]["recommended"]
        print(f"{camera} under {lamp}: {choice}; figures within {worst:.1%}", flush=True)
    failed = [row for row, is_named, gap in checked if not is_named or gap > WITHIN]
    darkest = max(row["stops"] for row, _, _ in checked)
    print(f"{len(failed)} of {len(checked)} commands disagree; at most {darkest:.1f} stops")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
