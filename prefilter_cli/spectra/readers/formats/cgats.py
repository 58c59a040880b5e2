"""CGATS, as written by Argyll (.sp, .ti3, .cie), X-Rite's programs and IT8 targets' makers."""

import re
from dataclasses import dataclass, field

import numpy as np

from prefilter_cli.spectra.curves import Kind, Units
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.colours import as_colours, find_columns
from prefilter_cli.spectra.readers.raw import Colours, Contents, Fault, Table, quote, within
from prefilter_cli.spectra.readers.tables import cells
from prefilter_cli.spectra.readers.tables.grid import pack
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array

_TOKEN = re.compile(r'"([^"]*)"|(#.*)|(\S+)')
_BAND = re.compile(r"(?:(?:SPEC(?:TRAL|TRUM)?_?(?:NM)?|NM|R)_?)?(\d{3,4}(?:\.\d+)?)(?:_?NM)?", re.I)
_NAME_FIELDS = ("SAMPLE_NAME", "SAMPLE_LOC", "SAMPLE_ID", "SAMPLEID")
_KINDS: dict[str, Kind] = {
    "REFLECTIVE": "reflectance",
    "TRANSMISSIVE": "filter",
    "EMISSION": "illuminant",
    "AMBIENT": "illuminant",
    "DISPLAY": "illuminant",
    "EMISINPUT": "illuminant",
    "INPUT": "reflectance",
    "OUTPUT": "reflectance",
}


@dataclass
class Section:
    keywords: dict[str, str] = field(default_factory=dict)
    fields: list[str] = field(default_factory=list)
    lines: list[tuple[int, str]] = field(default_factory=list)

    def number(self, keyword: str) -> float:
        return cells.parse(self.keywords.get(keyword, ""), ".")[0]


def is_cgats(text: str) -> bool:
    """Say whether a text declares its fields as CGATS does."""
    return bool(re.search(r"^[ \t]*+BEGIN_DATA(_FORMAT)?\b", text, re.M))


def read_cgats(text: str, decimal: cells.Decimal, notes: list[str]) -> Contents:
    """Return every table that has spectral fields, or else the first table of colours."""
    every = read_sections(text)
    sections = [section for section in every if any(map(_BAND.fullmatch, section.fields))]
    if not sections:
        return Contents((), colours=_colours(every, text, notes))
    tables = tuple(_table(section, decimal, notes) for section in sections)
    return Contents(tables, sections[0].keywords.get("DESCRIPTOR", "")[:300], _kind(sections[0]))


def _tokens(line: str) -> list[str]:
    if '"' not in line and "#" not in line:
        return line.split()
    return [quoted or word for quoted, comment, word in _TOKEN.findall(line) if not comment]


def read_sections(text: str) -> list[Section]:
    sections, section, inside = [], Section(), ""
    for number, line in enumerate(text.split("\n"), 1):
        first = line.split(maxsplit=1)[:1]
        if not first or first[0].startswith("#"):
            continue
        if first == ["END_DATA"]:
            # A later table may lean on the fields of the one before.
            sections.append(section)
            within(len(sections), limits.DATA_TABLES, "tables")
            section, inside = Section(fields=section.fields), ""
        elif inside == "BEGIN_DATA":
            section.lines.append((number, line))
        elif first[0] in ("BEGIN_DATA", "BEGIN_DATA_FORMAT") or inside:
            if first == ["BEGIN_DATA_FORMAT"]:
                section.fields = []
            tokens = [token.upper() for token in _tokens(line)]
            inside = first[0] if first[0].startswith("BEGIN_DATA") else inside
            section.fields += [token for token in tokens if "_DATA" not in token]
            inside = "" if "END_DATA_FORMAT" in tokens else inside
        else:
            section.keywords[first[0].upper()] = " ".join(_tokens(line[:1000])[1:])
    if inside or "NUMBER_OF_SETS" in section.keywords or not sections:
        raise Fault("a table has no BEGIN_DATA or END_DATA: the file is cut off. Export it again.")
    return sections


