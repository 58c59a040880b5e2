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
    return float(np.sum((orthonormal(sensitivities) @ orthonormal(observer).T) ** 2) / 3)
