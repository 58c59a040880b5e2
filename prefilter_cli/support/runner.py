"""The one way of running work in parallel, and of saying how far it is."""

import math
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol, TypeVar

from prefilter_cli.support.blas import one_thread

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class Progress(Protocol):
    def __call__(self, task: str, done: int, total: int | None, best: float | None = None) -> None:
        """Take the task, its steps done, their total if known, and its best value so far."""


def _silent(task: str, done: int, total: int | None, best: float | None = None) -> None:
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
        self,
        function: Callable[[Item], Answer],
        items: Iterable[Item],
        task: str,
        total: int,
        value: Callable[[Answer], float | None] | None = None,
    ) -> list[Answer]:
        """Return the function's answers in the items' order."""
        answers = dict(self.as_completed(function, items, task, total, value))
        return [answers[index] for index in sorted(answers)]

    def as_completed(
        self,
        function: Callable[[Item], Answer],
        items: Iterable[Item],
        task: str,
        total: int,
        value: Callable[[Answer], float | None] | None = None,
    ) -> Iterator[tuple[int, Answer]]:
        """Yield each item's index and answer as it is ready. Items are drawn only as needed.

        The least `value` of an answer so far is shown as the best. It is None for one with none.
        """
        answers = self._answers(partial(_call, function), enumerate(items), total)
        best: float | None = None
        self.progress(task, 0, total)
        with closing(answers):  # at once, so that a failure here stops the workers
            for done, (index, answer) in enumerate(answers, 1):
                latest = value(answer) if value else None
                if latest is not None and math.isfinite(latest):
                    best = latest if best is None else min(best, latest)
                self.progress(task, done, total, best)
                yield index, answer

    def _answers(
        self, call: Callable[[Item], Answer], items: Iterator[Item], total: int
    ) -> Generator[Answer, None, None]:
        if self.scheduler:
            from prefilter_cli.support.cluster import on_cluster

            yield from on_cluster(self.scheduler, call, items)
        elif self.workers == 1 or total <= 1:
            yield from map(call, items)
        else:
            from prefilter_cli.support.cores import on_cores

            yield from on_cores(self.workers, call, items)


def _call(function: Callable[[Item], Answer], numbered: tuple[int, Item]) -> tuple[int, Answer]:
    # The matrices are small, and one thread gives the same sums on any number of workers.
    with one_thread():
        return numbered[0], function(numbered[1])
