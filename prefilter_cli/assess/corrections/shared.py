"""One matrix for every light, for a user who does not know the light."""

import numpy as np

from prefilter_cli.assess.corrections.linear import LinearCorrection
from prefilter_cli.assess.responses import Subject
from prefilter_cli.support.arrays import Array


class Shared(LinearCorrection):
    """Least squares over all the lights, each scaled so that its white has Y = 1."""

    serves_any_light = True

    def weights(self, subject: Subject) -> Array:
        return np.asarray(subject.signals.weight / subject.white[:, 1] ** 2)

    def pooled(self, terms: list[Array]) -> list[Array]:
        total = np.sum([term.sum(axis=1, keepdims=True) for term in terms], axis=0)
        return [np.broadcast_to(total, term.shape) for term in terms]
