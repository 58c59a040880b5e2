"""Turn what any format holds into Spectra, noting each thing that was inferred."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from prefilter_cli.spectra.curves import Kind, ReadOptions, Spectra
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.meaning import axis, channels, kinds
from prefilter_cli.spectra.readers.meaning.choose import select, select_curves, selected_rows
from prefilter_cli.spectra.readers.meaning.quantities import (
    check_quantity,
    in_power,
    reflection_factors,
    with_own_units,
    with_stated_units,
)
from prefilter_cli.spectra.readers.meaning.scale import rescale
from prefilter_cli.spectra.readers.meaning.signals import without_raw
from prefilter_cli.spectra.readers.raw import Contents, Fault, Table
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import fold

_MOST_NOTES = 20


def on_one_axis(contents: Contents, options: ReadOptions, notes: list[str]) -> Table:
    """Return all the curves of a file on one ascending axis in nm."""
    if contents.colours:
        raise Fault(
            "it has colours and no spectra, so it can stand only for reflectances. "
            "Give a file with wavelengths."
        )
    tables = []
    for table in with_own_units(contents.tables):
        tables.append(axis.ascending(table, options.wavelength_units, notes))
        if not options.select:
            tables[-1].check()
    return axis.join(tables, notes)


def numbered(table: Table) -> Table:
    """Return a table in which every curve has a name."""
    names = tuple(name or f"curve {number}" for number, name in enumerate(table.names, 1))
    return replace(table, names=names)


def interpret(
    contents: Contents, label: str, kind: Kind | None, options: ReadOptions, notes: list[str]
) -> Spectra:
    """Return a file's curves in the toolkit's own order and units."""
    whole = on_one_axis(contents, options, notes)
    table = with_stated_units(without_raw(whole, kind or contents.kind, notes), contents.prose)
    if kind is None:
        kind = kinds.infer_kind(contents, table, notes)
    elif contents.kind not in (None, kind):
        notes.append(f"Read as kind {kind}, though the file says {contents.kind}.")
    with_raw = whole if len(whole.names) > len(table.names) else None
    unnamed = not any(table.names)
    table = numbered(kinds.of_kind(table, kind, notes))
    names, in_threes = table.names, kind in ("camera", "observer")
    if options.channels and not in_threes:
        raise Fault(f"a {kind} has no channels. Remove channels for this file.")
    wanted = () if in_threes else options.select
    table, unselected = _selected(table, with_raw, wanted, label)
    if not in_threes:
        table.check()
    check_quantity(table, kind, options.units)
    if kind == "illuminant":
        table = in_power(table, contents.prose, notes)
    values = rescale(table, unselected, kind, options.units, contents.prose, notes)
    factors = reflection_factors(table, contents.prose, notes) if kind == "filter" else None
    spectra = Spectra(kind, table.names, table.wavelengths, values, reflection_factors=factors)
    if in_threes:
        try:
            spectra = _in_threes(spectra, label, options, notes)
        except Fault:
            table.check()  # a faulty curve has no peak, which is the likelier cause
            raise
        if np.isnan(spectra.values).all(axis=1).any():  # a faulty curve is among those chosen
            table.check()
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


def _selected(
    table: Table, with_raw: Table | None, wanted: tuple[str | int, ...], label: str
) -> tuple[Table, Table]:
    """Return the wanted curves and the others. A raw signal can still be asked for."""
    try:
        rows = selected_rows(table.names, wanted, label)
    except InputError:
        if with_raw is not None:
            with suppress(InputError):
                asked = with_raw.take(selected_rows(with_raw.names, wanted, label))
                # A number may count the file's own columns, and so mean the processed curve.
                return (table if asked.names == table.names else asked), table.take([])
        raise
    others = sorted(set(range(len(table.names))) - set(rows))
    return table.take(rows) if wanted else table, table.take(others)


def _in_threes(spectra: Spectra, label: str, options: ReadOptions, notes: list[str]) -> Spectra:
    """`select` names the file's own columns that make one camera, or else what was read."""
    wanted = options.select
    cameras = channels.by_name(spectra.names, "RGB" if spectra.kind == "camera" else "XYZ")
    numbers_cameras = len(cameras) > 1 and all(str(choice).isdecimal() for choice in wanted)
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
