"""Time a call or a whole process, and hold the figure as a row of the page."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from time import perf_counter

ROOT = Path(__file__).parent.parent
CONFIG = ROOT / "configs" / "canon40d_fmin20.yaml"
# A small parent, since a child's peak memory starts from its parent's.
LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run([sys.executable, *sys.argv[1:]], check=True, stdout=subprocess.DEVNULL)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(time.perf_counter() - started, peak / (1e6 if sys.platform == "darwin" else 1e3))
"""


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float | None = None


@dataclass(frozen=True)
class Row:
    name: str
    cost: Cost
    ratio: str = ""  # to something that does the same job
    is_met: bool = True  # that ratio's target
    share: float = 0  # a target that suits any machine: 100 steps of plain ALS, divided by this


def repeated(measure: Callable[[], Cost], repeats: int) -> Cost:
    return _typical([measure() for _ in range(repeats + (repeats > 1))][-repeats:])


def _typical(costs: Sequence[Cost]) -> Cost:
    return Cost(median(cost.seconds for cost in costs), costs[-1].megabytes)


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


def in_turn(*lines: Sequence[object], repeats: int = 5) -> list[Cost]:
    """Time processes by turns, so that the machine's drift stays out of their ratios."""
    rounds = [[python(*line, repeats=1) for line in lines] for _ in range(repeats + 1)]
    return [_typical(costs) for costs in zip(*rounds[1:], strict=True)]


def command(line: str, *settings: str, config: Path | None = CONFIG, repeats: int = 5) -> Cost:
    flags = [part for setting in settings for part in ("--set", setting)]
    flags += ["--config", str(config)] if config else []
    return python("-m", "prefilter_cli", *line.split(), "--quiet", *flags, repeats=repeats)