def _table(section: Section, decimal: cells.Decimal, notes: list[str]) -> Table:
    width = len(section.fields)
    within(width * len(section.lines), limits.DATA_CELLS, "cells")
    bands = {at: m[1] for at, name in enumerate(section.fields) if (m := _BAND.fullmatch(name))}
    for at in range(min(bands), max(bands)):
        if at not in bands:
            raise Fault(f"{quote(section.fields[at])} is among the spectral fields. Correct it.")
    first, stop = min(bands), max(bands) + 1
    sets = _counted_sets(section)
    mark = decimal or cells.find_decimal((row[first:stop][:50] for _, row in sets[:100]), notes)
    values, marks = pack(cells.parse_row(row[first:stop], mark) for _, row in sets)

    def where(curve: int | None, sample: int) -> str:
        name = section.fields[first + sample]
        return f"field {name}" if curve is None else f"line {sets[curve][0]}, field {name}"

    wrong = (marks != cells.NUMBER) & (marks != cells.MISSING)
    firsts = {int(row): int(wrong[row].argmax()) for row in np.flatnonzero(wrong.any(axis=1))}
    faults = {
        row: f"{where(row, at)} has {quote(sets[row][1][first + at])} where a value should be. "
        "Correct it."
        for row, at in firsts.items()
    }
    norms: dict[float, Units] = {100: "percent", 1: "fraction"}
    units = (norms.get(section.number("SPECTRAL_NORM")),) * len(sets)
    wavelengths = _wavelengths(section, np.array(list(map(float, bands.values()))), notes)
    names = _names(section, [row for _, row in sets])
    return Table(names, wavelengths, values, units, "nm", where).spoiled(faults)


def _colours(sections: list[Section], text: str, notes: list[str]) -> Colours:
    found = [(each, named) for each in sections if (named := find_columns(each.fields))]
    if not found:
        raise Fault(
            "it is CGATS, but has no spectral fields such as SPEC_400 or SPECTRAL_NM400, and no "
            "colours such as LAB_L or XYZ_X. Export it again with spectral data."
        )
    section, (space, columns) = found[0]
    if len(found) > 1:
        notes.append(f"Read the first of its {len(found)} tables of colours.")
    if _kind(section) == "illuminant":
        raise Fault("it has the colours of lights, and no spectra. Export it with spectral data.")
    within(len(section.lines), limits.REFERENCE_COLOURS, "lines of colours")
    sets = _counted_sets(section)
    values = [
        cells.strict_numbers([row[at] for at in columns], f"line {number}") for number, row in sets
    ]
    naming = [section.fields.index(name) for name in _NAME_FIELDS if name in section.fields]
    labels = [[row[at] for _, row in sets] for at in naming]
    # KEYWORD only declares that a keyword will follow.
    header = re.sub(r"(?m)^KEYWORD\b.*", "", re.split(r"\bBEGIN_DATA\b", text[:20_000])[0])
    return as_colours(space, np.array(values), labels, header, notes)


def _kind(section: Section) -> Kind | None:
    keywords = section.keywords
    return _KINDS.get((keywords.get("MEAS_TYPE") or keywords.get("DEVICE_CLASS", "")).upper())


def _counted_sets(section: Section) -> list[tuple[int, list[str]]]:
    sets = read_sets(section)
    stated = section.number("NUMBER_OF_SETS")
    if not sets or abs(stated - len(sets)) > 0:
        raise Fault(
            f"it has {len(sets)} sets of data, and NUMBER_OF_SETS is "
            f"{quote(section.keywords.get('NUMBER_OF_SETS', ''))}. Make them agree."
        )
    return sets


def read_sets(section: Section) -> list[tuple[int, list[str]]]:
    """Return each set and its first line. A set may wrap, but it ends where a line does."""
    width = len(section.fields)
    sets: list[tuple[int, list[str]]] = []
    for number, line in section.lines:
        tokens = _tokens(line)
        tabbed = line.strip().split("\t") if len(tokens) != width else []
        if len(tabbed) == width:  # a name with spaces and no quotes
            tokens = [cell.strip(' "') for cell in tabbed]
        if sets and len(sets[-1][1]) + len(tokens) <= width:
            sets[-1][1].extend(tokens)
        else:
            sets.append((number, tokens))
    for number, tokens in sets:
        if len(tokens) != width:
            raise Fault(f"line {number} has {len(tokens)} values for {width} fields. Correct it.")
    return sets


def _names(section: Section, rows: list[list[str]]) -> tuple[str, ...]:
    for name in _NAME_FIELDS:
        if name in section.fields:
            at = section.fields.index(name)
            names = tuple(words.tidy(row[at][:300]) for row in rows)
            if len(set(names)) == len(names):
                return names
    return ("",) * len(rows)


def _wavelengths(section: Section, named: Array, notes: list[str]) -> Array:
    """Field names are rounded to whole nm, so the header is exact where the two agree."""
    stated = section.number("SPECTRAL_BANDS")
    if abs(stated - len(named)) > 0:
        raise Fault(
            f"it has {len(named)} spectral fields, but SPECTRAL_BANDS is {stated:g}. "
            "Make them agree."
        )
    start, end = section.number("SPECTRAL_START_NM"), section.number("SPECTRAL_END_NM")
    if np.isnan(start + end):
        return named
    exact = np.linspace(start, end, len(named))
    if np.abs(exact - named).max() <= 0.51:
        return exact
    notes.append(
        f"The header says {start:g}–{end:g} nm; took the wavelengths from the field names, "
        f"which run {named[0]:g}–{named[-1]:g} nm."
    )
    return named
