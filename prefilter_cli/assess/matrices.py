"""Least-squares colour correction matrices, from Gram matrices alone."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from prefilter_cli.assess.responses import JITTER, Responses, Subject
from prefilter_cli.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Fit:
    """One set's matrices behind one curve, and what their derivatives need."""

    subject: Subject
    responses: Responses
    matrices: Array  # (variants, lights, 3, channels): XYZ = M · RGB
    inverse: Array  # of the normal matrix, times each light's weight in it


class Matrices(ABC):
    """Fits M = T G Wᵀ (W G Wᵀ + K_n)⁻¹, each factor summed over the lights that share a matrix.

    T is the observer under the target light. Without noise this is least squares; with it, the
    LMMSE matrix of Vrhel 2020, Eq. 5.
    """

    serves_any_light = False  # or else a new light gets a matrix of its own

    @abstractmethod
    def weights(self, subject: Subject) -> Array:
        """Return how much each light's squared XYZ error counts."""

    @abstractmethod
    def pooled(self, terms: list[Array]) -> list[Array]:
        """Sum each set's terms, (variants, lights, ·, ·), over all that share their matrix."""

    def fit(self, subjects: Sequence[Subject], curve: Array) -> list[Fit]:
        captured = [subject.responses(curve) for subject in subjects]
        weights = [self.weights(subject)[:, None, None] for subject in subjects]
        normals, crosses = [], []
        for subject, responses, weight in zip(subjects, captured, weights, strict=True):
            normals.append(weight * _normal_matrix(responses))
            crosses.append(weight * (subject.observer_gram @ responses.sensors.swapaxes(-1, -2)))
        normals, crosses = self._summed(subjects, normals), self._summed(subjects, crosses)

        fits = []
        for index, subject in enumerate(subjects):
            inverse = np.linalg.inv(normals[index])
            matrices = crosses[index] @ inverse
            fits.append(Fit(subject, captured[index], matrices, weights[index] * inverse))
        return fits

    def pull_back(self, fits: Sequence[Fit], by_matrices: list[Array]) -> list[Array]:
        """Turn derivatives by the matrices into those by the sensors that they were fitted to."""
        by_sensors = []
        summed = self._summed([fit.subject for fit in fits], by_matrices)
        for fit, by_matrix in zip(fits, summed, strict=True):
            multiplier = by_matrix @ fit.inverse
            coupling = fit.matrices.swapaxes(-1, -2) @ multiplier
            by_sensors.append(
                multiplier.swapaxes(-1, -2) @ fit.subject.observer_gram
                - (coupling + coupling.swapaxes(-1, -2)) @ fit.responses.sensors_gram
                - fit.subject.by_variance(fit.responses, coupling.diagonal(axis1=-2, axis2=-1))
            )
        return by_sensors

    def _summed(self, subjects: Sequence[Subject], terms: list[Array]) -> list[Array]:
        places = subjects[0].capture.places
        if places > 1:
            frames = [term.reshape(-1, places, *term.shape[1:]).sum(axis=1) for term in terms]
            terms = [frame.repeat(places, axis=0) for frame in frames]
        return self.pooled(terms)


def _normal_matrix(responses: Responses) -> Array:
    normal = responses.sensors_gram @ responses.sensors.swapaxes(-1, -2)
    diagonal = np.einsum("...cc->...c", normal)  # a view
    diagonal *= 1 + JITTER
    diagonal += responses.variance
    return normal


class PerLight(Matrices):
    """A matrix for each light, as in all five papers."""

    def weights(self, subject: Subject) -> Array:
        return np.full(len(subject.white), subject.signals.weight)

    def pooled(self, terms: list[Array]) -> list[Array]:
        return terms


class Shared(Matrices):
    """One matrix, by least squares over all the lights, each scaled to a white of Y = 1."""

    serves_any_light = True

    def weights(self, subject: Subject) -> Array:
        return np.asarray(subject.signals.weight / subject.white[:, 1] ** 2)

    def pooled(self, terms: list[Array]) -> list[Array]:
        total = np.sum([term.sum(axis=1, keepdims=True) for term in terms], axis=0)
        return [np.broadcast_to(total, term.shape) for term in terms]
