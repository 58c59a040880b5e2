"""The one way of running work in parallel, and of saying how far it is."""

import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import TypeVar

from threadpoolctl import threadpool_limits

from prefilter_cli.support.errors import InputError, PrefilterError

Item = TypeVar("Item")
Answer = TypeVar("Answer")
Progress = Callable[[str, int, int | None], None]  # the task, steps done, and their total if known


def _silent(task: str, done: int, total: int | None) -> None:
    pass


@dataclass(frozen=True)
class Runner:
    workers: int | None = 1  # None for every core
    scheduler: str | None = None  # a Dask scheduler's address
    progress: Progress = _silent

    def silent(self) -> "Runner":
        """Return the same workers with no progress, for a caller that reports its own."""
        return replace(self, progress=_silent)

    def map(
        self, function: Callable[[Item], Answer], items: Iterable[Item], task: str, total: int
    ) -> list[Answer]:
        """Return the function's answers in the items' order."""
        answers = dict(self.as_completed(function, items, task, total))
        return [answers[index] for index in sorted(answers)]

    def as_completed(
        self, function: Callable[[Item], Answer], items: Iterable[Item], task: str, total: int
    ) -> Iterator[tuple[int, Answer]]:
        """Yield each item's index and answer as it is ready. Items are drawn only as needed."""
        call, numbered = partial(_call, function), enumerate(items)
        answers: Iterable[tuple[int, Answer]]
        if self.scheduler:
            answers = _on_cluster(self.scheduler, call, numbered)
        elif self.workers == 1 or total <= 1:
            answers = map(call, numbered)
        else:
            answers = _on_cores(self.workers, call, numbered)
        self.progress(task, 0, total)
        for done, answer in enumerate(answers, 1):
            self.progress(task, done, total)
            yield answer


def _call(function: Callable[[Item], Answer], numbered: tuple[int, Item]) -> tuple[int, Answer]:
    # The matrices are small, and one thread gives the same sums on any number of workers.
    with threadpool_limits(1):
        return numbered[0], function(numbered[1])


def _on_cores(
    workers: int | None, call: Callable[[Item], Answer], items: Iterator[Item]
) -> Iterator[Answer]:
    from joblib import Parallel, delayed

    pool = Parallel(workers or -1, return_as="generator_unordered", batch_size=1, max_nbytes=None)
    answers = None
    try:
        with _ctrl_c_held():
            answers = pool(delayed(call)(each) for each in items)
        for answer in answers:  # noqa: UP028 (`yield from` would close it, with a warning)
            yield answer
    finally:
        if answers is not None:
            with warnings.catch_warnings(action="ignore"):  # that unfinished tasks are dropped
                answers.close()


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """Workers that start meanwhile never see Ctrl-C, so they cannot print tracebacks for it."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    from joblib.externals.loky.backend import resource_tracker as loky_tracker

    # Each tracker unblocks the signal as it starts, so they start first.
    resource_tracker.ensure_running()
    loky_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _on_cluster(
    address: str, call: Callable[[Item], Answer], items: Iterator[Item]
) -> Iterator[Answer]:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask, which is not installed.\n"
            'Install prefilter with its cluster extra: pip install ".[cluster]" in a clone.'
        ) from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address}: {error}.\n"
            "Check the address, such as tcp://127.0.0.1:8786, and that the scheduler is running."
        ) from None
    with client:
        ahead = 2 * max(sum(client.nthreads().values()), os.cpu_count() or 1)
        running = as_completed(
            [client.submit(call, each, pure=False) for each in islice(items, ahead)],
            loop=client.loop,
        )
        for future in running:
            running.update([client.submit(call, each, pure=False) for each in islice(items, 1)])
            try:
                yield future.result()
            except KilledWorker as error:
                raise PrefilterError(f"the cluster's workers died: {error}") from error
