"""Time the commands as whole processes."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import CONFIG, ROOT, Cost, Row, command, in_turn, python
from benchmarks.real_photos import CAPTURES
from prefilter_cli.assess.scene import Scene
from prefilter_cli.support.arrays import Array

IMPORTS = """
import prefilter_cli.cli.app
prefilter_cli.cli.process.prepare()
import prefilter_cli.cli.running, prefilter_cli.experiments.solve_ideal
import qpsolvers, scipy.io
"""


def rows(scene: Scene, grid: Array) -> Iterator[Row]:
    yield _help()
    main = command("solve-data")
    yield Row("`solve-data`", main, share=20)
    table = CAPTURES / "outdoors" / "passport.csv"
    made, again = in_turn(
        ["-m", "prefilter_cli", "calibrate", "--quiet", "--photo", table],
        ["-m", "prefilter_cli", "solve-data", "--quiet", "--config", CONFIG],
    )
    ratio = made.seconds / again.seconds
    yield Row("`calibrate`, from a table", made, f"{ratio:.1f} × `solve-data`", ratio <= 2)
    yield Row("the imports of `solve-data` alone", python("-c", IMPORTS))
    yield Row("`solve-data --report`", command("solve-data --report"))
    yield Row("a free filter", command("solve-data", "filter.basis=free"), share=15)

    fine = command("solve-data", "wavelengths.step=1")
    ratio = fine.seconds / main.seconds
    yield Row("a 1 nm grid", fine, f"{ratio:.1f} × `solve-data`", ratio <= 10)
    free = command("solve-data", "wavelengths.step=1", "filter.basis=free", repeats=3)
    yield Row("a free filter on a 1 nm grid", free)
    yield _tenfold("reflectances", scene.sets[0].surfaces, grid, main)
    yield _tenfold("illuminants", scene.sets[0].lights, grid, main)

    compare = command("compare --camera canon-40d", config=None, repeats=3)
    yield Row("`compare`: embedded surfaces and lights, Lee's gels", compare, share=3)
    yield Row("`sample`, 20,000 seeds", command("sample --workers 2", repeats=1), share=1)
    yield _sweep()
    config = ROOT / "configs" / "canon40d_coating.yaml"
    coating = command("solve-coating --workers 2", config=config, repeats=1)
    yield Row("`solve-coating`, 20 layers", coating)


def _help() -> Row:
    arguments = ["-m", "prefilter_cli", "--help"]
    log = subprocess.run(
        [sys.executable, "-X", "importtime", *arguments], capture_output=True, text=True
    )
    is_light = not any(f" {name}\n" in log.stderr for name in ("scipy", "pandas", "matplotlib"))
    return Row("`--help`", python(*arguments), is_met=is_light)


def _tenfold(key: str, curves: Array, grid: Array, main: Cost) -> Row:
    copies = np.tile(curves, (10, 1))
    copies *= np.random.default_rng(0).uniform(0.99, 1.01, copies.shape)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tenfold.csv")
        np.savetxt(path, np.column_stack([grid, copies.T]), "%.6g", ",")
        cost = command("solve-data", f"{key}={path}", repeats=3)
    ratio = cost.seconds / main.seconds
    is_met = ratio <= 12 and cost.megabytes < 1000
    return Row(f"ten times the {key}", cost, f"{ratio:.1f} × `solve-data`", is_met)


def _sweep() -> Row:
    settings = "filter.basis=free", "sweep.over={camera: [filterdesign/*, rawtoaces/*]}"
    one, two = (command(f"sweep --workers {count}", *settings, repeats=3) for count in (1, 2))
    ratio = one.seconds / two.seconds
    name = "`sweep` of 80 cameras, free filter"
    return Row(name, two, f"{ratio:.2f} × as fast as on one core", ratio >= 1.6)
