"""The random streams. Each use has its own, so that one seed never ties two of them together."""

from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    """The numbers are part of every seeded result: add to them, and never change one."""

    DESIGN_NOISE = 0
    SCORING_NOISE = 1
    SEEDS = 2
    HOLDOUT = 3
    COATING_SEARCH = 4
    PARTS = 5
    CAMERAS = 6
    VERIFICATION = 7
    LIGHT_STARTS = 8
    CAMERAS_OF_PARTS = 9
    FITTING_NOISE = 10

    def generator(self, seed: int) -> np.random.Generator:
        return np.random.default_rng([seed, self.value])
