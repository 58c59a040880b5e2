"""Choose a stack of stock filters. Its transmittance is the product of theirs."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import compress
from math import comb

import numpy as np

from prefilter_cli.design.filters import Bounds
from prefilter_cli.design.objectives.own import value_at
from prefilter_cli.design.problem import Objective
from prefilter_cli.support.arrays import Array

Choice = tuple[int, ...]  # filters in ascending order, repeats allowed

_SCREENINGS = 40_000  # for each size of stack
_CHUNK = 2_048  # stacks whose curves are held at once
_FEW, _MANY = 2_000, 20_000  # signals
_SHORTLIST = 500  # of each size, scored on the few
_RESCORED = 15  # on the many, for each that is to be listed
_FINALISTS, _SPARE = 2, 5  # scored on all the signals: for each that is to be listed, and besides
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
    rough: Callable[[Array], Array],
    on_signals: Callable[[int | None], Objective],
    listed: int = 10,
    watch: Callable[[int, int, int, float | None], None] = lambda *progress: None,
) -> Ranking:
    """Rank stacks one size at a time, by successive halving: ever fewer, on ever more signals.

    `rough` scores a batch, and `on_signals` gives the objective on about so many signals, or all.
    Every stack is extended while that is quick. Beyond that, only the best are: a beam search.
    `watch` is told the size, how many of that size are done out of how many, and the best value.
    """
    screen, closer, full = map(on_signals, (_FEW, _MANY, None))

    def values(choices: Iterable[Choice], goal: Objective) -> dict[Choice, float]:
        return {choice: value_at(goal, curves[list(choice)].prod(axis=0)) for choice in choices}

    scores: dict[Choice, float] = {}
    beam: list[Choice] = [()]
    is_exhaustive, tried = True, 0
    shortlist = max(_SHORTLIST, 2 * _RESCORED * listed)
    for size in range(1, max_stack + 1):
        stacks = min(len(beam) * len(curves), comb(len(curves) + size - 1, size))
        is_exhaustive = is_exhaustive and stacks <= _SCREENINGS
        if not is_exhaustive:
            beam = beam[: max(_SCREENINGS // len(curves), 1)]
        longer = sorted(
            {tuple(sorted((*shorter, i))) for shorter in beam for i in range(len(curves))}
        )
        least = min(scores.values(), default=None)
        roughly, is_allowed = dict[Choice, float](), dict[Choice, bool]()
        for first in range(0, len(longer), _CHUNK):
            chunk = longer[first : first + _CHUNK]
            products = curves[np.array(chunk)].prod(axis=1)
            # A further filter only darkens, so what is too dark now has no future.
            is_bright = (bounds.darkness(products) <= 0) & (products.mean(axis=1) >= _OPAQUE)
            kept, products = list(compress(chunk, is_bright)), products[is_bright]
            roughly |= zip(kept, rough(products).tolist(), strict=True)
            is_allowed |= zip(kept, (products.max(axis=1) <= bounds.max).tolist(), strict=True)
            watch(size, first + len(chunk), len(longer), least)

        beam = sorted(roughly, key=roughly.__getitem__)
        allowed = [choice for choice in beam if is_allowed[choice]]
        level = values({*beam[:shortlist], *allowed[:shortlist]}, screen)
        scores |= {choice: level[choice] for choice in sorted(allowed[:shortlist])}
        beam[:shortlist] = sorted(beam[:shortlist], key=level.__getitem__)
        tried += len(allowed)

    screened = sorted(scores, key=scores.__getitem__)
    pool = screened[: _RESCORED * listed]
    for size in range(1, max_stack):
        pool += [choice for choice in screened if len(choice) == size][:_OF_EACH_SIZE]
    near = values(dict.fromkeys(pool), closer)
    exact = values(sorted(near, key=near.__getitem__)[: _FINALISTS * listed + _SPARE], full)
    limit = _NEAR * min(near.values(), default=0)
    contenders = sorted((choice for choice in near if near[choice] <= limit), key=len)
    return Ranking(sorted(exact, key=exact.__getitem__), contenders, tried, is_exhaustive)
