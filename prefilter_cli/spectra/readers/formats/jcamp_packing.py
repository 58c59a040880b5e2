"""The rows of a JCAMP-DX table: plain numbers, or the packed forms PAC, SQZ, DIF and DUP."""

import re
from dataclasses import dataclass

from prefilter_cli.spectra.readers.raw import LARGEST, Fault, quote

_DIGITS = r"(?:\d++\.?\d*+|\.\d++)"
_PLAIN = re.compile(rf"(?:[+-]|(?<![\d.])){_DIGITS}(?:[Ee][+-]?\d++)?|[^\s,;]")
# Among packed digits an E is a 5, unless a sign follows it.
_PACKED = re.compile(
    rf"(?:[+-]|(?<![\d.])){_DIGITS}(?:E[+-]\d\d(?!\d))?|[@%A-Za-s]\d*+\.?\d*+|[^\s,;]"
)


def _pseudo_digits(positive: str, negative: str) -> dict[str, str]:
    signed = {letter: f"-{digit}" for digit, letter in enumerate(negative, 1)}
    return signed | {letter: str(digit) for digit, letter in enumerate(positive)}


_SQUEEZED = _pseudo_digits("@ABCDEFGHI", "abcdefghi")
_DIFFERENCE = _pseudo_digits("%JKLMNOPQR", "jklmnopqr")
_DUPLICATE = {letter: str(digit) for digit, letter in enumerate("STUVWXYZs", 1)}


@dataclass(frozen=True)
class Row:
    """The numbers on one line."""

    values: list[float]  # NaN for a ?
    ends_in_difference: bool  # then the next line repeats the last value, as a check


def is_packed(text: str) -> bool:
    """Say whether a table has letters that stand for digits."""
    if re.search(r"[@%A-DF-Za-df-s]", text):
        return "." not in text or len(re.findall(r"[@%A-Za-s]", text)) > text.count("\n")
    return "." not in text and bool(re.search(r"[Ee](?![+-])", text))


def unpack(line: str, number: int, packed: bool, most: int) -> Row:
    """Return the numbers on a line, which may not repeat its way past `most` of them."""
    values: list[float] = []
    difference: float | None = None
    for token in (_PACKED if packed else _PLAIN).findall(line):
        letter, rest = token[0], token[1:]
        try:
            if packed and letter in _DUPLICATE and len(values) > 1:
                times = int(_DUPLICATE[letter] + rest)
                if len(values) + times > most + 3:
                    raise Fault(f"line {number} repeats a value past NPOINTS. Export it again.")
                for _ in range(times - 1):
                    values.append(values[-1] + (difference or 0))
            elif packed and letter in _DIFFERENCE and len(values) > 1:
                difference = float(_DIFFERENCE[letter] + rest)
                values.append(values[-1] + difference)
            else:
                digits = _SQUEEZED[letter] + rest if packed and letter in _SQUEEZED else token
                values.append(float("nan" if token == "?" else digits))
                difference = None
            if abs(values[-1]) > LARGEST:
                raise ValueError
        except ValueError:
            raise Fault(
                f"line {number} has {quote(token)} where a number should be. Correct it."
            ) from None
    return Row(values, difference is not None)
