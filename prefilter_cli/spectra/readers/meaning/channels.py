"""Put a camera's channels in R, G, B order, and an observer's in x̄, ȳ, z̄ order."""

import re
from collections import Counter
from dataclasses import replace
from itertools import groupby
from pathlib import PurePath

import numpy as np

from prefilter_cli.spectra.curves import ReadOptions, Spectra
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.meaning.choose import selected_rows
from prefilter_cli.spectra.readers.raw import Fault, Table, quote
from prefilter_cli.spectra.readers.words import named_channel
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.names import some

_APART_NM = 15.0  # peaks any closer cannot be told apart

_Camera = tuple[str, list[list[int]]]  # its name, and the rows of each channel


def by_name(names: tuple[str, ...], letters: str) -> list[_Camera]:
    """Return the cameras that the names spell out in full."""
    partial: list[_Camera] = []
    for which in (-1, 0):
        found = {
            row: at for row, name in enumerate(names) if (at := named_channel(name, letters, which))
        }
        by_stem: dict[str, list[list[int]]] = {}
        for row, (stem, channel) in found.items():
            by_stem.setdefault(stem, [[], [], []])[channel].append(row)
        if by_stem and all(map(_complete, by_stem.values())):
            return list(by_stem.items())
        rows = list(found)
        # A monochrome camera, or one that lacks a channel, leaves the others as they are.
        runs = [[row for row, _ in run] for _, run in groupby(found.items(), _stem)]
        partial = partial or _whole_cameras(runs, found)
        for size in (3, 4):
            chunks = [rows[start : start + size] for start in range(0, len(rows), size)]
            cameras = _whole_cameras(chunks, found)
            # A fourth curve under another name is no second green.
            borrowed = size == 4 and any(stem for stem, _ in partial) and "" in dict(cameras)
            if chunks and len(cameras) == len(chunks) and not borrowed:
                return cameras
    return partial if 6 * len(partial) >= len(names) else []  # a chart has a red patch too


def _stem(named: tuple[int, tuple[str, int]]) -> str:
    return named[1][0]


def _whole_cameras(groups: list[list[int]], found: dict[int, tuple[str, int]]) -> list[_Camera]:
    """Return the groups of rows that have every channel, each under the name that they share."""
    cameras, uses = [], Counter[str]()
    for rows in groups:
        camera = [[row for row in rows if found[row][1] == channel] for channel in range(3)]
        stems = {found[row][0] for row in rows}
        stem = stems.pop() if len(stems) == 1 else ""
        if _complete(camera):
            uses[stem] += 1
            cameras.append((f"{stem} #{uses[stem]}" if stem and uses[stem] > 1 else stem, camera))
    return cameras


def arrange(spectra: Spectra, order: str | None, notes: list[str]) -> Spectra:
    """Return each camera's three channels, by `order`, else by name, else by their peaks."""
    letters = "RGB" if spectra.kind == "camera" else "XYZ"
    peaks = peak_wavelengths(spectra.wavelengths, spectra.values)
    if order:
        cameras = _by_order(spectra.names, order, letters)
    else:
        cameras = by_name(spectra.names, letters) or _by_peaks(spectra, peaks, letters, notes)
    if not cameras:
        return spectra
    used = {row for _, camera in cameras for rows in camera for row in rows}
    if unused := [quote(name) for row, name in enumerate(spectra.names) if row not in used]:
        notes.append(f"Ignored what is not one of the three channels: {some(unused, 4)}.")
    names, values, crossed = [], [], []
    for number, (stem, camera) in enumerate(cameras, 1):
        prefix = f"{stem or f'{spectra.kind} {number}'} " if len(cameras) > 1 else ""
        names += [prefix + letter for letter in letters]
        values += [spectra.values[rows].mean(axis=0) for rows in camera]
        first, middle, last = (peaks[rows].mean() for rows in camera)
        if min(first - middle, middle - last) < -_APART_NM:
            crossed.append(
                f"{prefix}{', '.join(letters)} peak near {first:.0f}, {middle:.0f}, {last:.0f} nm"
            )
    if any(len(camera[1]) > 1 for _, camera in cameras):
        notes.append("Averaged the two green channels.")
    if crossed:
        notes.append(f"{some(crossed, 2)}, which belies the names. Set channels if they are wrong.")
    return replace(spectra, names=tuple(names), values=np.array(values))


