"""Time four jobs by turns with another checkout: `python -m benchmarks.against ../old [JOB ...]`.

Both use this Python and its libraries, these configs, and every core. The data is the papers'.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import NamedTuple

from benchmarks.measure import ROOT

MOST_WORSE = 1.02  # times the other checkout's error


class Job(NamedTuple):
    command: str
    config: str
    settings: tuple[str, ...]
    target: float  # times as fast as release 0.2.0
    rounds: int


class Run(NamedTuple):
    seconds: float
    cpu_seconds: float
    delta_e: float


JOBS = {
    "main": Job("solve-data", "canon40d_fmin20", (), 1, 9),
    "free": Job("solve-data", "canon40d", ("wavelengths.step=1",), 2.5, 3),
    "pick": Job("pick", "canon40d", ("stock.catalogue=lee", "stock.max_stack=3"), 4, 3),
    "coating": Job("solve-coating", "canon40d_coating", ("coating.field=20",), 2.5, 1),
}


def run(job: Job, checkout: Path, bytecode: str) -> Run:
    # An installed package has its bytecode. It is kept apart, so the checkouts stay as they are.
    variables = os.environ | {"PYTHONPATH": str(checkout), "PYTHONPYCACHEPREFIX": bytecode}
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    line = [sys.executable, "-m", "prefilter_cli", job.command, "--json", "--quiet"]
    line += ["--config", str(ROOT / "configs" / f"{job.config}.yaml")]
    line += [part for setting in job.settings for part in ("--set", setting)]
    with tempfile.TemporaryDirectory() as folder:
        started, used = perf_counter(), _cpu_seconds()
        done = subprocess.run(line, cwd=folder, env=variables, capture_output=True)
        seconds, used = perf_counter() - started, _cpu_seconds() - used
    if done.returncode:
        sys.exit(f"{job.command} failed in {checkout}:\n{done.stderr.decode()}")
    return Run(seconds, used, json.loads(done.stdout)["delta_e_76"]["filtered"]["mean"])


def _cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path)
    parser.add_argument("jobs", nargs="*", help=f"of {', '.join(JOBS)}; all if none")
    given = parser.parse_args()
    if not (given.checkout / "prefilter_cli").is_dir():
        parser.error(f"{given.checkout} has no folder prefilter_cli")
    if unknown := set(given.jobs) - set(JOBS):
        parser.error(f"there is no job {', '.join(sorted(unknown))}")

    checkouts = given.checkout.resolve(), ROOT.resolve()
    with tempfile.TemporaryDirectory() as bytecode:
        for checkout in checkouts:
            run(JOBS["main"], checkout, bytecode)
        print("Medians, of the other checkout → this one")
        for name in given.jobs or JOBS:
            job = JOBS[name]
            rounds = [[run(job, each, bytecode) for each in checkouts] for _ in range(job.rounds)]
            old, new = (
                Run(*map(median, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)
            )
            ratio = old.seconds / new.seconds
            is_met = ratio >= job.target and new.delta_e <= MOST_WORSE * old.delta_e
            print(
                f"{name}: {old.seconds:.2f} → {new.seconds:.2f} s, {ratio:.2f} × as fast "
                f"(target {job.target:g}); CPU {old.cpu_seconds:.2f} → {new.cpu_seconds:.2f} s, "
                f"{old.cpu_seconds / new.cpu_seconds:.2f} ×; mean ΔE*ab {old.delta_e:.4f} → "
                f"{new.delta_e:.4f}, {100 * (new.delta_e / old.delta_e - 1):+.1f} %"
                + ("" if is_met else "; missed"),
                flush=True,
            )


if __name__ == "__main__":
    main()
