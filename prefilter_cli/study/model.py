"""A config's data as arrays that are checked and ready: all that an experiment needs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from prefilter_cli.assess.captures import Capture
from prefilter_cli.assess.estimation import factors
from prefilter_cli.assess.estimation.priors import CameraError
from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.signals import SignalSet
from prefilter_cli.config.model import Config
from prefilter_cli.design.filters import Bounds
from prefilter_cli.result.summary import InputRecord
from prefilter_cli.spectra.curves import Spectra
from prefilter_cli.study.inputs import Curves
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Caution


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
    unique_model: str = ""  # as a DNG names it
    has_light: bool = False  # the curves are the camera's times a light that is not known

    def factor(self, grid: Array) -> Array | None:
        """Return the curves' uncertainty, as `assess.estimation.factors` has it."""
        if isinstance(self.error, CameraError):
            return self.error.factor(self.curves, grid)
        return self.error

    def draws(self, grid: Array, count: int, random: np.random.Generator) -> Array:
        """Return likely true curves, for a camera that has an error."""
        factor = self.factor(grid)
        assert factor is not None
        # An unknown light leaves wide ripples that no chart sees. Cut at zero, they would show.
        return factors.draws(self.curves, factor, count, random, -np.inf if self.has_light else 0)


@dataclass(frozen=True, eq=False)
class Study:
    """It is never changed, and needs no file any more, so it can be sent to another computer.

    A command that reads more has a subclass.
    """

    config: Config
    grid: Array
    cameras: tuple[Camera, ...]
    test_cameras: tuple[Camera, ...]  # scored, but not designed for
    test_radiances: tuple[Curves, ...]  # likewise
    scene: Scene
    test: Scene | None
    light_names: tuple[str, ...]  # through all the scene's sets
    surface_names: tuple[tuple[str, ...], ...]  # for each set
    reflective: SignalSet | None  # the first set whose surfaces can be put under another light
    rho: float | None  # of K_model, if that is used
    records: Mapping[str, InputRecord | list[InputRecord]]  # summary.json's `inputs`
    notes: tuple[str, ...]
    warnings: tuple[Caution, ...]
    target: str  # the light that XYZ is wanted under, if not each picture's own
    sole_light: str  # why no other light can be asked for, if none can
    needs_flat: bool  # its pictures must be divided by a photo of a white sheet
    # Only the design's errors are wanted: its result is never shown or saved.
    is_brief: bool = field(default=False, kw_only=True)

    def taken_by(self, capture: Capture) -> Self:
        """Return it with a capture that is known only once a command has run."""
        test = replace(self.test, capture=capture) if self.test else None
        return replace(self, scene=replace(self.scene, capture=capture), test=test)

    def linear(self) -> Self:
        """Return it as a curve is designed: with least-squares matrices."""
        return replace(self, scene=self.scene.linear())

    def lights_in_use(self) -> Curves | None:
        """Return the lights that its profile is for, if they are not simply the scene's."""
        return None

    def sheet(self) -> Array | None:
        """Return the raw RGB of the flat that its photos were evened by, if they were."""
        return None

    def names_of(self, signals: SignalSet) -> tuple[str, ...]:
        """Return the names of one set's lights."""
        earlier = self.scene.sets[: self.scene.sets.index(signals)]
        return self.light_names[sum(len(other.lights) for other in earlier) :][
            : len(signals.lights)
        ]

    @property
    def bounds(self) -> Bounds:
        limits = self.config.filter
        if limits.max_stops is None:
            return Bounds(limits.min, limits.max, limits.mean)
        channels = np.vstack([camera.curves for camera in self.cameras])
        weights = channels / channels.sum(axis=1, keepdims=True)
        return Bounds(limits.min, limits.max, limits.mean, 2**-limits.max_stops, weights)
