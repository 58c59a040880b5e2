"""What is known of a camera's curves before any photo."""

from dataclasses import dataclass

import numpy as np

from prefilter_cli.assess.estimation import factors
from prefilter_cli.assess.estimation.camera_error import PUBLISHED, CameraError, visible_peaks
from prefilter_cli.assess.estimation.factors import for_each_channel, smooth_terms
from prefilter_cli.support.arrays import Array

# Dyes that no camera of the population has: each channel's own error, and its own shift.
_OTHER_DYES, _DYE_LENGTH, _DYE_SHIFT = 0.01, 30.0, 2.0  # of the channel's peak; nm; nm
_OTHER_LIGHTS = (0.8, 80.0), (0.25, 20.0)  # a fraction, over a length in nm: a tilt, and bands


@dataclass(frozen=True, eq=False)
class Prior:
    """A Gaussian over curves. Each channel's gain is left to the photos."""

    curves: Array  # (channels, wavelengths)
    factor: Array  # (terms, channels, wavelengths); see `factors`


def centred(curves: Array, grid: Array, error: CameraError = PUBLISHED) -> Prior:
    """Return the prior for a camera whose curves someone has measured."""
    return Prior(curves, error.factor(curves, grid))


def population(cameras: Array, grid: Array) -> Prior:
    """Return the prior for a camera like those of (cameras, channels, wavelengths)."""
    areas = cameras.sum(axis=2, keepdims=True)
    balance = np.exp(np.log(areas).mean(axis=0))
    shapes = cameras / areas * balance
    mean = shapes.mean(axis=0)
    terms = [
        (shapes - mean) / np.sqrt(max(len(cameras) - 1, 1)),
        PUBLISHED.factor(mean, grid),
        for_each_channel(smooth_terms(grid, _DYE_LENGTH), _OTHER_DYES * visible_peaks(mean, grid)),
        for_each_channel(np.ones((1, len(grid))), _DYE_SHIFT * factors.slope(mean, grid)),
    ]
    return Prior(mean, factors.compact(np.concatenate(terms)))


def under_any_light(prior: Prior, grid: Array) -> Prior:
    """Return the prior for the camera times the error of a light that was wrongly named."""
    gains = np.vstack([size * smooth_terms(grid, length) for size, length in _OTHER_LIGHTS])
    terms = np.concatenate([prior.factor, gains[:, None, :] * prior.curves])
    return Prior(prior.curves, factors.compact(terms))
