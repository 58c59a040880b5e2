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
from contextlib import contextmanager

import typer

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


def prepare() -> None:
    # A short run is mostly imports, which make no garbage and need no pool of BLAS threads.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    codecs.register_error("prefilter-plain", _spell_plainly)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="prefilter-plain")
    # A polite kill unwinds as Ctrl-C does, so that a write in progress is undone.
    signal.signal(signal.SIGTERM, _interrupt)
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        signal.signal(signal.SIGINT, _interrupt)


@contextmanager
def reporting_errors() -> Iterator[None]:
    try:
        yield
        sys.stdout.flush()
        return
    except PrefilterError as error:
        message, status = str(error), 2 if isinstance(error, InputError) else 1
    except MemoryError:
        message, status = (
            "the computer ran out of memory.\nUse fewer surfaces, lights or wavelengths.",
            1,
        )
    except (KeyboardInterrupt, ImportError) as error:
        # An extension module that is interrupted as it loads reports an ImportError.
        if isinstance(error, ImportError) and not isinstance(error.__context__, KeyboardInterrupt):
            raise
        message, status = "interrupted. Results written before are whole.", 1
    except OSError as error:
        if error.errno != errno.ENOSPC:
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # or the flush at exit fails again
        message, status = "the output could not be printed: the disk is full.\nFree some space.", 1
    print("error:", printable(message), file=sys.stderr)
    raise typer.Exit(status)


def _interrupt(number: int, frame: object) -> None:
    threading.excepthook = lambda failure: None  # the worker pool's threads may trip as it stops
    raise KeyboardInterrupt


def _spell_plainly(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    plain = (
        _PLAIN.get(each)
        or unicodedata.normalize("NFKD", each).encode("ascii", "ignore").decode()
        or "?"
        for each in error.object[error.start : error.end]
    )
    return "".join(plain), error.end
