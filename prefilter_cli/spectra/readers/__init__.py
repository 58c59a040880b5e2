"""Read spectra from the bytes of a file. docs/input.md gives the forms and the rules.

`formats` finds the reader, which returns the file's `Contents` as written. Text and workbooks
become a `Grid` for the one finder in `tables`. `meaning` then settles units, order and channels.
"""

from collections.abc import Sequence
from dataclasses import replace

from prefilter_cli.spectra.curves import Kind, ReadOptions, Spectra
from prefilter_cli.spectra.readers.formats.detect import read_contents
from prefilter_cli.spectra.readers.meaning import axis, channels
from prefilter_cli.spectra.readers.meaning.choose import select, single
from prefilter_cli.spectra.readers.meaning.interpret import interpret, numbered, on_one_axis
from prefilter_cli.spectra.readers.raw import Colours, Contents, Fault
from prefilter_cli.support.errors import InputError

__all__ = ["join_channels", "read_spectra", "select", "single"]

_NO_OPTIONS = ReadOptions()


def read_spectra(
    data: bytes, label: str, kind: Kind | None, options: ReadOptions = _NO_OPTIONS
) -> Spectra | Colours:
    """Return a file's curves before resampling, or raise InputError naming it as `label`.

    The format is told from the content. With no `kind`, that is inferred too. A chart's
    reference that has no spectra gives its `Colours`.
    """
    notes: list[str] = []
    try:
        contents = read_contents(data, options, notes)
        if contents.colours and kind in (None, "reflectance"):
            return _as_reference(contents.colours, options, notes)
        return interpret(contents, label, kind, options, notes)
    except Fault as fault:
        raise InputError(f"{label}: {fault}") from None


def _as_reference(colours: Colours, options: ReadOptions, notes: list[str]) -> Colours:
    for key in ("units", "wavelength_units", "channels", "quantum_efficiency"):
        if getattr(options, key):
            raise Fault(f"it has colours and no spectra. Remove {key} for this file.")
    return replace(colours, notes=tuple(notes))


def join_channels(files: Sequence[tuple[bytes, str, ReadOptions]]) -> Spectra:
    """Return one camera from three files, each given as its bytes, its label and its options.

    The files may come in any order. `units`, `channels` and `quantum_efficiency` belong to the
    whole camera, and any file may state them; `channels` is then the order of the files.
    """
    labels = [label for _, label, _ in files]
    joint = " + ".join(labels)
    if len(files) != 3:
        raise InputError(
            f"{joint}: a camera is one file, or three that hold a channel each, not {len(files)}. "
            "Give them as in camera: [red.csv, green.csv, blue.csv]."
        )
    notes: list[str] = []
    tables, prose = [], []
    for data, label, options in files:
        own: list[str] = []
        try:
            contents = read_contents(data, options, own)
            table = numbered(on_one_axis(contents, options, own))
            tables.append(channels.one_channel(table, options, label))
        except Fault as fault:
            raise InputError(f"{label}: {fault}") from None
        notes += [f"{label}: {note}" for note in own]
        prose += [contents.prose, *tables[-1].names]
    try:
        shared = channels.shared_options([options for _, _, options in files])
        camera = channels.named_rgb(axis.join(tables, notes), labels, shared.channels, notes)
        return interpret(Contents((camera,), "\n".join(prose)), joint, "camera", shared, notes)
    except Fault as fault:
        raise InputError(f"{joint}: {fault}") from None