def peak_wavelengths(nm: Array, values: Array) -> Array:
    """Return the middle of each curve's visible peak: a bare sensor also peaks in the infrared."""
    inside = (nm >= 380) & (nm <= 700)
    inside = inside if inside.sum() > 1 else nm > 0
    nm, values = nm[inside], np.clip(np.nan_to_num(values[:, inside]), 0, None)
    tops = np.maximum(values.max(axis=1, keepdims=True), 1e-300)
    weights = (values / tops) ** 6 * np.gradient(nm) + 1e-30
    middles: Array = weights @ nm / weights.sum(axis=1)
    return middles


def order_of_peaks(nm: Array, values: Array) -> str | None:
    """Return the order of a camera's three channels, such as "BGR", if their peaks show it."""
    return _peak_order(peak_wavelengths(nm, values), "RGB")


def _complete(camera: list[list[int]]) -> bool:
    return [len(rows) for rows in camera] in ([1, 1, 1], [1, 2, 1])


def _by_order(names: tuple[str, ...], order: str, letters: str) -> list[_Camera]:
    stated = re.sub(r"[\s,]", "", order.upper())
    camera = [[at for at, channel in enumerate(stated) if channel == letter] for letter in letters]
    if not _complete(camera) or set(stated) != set(letters):
        raise Fault(
            f"channels is {quote(order)}. Set it to the order of {', '.join(letters)} in the "
            f'file, such as "{letters[::-1]}".'
        )
    if len(names) % len(stated):
        raise Fault(
            f"it has {len(names)} curves, but channels names {len(stated)}. "
            "Give one letter for each, or set select to the curves that you need."
        )
    stems = {min(map(min, rows)): stem for stem, rows in by_name(names, letters)}
    return [
        (stems.get(start, ""), [[start + at for at in rows] for rows in camera])
        for start in range(0, len(names), len(stated))
    ]


def _by_peaks(spectra: Spectra, peaks: Array, letters: str, notes: list[str]) -> list[_Camera]:
    count = len(peaks)
    size = 4 if count == 4 and letters == "RGB" else 3
    if count % size:
        return []
    found = [_peak_order(peaks[start : start + size], letters) for start in range(0, count, size)]
    # A monochrome camera among colour ones shows no order, and has no say.
    orders = set(found) - {None} if found.count(None) * 2 < len(found) else set(found)
    order = orders.pop() if len(orders) == 1 else None
    if order is None and count == 3:
        raise Fault(
            f"its channels have no names, and their peaks, near "
            f"{', '.join(f'{peak:.0f}' for peak in peaks)} nm, do not show their order. "
            f'Set channels to the order in the file, such as "{letters}".'
        )
    if order is None:
        return []
    if order != letters or count > 3:
        each = f" of each of {count // size} {spectra.kind}s" if count > size else ""
        notes.append(f"Took the channels{each} to be in the order {order}, from their peaks.")
    return _by_order(spectra.names, order, letters)


def _peak_order(peaks: Array, letters: str) -> str | None:
    ranked = np.argsort(-peaks)
    steps = -np.diff(peaks[ranked])
    if min(steps[0], steps[-1]) < _APART_NM or (len(peaks) == 4 and steps[1] >= _APART_NM):
        return None
    by_rank = letters if len(peaks) == 3 else "RGGB"
    return "".join(by_rank[rank] for rank in np.argsort(ranked))


# A camera that comes as three files, one a channel, as a digitised data sheet often does.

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
        "peaks": order_of_peaks(table.wavelengths, table.values),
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
