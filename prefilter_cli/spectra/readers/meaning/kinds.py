"""Work out what kind of spectra a file holds, and which of its curves are of that kind."""

import re
from dataclasses import replace

import numpy as np

from prefilter_cli.spectra.curves import Kind, Spectra
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.meaning.channels import by_name, peak_wavelengths
from prefilter_cli.spectra.readers.meaning.scale import convert
from prefilter_cli.spectra.readers.raw import Contents, Fault, Table, quote
from prefilter_cli.support.names import some

_WORDS: dict[Kind, re.Pattern[str]] = {
    "filter": re.compile(rf"{words.TRANSMITTANCE.pattern}|optical density|absorbance", re.I),
    "reflectance": re.compile(rf"{words.REFLECTANCE.pattern}|\bpatch", re.I),
    "illuminant": re.compile(r"illumina|radian|\bspd\b|power|\blamp|W/|emission", re.I),
    "camera": re.compile(r"camera|sensitivit|quantum eff", re.I),
}


def infer_kind(contents: Contents, table: Table, notes: list[str]) -> Kind:
    """Return the kind that a file states or shows, or else one that changes no value."""
    kind = contents.kind or _shown(table, contents.prose)
    if kind:
        notes.append(f"Took the kind to be {kind}, from the file. Pass --kind if it is not.")
        return kind
    notes.append(
        "The file does not say what it holds, so its values are as written, as for an "
        "illuminant. Pass --kind to read it as another kind."
    )
    return "illuminant"


def of_kind(table: Table, kind: Kind, notes: list[str]) -> Table:
    """Drop the other quantities that suppliers give beside the one that is asked for."""
    if kind == "illuminant" and any(map(words.RADIOMETRIC.search, table.names)):
        shares = [
            words.names_a_share(name) and not words.RADIOMETRIC.search(name) for name in table.names
        ]
        return _without(table, shares, kind, notes)
    if kind not in ("filter", "reflectance"):
        return table
    wanted, other = words.TRANSMITTANCE, words.REFLECTANCE
    wanted, other = (wanted, other) if kind == "filter" else (other, wanted)
    named = [bool(wanted.search(name)) for name in table.names]
    drop = [
        bool(other.search(name) or words.RADIOMETRIC.search(name)) and not is_wanted
        for name, is_wanted in zip(table.names, named, strict=True)
    ]
    if not any(named):
        if all(drop):
            notes.append(f"Read {quote(table.names[0])} as a {kind}, against its heading.")
        drop = [bool(words.RADIOMETRIC.search(name)) for name in table.names]
    for row, unit in enumerate(table.units):
        drop[row] |= unit == "density" and _repeats_a_neighbour(table, row)
        drop[row] |= kind == "reflectance" and table.names[row].casefold() in ("total", "sum")
    return _without(table, drop, kind, notes)


def _without(table: Table, drop: list[bool], kind: Kind, notes: list[str]) -> Table:
    if not any(drop) or all(drop):
        return table
    dropped = some((quote(table.names[row]) for row in np.flatnonzero(drop)), 4)
    notes.append(f"Ignored what is not a further {kind}: {dropped}.")
    return table.take([row for row, gone in enumerate(drop) if not gone])


def as_material(spectra: Spectra, unnamed: bool, notes: list[str]) -> Spectra:
    """Return n, then k if there is one."""
    count = len(spectra.names)
    n, k = (
        _matching(spectra.names, pattern) for pattern in (words.REFRACTIVE_INDEX, words.EXTINCTION)
    )
    rest = [row for row in range(count) if row not in k]
    if not n and len(rest) == 1:
        n = rest
    elif unnamed and count == 2:
        n, k = [0], [1]
        notes.append("Took the two columns to be n and k, in that order.")
    if len(n) != 1 or len(k) > 1:
        raise Fault(
            f"a material needs one curve n and at most one k, but it has {some(spectra.names)}. "
            'Head the columns "n" and "k", or set select to the one that is n.'
        )
    if others := [quote(name) for row, name in enumerate(spectra.names) if row not in n + k]:
        notes.append(f"Ignored what is neither n nor k: {some(others, 4)}.")
    seen = (spectra.wavelengths >= 360) & (spectra.wavelengths <= 830)
    for at in np.flatnonzero((spectra.values[n[0]] <= 0) & seen)[:1]:
        raise Fault(
            f"n is {spectra.values[n[0], at]:g} at {spectra.wavelengths[at]:g} nm, but an index "
            'is positive. Correct it, or head the columns "n" and "k".'
        )
    return replace(spectra, names=("n", "k")[: len(n + k)], values=spectra.values[n + k])


def _matching(names: tuple[str, ...], pattern: re.Pattern[str]) -> list[int]:
    return [row for row, name in enumerate(names) if pattern.fullmatch(words.bare(name))]


def _shown(table: Table, prose: str) -> Kind | None:
    count = len(table.names)
    if count <= 2 and _matching(table.names, words.REFRACTIVE_INDEX):
        return "material"
    headings = "\n".join(table.names[:100])
    said = [kind for kind, pattern in _WORDS.items() if pattern.search(headings)]
    if not said and "density" in table.units:
        return "filter"
    if not said or said == ["camera"]:
        # A chart has patches called red, green and blue too, among many others.
        cameras = by_name(table.names, "RGB")
        if cameras and count <= 4 * len(cameras) + 1:
            return "camera"
        if count == 3 and (by_name(table.names, "XYZ") or _like_an_observer(table)):
            return "observer"
    said = said or [kind for kind, pattern in _WORDS.items() if pattern.search(prose)]
    said = [kind for kind in said if kind != "camera" or count in (3, 4)]
    return said[0] if len(said) == 1 else None


def _like_an_observer(table: Table) -> bool:
    """The CIE scales ȳ to 1, and x̄ and z̄ to the same area."""
    peaks = peak_wavelengths(table.wavelengths, table.values)
    tops = np.nan_to_num(table.values).max(axis=1)
    placed = np.allclose(peaks, (597, 555, 448), atol=12)
    return bool(placed and np.allclose(tops, (1.1, 1.0, 1.9), rtol=0.12))


def _repeats_a_neighbour(table: Table, row: int) -> bool:
    """Say whether a density is the curve beside it in other units."""
    fraction = np.nan_to_num(convert(table.values[[row]], ["density"])[0])
    beside = (other for other in (row - 1, row + 1) if 0 <= other < len(table.names))
    return any(
        np.median(np.abs(np.nan_to_num(table.values[other]) / scale - fraction) - 0.03 * fraction)
        < 1e-3
        for other in beside
        if table.units[other] != "density"
        for scale in (1, 100)
    )
