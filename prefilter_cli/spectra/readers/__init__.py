"""Read spectra from the bytes of a file. docs/input.md gives the forms and the rules.

`formats` finds the reader, which returns the file's `Contents` as written. Text and workbooks
become a `Grid` for the one finder in `tables`. `meaning` then settles units, order and channels.
"""

from prefilter_cli.spectra.curves import Kind, ReadOptions, Spectra
from prefilter_cli.spectra.readers.formats.detect import read_contents
from prefilter_cli.spectra.readers.meaning.choose import select, single
from prefilter_cli.spectra.readers.meaning.interpret import interpret
from prefilter_cli.spectra.readers.raw import Fault
from prefilter_cli.support.errors import InputError

__all__ = ["read_spectra", "select", "single"]

_NO_OPTIONS = ReadOptions()


def read_spectra(
    data: bytes, label: str, kind: Kind | None, options: ReadOptions = _NO_OPTIONS
) -> Spectra:
    """Return a file's curves before resampling, or raise InputError naming it as `label`.

    The format is told from the content. With no `kind`, that is inferred too.
    """
    notes: list[str] = []
    try:
        return interpret(read_contents(data, options, notes), label, kind, options, notes)
    except Fault as fault:
        raise InputError(f"{label}: {fault}") from None
