"""Measure each speed target beside its baseline, in one run, and write docs/performance.md."""

import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.metadata import version
from itertools import islice
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.baseline import plain_als
from prefilter_cli.config.loading import load_config
from prefilter_cli.design.ideal import ideal_filter
from prefilter_cli.design.objectives.choice import coarse_to_fine
from prefilter_cli.design.objectives.least_squares import LeastSquares
from prefilter_cli.output.terminal import show_view
from prefilter_cli.output.views import View, markdown
from prefilter_cli.study.ideal import filter_model
from prefilter_cli.study.loading import load_study

ROOT = Path(__file__).parent.parent
CONFIG = ROOT / "configs" / "canon40d_fmin20.yaml"
BASELINE_STEPS = 5
# A small parent, since a child's peak memory starts from its parent's.
LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run([sys.executable, *sys.argv[1:]], check=True, stdout=subprocess.DEVNULL)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(time.perf_counter() - started, peak / (1e6 if sys.platform == "darwin" else 1e3))
"""
IMPORTS = """
import prefilter_cli.cli.app
prefilter_cli.cli.process.prepare()
import prefilter_cli.cli.running, prefilter_cli.experiments.solve_data
import qpsolvers, scipy.interpolate, scipy.io
"""

PAGE = """\
# Performance

`make bench` measures these in one run and writes this page. The data is the Canon 40D, the 1995
SFU surfaces and the 102 SFU lights. The filter has 8 cosines and min 0.2 unless a row says
otherwise.

The baseline **B = {baseline:.1f} s** is 100 steps of Algorithm 2 of Finlayson and Zhu 2021, written
plainly in NumPy as its Appendix has it (`benchmarks/baseline.py`). {steps} steps are timed and
scaled to 100. A test shows that it gives the same iterates as our ALS.

{table}

## Method

- A whole process is `python -m prefilter_cli …` from start to exit, with its result written. Most
  of a short one is imports, chiefly SciPy's.
- Short runs are the median of five, after one that warms the caches. Sweeps are the median of
  three, and the other long runs are timed once.
- Peak memory is that of the largest single process.
- The larger sets are ten copies of the surfaces or the lights, each value changed by up to 1 %,
  read from a CSV file.
- For the XYZ optimum, ALS runs from a flat 0.4 to within 0.01 % of the fast solver's value.
- Some of a sweep cannot be shared between cores: each process's imports, and the plot at the end.
- BLAS has one thread throughout, as it has in the toolkit.

## Hardware

{hardware}
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float | None = None


def repeated(measure: Callable[[], Cost], repeats: int) -> Cost:
    costs = [measure() for _ in range(repeats + (repeats > 1))][-repeats:]
    return Cost(median(each.seconds for each in costs), costs[-1].megabytes)


def call(work: Callable[[], object], repeats: int = 5) -> Cost:
    def measure() -> Cost:
        started = perf_counter()
        work()
        return Cost(perf_counter() - started)

    return repeated(measure, repeats)


def python(*arguments: object, repeats: int = 5) -> Cost:
    def measure() -> Cost:
        with tempfile.TemporaryDirectory() as folder:
            launch = [sys.executable, "-c", LAUNCHER, *map(str, arguments)]
            return Cost(*map(float, subprocess.check_output(launch, cwd=folder).split()))

    return repeated(measure, repeats)


def command(name: str, *settings: str, workers: int | None = None, repeats: int = 5) -> Cost:
    flags = [part for each in settings for part in ("--set", each)]
    flags += ["--workers", str(workers)] if workers else []
    return python(
        "-m", "prefilter_cli", name, "--quiet", "--config", CONFIG, *flags, repeats=repeats
    )


def row(name: str, cost: Cost, measured: str, target: str, met: bool | None) -> list[str]:
    memory = f"{cost.megabytes:.0f} MB" if cost.megabytes else ""
    verdict = {True: "yes", False: "**no**", None: ""}[met]
    return [name, f"{cost.seconds:.3g} s", memory, measured, target, verdict]


