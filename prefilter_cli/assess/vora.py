"""The Vora-Value."""

import numpy as np

from prefilter_cli.support.arrays import Array


def orthonormal(curves: Array) -> Array:
    """Return orthonormal curves, (3, wavelengths), that span the same space."""
    return np.asarray(np.linalg.qr(curves.T)[0].T)


def vora_value(sensitivities: Array, observer: Array) -> float:
    """Return how nearly two sensor sets span one space, from 0 to 1.

    Both are (3, wavelengths). Finlayson and Zhu 2021, Eq. 17.
    """
    return float(np.sum((orthonormal(sensitivities) @ orthonormal(observer).T) ** 2) / 3)
