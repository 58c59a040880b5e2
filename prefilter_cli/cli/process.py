"""The process's manners: streams in any encoding, signals, and errors as one message."""

import atexit
import codecs
import errno
import gc
import io
import os
import signal
import sys
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from prefilter_cli.support.errors import InputError, PrefilterError
from prefilter_cli.support.names import printable

_PLAIN = {
    "Δ": "d",
    "–": "-",
    "−": "-",
    "×": "x",
    "°": " deg",
    "µ": "u",
    "λ": "lambda",
    "ρ": "rho",
    "²": "^2",
    "…": "...",
}
_INTERRUPTED = "interrupted. Results written before are whole."
_TYPER_INTERRUPTED = 130  # the status with which Typer ends, silently, on Ctrl-C
_stopping = threading.Event()  # a signal has asked the run to stop
_failed = threading.Event()  # the user has had the one message


@contextmanager
def whole_run() -> Iterator[None]:
    """Cover what lies outside every command too: imports, --help, and the last flush."""
    try:
        with reporting_errors():
            prepare()
            yield
    finally:
        for number in (signal.SIGINT, signal.SIGTERM):  # nothing is left to stop but the tidying
            signal.signal(number, signal.SIG_IGN)
        _drain(sys.stderr)


def prepare() -> None:
    # A polite kill unwinds as Ctrl-C does, so that a write in progress is undone.
    signal.signal(signal.SIGTERM, _interrupt)
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, _interrupt)
    sys.unraisablehook = _unraisable
    # A short run is mostly imports, which make no garbage and need no pool of BLAS threads.
    gc.set_threshold(200_000)
    atexit.register(_skip_last_collection)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    codecs.register_error("prefilter-plain", _spell_plainly)
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # closed before we started
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_WRONLY), "w"))
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper):
            stream.reconfigure(errors="prefilter-plain")


@contextmanager
def reporting_errors() -> Iterator[None]:
    try:
        try:
            yield
        except SystemExit as ending:
            if ending.code == _TYPER_INTERRUPTED:
                raise KeyboardInterrupt from None
            sys.stdout.flush()
            raise
        sys.stdout.flush()
    except (Exception, KeyboardInterrupt) as error:
        message = _explain(error)
        if message is None:
            raise
        _failed.set()
        _drain(sys.stdout)
        if message:
            with suppress(OSError):
                print("error:", printable(message), file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) and not _stopping.is_set() else 1)


def _explain(error: BaseException) -> str | None:
    """Return the message for a failure, or None for a fault of ours, which keeps its traceback."""
    # A library that is interrupted as it loads may raise anything in place of KeyboardInterrupt.
    if isinstance(error, KeyboardInterrupt) or _stopping.is_set():
        return _INTERRUPTED
    if isinstance(error, PrefilterError):
        return str(error)
    if isinstance(error, MemoryError):
        return "the computer ran out of memory.\nUse fewer surfaces, lights or wavelengths."
    if isinstance(error, BrokenPipeError):
        return ""  # the reader has all that it wants, as in `prefilter schema | head`
    if not isinstance(error, OSError):
        return None
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return (
            f"the output could not be written: the disk is full ({error.strerror}).\n"
            "Free some space where the output goes, and in the temporary folder (TMPDIR)."
        )
    place = f"{error.filename}: " if error.filename else ""
    return f"{place}{error.strerror or error}.\nCheck the disk's free space and permissions."


def _drain(stream: TextIO) -> None:
    """Drop what cannot be written, or Python would try again at exit and complain."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _skip_last_collection() -> None:
    # OpenImageIO, which the chart finder imports, would report every uncollected object as a leak.
    if "OpenImageIO" not in sys.modules:
        gc.freeze()


def _interrupt(number: int, frame: object) -> None:
    _stopping.set()
    threading.excepthook = lambda failure: None  # the worker pool's threads may trip as it stops
    raise KeyboardInterrupt


def _unraisable(failure: "sys.UnraisableHookArgs") -> None:
    """Handle an exception in a finaliser, which Python would print and then forget."""
    if failure.exc_type is KeyboardInterrupt:
        threading.Timer(0.01, signal.raise_signal, [signal.SIGTERM]).start()
    elif not (_failed.is_set() or _stopping.is_set()):  # half-written files trip as they close
        sys.__unraisablehook__(failure)


def _spell_plainly(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    plain = (
        _PLAIN.get(character)
        or unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
        or "?"
        for character in error.object[error.start : error.end]
    )
    return "".join(plain), error.end
