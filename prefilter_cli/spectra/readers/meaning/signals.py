"""Tell an instrument's raw signals (dark, reference, counts) from what it worked out of them."""

import re
from dataclasses import replace

import numpy as np

from prefilter_cli.spectra.curves import Kind, Units
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.meaning.axis import visible
from prefilter_cli.spectra.readers.raw import Fault, Table, quote
from prefilter_cli.support.names import some

_ROLES = {
    "dark": "dark|background|dunkel",
    "reference": r"(?:white[ _])?ref(?:erence|erenz|\.)?",
    "sample": "sample|raw|scope|target",
}
_ROLE = re.compile(
    rf"(?:.*[:\d] )?(?:{'|'.join(f'(?P<{role}>{word})' for role, word in _ROLES.items())})"
    r"(?:[ _](?:spectrum|signal|current|data|counts))?[ _.]?\d*",
    re.I,
)
_JAZ = {"D": "dark", "R": "reference", "S": "sample", "P": "processed"}
_COUNTS = re.compile(r"(?<![a-z])(?:counts|cts|(?-i:DN|ADU))(?![a-z])", re.I)
_PROCESSED = re.compile(rf"processed|corrected|absorb|{words.RADIOMETRIC.pattern}", re.I)
_BEYOND_PERCENT = 200


def without_raw(table: Table, kind: Kind | None, notes: list[str]) -> Table:
    """Return the processed curves, where a file has raw signals beside them."""
    if kind in ("camera", "observer", "material", "basis"):
        return table
    roles = _roles(table)
    raw = [role for role in roles if role not in ("processed", "")]
    # Dark and Reference are names of surfaces too, so they must come in an instrument's company.
    beside_processed = "processed" in roles and "" not in roles
    if beside_processed and (len(raw) > 1 or "dark" in raw):
        keep = [row for row, role in enumerate(roles) if role == "processed"]
    elif "processed" in roles:
        counted = (_COUNTS.search(name) for name in table.names)
        keep = [row for row, found in enumerate(counted) if roles[row] == "processed" or not found]
    elif "" not in roles and "sample" in roles and {"dark", "reference"} & set(roles):
        keep = _only_raw(table, roles, kind, notes)
    else:
        return table
    if len(keep) == len(roles):
        return table
    dropped = sorted(set(range(len(roles))) - set(keep))
    names = some((quote(table.names[row]) for row in dropped), 4)
    notes.append(f"Ignored the instrument's raw signals: {names}.")
    processed = table.take(keep)
    if len(keep) == 1 and processed.units == (None,) and kind != "illuminant":
        units = _units_from_signals(table, roles, keep[0])
        processed = replace(processed, units=(units,))
        if units:
            notes.append(f"The signals show the units of {quote(processed.names[0])}: {units}.")
    return processed


def _roles(table: Table) -> list[str]:
    if {"S", "P"} < set(table.names) <= set(_JAZ):
        return [_JAZ[name] for name in table.names]
    return [_role(name) for name in table.names]


def _role(name: str) -> str:
    named = _ROLE.fullmatch(words.bare(name))
    if named and not words.units(name) and not words.RADIOMETRIC.search(name):
        return named.lastgroup or ""
    if _COUNTS.search(name) and not re.search("processed|corrected", name, re.I):
        within_brackets = (_ROLE.fullmatch(part) for part in re.findall(r"\((.*?)\)", name))
        return next((found.lastgroup or "" for found in within_brackets if found), "counts")
    is_stated = words.units(name) or words.names_a_share(name) or words.PHOTONS.search(name)
    return "processed" if is_stated or _PROCESSED.search(name) else ""


def _only_raw(table: Table, roles: list[str], kind: Kind | None, notes: list[str]) -> list[int]:
    """Return the rows to keep of a file in which nothing was worked out."""
    counted = any(map(_COUNTS.search, table.names))
    high = "dark" in roles and np.nan_to_num(table.values).max() > _BEYOND_PERCENT
    if not counted and not high:
        return list(range(len(roles)))
    if kind in ("filter", "reflectance"):
        raise Fault(
            f"it holds only raw signals: {some(map(quote, table.names), 4)}. "
            f"Export it again as {'transmittance' if kind == 'filter' else kind}."
        )
    notes.append("These are raw counts, which still hold the instrument's own response.")
    return [row for row, role in enumerate(roles) if role == "sample"]


def _units_from_signals(table: Table, roles: list[str], processed: int) -> Units | None:
    """Return the units in which the processed curve is the ratio of the signals, if it is."""
    if "sample" not in roles or "reference" not in roles:
        return None
    seen = visible(table.wavelengths, table.values)
    sample, reference = seen[roles.index("sample")], seen[roles.index("reference")]
    dark = seen[roles.index("dark")] if "dark" in roles else 0
    with np.errstate(all="ignore"):
        # Some programs save the reference with the dark already taken off.
        for ratio in ((sample - dark) / (reference - dark), (sample - dark) / reference):
            forms: dict[Units, object] = {
                "percent": 100 * ratio,
                "fraction": ratio,
                "density": -np.log10(ratio),
            }
            for units, form in forms.items():
                if np.mean(np.abs(seen[processed] / np.asarray(form) - 1) < 0.02) > 0.7:
                    return units
    return None
