"""What every capture states."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from prefilter_cli.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Capture(ABC):
    """Turns the designed curve into sensors, (variants, lights, channels, wavelengths).

    A variant is one camera, or one place in its frame. All variants count alike.
    """

    cameras: Array  # (cameras, 3, wavelengths), behind any fixed optics

    @abstractmethod
    def sensors(self, curve: Array, lights: Array) -> Array:
        """Return what each channel makes of a surface's reflectance, under each light."""

    @abstractmethod
    def pull_back(self, curve: Array, lights: Array, by_sensors: Array) -> Array:
        """Turn a derivative by the sensors into one by the curve."""

    @property
    def shots(self) -> int:
        """How many exposures there are. They share the channels out equally."""
        return 1

    @property
    def places(self) -> int:
        """How many variants in a row belong to one camera's frame, and so share its matrices."""
        return 1

    @property
    def variants(self) -> int:
        return len(self.cameras) * self.places

    @property
    def clear(self) -> Array:
        """The curve that is no filter at all."""
        return np.ones(self.cameras.shape[-1])

    def transmittance(self, curve: Array) -> Array:
        """Return the filter that the curve stands for, as a spectrophotometer would measure it."""
        return curve

    def unfiltered(self, lights: Array) -> Array:
        """Return the sensors by which the exposure and the noise are set."""
        return self.sensors(self.clear, lights)
