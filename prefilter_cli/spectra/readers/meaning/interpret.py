"""Turn what any format holds into Spectra, noting each thing that was inferred."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from prefilter_cli.spectra.curves import Kind, ReadOptions, Spectra
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.meaning import axis, channels, kinds
from prefilter_cli.spectra.readers.meaning.choose import select, select_curves
from prefilter_cli.spectra.readers.meaning.quantities import check_quantity
from prefilter_cli.spectra.readers.meaning.scale import rescale
from prefilter_cli.spectra.readers.raw import Contents, Fault
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import fold

_MOST_NOTES = 20


def interpret(
    contents: Contents, label: str, kind: Kind | None, options: ReadOptions, notes: list[str]
) -> Spectra:
    """Return a file's curves in the toolkit's own order and units."""
    tables = [axis.ascending(each, options.wavelength_units, notes) for each in contents.tables]
    table = axis.join(tables, notes)
    if kind is None:
        kind = kinds.infer_kind(contents, table, notes)
    elif contents.kind not in (None, kind):
        notes.append(f"Read as kind {kind}, though the file says {contents.kind}.")
    table = kinds.of_kind(table, kind, notes)
    table = check_quantity(table, kind, options.units, notes)
    unnamed = not any(table.names)
    names = tuple(name or f"curve {number}" for number, name in enumerate(table.names, 1))
    table = replace(table, names=names)
    values = rescale(table, kind, options.units, contents.prose, notes)
    spectra = Spectra(kind, names, table.wavelengths, values)
    if kind in ("camera", "observer"):
        spectra = _in_threes(spectra, label, options, notes)
    elif options.channels:
        raise Fault(f"a {kind} has no channels. Remove channels for this file.")
    else:
        spectra = select(spectra, options.select, label)
    if kind == "material":
        spectra = kinds.as_material(spectra, unnamed, notes)
    spectra = axis.trim(spectra, notes)
    if kind == "camera":
        _note_equal_peaks(spectra, notes)
        header = "\n".join([contents.prose, *names[:100]])
        spectra = _per_watt(spectra, options.quantum_efficiency, header, notes)
    elif options.quantum_efficiency:
        raise Fault("only a camera has a quantum efficiency. Remove it for this file.")
    distinct = list(dict.fromkeys(notes))
    if len(distinct) > _MOST_NOTES:
        # The first come from the layout, and the last say how the values were read.
        half, rest = _MOST_NOTES // 2, len(distinct) - _MOST_NOTES
        distinct = [*distinct[:half], f"Left out {rest} more notes.", *distinct[-half:]]
    return replace(spectra, values=np.ascontiguousarray(spectra.values), notes=tuple(distinct))


def _in_threes(spectra: Spectra, label: str, options: ReadOptions, notes: list[str]) -> Spectra:
    """`select` names the file's own columns that make one camera, or else what was read."""
    wanted = options.select
    cameras = channels.by_name(spectra.names, "RGB" if spectra.kind == "camera" else "XYZ")
    numbers_cameras = len(cameras) > 1 and all(str(each).isdecimal() for each in wanted)
    if len(cameras) == 1 and len(wanted) == 1 and fold(str(wanted[0])) == fold(cameras[0][0]):
        wanted = ()
    elif len(wanted) in (3, 4) and not numbers_cameras:
        with suppress(InputError):
            spectra, wanted = select_curves(spectra, wanted, label), ()
    return select(channels.arrange(spectra, options.channels, notes), wanted, label)


def _note_equal_peaks(spectra: Spectra, notes: list[str]) -> None:
    if len(spectra.names) == 3 and (np.abs(spectra.values.max(axis=1) - 1) < 1e-9).all():
        notes.append(
            "Each channel peaks at exactly 1, so their true balance is lost "
            "and noise figures mean little."
        )


def _per_watt(spectra: Spectra, stated: bool | None, header: str, notes: list[str]) -> Spectra:
    """Lights are in watts, and a watt holds more photons at a longer wavelength."""
    if stated:
        notes.append("Multiplied the quantum efficiency by wavelength / 550 nm.")
        return replace(spectra, values=spectra.values * (spectra.wavelengths / 550))
    if stated is None and words.QUANTUM_EFFICIENCY.search(header):
        notes.append(
            "The header says quantum efficiency. Set quantum_efficiency to true to multiply "
            "by wavelength, or to false if that is already done."
        )
    return spectra
