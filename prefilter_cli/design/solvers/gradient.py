"""Projected gradient descent: Algorithm 1 of Zhu and Finlayson 2020, within bounds."""

from collections import deque

import numpy as np

from prefilter_cli.support.arrays import Array

_FIRST_STEP = 0.1  # of the parameters' size


def first_stiffness(parameters: Array, gradient: Array) -> float:
    """Return the curvature under which a gradient step has a modest length."""
    size = max(float(np.linalg.norm(parameters)), 1e-6)
    return max(float(np.linalg.norm(gradient)), 1e-30) / (_FIRST_STEP * size)


class Gradient:
    """Steps straight downhill. The line search starts from a Barzilai-Borwein length."""

    def __init__(self) -> None:
        self._stiffness: float | None = None
        self._recent: deque[float] = deque(maxlen=9)

    def curvature(self, parameters: Array, gradient: Array) -> Array:
        self._stiffness = self._stiffness or first_stiffness(parameters, gradient)
        return self._stiffness * np.eye(len(parameters))

    def learn(self, step: Array, gradient_change: Array, shortened: bool) -> None:
        bend = float(step @ gradient_change)
        if bend <= 0:
            self._stiffness = None
            return
        # Long steps alone zigzag for ever on a free filter. Short ones, where the two
        # estimates disagree, damp the stiff directions first.
        moved = gradient_change[np.abs(step) > 1e-14]
        soft, stiff = bend / float(step @ step), float(moved @ moved) / bend
        self._recent.append(stiff)
        self._stiffness = max(self._recent) if soft < 0.8 * stiff else soft
