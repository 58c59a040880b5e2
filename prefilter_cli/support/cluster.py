"""Run work on a Dask cluster, and give up on one that stops answering or has no workers."""

import logging
import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from prefilter_cli.support.errors import InputError, PrefilterError
from prefilter_cli.support.patience import patience

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_POLL_SECONDS = 0.5


def on_cluster(
    address: str, call: Callable[[Item], Answer], items: Iterator[Item]
) -> Iterator[Answer]:
    with _unlogged(), _connected(address) as client:
        ended: SimpleQueue[Any] = SimpleQueue()
        running = set()

        def submit(count: int) -> None:
            for item in islice(items, count):
                with _explained(client, address):
                    future = client.submit(call, item, pure=False)
                    future.add_done_callback(ended.put)
                running.add(future)

        # Work is sent even to an empty cluster, since that is what makes an adaptive one grow.
        submit(2 * max(_threads(client, address), os.cpu_count() or 1))
        while running:
            future = _next_ended(ended, client, address)
            running.remove(future)
            with _explained(client, address):
                answer = future.result()
            submit(1)
            yield answer


def _next_ended(ended: SimpleQueue[Any], client: Any, address: str) -> Any:
    last_staffed = time.monotonic()
    while True:
        with suppress(Empty):
            return ended.get(timeout=_POLL_SECONDS)
        if _threads(client, address):
            last_staffed = time.monotonic()
        elif time.monotonic() - last_staffed > patience():
            raise PrefilterError(
                f"the Dask scheduler at {address} has had no workers for {patience():g} s.\n"
                f"Start one with `dask worker {address}`, or set PREFILTER_TIMEOUT to wait longer."
            )


def _threads(client: Any, address: str) -> int:
    if client.status != "running":
        raise _stopped(address)
    with _explained(client, address):
        return sum(client.nthreads(callback_timeout=patience()).values())


@contextmanager
def _explained(client: Any, address: str) -> Iterator[None]:
    from distributed import KilledWorker

    try:
        yield
    except KilledWorker as error:
        raise PrefilterError(
            "the cluster's workers were killed, as happens when memory runs out.\n"
            "See their logs, and run it again."
        ) from error
    except Exception as error:
        # What a lost connection raises depends on the moment, so the client's state decides too.
        if isinstance(error, OSError | CancelledError) or client.status != "running":
            raise _stopped(address) from error
        raise


def _stopped(address: str) -> PrefilterError:
    return PrefilterError(
        f"the Dask scheduler at {address} stopped answering.\n"
        "Start it again and repeat the command, or leave out --scheduler to use this computer."
    )


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask, which is not installed.\n"
            'Install prefilter with its cluster extra: pip install ".[cluster]" in a clone.'
        ) from None
    try:
        client = Client(address, timeout=patience(), set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address}: {error}.\n"
            "Check the address, such as tcp://127.0.0.1:8786, and that the scheduler is running."
        ) from None
    try:
        yield client
    finally:
        with suppress(OSError, CancelledError):
            client.close(timeout=1)


@contextmanager
def _unlogged() -> Iterator[None]:
    """Dask logs a traceback for each lost connection, of which the user gets one message."""
    logger = logging.getLogger("distributed.client")
    logger.addFilter(_never)
    try:
        yield
    finally:
        logger.removeFilter(_never)


def _never(record: logging.LogRecord) -> bool:
    return False
