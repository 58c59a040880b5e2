"""What is known of a camera's curves before any photo."""

from dataclasses import dataclass, replace

import numpy as np

from prefilter_cli.assess.estimation import factors
from prefilter_cli.assess.estimation.factors import for_each_channel, smooth_terms
from prefilter_cli.support.arrays import Array

# The model's form, read from the laboratory pairs; see docs/estimating-curves.md.
_GAIN_LENGTH, _RIPPLE_LENGTH, _CUT_OFF_LENGTH = 40.0, 5.0, 12.0  # nm
_STRAY_LIGHT = 0.04  # of a channel's peak, for each unit of gain
_CUT_OFFS = (420.0, 450.0, 640.0, 670.0), (1.0, 0.0, 0.0, 1.0)  # where the curves' ends move
_WHOLE_SHIFT = 0.1  # the share of `shift` by which the curves move as a whole


@dataclass(frozen=True)
class CameraError:
    """Standard deviations of the difference between a camera and its listed curves."""

    gain: float  # a fraction, smooth in wavelength: once shared, and once more in each channel
    ripple: float  # a fraction, shared by the channels and unrelated from one 10 nm to the next
    shift: float  # nm, of the violet and red ends, which a lens or a cut filter sets

    def factor(self, curves: Array, grid: Array) -> Array:
        """Return the error of (channels, wavelengths) as a factor; see `factors`."""
        smooth = self.gain * smooth_terms(grid, _GAIN_LENGTH)
        ripple = self.ripple * smooth_terms(grid, _RIPPLE_LENGTH)
        ends = np.interp(grid, *_CUT_OFFS) * smooth_terms(grid, _CUT_OFF_LENGTH)
        shifts = self.shift * np.vstack([ends, np.full(len(grid), _WHOLE_SHIFT)])
        terms = [
            np.vstack([smooth, ripple])[:, None, :] * curves,
            shifts[:, None, :] * factors.slope(curves, grid),
            for_each_channel(smooth, curves),
            for_each_channel(smooth, _STRAY_LIGHT * visible_peaks(curves, grid)),
        ]
        return factors.compact(np.concatenate(terms))


def visible_peaks(curves: Array, grid: Array) -> Array:
    """Return each channel's peak, held over 400–700 nm: the scale of an added error.

    The measurements end there, and an error added across the infrared would swamp the rest.
    """
    visible = np.interp(grid, (390, 400, 700, 710), (0, 1, 1, 0))
    return np.asarray(curves.max(axis=1, keepdims=True) * visible)


# What scripts/fit_camera_error.py prints.
PUBLISHED = CameraError(gain=0.07, ripple=0.038, shift=4.2)


# Dyes that no camera of the population has: each channel's own error, and its own shift.
_OTHER_DYES, _DYE_LENGTH, _DYE_SHIFT = 0.01, 30.0, 2.0  # of the channel's peak; nm; nm
_OTHER_LIGHTS = (0.8, 80.0), (0.25, 20.0)  # a fraction, over a length in nm: a tilt, and bands


@dataclass(frozen=True, eq=False)
class Prior:
    """A Gaussian over curves. Each channel's gain is left to the photos."""

    curves: Array  # (channels, wavelengths)
    factor: Array  # (terms, channels, wavelengths); see `factors`
    has_light: bool = False  # the curves are those of the camera times a light that is not known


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


def under_one_of(lights: Array, cameras: Array, grid: Array) -> Prior:
    """Return the prior for camera × light, with the light like those of (lights, wavelengths)."""
    products = cameras[:, None] * lights[:, None]
    return replace(population(products.reshape(-1, *cameras.shape[1:]), grid), has_light=True)


def under_any_light(prior: Prior, grid: Array) -> Prior:
    """Return the prior for the camera times the error of a light that was wrongly named."""
    gains = np.vstack([size * smooth_terms(grid, length) for size, length in _OTHER_LIGHTS])
    terms = np.concatenate([prior.factor, gains[:, None, :] * prior.curves])
    return Prior(prior.curves, factors.compact(terms))
