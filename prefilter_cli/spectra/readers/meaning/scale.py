"""Turn percentages and optical densities into fractions."""

from collections.abc import Sequence

import numpy as np

from prefilter_cli.spectra.curves import Kind, Units
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.meaning.axis import visible
from prefilter_cli.spectra.readers.raw import Fault, Table, quote
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.names import some

_FIX = 'Set units to "percent", "fraction" or "density" for this file.'
_WORDS = {"percent": "percent", "density": "optical density"}
_FULL = 1.2  # a fraction, with room for noise
_FULL_PERCENT = 100 * _FULL
_LARGEST_FRACTION = {"filter": _FULL, "reflectance": 2.0}  # fluorescent surfaces pass 1
_SMALLEST_PERCENT = {"filter": 10.0, "reflectance": 5.0}  # below this it may be a density


def rescale(
    table: Table, unselected: Table, kind: Kind, chosen: Units | None, prose: str, notes: list[str]
) -> Array:
    """Return a table's values, as fractions if they are shares of the light.

    The `unselected` curves of the file help only to place curves that are too dark to tell.
    """
    if kind in _LARGEST_FRACTION:
        units = (
            [chosen] * len(table.names) if chosen else _units(table, unselected, kind, prose, notes)
        )
        values = convert(table.values, units)
        _note_oddities(table, values, kind, chosen, notes)
        return values
    if kind == "camera" and chosen != "density":
        percent = [(chosen or unit) == "percent" for unit in table.units]
        # One scale serves all channels, or their balance would change.
        if not any(percent) and (chosen or not words.TITLE_PERCENT.search(prose)):
            return table.values
        if not chosen:
            notes.append("Read the values as percent, as the file says.")
        return table.values / 100
    if chosen not in (None, "fraction"):
        notes.append(f"Ignored units: a {kind}'s values are read as they are written.")
    return table.values


def convert(values: Array, units: Sequence[Units | None]) -> Array:
    """Return curves, each in its own units, as fractions."""
    stated = np.array([unit or "" for unit in units])
    fractions = values.copy()
    fractions[stated == "percent"] /= 100
    fractions[stated == "density"] = 10.0 ** -np.clip(values[stated == "density"], -50, 300)
    return fractions


def _units(
    table: Table, unselected: Table, kind: Kind, prose: str, notes: list[str]
) -> list[Units | None]:
    """Return each curve's stated units, and infer one unit for all the rest."""
    for unit, word in _WORDS.items():
        if unit in table.units:
            notes.append(f"Read the values as {word}, as the file says.")
    as_fractions = [row for row, unit in enumerate(table.units) if unit == "fraction"]
    seen = visible(table.wavelengths, np.nan_to_num(table.values))
    if as_fractions and np.quantile(seen[as_fractions], 0.9) > 2 * _LARGEST_FRACTION[kind]:
        raise Fault(
            f"its header means fractions, but its values reach {seen[as_fractions].max():g}. {_FIX}"
        )
    as_percent = [row for row, unit in enumerate(table.units) if unit == "percent"]
    if as_percent and np.median(seen[as_percent]) > 10 * _FULL_PERCENT:
        raise Fault(
            f"its header says percent, but its values reach {seen[as_percent].max():g}, as raw "
            "counts do. Export it again, divided by its reference."
        )
    rest = [row for row, unit in enumerate(table.units) if unit is None]
    if not rest:
        return list(table.units)
    # Where a heading has a sign of its own, that is what the prose shows.
    titled = words.TITLE_PERCENT.search(prose) and not any(table.units + unselected.units)
    own, company = np.nan_to_num(table.values[rest]), _company(unselected)
    top = visible(table.wavelengths, np.vstack([own, company])).max()
    if titled and top > _FULL:
        notes.append("Read the values as percent, as the file says.")
        return ["percent"] * len(rest)
    inferred = _infer_in_company(table.wavelengths, own, company, kind)
    if inferred == "percent":
        notes.append(f"Read the values as percent, since they reach {top:.3g}.")
    elif titled or "percent" in table.units:
        raise Fault(f"it mentions percent, but has values that could be fractions. {_FIX}")
    elif words.TITLE_DENSITY.search(prose) and not any(map(words.names_a_share, table.names)):
        raise Fault(f"it mentions optical density, but its values could be fractions. {_FIX}")
    return [unit or inferred for unit in table.units]


