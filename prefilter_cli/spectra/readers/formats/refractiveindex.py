"""The YAML of refractiveindex.info: n as a formula or a table, and k as a table. λ is in µm."""

import re
from typing import Any

import numpy as np
import yaml

from prefilter_cli.spectra.readers.raw import Contents, Fault, Table, note_open_end, quote, within
from prefilter_cli.spectra.readers.tables.cells import strict_numbers
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array

_DATA = re.compile(r"^DATA:[ \t]*+(?:#.*)?\n\s*+-\s|^[ \t-]*+type: *(?:tabulated|formula) ", re.M)
_TABULATED = {"tabulated n": "n", "tabulated k": "k", "tabulated nk": "nk"}
_MOST_COEFFICIENTS = {1: 17, 2: 17, 3: 17, 4: 17, 5: 11, 6: 11, 7: 6, 8: 4, 9: 6}
_FORMULAS = {f"formula {number}": number for number in _MOST_COEFFICIENTS}
# Where a formula is worked out: every nanometre that a camera can see, and sparsely beyond.
_NM = np.concatenate([np.arange(10.0, 200, 5), np.arange(200, 1200), np.geomspace(1200, 1e6, 400)])
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # builds only text, lists and mappings


def is_refractiveindex(text: str) -> bool:
    """Say whether a text has the list of DATA."""
    return bool(_DATA.search(text))


def read_refractiveindex(text: str, notes: list[str]) -> Contents:
    """Return n, and k if there is one, each on its own wavelengths."""
    document = _load(text)
    entries = document.get("DATA") if isinstance(document, dict) else None
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise Fault("it is refractiveindex.info's YAML, but DATA is not a list. Download it again.")
    tables: list[Table] = []
    names: list[str] = []
    for entry in entries:
        form = _field(entry, "type")
        if form in _FORMULAS:
            tables.append(_formula(entry, _FORMULAS[form]))
            notes.append(f"Worked out n from dispersion {form}.")
        elif form in _TABULATED:
            tables.append(_tabulated(entry, form))
        else:
            raise Fault(
                f"its DATA has the type {quote(form)}, which is not read. "
                "Give a file with tabulated n, k or nk, or formula 1 to 9."
            )
        names += tables[-1].names
        if len(set(names)) < len(names):
            raise Fault("its DATA gives n or k twice. Keep one of each.")
    if "n" not in names:
        raise Fault("its DATA has no n. Choose a page of the database that gives n.")
    if list(document)[-1] == "DATA":
        note_open_end(text, notes)
    return Contents(tuple(tables), kind="material")


def _load(text: str) -> Any:
    try:
        depth = 0
        for count, event in enumerate(yaml.parse(text, _LOADER)):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            within(depth, limits.NESTING, "levels of nesting")
            within(count, limits.CONFIG_NODES, "YAML nodes")
        return yaml.load(text, _LOADER)
    except (yaml.YAMLError, UnicodeError) as error:
        mark = getattr(error, "problem_mark", None)
        raise Fault(
            f"{f'line {mark.line + 1}' if mark else 'it'} is not valid YAML. "
            "Correct it, or download it again from refractiveindex.info."
        ) from None


def _field(entry: dict[str, Any], key: str) -> str:
    value = entry.get(key)
    if not isinstance(value, str) or not value.strip():
        raise Fault(f"an entry of DATA has no {key}. Check that the file is not cut off.")
    return value.strip()


