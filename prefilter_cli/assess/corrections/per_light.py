"""A matrix for each light: the correction of all five papers."""

import numpy as np

from prefilter_cli.assess.corrections.linear import LinearCorrection
from prefilter_cli.assess.responses import Subject
from prefilter_cli.support.arrays import Array


class PerLight(LinearCorrection):
    def weights(self, subject: Subject) -> Array:
        return np.full(len(subject.white), subject.signals.weight)

    def pooled(self, terms: list[Array]) -> list[Array]:
        return terms