def _company(unselected: Table) -> Array:
    """Return the other curves that state no units, and are not too high to be percent."""
    values = np.nan_to_num(unselected.values[[units is None for units in unselected.units]])
    if not len(values):
        return values
    tops = np.quantile(visible(unselected.wavelengths, values), 0.9, axis=1)
    return np.asarray(values[tops <= _FULL_PERCENT])


def _infer_in_company(nm: Array, own: Array, company: Array, kind: Kind) -> Units:
    """A black patch among surfaces in percent is in percent too."""
    try:
        shared = _infer(nm, np.vstack([own, company]), kind)
    except Fault:
        return _infer(nm, own, kind)
    if shared == "fraction" or visible(nm, own).max() > _FULL:
        return shared
    if (visible(nm, company).max(axis=1) > _FULL).sum() > 1:
        return shared
    raise Fault(
        f"the selected values could be fractions, or percent as the curve beside them is. {_FIX}"
    )


def _infer(nm: Array, values: Array, kind: Kind) -> Units:
    """Judge by the visible range, since instruments write wild noise outside it."""
    seen = visible(nm, values)
    top, high = float(seen.max()), seen > _FULL
    share = float(high.mean())
    if np.median(seen) < -0.1:
        raise Fault(f"most of its values are negative, which no {kind} is. Check the file's kind.")
    rare = kind == "reflectance" and share <= 0.02 and top <= 4
    if rare or (top <= _LARGEST_FRACTION[kind] and share < 0.9):
        if _bright_elsewhere(nm, values):
            raise Fault(
                f"its values stay below {max(top, 1):.3g} from 400 to 700 nm and are far higher "
                f"elsewhere, so they could be fractions or percent. {_FIX}"
            )
        return "fraction"
    if np.quantile(seen, 0.9) > 150 * _LARGEST_FRACTION[kind]:
        raise Fault(
            f"its values reach {top:g}, too high for a {kind} even in percent. "
            "Check the file's kind, or divide it by its reference."
        )
    # A few high values are a pass band if the rest is dark, and otherwise may be damage.
    band = kind == "filter" and high.sum() > 1 and (share >= 0.2 or np.median(seen[~high]) < 0.1)
    if top > _SMALLEST_PERCENT[kind] and (band or (share >= 0.2 and high.sum() > 1)):
        return "percent"
    at = visible(nm, nm)[int(seen.max(axis=0).argmax())]
    raise Fault(
        f"its values reach {top:g} at {at:g} nm, which leaves their scale in doubt. "
        f"{_FIX[:-1]}, or correct that value."
    )


def _bright_elsewhere(nm: Array, values: Array) -> bool:
    """Say whether a curve holds a smooth level above 5 for 20 nm, as an infrared filter does."""
    level = (values[:, 1:] > 5) & (np.abs(np.diff(values)) < 0.05 * values[:, 1:])
    for row in level[level.any(axis=1)]:
        edges = np.flatnonzero(np.diff(np.concatenate([[0], row, [0]])))
        if (nm[edges[1::2]] - nm[edges[::2]]).max() >= 20:
            return True
    return False


def _note_oddities(
    table: Table, fractions: Array, kind: Kind, chosen: Units | None, notes: list[str]
) -> None:
    peaks = visible(table.wavelengths, np.nan_to_num(fractions)).max(axis=1)
    if peaks.max() > _FULL:
        notes.append(f"The {kind} reaches {peaks.max():.3g} as a fraction, which is above 1.")
    written = np.nan_to_num(table.values).max(axis=1)
    # A curve in percent that never passes 1 may be a fraction in the wrong company.
    scaled = np.nan_to_num(fractions).max(axis=1) < 0.011 * written
    dark = np.flatnonzero(scaled & (written > 0.1) & (written <= _FULL))
    if len(dark) and not chosen:
        names = some((quote(table.names[row]) for row in dark), 3)
        notes.append(f"The values of {names} stay below 1.2 %: check that they are not fractions.")