def _formula(entry: dict[str, Any], formula: int) -> Table:
    key = "range" if "range" in entry else "wavelength_range"  # older files have the first
    span = strict_numbers(_field(entry, key).split(), key)
    if len(span) != 2 or not 0 < span.min() < span.max():
        raise Fault(f"{key} is not two wavelengths in µm. Correct it.")
    coefficients = strict_numbers(_field(entry, "coefficients").split(), "coefficients")
    count = len(coefficients)
    half_a_term = (formula <= 6 and count % 2 == 0) or (formula == 4 and count in (3, 7))
    if half_a_term or count > _MOST_COEFFICIENTS[formula]:
        raise Fault(f"{count} coefficients do not fit formula {formula}. Correct them.")
    low, high = np.round(np.sort(span) * 1000, 9)
    nm = np.unique(np.clip(_NM, low, high))
    n = refractive_index(formula, coefficients, nm / 1000)
    failing = np.isnan(n) & (((nm >= 360) & (nm <= 830)) | np.isnan(n).all())
    for at in nm[failing][:1]:
        raise Fault(f"formula {formula} gives no index at {at:g} nm. Correct its coefficients.")
    return Table(("n",), nm[~np.isnan(n)], n[None, ~np.isnan(n)], wavelength_unit="nm")


def _tabulated(entry: dict[str, Any], form: str) -> Table:
    names = tuple(_TABULATED[form])
    rows: list[Array] = []
    for line in filter(str.strip, _field(entry, "data").split("\n")):
        place = f"the row {quote(line)} of {form}"
        rows.append(strict_numbers(line.split(), place))
        if len(rows[-1]) != len(names) + 1:
            raise Fault(f"{place} does not have {len(names) + 1} numbers. Correct it.")
    columns = np.transpose(rows)

    def where(curve: int | None, sample: int) -> str:
        return f"row {sample + 1} of {form}"

    return Table(names, columns[0], columns[1:], wavelength_unit="um", where=where)


# The nine dispersion formulas of refractiveindex.info, as its "Dispersion formulas" gives them.


def refractive_index(formula: int, coefficients: Array, um: Array) -> Array:
    """Return n at wavelengths in µm, or NaN where the formula gives no positive number.

    >>> silica = np.array([0, 0.6961663, 0.0684043, 0.4079426, 0.1162414, 0.8974794, 9.896161])
    >>> refractive_index(1, silica, np.array([0.5876])).round(4).tolist()
    [1.4585]
    """
    padded = np.zeros(17)
    padded[: len(coefficients)] = coefficients
    with np.errstate(all="ignore"):
        n = _evaluate(formula, padded, um) + np.zeros_like(um)
        return np.where((n > 0) & (n < 1e6), n, np.nan)


def _evaluate(formula: int, c: Array, um: Array) -> Array:
    square = um**2
    # A term of no strength is left out, since its pole may lie on a wavelength.
    pairs = [(a, b) for a, b in zip(c[1::2], c[2::2], strict=True) if a]

    match formula:
        case 1:  # Sellmeier
            n = np.sqrt(1 + c[0] + sum(a * square / (square - b**2) for a, b in pairs))
        case 2:  # Sellmeier, with squared poles
            n = np.sqrt(1 + c[0] + sum(a * square / (square - b) for a, b in pairs))
        case 3:  # polynomial
            n = np.sqrt(c[0] + sum(a * um**b for a, b in pairs))
        case 4:
            poles = sum(a * um**p / (square - b**q) for a, p, b, q in (c[1:5], c[5:9]) if a)
            powers = sum(a * um**b for a, b in zip(c[9::2], c[10::2], strict=True))
            n = np.sqrt(c[0] + poles + powers)
        case 5:  # Cauchy
            n = c[0] + sum(a * um**b for a, b in pairs)
        case 6:  # gases
            n = 1 + c[0] + sum(a / (b - 1 / square) for a, b in pairs)
        case 7:  # Herzberger
            pole = 1 / (square - 0.028)
            n = c[0] + c[1] * pole + c[2] * pole**2 + c[3] * square + c[4] * um**4 + c[5] * um**6
        case 8:  # Lorentz–Lorenz
            ratio = c[0] + c[1] * square / (square - c[2]) + c[3] * square
            n = np.sqrt((1 + 2 * ratio) / (1 - ratio))
        case _:
            offset = um - c[4]
            n = np.sqrt(c[0] + c[1] / (square - c[2]) + c[3] * offset / (offset**2 + c[5]))
    return np.asarray(n)
