"""The CSV of Sekonic's meters: rows such as `Spectral Data 380[nm]`, at 5 nm and again at 1 nm."""

import re
from dataclasses import replace

import numpy as np

from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.raw import Contents, Fault, note_open_end, quote
from prefilter_cli.spectra.readers.tables.cells import Decimal
from prefilter_cli.spectra.readers.tables.delimited import split, text_grid
from prefilter_cli.spectra.readers.tables.finder import find_tables

_ROW = re.compile(r'^[ \t"]*+Spectral Data ?(\d{3}) ?\[nm\][ "]*+([,;\t])(.*)', re.M | re.I)

_Row = tuple[int, re.Match[str]]  # with its line number


def is_sekonic(text: str) -> bool:
    """Say whether a text has the labelled rows."""
    first = _ROW.search(text[:100_000])
    return first is not None and "[nm]" not in first[3]


def read_sekonic(text: str, decimal: Decimal, notes: list[str]) -> Contents:
    """Return the finest listing. The other rows are figures worked out from it."""
    lines = text.split("\n")
    runs = _runs(lines)
    finest = max(runs, key=len)
    spans = {(run[0][1][1], run[-1][1][1]) for run in runs}
    if len(spans) > 1:
        short = min(runs, key=lambda run: int(run[-1][1][1]) - int(run[0][1][1]))
        raise Fault(
            f"the spectrum on lines {short[0][0]} to {short[-1][0]} covers less than the other. "
            "Export it again: the file is damaged or cut off."
        )
    if sum(len(run) == len(finest) for run in runs) > 1:
        raise Fault("it holds several exports, one after another. Give each its own file.")
    first, separator = finest[0][0], finest[0][1][2]
    # Each row stays on its own line, so that a message names the right one.
    body = [""] * (finest[-1][0] - first + 1)
    for number, row in finest:
        body[number - first] = f"{row[1]} nm{separator}{row[3]}"
    body.append("")
    if finest[-1][0] == len(lines):
        note_open_end(text, notes)
    table = find_tables(text_grid("\n".join(body), decimal, notes, first), notes).tables[0]
    if len(runs) > 1:
        step = np.median(np.diff(table.wavelengths))
        notes.append(f"The spectrum is listed more than once: took the rows at {step:g} nm.")
    titles = next((split(line, separator)[1:] for line in lines if _is_title(line)), [])
    names = tuple(words.tidy(title[:300]) for title in titles if title.strip())
    if len(names) == len(table.names):
        table = replace(table, names=names)
    return Contents((table,), kind="illuminant")


def _is_title(line: str) -> bool:
    return bool(re.match(r'"?Title"?[,;\t]', line))


def _runs(lines: list[str]) -> list[list[_Row]]:
    """Return each listing, which starts where the wavelengths go back."""
    runs: list[list[_Row]] = []
    for number, line in enumerate(lines, 1):
        row = _ROW.match(line)
        if not row:
            continue
        if not runs or row[1] <= runs[-1][-1][1][1]:
            runs.append([])
        for between in range(runs[-1][-1][0] + 1, number) if runs[-1] else ():
            if lines[between - 1].strip(' ,;\t"'):
                raise Fault(
                    f"line {between} has {quote(lines[between - 1])} inside the spectrum. "
                    "Correct it, or delete it."
                )
        runs[-1].append((number, row))
    return runs
