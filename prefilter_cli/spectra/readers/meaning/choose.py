"""Pick curves out of a set."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from prefilter_cli.spectra.curves import Spectra
from prefilter_cli.spectra.readers.meaning.axis import visible
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import fold, some, suggest

_REPLICATE_RMS = 0.02  # of the peak: replicates differ by less, and different filters by more
_REPLICATE_WORST = 0.05


def select(spectra: Spectra, wanted: tuple[str | int, ...], label: str) -> Spectra:
    """Return the curves, or whole cameras, that `wanted` names or numbers from 1, in its order."""
    if not wanted:
        return spectra
    cameras = _cameras(spectra)
    curve_names = set(map(fold, spectra.names))
    if not cameras or all(fold(str(choice)) in curve_names for choice in wanted):
        chosen = select_curves(spectra, wanted, label)
        # Whatever order they were asked for in, a camera's channels stay R, G, B.
        letters = [name.rpartition(" ")[2] for name in chosen.names]
        for order in ("RGB", "XYZ"):
            if _comes_in_threes(chosen) and sorted(letters) == sorted(order):
                return _take(chosen, [letters.index(letter) for letter in order])
        return chosen
    return _take(spectra, _rows_of(cameras, wanted, label))


def select_curves(spectra: Spectra, wanted: tuple[str | int, ...], label: str) -> Spectra:
    """Return single curves, even from a set of cameras."""
    return _take(spectra, selected_rows(spectra.names, wanted, label))


def selected_rows(names: tuple[str, ...], wanted: tuple[str | int, ...], label: str) -> list[int]:
    """Return the rows of the curves that `wanted` names or numbers, or all of them."""
    curves = [(name, [row]) for row, name in enumerate(names)]
    return _rows_of(curves, wanted, label) if wanted else list(range(len(names)))


def _rows_of(
    choices: list[tuple[str, list[int]]], wanted: tuple[str | int, ...], label: str
) -> list[int]:
    """Return the rows of the wanted choices. A name wins over a number typed as text."""
    by_name = defaultdict(list)
    for position, (name, _) in enumerate(choices, 1):
        by_name[fold(name)].append(position)
    rows = []
    for choice in wanted:
        found = [choice] if isinstance(choice, int) else by_name.get(fold(choice), [])
        if not found and str(choice).isdecimal() and len(str(choice)) < 10:
            found = [int(choice)]
        if not found:
            hint = suggest(str(choice), (name for name, _ in choices))
            raise InputError(f"{label} has nothing called {choice!r} to select. {hint}")
        exact = [at for at in found if len(found) > 1 and choices[at - 1][0] == choice]
        found = exact or found
        if len(found) > 1:
            raise InputError(
                f"{label} has {len(found)} curves called {choice!r}. "
                f"Set select to one of their numbers: {some(map(str, found))}."
            )
        if not 1 <= found[0] <= len(choices):
            raise InputError(
                f"{label} has no number {choice} to select. "
                f"Set select to a name, or to a number from 1 to {len(choices)}."
            )
        rows += choices[found[0] - 1][1]
    return rows


def single(spectra: Spectra, label: str) -> Spectra:
    """Return one camera or observer (3 curves), or one curve of any other kind."""
    count = len(spectra.names)
    if spectra.kind == "material" or count == (3 if _comes_in_threes(spectra) else 1):
        return spectra
    if cameras := _cameras(spectra):
        raise InputError(
            f"{label} holds {len(cameras)} {spectra.kind}s. "
            f"Set select to one of: {some((name for name, _ in cameras), 30)}."
        )
    if spectra.kind == "camera" and count == 1:
        raise InputError(
            f"{label} holds 1 curve, but a single camera has 3. Give a file with all three, or "
            "one file for each channel, as in camera: [red.csv, green.csv, blue.csv]."
        )
    if _comes_in_threes(spectra):
        raise InputError(
            f"{label} holds {count} curve{'s' * (count != 1)}, but a single {spectra.kind} has 3. "
            f"Give a file with all three, or set select to three of: {some(spectra.names)}."
        )
    # The glasses of a catalogue are different parts, however alike they are.
    if spectra.kind != "filter" or spectra.reflection_factors is not None or not _agree(spectra):
        raise InputError(
            f"{label} holds {count} different curves, but one {spectra.kind} is needed. "
            f"Set select to one of: {some(spectra.names)}."
        )
    return replace(
        spectra,
        names=spectra.names[:1],
        values=spectra.values.mean(axis=0, keepdims=True),
        notes=(*spectra.notes, f"Averaged {count} curves that agree, as replicates of one filter."),
    )


def _comes_in_threes(spectra: Spectra) -> bool:
    return spectra.kind in ("camera", "observer")


def _cameras(spectra: Spectra) -> list[tuple[str, list[int]]]:
    """Return each camera's name and rows, where the names run "Camera R", "Camera G", …."""
    if not _comes_in_threes(spectra) or len(spectra.names) % 3:
        return []
    cameras = []
    for first in range(0, len(spectra.names), 3):
        parts = [name.rpartition(" ") for name in spectra.names[first : first + 3]]
        stems = {stem for stem, _, _ in parts}
        channels = "".join(channel for _, _, channel in parts).upper()
        if len(stems) > 1 or "" in stems or channels not in ("RGB", "XYZ"):
            return []
        cameras.append((stems.pop(), [first, first + 1, first + 2]))
    return cameras


def _take(spectra: Spectra, rows: list[int]) -> Spectra:
    names = tuple(spectra.names[row] for row in rows)
    factors = None if spectra.reflection_factors is None else spectra.reflection_factors[rows]
    return replace(spectra, names=names, values=spectra.values[rows], reflection_factors=factors)


def _agree(spectra: Spectra) -> bool:
    """Judge in the visible range alone, where the instrument is not noisy."""
    values = visible(spectra.wavelengths, spectra.values)
    spread, peak = np.ptp(values, axis=0), np.abs(values).max()
    rms = np.sqrt(np.mean(spread**2))
    return bool(rms <= _REPLICATE_RMS * peak and spread.max() <= _REPLICATE_WORST * peak)
