"""Conditions on a summary's figures, for a script that must fail when one is not met."""

import operator
import re
from dataclasses import dataclass
from math import isfinite
from typing import Any

from prefilter_cli.result.summary import Summary
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import suggest

_COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
}
_FORM = re.compile(rf"\s*([^<>=!]+?)\s*({'|'.join(_COMPARISONS)})\s*(\S+)\s*")
_TRUTHS = {"true": True, "false": False}
_EXAMPLE = "Write, in quotes, such as 'delta_e_2000.filtered.mean<=1' or 'verify.agrees==true'."


@dataclass(frozen=True)
class Requirement:
    text: str
    path: str
    comparison: str
    limit: float | bool | str

    @classmethod
    def parse(cls, text: str) -> "Requirement":
        if not (match := _FORM.fullmatch(text)):
            raise InputError(f"--require {text!r} is not a comparison.\n{_EXAMPLE}")
        path, comparison, written = match.groups()
        limit: float | bool | str
        try:
            limit = _TRUTHS[written.lower()] if written.lower() in _TRUTHS else float(written)
        except ValueError:  # a word, such as calibration.limited_by has, can only be equal or not
            limit = written if comparison in ("==", "!=") else float("nan")
        if not (isinstance(limit, str) or isfinite(limit)):
            raise InputError(f"--require {text!r}: {written!r} is not a number.\n{_EXAMPLE}")
        if (field := path.partition(".")[0]) not in Summary.__annotations__:
            raise InputError(
                f"--require {text!r}: no summary has {field!r}.\n"
                + suggest(field, Summary.__annotations__)
            )
        return cls(text.strip(), path, comparison, limit)

    def failure(self, summary: Summary) -> str | None:
        """Return a line that says how it is not met, or None if it is."""
        value = self._value(summary)
        if _COMPARISONS[self.comparison](value, self.limit):
            return None
        return f"{self.text} is not met: it is {str(value).lower()}"

    def _value(self, summary: Summary) -> Any:
        value: Any = summary
        for key in self.path.split("."):
            if isinstance(value, list):
                value = {str(number): item for number, item in enumerate(value, 1)}
            if not isinstance(value, dict) or key not in value:
                hint = suggest(key, value) if isinstance(value, dict) else f"Leave out {key!r}."
                raise InputError(
                    f"--require {self.text!r}: the summary, which was written, has no {key!r} "
                    f"there.\n{hint}"
                )
            value = value[key]
        if isinstance(self.limit, str) and isinstance(value, int | float):
            raise InputError(
                f"--require {self.text!r}: {self.limit!r} is not a number.\n{_EXAMPLE}"
            )
        if not isinstance(value, str if isinstance(self.limit, str) else int | float):
            within = f"Add one of: {', '.join(value)}." if isinstance(value, dict) else _EXAMPLE
            raise InputError(f"--require {self.text!r}: {self.path} is not one figure.\n{within}")
        return value
