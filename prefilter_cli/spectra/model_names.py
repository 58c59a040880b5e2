"""Say how near two of one maker's cameras are, going by their names alone."""

import math
import re
from typing import NamedTuple

from prefilter_cli.support.names import fold

_NUMERALS = {"ii": 2, "iii": 3, "iv": 4, "v": 5, "vi": 6, "vii": 7}
_GENERATION = re.compile(
    rf"(?<=\d)([a-z]*?)(?:(?:mark|mk|m)(\d)|(?:mark|mk)?({'|'.join(_NUMERALS)}))$"
)


class ModelName(NamedTuple):
    """A model's name in parts: A7R IV and ILCE-7RM4 are both ("a", 7, "r", 4)."""

    series: str
    number: int
    variant: str
    generation: int

    def shared_series(self, other: "ModelName") -> int:
        """Return 2 for the same series, 1 for the same first letter, as in Z 8 and Z f, or 0."""
        return (self.series == other.series) + (self.series[:1] == other.series[:1])

    def distance(self, other: "ModelName") -> tuple[float, bool, int]:
        return (
            abs(math.log((self.number + 1) / (other.number + 1))),
            self.variant != other.variant,
            abs(self.generation - other.generation),
        )


def parse_model(model: str) -> ModelName:
    text = re.sub("^(ilce|alpha|α)", "a", fold(model)[:40]).removeprefix("eos")
    generation = 1
    if found := _GENERATION.search(text):
        generation = int(found[2]) if found[2] else _NUMERALS[found[3]]
        text = text[: found.end(1)]
    series, *rest = re.split(r"(\d+)", text, maxsplit=1)
    number, variant = rest or ("0", "")
    return ModelName(series, int(number), variant, generation)
