"""Put every curve on one axis of strictly ascending nanometres."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.spectra.curves import Spectra
from prefilter_cli.spectra.readers.raw import Fault, Glass, Table, quote, within
from prefilter_cli.spectra.readers.tables.grid import Indices
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.names import some

NANOMETRES = {"nm": 1.0, "um": 1e3, "angstrom": 0.1, "m": 1e9}
_UNIT_NAMES = {"um": "µm", "angstrom": "ångströms", "m": "metres"}
_SEEN = (360.0, 830.0)  # outside this, a hole cannot change a colour


def visible(wavelengths: Array, values: Array) -> Array:
    """Return the values from 400 to 700 nm, or all of them if there are none there."""
    inside = (wavelengths >= 400) & (wavelengths <= 700)
    return values[..., inside] if inside.any() else values


def ascending(table: Table, unit: str | None, notes: list[str]) -> Table:
    """Return a table in order and in nm, with values missing only at the ends of a curve."""
    if len(np.unique(table.wavelengths)) < 2:
        raise Fault("a table has fewer than two wavelengths. Give at least two.")
    for sample in map(int, np.flatnonzero(~(table.wavelengths > 0))[:1]):
        raise Fault(
            f"{table.where(None, sample)} has the wavelength {table.wavelengths[sample]:g}. "
            "Correct it, or delete it."
        )
    nm = _in_nanometres(table, unit, notes)
    _check_order(table, nm, notes)
    order = np.argsort(nm, kind="stable")
    table = table.spoiled(_holes_that_matter(table, nm, order))
    order = order[_without_holes(table, order, notes)]
    nm, values = _merge_repeats(nm[order], table.values[:, order], notes)
    _note_gaps(nm, notes)
    units = table.units or (None,) * len(table.names)
    return Table(table.names, nm, values, units, "nm", glasses=table.glasses, faults=table.faults)


def join(tables: list[Table], notes: list[str]) -> Table:
    """Return tables as one. Each curve is NaN outside its own range."""
    if len(tables) == 1:
        return tables[0]
    names = tuple(name for table in tables for name in table.names)
    nm = np.unique(np.concatenate([table.wavelengths for table in tables]))
    within(len(nm) * len(names), limits.DATA_CELLS, "values on one axis")
    same = all(len(table.wavelengths) == len(nm) for table in tables)
    notes.append(
        f"Joined {len(tables)} tables, each with its own wavelengths"
        + ("." if same else ", by linear interpolation.")
    )
    rows = [
        row if same else np.interp(nm, table.wavelengths, row, left=np.nan, right=np.nan)
        for table in tables
        for row in table.values
    ]
    units = tuple(unit for table in tables for unit in table.units)
    glasses = tuple(
        glass for table in tables for glass in table.glasses or (Glass(),) * len(table.names)
    )
    described = any(table.glasses for table in tables)
    own = (table.faults.get(row) for table in tables for row in range(len(table.names)))
    faults = {row: fault for row, fault in enumerate(own) if fault}
    glasses = glasses if described else ()
    return Table(names, nm, np.array(rows), units, "nm", glasses=glasses, faults=faults)


def trim(spectra: Spectra, notes: list[str]) -> Spectra:
    """Return the range in which every curve has values."""
    values, nm = spectra.values, spectra.wavelengths
    missing = np.isnan(values)
    if spectra.kind == "observer" or (spectra.kind == "camera" and _loses_a_flank(nm, values)):
        # The CIE leaves a function blank once it has fallen to zero, and so does a data sheet.
        fallen = 0.01 if spectra.kind == "observer" else 0.05
        for row in np.flatnonzero(missing.any(axis=1) & ~missing.all(axis=1)):
            known = np.abs(values[row, ~missing[row]])
            if known[np.flatnonzero(missing[row, [0, -1]]) * -1].max() <= fallen * known.max():
                values = values.copy()
                values[row, missing[row]] = 0
                notes.append(f"Read the missing values of {spectra.names[row]} as 0.")
    whole = ~np.isnan(values).any(axis=0)
    if whole.all():
        return replace(spectra, values=values)
    short = some((quote(spectra.names[row]) for row in np.flatnonzero(missing.any(axis=1))), 4)
    if whole.sum() < 2:
        raise Fault(
            f"its curves share no range of wavelengths, as values are missing from {short}. "
            "Fill them in, or set select to the curves that you need."
        )
    notes.append(
        f"Kept {nm[whole][0]:g}–{nm[whole][-1]:g} nm: beyond, values are missing from {short}."
    )
    return replace(spectra, wavelengths=nm[whole], values=values[:, whole])


def _loses_a_flank(nm: Array, values: Array) -> bool:
    """Say whether a channel is still strong where another has stopped, in the visible range."""
    heights = np.nan_to_num(values)
    beyond = np.isnan(values).any(axis=0) & (nm > 405) & (nm < 695)
    return bool((heights[:, beyond] > 0.2 * heights.max(axis=1, keepdims=True)).any())


def _in_nanometres(table: Table, chosen: str | None, notes: list[str]) -> Array:
    written = table.wavelengths
    middle = float(np.median(written))
    inferred = "m" if middle < 1e-4 else "um" if middle < 50 else "nm"
    if inferred == "nm" and written.min() >= 2000 and 3800 < written.max() <= 12_000:
        inferred = "angstrom"
    if inferred == "nm" and written.min() < 0.78 and written.max() <= 3000:
        # Micrometres far into the infrared, or nanometres from X-rays on.
        inferred = "um"
        if written.max() > 380 and not (chosen or table.wavelength_unit):
            raise Fault(
                f"its wavelengths run from {written.min():g} to {written.max():g}, which could "
                'be nm or µm. Set wavelength_units to "nm" or "um" for this file.'
            )
    unit = chosen or table.wavelength_unit or inferred
    nm = written if unit == "nm" else np.round(written * NANOMETRES[unit], 9)
    if not chosen and (nm.max() < 100 or nm.min() > 30_000):
        raise Fault(
            f"its wavelengths run from {written.min():g} to {written.max():g}, which is not light "
            f'in {_UNIT_NAMES.get(unit, unit)}. Set wavelength_units to "nm" or "um" for this '
            "file, or give one that covers the visible range."
        )
    if not chosen and unit != "nm":
        notes.append(f"Read the wavelengths as {_UNIT_NAMES[unit]}.")
    return nm


def _check_order(table: Table, nm: Array, notes: list[str]) -> None:
    """A wavelength far out of order is a typing error or a second table, and is not sorted away."""
    steps = np.diff(nm)
    steps = steps if (steps > 0).sum() >= (steps < 0).sum() else -steps
    if (steps >= 0).all():
        return
    grid = np.diff(np.sort(nm))
    typical = np.median(grid[grid > 0])
    # Digitised plots jitter, and instruments overlap where they change detector.
    slight = -steps.min() <= max(min(2 * typical, 2.0), 0.5 * typical)
    shuffled = grid.min() > 0 and (np.ptp(grid) < 0.02 * typical or (steps < 0).mean() > 0.25)
    if not slight and not shuffled and not _traced_late(table, nm):
        at = int(steps.argmin()) + 1
        raise Fault(
            f"at {table.where(None, at)} the wavelengths turn back, from "
            f"{table.wavelengths[at - 1]:g} to {table.wavelengths[at]:g}. Correct them, or if a "
            "second table starts there, give it a header or a file of its own."
        )
    notes.append("Sorted wavelengths that were out of order.")


def _traced_late(table: Table, nm: Array) -> bool:
    """Say whether points are unevenly placed, as by hand, and lie on one curve once sorted."""
    steps = np.diff(np.sort(nm))
    typical = np.median(steps[steps > 0])
    if (np.abs(steps - typical) < 0.1 * typical).mean() > 0.6 or (steps == 0).mean() > 0.3:
        return False
    values = np.nan_to_num(table.values)
    written = np.abs(np.diff(values)).sum(axis=1)
    in_order = np.abs(np.diff(values[:, np.argsort(nm, kind="stable")])).sum(axis=1)
    return bool((in_order <= written + 0.02 * np.ptp(values, axis=1)).all())


def _holes(values: Array) -> NDArray[np.bool_]:
    """Say which values are missing inside a curve."""
    known = ~np.isnan(values)
    after_first = np.logical_or.accumulate(known, axis=1)
    before_last = np.logical_or.accumulate(known[:, ::-1], axis=1)[:, ::-1]
    return ~known & after_first & before_last


def _holes_that_matter(table: Table, nm: Array, order: Indices) -> dict[int, str]:
    holes = _holes(table.values[:, order]) & (nm[order] >= _SEEN[0]) & (nm[order] <= _SEEN[1])
    firsts = {
        int(row): int(order[holes[row].argmax()]) for row in np.flatnonzero(holes.any(axis=1))
    }
    return {
        row: f"{table.where(row, at)} has no value at {nm[at]:g} nm. "
        "Fill it in, or delete that wavelength."
        for row, at in firsts.items()
    }


def _without_holes(table: Table, order: Indices, notes: list[str]) -> NDArray[np.bool_]:
    """Say which samples to keep."""
    keep: NDArray[np.bool_] = _holes(table.values[:, order]).sum(axis=0) == 0
    if not keep.all():
        notes.append(f"Dropped {(~keep).sum()} wavelengths outside 360–830 nm that lack values.")
    return keep


def _merge_repeats(nm: Array, values: Array, notes: list[str]) -> tuple[Array, Array]:
    unique, starts, counts = np.unique(nm, return_index=True, return_counts=True)
    if len(unique) < 2:
        raise Fault("a table has fewer than two wavelengths with values. Give at least two.")
    if len(unique) == len(nm):
        return nm, values
    spread = np.fmax.reduceat(values, starts, axis=1) - np.fmin.reduceat(values, starts, axis=1)
    peaks = np.fmax.reduce(np.abs(values), axis=1, keepdims=True)
    if (spread > 0.1 * peaks).any(axis=0).mean() > 0.3 and (counts > 1).mean() > 0.8:
        raise Fault(
            "nearly every wavelength is repeated with other values, as if several curves share "
            "a column. Give each curve its own column, or add a column of names."
        )
    repeated = some((f"{wavelength:g}" for wavelength in unique[counts > 1]), 3)
    notes.append(f"Averaged the values at repeated wavelengths (nm): {repeated}.")
    present = np.add.reduceat((~np.isnan(values)).astype(np.float64), starts, axis=1)
    sums = np.add.reduceat(np.nan_to_num(values), starts, axis=1)
    return unique, sums / np.where(present > 0, present, np.nan)


def _note_gaps(nm: Array, notes: list[str]) -> None:
    """Note rows missing from an even grid, and long stretches with no samples in any grid."""
    steps = np.diff(nm)
    typical = np.sort(steps)[(len(steps) - 1) // 2]
    even = (np.abs(steps - typical) < 0.02 * typical).mean() >= 0.6
    beside = np.maximum(np.append(steps[1:], 0), np.append(0, steps[:-1]))
    gaps = (steps > 1.9 * beside) & (steps > 1.9 * typical) & even
    gaps |= (steps > 50) & (steps > 5 * typical)
    gaps &= (nm[1:] > _SEEN[0]) & (nm[:-1] < _SEEN[1])
    if gaps.any():
        spans = some((f"{nm[at]:g}–{nm[at + 1]:g} nm" for at in np.flatnonzero(gaps)), 3)
        notes.append(f"There is a gap in the wavelengths: {spans}.")
