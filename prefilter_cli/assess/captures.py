"""Ways to take a picture. Only these multiply camera, filter and light, or count the shots."""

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

    def illumination(self, curve: Array, lights: Array) -> Array:
        """Return the light that falls on the subject, for each of the scene's lights."""
        return lights

    def channels(self, curve: Array) -> Array:
        """Return the sensors under a flat light, as (variants, channels, wavelengths)."""
        return self.sensors(curve, np.ones((1, self.cameras.shape[-1])))[:, 0]

    def without_filter(self) -> "Capture":
        """Return as many shots, all bare: what costs nothing, and so what a design must beat."""
        return SHOTS[self.shots](self.cameras)


class OneShot(Capture):
    """One picture through the filter: the capture of all five papers."""

    def sensors(self, curve: Array, lights: Array) -> Array:
        return np.asarray(self.filtered(curve)[:, None] * lights[:, None])

    def pull_back(self, curve: Array, lights: Array, by_sensors: Array) -> Array:
        by_filtered = np.einsum("vlcn,ln->vcn", by_sensors, lights)
        return np.asarray(np.einsum("vcn,vcn->n", by_filtered, self.cameras))

    def filtered(self, curve: Array) -> Array:
        """Return the cameras' curves behind the filter, with no light."""
        return self.cameras * curve


class TwoShots(OneShot):
    """A still subject taken twice. Six channels: the bare R, G and B, then the filtered."""

    @property
    def shots(self) -> int:
        return 2

    def sensors(self, curve: Array, lights: Array) -> Array:
        bare, filtered = super().sensors(self.clear, lights), super().sensors(curve, lights)
        return np.concatenate([bare, filtered], axis=2)

    def pull_back(self, curve: Array, lights: Array, by_sensors: Array) -> Array:
        return super().pull_back(curve, lights, by_sensors[:, :, 3:])


class DesignedLight(OneShot):
    """The curve is a lamp's spectrum, and takes the place of the scene's light.

    Zhu and Finlayson, Optics Express 30, 2022.
    """

    def sensors(self, curve: Array, lights: Array) -> Array:
        return super().sensors(curve, np.ones_like(lights))

    def pull_back(self, curve: Array, lights: Array, by_sensors: Array) -> Array:
        return super().pull_back(curve, np.ones_like(lights), by_sensors)

    def unfiltered(self, lights: Array) -> Array:
        return super().sensors(self.clear, lights)

    def illumination(self, curve: Array, lights: Array) -> Array:
        return np.broadcast_to(curve, lights.shape)

    def transmittance(self, curve: Array) -> Array:
        return self.clear


_DARKEST = 1e-150  # of a channel's white, so that an opaque part divides by no zero


@dataclass(frozen=True, eq=False)
class AcrossFrame(Capture):
    """A whole picture through a coating in front of the lens, divided by a photo of a white sheet.

    The curve has a row for the frame's centre, and then one for each place of equal area.
    Flat-fielding gives the sheet, under each light, the RGB that it has at the centre.
    """

    count: int

    @property
    def places(self) -> int:
        return self.count

    @property
    def clear(self) -> Array:
        return np.ones((1 + self.count, self.cameras.shape[-1]))

    def transmittance(self, curve: Array) -> Array:
        return np.asarray(curve[0])

    def sensors(self, curve: Array, lights: Array) -> Array:
        filtered, whites = self._behind(curve, lights)
        sensors = filtered[:, 1:, None] * lights[:, None]
        sensors *= (whites[:, :1] / whites[:, 1:])[..., None]
        return np.asarray(sensors.reshape(-1, *sensors.shape[2:]))

    def pull_back(self, curve: Array, lights: Array, by_sensors: Array) -> Array:
        filtered, whites = self._behind(curve, lights)
        gains = whites[:, :1] / whites[:, 1:]
        by_lit = by_sensors.reshape(*gains.shape, -1) * lights[:, None]
        by_log_gains = gains * np.einsum("kplcn,kpcn->kplc", by_lit, filtered[:, 1:])
        by_logs = np.concatenate([by_log_gains.sum(axis=1, keepdims=True), -by_log_gains], axis=1)
        by_filtered = (by_logs / whites).swapaxes(-1, -2) @ lights
        by_filtered[:, 1:] += np.einsum("kplcn,kplc->kpcn", by_lit, gains)
        return np.asarray(np.einsum("kpcn,kcn->pn", by_filtered, self.cameras))

    def _behind(self, curve: Array, lights: Array) -> tuple[Array, Array]:
        """Return (cameras, rows, 3, wavelengths) behind the curve, and (…, lights, 3) of white."""
        filtered = self.cameras[:, None] * curve[:, None, :]
        return filtered, np.maximum(lights @ filtered.swapaxes(-1, -2), _DARKEST)


@dataclass(frozen=True, eq=False)
class AsMeasured(Capture):
    """A camera and a real part, as a photo through it shows them. The curve has no effect."""

    products: Array  # (variants, channels, wavelengths): three channels for each shot

    @property
    def shots(self) -> int:
        return int(self.products.shape[1]) // 3

    @property
    def variants(self) -> int:
        return len(self.products)

    def sensors(self, curve: Array, lights: Array) -> Array:
        return np.asarray(self.products[:, None] * lights[:, None])

    def pull_back(self, curve: Array, lights: Array, by_sensors: Array) -> Array:
        return np.zeros_like(curve)

    def unfiltered(self, lights: Array) -> Array:
        return self.without_filter().unfiltered(lights).repeat(self.variants, axis=0)


SHOTS: dict[int, type[OneShot]] = {1: OneShot, 2: TwoShots}
