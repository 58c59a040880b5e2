"""Show how far long work is: a bar on a terminal, and now and then a line in a log."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta

from prefilter_cli.output.terminal import console
from prefilter_cli.support.names import printable
from prefilter_cli.support.runner import Progress, Runner

_SHORTEST_GAP, _LONGEST_GAP = 5.0, 30.0  # seconds between a log's lines


@contextmanager
def progress_display(*, quiet: bool) -> Iterator[Progress]:
    """Yield the callback that a Runner reports to."""
    if quiet:
        yield Runner().progress
        return
    with _bar() if sys.stderr.isatty() else _Log() as progress:
        yield progress


class _Log:
    """Names each task as it starts. A thread writes the rest, so one long step is not silent."""

    def __init__(self) -> None:
        self._started = self._written = time.monotonic()
        self._tasks: set[str] = set()
        self._latest: tuple[str, int, int | None, float | None] | None = None
        self._ended = threading.Event()
        self._heart = threading.Thread(target=self._beat, daemon=True)

    def __enter__(self) -> Progress:
        self._heart.start()
        return self.report

    def __exit__(self, *failure: object) -> None:
        self._ended.set()
        self._heart.join()

    def report(self, task: str, done: int, total: int | None, best: float | None = None) -> None:
        if task not in self._tasks:
            self._tasks.add(task)
            self._write(f"{task}...")
        self._latest = task, done, total, best

    def _beat(self) -> None:
        if sys.platform != "win32":  # or Ctrl-C would get in here while workers are starting
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        while not self._ended.wait(_SHORTEST_GAP / 10):
            now = time.monotonic()
            elapsed = now - self._started
            gap = min(max(_SHORTEST_GAP, elapsed / 20), _LONGEST_GAP)  # keeps an hour's log short
            if self._latest and now - self._written >= gap:
                task, done, total, best = self._latest
                step = f"{done} of {total}" if total else f"step {done}" if done else ""
                parts = (step, _best(best), f"{timedelta(seconds=int(elapsed))} elapsed")
                self._write(f"{task}: {', '.join(filter(None, parts))}")

    def _write(self, line: str) -> None:
        self._written = time.monotonic()
        with suppress(OSError):  # a log that cannot be written is no reason to lose the work
            sys.stderr.write(printable(line) + "\n")
            sys.stderr.flush()


@contextmanager
def _bar() -> Iterator[Progress]:
    from rich import progress

    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[best]}", markup=False),
    )
    with progress.Progress(*columns, console=console(stderr=True), transient=True) as bar:
        shown = "reading"
        row = bar.add_task(shown, total=None, best="")

        def draw(task: str, done: int, total: int | None, best: float | None = None) -> None:
            nonlocal shown, row
            if task != shown:  # a bar's total cannot be made unknown again
                bar.remove_task(row)
                shown, row = task, bar.add_task(task, total=total, best="")
            bar.update(row, completed=done, best=_best(best))

        yield draw


def _best(value: float | None) -> str:
    return "" if value is None else f"best {value:.4g}"
