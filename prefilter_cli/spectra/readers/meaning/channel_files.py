"""A camera that comes as three files, one a channel, as a digitised data sheet often does."""

import re
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from prefilter_cli.spectra.curves import ReadOptions
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.meaning import channels
from prefilter_cli.spectra.readers.meaning.choose import selected_rows
from prefilter_cli.spectra.readers.raw import Fault, Table
from prefilter_cli.support.names import some

_SCALES_APART = 20  # no camera's channels peak this far apart, but percent and fractions do


def one_channel(table: Table, options: ReadOptions, label: str) -> Table:
    """Return the one curve of a file, over the wavelengths at which it has values."""
    if options.select:
        table = table.take(selected_rows(table.names, options.select, label))
    table.check()
    if len(table.names) != 1:
        raise Fault(
            f"it holds {len(table.names)} curves, but a channel's file has one. Give a whole "
            f"camera's file alone, or set select to one of: {some(table.names)}."
        )
    known = ~np.isnan(table.values[0])
    if known.sum() < 2:
        raise Fault("it has fewer than two values. Give the channel's whole curve.")
    return replace(table, wavelengths=table.wavelengths[known], values=table.values[:, known])


def shared_options(options: list[ReadOptions]) -> ReadOptions:
    """Return the options that belong to the whole camera, which any of its files may state."""
    shared = ReadOptions()
    for key in ("units", "channels", "quantum_efficiency"):
        stated = {getattr(own, key) for own in options} - {None}
        if len(stated) > 1:
            raise Fault(f"the files have different values for {key}. Give all three the same.")
        for value in stated:
            shared = replace(shared, **{key: value})
    return shared


def named_rgb(table: Table, labels: list[str], stated: str | None, notes: list[str]) -> Table:
    """Return the three curves named by their channels, in the order of the files."""
    tops = np.nanmax(table.values, axis=1)
    if not tops.max() < _SCALES_APART * tops.min():
        raise Fault(
            f"the files peak at {', '.join(f'{top:.3g}' for top in tops)}, so they are not on one "
            "scale. Write all three as percent, or all as fractions."
        )
    shapes = np.nan_to_num(table.values) / tops[:, None]
    if (np.abs(shapes - np.roll(shapes, 1, axis=0)).max(axis=1) < 1e-6).any():
        raise Fault("two of the files hold the same curve. Give one each for red, green and blue.")
    if stated:
        return table
    stems = [re.sub(r"(?<=[a-z\d])(?=[A-Z])", " ", PurePath(label).stem) for label in labels]
    evidence = {
        "headings": _order_of_names(list(table.names)),
        "names": _order_of_names(stems),
        "peaks": channels.order_of_peaks(table.wavelengths, table.values),
    }
    orders = {source: order for source, order in evidence.items() if order}
    if len(set(orders.values())) != 1:
        found = " but ".join(f"their {source} say {order}" for source, order in orders.items())
        raise Fault(
            f"{found or 'neither their names nor their peaks show which is which'}. Name the "
            'files red, green and blue, or set channels to their order, such as "RGB".'
        )
    source, order = next(iter(orders.items()))
    taken = ", ".join(f"{letter} from {labels[order.index(letter)]}" for letter in "RGB")
    notes.append(f"Took {taken}, by their {source}.")
    return replace(table, names=tuple(order))


def _order_of_names(names: list[str]) -> str | None:
    found = [words.named_channel(name) for name in names]
    order = "".join("RGB"[channel[1]] for channel in found if channel)
    return order if sorted(order) == sorted("RGB") else None
