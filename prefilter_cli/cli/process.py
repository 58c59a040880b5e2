"""The process's manners: streams in any encoding, signals, and errors as one message."""

import atexit
import codecs
import gc
import io
import os
import signal
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager

import typer

from prefilter_cli.errors import InputError, PrefilterError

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
    signal.signal(signal.SIGTERM, signal.default_int_handler)


@contextmanager
def reporting_errors() -> Iterator[None]:
    from prefilter_cli.output.terminal import tell

    try:
        yield
    except PrefilterError as error:
        tell("error", str(error))
        raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
    except MemoryError:
        tell("error", "the computer ran out of memory.\nUse fewer surfaces, lights or wavelengths.")
        raise typer.Exit(1) from None
    except KeyboardInterrupt:
        tell("error", "interrupted. Results written before are whole.")
        raise typer.Exit(1) from None


def _spell_plainly(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    plain = (
        _PLAIN.get(each)
        or unicodedata.normalize("NFKD", each).encode("ascii", "ignore").decode()
        or "?"
        for each in error.object[error.start : error.end]
    )
    return "".join(plain), error.end
