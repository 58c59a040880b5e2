"""Run work in processes on this computer, which never outlive the one that started them."""

import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import TypeVar

from joblib import Parallel, delayed
from joblib.externals.loky import BrokenProcessPool

from prefilter_cli.support.errors import PrefilterError

Item = TypeVar("Item")
Answer = TypeVar("Answer")
_LARGE_BLOCK = 30_000_000  # bytes; glibc takes no account of one over 32 MiB


def on_cores(
    workers: int | None, call: Callable[[Item], Answer], items: Iterator[Item]
) -> Iterator[Answer]:
    pool = Parallel(
        workers or -1,
        return_as="generator_unordered",
        batch_size=1,
        max_nbytes=None,
        initializer=_start_worker,
        initargs=_lifeline()[:1],
    )
    answers = None
    try:
        with _ctrl_c_held():
            answers = pool(delayed(call)(item) for item in items)
        for answer in answers:  # noqa: UP028 (`yield from` would close it, with a warning)
            yield answer
    except BrokenProcessPool as error:
        raise PrefilterError(
            "a worker process was killed, as happens when memory runs out.\n"
            "Run it again, with fewer --workers if memory is short."
        ) from error
    finally:
        if answers is not None:
            with warnings.catch_warnings(action="ignore"):  # that unfinished tasks are dropped
                answers.close()


@cache
def _lifeline() -> tuple[Connection, Connection]:
    """Return a pipe whose writing end stays here, so that it closes however this process dies."""
    return Pipe(duplex=False)


def _start_worker(lifeline: Connection) -> None:
    _end_with_parent(lifeline)
    # Until it has freed one large block, glibc hands every array's pages back to the system, and
    # a fresh worker spends a fifth of its time on getting them again.
    bytes(_LARGE_BLOCK)


def _end_with_parent(lifeline: Connection) -> None:
    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """Workers that start meanwhile never see Ctrl-C, so they cannot print tracebacks for it."""
    if sys.platform == "win32":
        yield
        return
    _start_trackers()  # first, since each unblocks the signal as it starts
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_trackers() -> None:
    """Start the processes that tidy up after a kill, and have them do it without warnings."""
    from multiprocessing import resource_tracker

    from joblib.externals.loky.backend import resource_tracker as loky_tracker

    before = os.environ.get("PYTHONWARNINGS")
    os.environ["PYTHONWARNINGS"] = "ignore:resource_tracker"
    try:
        resource_tracker.ensure_running()
        loky_tracker.ensure_running()
    finally:
        del os.environ["PYTHONWARNINGS"]
        if before is not None:
            os.environ["PYTHONWARNINGS"] = before
