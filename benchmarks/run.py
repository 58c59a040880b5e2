"""Measure every row in one run, write docs/performance.md, and name any target that is missed."""

import os
import platform
from collections.abc import Iterable
from importlib.metadata import version
from itertools import chain
from pathlib import Path
from statistics import median

from threadpoolctl import threadpool_limits

from benchmarks import apply, commands, thin_film
from benchmarks.measure import ROOT, Row
from benchmarks.solvers import BASELINE_STEPS, Solvers
from prefilter_cli.output.terminal import show_view
from prefilter_cli.result.kinds.base import View, markdown

PAGE = """\
# Performance

`make bench` measures these in one run and writes this page. The data is the Canon 40D, the 1995
SFU surfaces and the 102 SFU lights. The filter has 8 cosines and min 0.2 unless a row says
otherwise; the coating is that of `configs/canon40d_coating.yaml`.

To time the longest jobs by turns with another checkout, run `python -m benchmarks.against FOLDER`.

## Commands

{commands}

## Inside a process

{kernels}

## Method

- Plain ALS is Algorithm 2 of Finlayson and Zhu 2021, written in NumPy as its Appendix has it
  (`benchmarks/baseline.py`). A test shows that it gives the same iterates as ours. {steps} of its
  steps are timed and scaled to 100.
- A command is timed from start to exit, with its result written. Most of a short one is imports,
  chiefly SciPy's. `sample`, `sweep` and `solve-coating` have two workers.
- A time is the median of three or five runs, after one that warms the caches. `sample` and
  `solve-coating` are timed once.
- `apply` and rawpy are timed by turns. A further picture is half of what two more add to one call,
  so it has no start-up.
- Peak memory is that of the largest single process.
- The larger sets are ten copies of the surfaces or the lights, each value changed by up to 1 %,
  read from a CSV file.
- For the XYZ optimum, ALS runs from a flat 0.4 to within 0.01 % of the fast solver's value.
- The stack is lit square on, at 151 wavelengths. `tmm` takes one wavelength at a time.
- Some of a sweep cannot be shared between cores: each process's imports, and the plot at the end.
- BLAS has one thread throughout, as it has in the toolkit.

## Hardware

{hardware}
"""


def view(title: str, rows: Iterable[Row]) -> View:
    cells = [
        [
            row.name,
            f"{row.cost.seconds:.3g} s",
            f"{row.cost.megabytes:.0f} MB" if row.cost.megabytes else "",
            row.ratio,
        ]
        for row in rows
    ]
    return View(title, ["", "time", "peak memory", "comparison"], cells)


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "quadprog"))
    return (
        f"{next(names, platform.processor())}, {os.cpu_count()} cores, {platform.system()} "
        f"{platform.machine()}. Python {platform.python_version()}, {libraries}."
    )


def main() -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    rows, rounds = list[Row](), list[float]()
    with threadpool_limits(1):
        solvers = Solvers()
        whole = commands.rows(solvers.scene, solvers.grid)
        for row in chain(whole, apply.rows(), solvers.rows(), thin_film.rows()):
            print(f"{row.name}: {row.cost.seconds:.3g} s", flush=True)
            rows.append(row)
            rounds.append(solvers.baseline())  # the machine's speed drifts, so this is spread out

    baseline = median(rounds)
    processes = view("Commands", (row for row in rows if row.cost.megabytes))
    kernels = view("Inside a process", (row for row in rows if not row.cost.megabytes))
    show_view(processes)
    show_view(kernels)
    page = PAGE.format(
        steps=BASELINE_STEPS,
        commands=markdown(processes),
        kernels=markdown(kernels),
        hardware=hardware(),
    )
    (ROOT / "docs" / "performance.md").write_text(page, encoding="utf-8")
    for row in rows:
        if not row.is_met or row.cost.seconds * row.share > baseline:
            print(f"Missed its target: {row.name}")


if __name__ == "__main__":
    main()
