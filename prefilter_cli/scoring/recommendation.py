"""Choose among the rows of a comparison."""

from collections.abc import Sequence
from math import inf

from prefilter_cli.result.summary import Option

GOOD_ENOUGH = 1.0  # mean ΔE*ab: hardly visible, so no more trouble is worth taking
_WORTH_SOFTWARE = 0.1  # the share of the expected error that a free change must remove
_WORTH_BUYING = 0.2  # and a purchase


def recommend(options: Sequence[Option], two_bare_shots: float = inf) -> str:
    """Take more trouble only while it pays in expected error. The options come easiest first.

    An ideal filter is never chosen: it cannot be bought, and only shows what a coating might do.
    """
    choice = options[0]
    for option in options[1:]:
        if (
            option["option"] != "ideal"
            and choice["expected"] > GOOD_ENOUGH
            and pays(option, choice, two_bare_shots)
        ):
            choice = option
    return choice["option"]


def pays(option: Option, instead_of: Option, two_bare_shots: float = inf) -> bool:
    """A second shot's filter must also beat two bare shots, which average the noise for free."""
    to_beat = instead_of["expected"]
    if option["option"] == "two-shots":
        to_beat = min(to_beat, two_bare_shots)
    needed = _WORTH_SOFTWARE if option["option"] == "root-polynomial" else _WORTH_BUYING
    return option["expected"] <= (1 - needed) * to_beat