class Bench:
    def __init__(self) -> None:
        config = load_config(CONFIG)
        study = load_study(config)
        self.scene, self.model = study.scene, filter_model(study)
        self.grid, self.start = config.wavelengths.grid, np.full(31, 0.4)
        steps = plain_als(self.scene, self.model.basis, 0.2, self.start)
        self.baseline = (
            call(lambda: list(islice(steps, BASELINE_STEPS))).seconds * 100 / BASELINE_STEPS
        )

    def rows(self) -> Iterator[list[str]]:
        whole = command("solve-data")
        yield self.share("`solve-data`: whole process", whole, 20)
        yield self.share("its imports alone", python("-c", IMPORTS), None)
        direct = call(
            lambda: ideal_filter(
                coarse_to_fine("delta-e-76", self.scene, 0), self.model, np.ones(31)
            )
        )
        yield self.share("its solver only", direct, 150)
        yield self.share(
            "`solve-data`, free filter: whole process",
            command("solve-data", "filter.basis=free"),
            15,
        )
        yield self.share("100 of our ALS steps", call(lambda: self.xyz("als", 100)), 200)
        yield self.fast_solver()
        yield self.share(
            "`sample`, 20,000 seeds: whole process", command("sample", workers=2, repeats=1), 1
        )
        yield self.help()
        for key, curves in (
            ("reflectances", self.scene.sets[0].surfaces),
            ("illuminants", self.scene.sets[0].lights),
        ):
            yield self.tenfold(key, curves, whole)
        fine = command("solve-data", "wavelengths.step=1")
        ratio = fine.seconds / whole.seconds
        yield row("a 1 nm grid", fine, f"{ratio:.1f} × 10 nm", "10 × or less", ratio <= 10)
        yield self.sweep()

    def share(self, name: str, cost: Cost, target: int | None) -> list[str]:
        ratio = self.baseline / cost.seconds
        wanted = "" if target is None else "B" if target == 1 else f"B / {target}"
        return row(name, cost, f"B / {ratio:.3g}", wanted, target and ratio >= target)

    def xyz(self, method: str, iterations: int | None = None) -> tuple[float, ...]:
        stages = [LeastSquares(self.scene)]
        return ideal_filter(
            stages, self.model, self.start, method=method, iterations=iterations
        ).history

    def fast_solver(self) -> list[str]:
        optimum, history = self.xyz("auto")[-1], np.array(self.xyz("als", 500_000))
        steps = int(np.flatnonzero(history <= 1.0001 * optimum)[0])
        fast, slow = call(lambda: self.xyz("auto")), call(lambda: self.xyz("als", steps), 1)
        ratio = slow.seconds / fast.seconds
        measured = f"{ratio:,.0f} × as fast as {steps:,} ALS steps"
        return row("XYZ optimum by the fast solver", fast, measured, "500 ×", ratio >= 500)

    def help(self) -> list[str]:
        arguments = ["-m", "prefilter_cli", "--help"]
        log = subprocess.run(
            [sys.executable, "-X", "importtime", *arguments], capture_output=True, text=True
        )
        loaded = [each for each in ("scipy", "pandas", "matplotlib") if f" {each}\n" in log.stderr]
        measured = f"loads {', '.join(loaded) or 'none of them'}"
        return row(
            "`--help`", python(*arguments), measured, "no scipy, pandas or matplotlib", not loaded
        )

    def tenfold(self, key: str, curves: np.ndarray, whole: Cost) -> list[str]:
        copies = np.tile(curves, (10, 1))
        copies *= np.random.default_rng(0).uniform(0.99, 1.01, copies.shape)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "tenfold.csv")
            np.savetxt(path, np.column_stack([self.grid, copies.T]), "%.6g", ",")
            cost = command("solve-data", f"{key}={path}")
        ratio = cost.seconds / whole.seconds
        met = ratio <= 12 and cost.megabytes < 1000
        return row(
            f"ten times the {key}", cost, f"{ratio:.1f} × the time", "12 × or less; 1 GB", met
        )

    def sweep(self) -> list[str]:
        settings = "filter.basis=free", "sweep.over={camera: [filterdesign/*, rawtoaces/*]}"
        one, two = (command("sweep", *settings, workers=each, repeats=3) for each in (1, 2))
        ratio = one.seconds / two.seconds
        name = "a sweep of 80 cameras, free filter, on two cores"
        return row(name, two, f"{ratio:.2f} × as fast as on one", "1.6 ×", ratio >= 1.6)


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    libraries = ", ".join(f"{each} {version(each)}" for each in ("numpy", "scipy", "quadprog"))
    return (
        f"{next(names, platform.processor())}, {os.cpu_count()} cores, {platform.system()} "
        f"{platform.machine()}. Python {platform.python_version()}, {libraries}."
    )


def main() -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    with threadpool_limits(1):
        bench = Bench()
        header = ["", "time", "peak memory", "measured", "target", "met"]
        view = View(f"B = {bench.baseline:.1f} s", header, list(bench.rows()))
    show_view(view)
    page = PAGE.format(
        baseline=bench.baseline, steps=BASELINE_STEPS, table=markdown(view), hardware=hardware()
    )
    (ROOT / "docs" / "performance.md").write_text(page, encoding="utf-8")


if __name__ == "__main__":
    main()
