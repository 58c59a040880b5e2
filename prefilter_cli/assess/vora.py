"""The Vora-Value."""

import numpy as np

from prefilter_cli.support.arrays import Array


def orthonormal(curves: Array) -> Array:
    """Return orthonormal curves that span the same space."""
    return np.asarray(np.linalg.qr(curves.T)[0].T)


def vora_value(sensitivities: Array, observer: Array) -> float:
    """Return how nearly the sensors span the observer's space, from 0 to 1.

    Both are (curves, wavelengths). Finlayson and Zhu 2021, Eq. 17.
    """
    peaks = np.maximum(np.abs(sensitivities).max(axis=1, keepdims=True), 1e-300)
    _, strengths, directions = np.linalg.svd(sensitivities / peaks, full_matrices=False)
    spanned = directions[strengths > 1e-10 * strengths[0]]  # a repeated sensor adds nothing
    return float(np.sum((spanned @ orthonormal(observer).T) ** 2) / 3)
