"""Match the names that users type."""

import difflib
import re
from collections.abc import Iterable


def fold(name: str) -> str:
    """Return a name without its case, spaces, hyphens and underscores."""
    return re.sub(r"[\s_-]+", "", name).casefold()


def find(name: str, known: Iterable[str]) -> str | None:
    """Return the known name that `name` spells, if there is one."""
    return next((candidate for candidate in known if fold(candidate) == fold(name)), None)


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known names, or lists the first few."""
    by_fold = {fold(candidate): candidate for candidate in known}
    typed = fold(name)[:200]
    close = difflib.get_close_matches(typed, by_fold, n=1)
    close += [folded for folded in by_fold if typed and typed in folded and folded not in close][:2]
    if close:
        return f"Did you mean {' or '.join(repr(by_fold[folded]) for folded in close)}?"
    return f"Choose from: {some(by_fold.values())}."


def some(names: Iterable[str], most: int = 12) -> str:
    """Return the first few names, joined for a message."""
    listed = list(names)
    rest = f" and {len(listed) - most} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest


def printable(text: str) -> str:
    """Return text without the control codes that a terminal would obey and XML forbids."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", text)


def one_line(name: str) -> str:
    """Return a name with no control codes at all, nor the marks that turn text round."""
    return re.sub(r"[\n\u202a-\u202e\u2066-\u2069]", " ", printable(name))
