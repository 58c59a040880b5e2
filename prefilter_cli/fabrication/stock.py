"""Choose a stack of stock filters. Its transmittance is the product of theirs."""

from collections.abc import Callable
from dataclasses import dataclass
from math import comb

from prefilter_cli.design.filters import Bounds
from prefilter_cli.design.problem import Objective
from prefilter_cli.support.arrays import Array

Choice = tuple[int, ...]  # filters in ascending order, repeats allowed

_SCREENINGS = 40_000  # about ten seconds' worth, for each size of stack
_RESCORED = 15  # for each that is to be listed
_OF_EACH_SIZE = 10  # rescored too, lest larger stacks crowd out a simple one that is nearly as good
_NEAR = 1.12  # times the best value
_OPAQUE = 1e-4  # mean transmittance


@dataclass(frozen=True)
class Ranking:
    best: list[Choice]  # by the full objective
    contenders: list[Choice]  # those near the best in value: the simplest first
    screened: int  # stacks within bounds that were scored
    is_exhaustive: bool


def rank_stacks(
    curves: Array,
    max_stack: int,
    bounds: Bounds,
    screen: Objective,
    full: Objective,
    listed: int = 10,
    watch: Callable[[int, int, int, float | None], None] = lambda *progress: None,
) -> Ranking:
    """Screen stacks one size at a time, then rescore the leaders.

    Every stack is extended while that is quick. Beyond that, only the best are: a beam search.
    `watch` is told the size, how many of that size are done out of how many, and the best value.
    """
    scores: dict[Choice, float] = {}
    beam: list[Choice] = [()]
    is_exhaustive, least = True, None
    for size in range(1, max_stack + 1):
        stacks = min(len(beam) * len(curves), comb(len(curves) + size - 1, size))
        is_exhaustive = is_exhaustive and stacks <= _SCREENINGS
        if not is_exhaustive:
            beam = beam[: max(_SCREENINGS // len(curves), 1)]
        longer = sorted(
            {tuple(sorted((*shorter, i))) for shorter in beam for i in range(len(curves))}
        )
        level = {}
        for done, choice in enumerate(longer, 1):
            curve = curves[list(choice)].prod(axis=0)
            # A further filter only darkens, so what is too dark now has no future.
            if bounds.darkness(curve) <= 0 and curve.mean() >= _OPAQUE:
                level[choice] = screen(curve)[0]
                if curve.max() <= bounds.max:
                    scores[choice] = level[choice]
                    least = min(level[choice], least or level[choice])
            watch(size, done, len(longer), least)
        beam = sorted(level, key=level.__getitem__)

    screened = sorted(scores, key=scores.__getitem__)
    leaders = screened[: _RESCORED * listed]
    pool = dict.fromkeys(leaders)
    for size in range(1, max_stack):
        pool |= dict.fromkeys(
            [choice for choice in screened if len(choice) == size][:_OF_EACH_SIZE]
        )
    values = {choice: full(curves[list(choice)].prod(axis=0))[0] for choice in pool}
    leaders.sort(key=values.__getitem__)
    contenders = [choice for choice in pool if values[choice] <= _NEAR * values[leaders[0]]]
    return Ranking(leaders, sorted(contenders, key=len), len(scores), is_exhaustive)
