"""A photo of a chart, and the flaws that a real one has."""

from dataclasses import dataclass

import numpy as np

from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError

FEWEST_PATCHES = 12  # with fewer, a photo's flaws cannot be told from the camera's curves


@dataclass(frozen=True, eq=False)
class Observation:
    """The patches of one photo, and what lit them."""

    rgb: Array  # (patches, channels): linear, at any scale
    reflectances: Array  # (patches, wavelengths)
    illumination: Array  # (wavelengths,): the light, times any known filter and optics
    positions: Array | None = None  # (patches, 2), in any unit; lets the light vary smoothly

    @property
    def signals(self) -> Array:
        return self.reflectances * self.illumination

    def light_terms(self) -> Array:
        """Return (patches, terms): a quadratic over the chart, each term with an RMS of 1."""
        if self.positions is None:
            return np.zeros((len(self.rgb), 0))
        centred = self.positions - self.positions.mean(axis=0)
        x, y = centred.T / max(np.abs(centred).max(), 1e-300)
        terms = np.column_stack([x, y, x * x, x * y, y * y])
        terms -= terms.mean(axis=0)
        return np.asarray(terms / np.maximum(terms.std(axis=0), 1e-6))

    def check(self, curves: Array, label: str) -> None:
        """Raise InputError unless a camera like `curves` can be fitted to this photo."""
        patches, channels = len(self.reflectances), len(curves)
        if self.rgb.shape != (patches, channels):
            raise InputError(
                f"{label} has {' × '.join(map(str, self.rgb.shape))} values, where its chart has "
                f"{patches} patches and the camera {channels} channels.\nCheck the chart's name."
            )
        if patches < FEWEST_PATCHES:
            raise InputError(
                f"{label} has only {patches} patches.\nUse a chart of {FEWEST_PATCHES} or more."
            )
        if not np.isfinite(self.rgb).all() or self.rgb.sum(axis=0).min() <= 0:
            raise InputError(
                f"{label} has a channel that is empty, or a value that is not a number.\n"
                "Give linear values from a photo that shows every channel."
            )
        if (self.signals @ curves.T).sum(axis=0).min() <= 0:
            raise InputError(
                f"{label} has a light or filter that leaves one of the camera's channels dark.\n"
                "Use a light that covers the visible range."
            )


@dataclass(frozen=True, eq=False)
class Flaws:
    """What a fit puts down to one photo rather than to the camera."""

    exposure: float  # rgb ≈ exposure × signals @ curves.T
    tint: Array  # (channels,): gains on that, where the photos differ in balance
    light: Array  # (patches,): the smooth part of uneven light, about 1
    flare: Array  # (channels,): an offset, as a fraction of the channel's white
    patch_gain: float  # the standard deviation of each patch's own gain
    noise: float  # of each value, as a fraction of it
    noise_floor: float  # of each value, as a fraction of the strongest channel's white

    @property
    def uneven(self) -> float:
        """The RMS of uneven light, smooth or not, as a fraction."""
        return float(np.hypot(self.light.std(), self.patch_gain))

    def imitate(self, photo: Observation, cameras: Array, random: np.random.Generator) -> Array:
        """Return (draws, patches, channels): the photo, as each of `cameras` would take it."""
        white = (cameras @ photo.illumination)[:, None, :]
        rgb = photo.signals @ cameras.swapaxes(1, 2) * self.light[:, None]
        rgb *= 1 + self.patch_gain * random.standard_normal((*rgb.shape[:2], 1))
        spread = np.hypot(self.noise * rgb, self.noise_floor * white.max(axis=2, keepdims=True))
        return np.asarray(rgb + self.flare * white + spread * random.standard_normal(rgb.shape))
