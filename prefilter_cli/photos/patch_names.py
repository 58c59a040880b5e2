"""Match the names in a table of patches to a chart's."""

import re
import unicodedata
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence

from prefilter_cli.photos.layouts import cell_name, classic_names, guess_layout
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import fold, some, suggest

_NUMBERED = re.compile(r"(?:patch|sample|no\.?|#)?(\d{1,6})(?:\.0*)?", re.A)
_Scheme = dict[Hashable, int]  # a name's key, and its patch in the chart


def match_names(
    names: Sequence[str], chart_names: Sequence[str], label: str, reference: str, notes: list[str]
) -> list[int | None]:
    """Return the chart's index for each row, or None for a row that the chart does not have."""
    keys, count = [_key(name) for name in names], len(chart_names)
    own = {_key(name): index for index, name in enumerate(chart_names)}
    if len(own) < count:  # the chart tells some apart only by what the keys drop
        own = {name: index for index, name in enumerate(chart_names)}
        keys = [name if name in own else key for name, key in zip(names, keys, strict=True)]
    counts_up = keys in (list(range(len(keys))), list(range(1, len(keys) + 1)))
    if counts_up and len(keys) == count and set(keys) == set(own):
        return [own[key] for key in keys]
    if counts_up or not any(names):
        return _in_order(len(names), count, label, notes)
    if "" in names:
        raise InputError(
            f"{label}: patch {names.index('') + 1} has no name.\nName every patch, or none."
        )
    wanted = set(map(_key, names))
    for name, times in Counter(chart_names).items():
        if times > 1 and _key(name) in wanted:
            raise InputError(
                f"{reference} has patch {name!r} more than once, so {label} cannot be matched "
                "to it.\nGive each patch a name of its own."
            )
    if repeated := [key for key, times in Counter(keys).items() if times > 1]:
        raise InputError(
            f"{label} has patch {names[keys.index(repeated[0])]!r} more than once.\n"
            "Keep one row for each patch, and one photo in each table."
        )
    if set(keys) <= set(own) or set(keys) > set(own):
        return _looked_up(names, keys, own, notes)

    others = dict(_other_schemes(chart_names))
    fitting = {how: scheme for how, scheme in others.items() if _fits(keys, scheme)}
    if len(fitting) > 1:
        raise InputError(
            f"{label}: it is not clear whether the letter of {names[0]!r} is a row or a column.\n"
            f"Give every patch, or use the chart's own names, such as {chart_names[0]!r}."
        )
    for how, scheme in fitting.items():
        notes.append(f"Took the patches' names as {how}.")
        return _looked_up(names, keys, scheme, notes)
    known = max((own, *others.values()), key=lambda scheme: len(set(keys) & set(scheme)))
    unknown = [name for name, key in zip(names, keys, strict=True) if key not in known]
    # Some names, such as orange and cyan, are the same in many languages.
    in_place = all(known.get(key, row) == row for row, key in enumerate(keys))
    if len(names) == count and len(unknown) > count / 2 and in_place:
        notes.append(f"Its names, such as {unknown[0]!r}, are not the chart's.")
        return _in_order(len(names), count, label, notes)
    raise InputError(
        f"{label}: the chart, of {count} patches, has no {some(map(repr, unknown), 3)}.\n"
        f"Check that the right chart is named. {suggest(unknown[0], chart_names)}"
    )


def _fits(keys: list[Hashable], scheme: _Scheme) -> bool:
    """Some of a chart's patches fit, or all of them with others that are named in another way.

    An open Passport has SAT1 and NEU1 beside A1. A larger grid is another chart.
    """
    others, kinds = set(keys) - set(scheme), set(map(type, scheme))
    return not others or (set(scheme) <= set(keys) and kinds.isdisjoint(map(type, others)))


def _looked_up(
    names: Sequence[str], keys: list[Hashable], scheme: _Scheme, notes: list[str]
) -> list[int | None]:
    if extra := [name for name, key in zip(names, keys, strict=True) if key not in scheme]:
        notes.append(f"Left out {some(extra, 4)}, which the chart does not have.")
    return [scheme.get(key) for key in keys]


def _in_order(rows: int, count: int, label: str, notes: list[str]) -> list[int | None]:
    if rows != count:
        raise InputError(
            f"{label} has {rows} patches, and the chart has {count}.\n"
            "Check that the right chart is named. To give only some patches, name each, as in B2."
        )
    notes.append("Took the patches to be in the chart's order.")
    return list(range(count))


def _key(name: str) -> Hashable:
    """Return what every spelling of a name shares: a cell, a number, or plain letters."""
    name = unicodedata.normalize("NFKC", name)
    if cell := cell_name(name):
        return cell
    if number := _NUMBERED.fullmatch(fold(name)):
        return int(number[1])
    # "19. White 9.5 (.05 D)" is "white", and "Neutral 6,5" is "neutral6.5".
    text = fold(re.sub(r"^\d{1,2}[\s._:-]+(?=[^\W\d])|\([^()]*\)$", "", name.strip()))
    text = re.sub(r"(?<=\d)[.,](?=\d)", "", text)
    text = re.sub(r"^(?:gr[ae]y|n)(?=\d)", "neutral", text)
    return {"white95": "white", "black2": "black"}.get(text, text)


def _other_schemes(chart_names: Sequence[str]) -> Iterator[tuple[str, _Scheme]]:
    """Yield the other ways in which tools name the same patches."""
    yield "numbers in the chart's order", {index + 1: index for index in range(len(chart_names))}
    layout = guess_layout(chart_names)
    if layout is None:
        return
    cells = [(int(row), int(column)) for row, column in layout.grid]
    by_row: _Scheme = {cell: index for index, cell in enumerate(cells)}
    by_column: _Scheme = {cell[::-1]: index for index, cell in enumerate(cells)}
    # A chart that starts at B2 is the inside of a larger one, and its names mean only themselves.
    if cell_name(chart_names[0]) in (None, (0, 0)):
        yield "a row's letter and a column's number, as Argyll has them", by_row
        yield "a column's letter and a row's number", by_column
    if (layout.rows, layout.columns) == (4, 6):
        names = classic_names()
        classic = {_key(names[6 * row + column]): by_row[row, column] for row, column in cells}
        yield "those of a ColorChecker", classic
