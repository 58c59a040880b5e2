from itertools import islice

import numpy as np
import pytest

from benchmarks.baseline import plain_als
from prefilter_cli.design.filters import BASES, BasisFilter, Bounds
from prefilter_cli.design.ideal import ideal_filter
from prefilter_cli.design.objectives.least_squares import LeastSquares

from support import scene_of


@pytest.mark.parametrize("basis", ["free", "cosine"])
def test_our_als_takes_the_steps_of_the_papers_appendix(basis):
    scene, start, ours = scene_of(), np.full(31, 0.4), []
    model = BasisFilter(BASES[basis](31, 8), Bounds(0.2))
    ideal_filter(
        [LeastSquares(scene)],
        model,
        start,
        method="als",
        iterations=20,
        watch=lambda curve, value: ours.append(curve),
    )
    theirs = np.array(list(islice(plain_als(scene, model.basis, 0.2, start), 20)))
    np.testing.assert_allclose(ours, theirs / theirs.max(axis=1, keepdims=True), atol=1e-5)
