"""A config's data as arrays that are checked and ready: all that an experiment needs."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.assess.estimation.observation import Observation
from prefilter_cli.assess.estimation.priors import CameraError
from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.signals import SignalSet
from prefilter_cli.config.model import Config
from prefilter_cli.design.filters import Bounds
from prefilter_cli.result.summary import InputRecord
from prefilter_cli.spectra.curves import Spectra
from prefilter_cli.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Camera:
    """One camera, behind the config's optics."""

    name: str
    record: InputRecord
    measured: Spectra  # over the whole range of its data
    curves: Array  # (3, wavelengths), on the grid
    make_and_model: tuple[str, str] | None  # where its source says
    has_equal_peaks: bool  # each channel was scaled by itself, so their true gains are lost
    error: CameraError | Array | None  # a model, an estimate's own factor, or none

    def factor(self, grid: Array) -> Array | None:
        """Return the curves' uncertainty, as `assess.estimation.factors` has it."""
        if isinstance(self.error, CameraError):
            return self.error.factor(self.curves, grid)
        return self.error


@dataclass(frozen=True, eq=False)
class Material:
    name: str
    n: Array
    k: Array


@dataclass(frozen=True, eq=False)
class StockFilter:
    name: str
    transmittance: Array
    notes: tuple[str, ...]  # what was inferred of its file


@dataclass(frozen=True, eq=False)
class Leds:
    names: tuple[str, ...]
    channels: Array  # (channels, wavelengths), at full drive
    is_usable: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class ChartPhoto:
    name: str
    patches: tuple[str, ...]
    photo: Observation  # lit by the light, behind the optics and the known filter
    light_name: str
    light: Array
    known_filter: Array
    make_and_model: tuple[str, str] | None  # where the picture says
    picture: bytes  # a PNG of where it was sampled, if it was


@dataclass(frozen=True, eq=False)
class Study:
    """It is never changed, and needs no file any more, so it can be sent to another computer."""

    config: Config
    grid: Array
    cameras: tuple[Camera, ...]
    test_cameras: tuple[Camera, ...]  # scored, but not designed for
    scene: Scene
    test: Scene | None
    light_names: tuple[str, ...]  # through all the scene's sets
    surface_names: tuple[tuple[str, ...], ...]  # for each set
    reflective: SignalSet | None  # the first set whose surfaces can be put under another light
    rho: float | None  # of K_model, if that is used
    records: Mapping[str, InputRecord | list[InputRecord]]  # summary.json's `inputs`
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    # What only some commands read.
    start: Array | None = None  # solver.start, if that is a file
    given: Array | None = None  # the filter to score
    materials: tuple[Material, ...] = ()  # a coating's films, then its substrate
    stock: tuple[StockFilter, ...] = ()
    photos: tuple[ChartPhoto, ...] = ()
    leds: Leds | None = None

    @property
    def bounds(self) -> Bounds:
        limits = self.config.filter
        if limits.max_stops is None:
            return Bounds(limits.min, limits.max, limits.mean)
        channels = np.vstack([camera.curves for camera in self.cameras])
        weights = channels / channels.sum(axis=1, keepdims=True)
        return Bounds(limits.min, limits.max, limits.mean, 2**-limits.max_stops, weights)
