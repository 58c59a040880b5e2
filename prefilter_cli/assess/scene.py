"""What a filter is designed for and scored on: the one model of how a picture is taken."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from math import ceil

import numpy as np

from prefilter_cli.assess.captures import Capture, OneShot
from prefilter_cli.assess.correction import CorrectionName, FitName
from prefilter_cli.assess.matrices import Fit, Matrices, PerLight
from prefilter_cli.assess.noise import Noise
from prefilter_cli.assess.responses import Subject
from prefilter_cli.assess.signals import SignalSet
from prefilter_cli.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Scene:
    """A capture, the observer that it should match, what both look at, and the correction."""

    capture: Capture
    observer: Array  # (3, wavelengths)
    sets: tuple[SignalSet, ...]
    matrices: Matrices = field(default_factory=PerLight)
    noise: Noise | None = None
    ridge: float = 0.0  # on the matrices, relative to the bare camera's mean square response
    is_matched: bool = False  # each shot is exposed until white is as bright as with no filter
    fitted_to: tuple[SignalSet, ...] = ()  # other sets, whose one matrix is to be scored on these
    correction: CorrectionName = "linear"  # what is scored; a curve is designed for the matrices
    fit_to: FitName = "xyz"  # what the correction is fitted to

    @cached_property
    def subjects(self) -> list[Subject]:
        return [
            Subject(signals, self.capture, self.observer, self.noise, self.ridge, self.is_matched)
            for signals in self.sets
        ]

    def fit(self, curve: Array) -> list[Fit]:
        """Return each set's sensors and matrices behind a curve."""
        fits = self.matrices.fit(self.subjects, curve)
        if not self.fitted_to:
            return fits
        matrix = replace(self, sets=self.fitted_to, fitted_to=()).fit(curve)[0].matrices[:, :1]
        return [replace(fit, matrices=np.broadcast_to(matrix, fit.matrices.shape)) for fit in fits]

    def pull_back(self, curve: Array, by_sensors: list[Array]) -> Array:
        """Turn each set's derivative by its sensors into one by the curve."""
        gradient = np.zeros_like(curve)
        for signals, slope in zip(self.sets, by_sensors, strict=True):
            gradient += self.capture.pull_back(curve, signals.lights, slope)
        return gradient

    @property
    def camera(self) -> Array:
        """The first camera's curves, (3, wavelengths)."""
        return np.asarray(self.capture.cameras[0])

    @property
    def is_as_published(self) -> bool:
        """Whether it has one camera, one shot and a matrix for each light, as ALS needs."""
        is_one_shot = type(self.capture) is OneShot and self.capture.variants == 1
        return is_one_shot and isinstance(self.matrices, PerLight) and not self.is_matched

    @property
    def samples(self) -> int:
        return sum(signals.samples for signals in self.sets)

    def native(self) -> "Scene":
        """Return the scene as it is taken without a design: one shot, under its own lights."""
        if type(self.capture) is OneShot:
            return self
        return replace(self, capture=OneShot(self.capture.cameras))

    def looking_at(self, signals: SignalSet) -> "Scene":
        """Return the scene in use on other signals. A matrix that serves any light is kept."""
        kept = (self.fitted_to or self.sets) if self.matrices.serves_any_light else ()
        return replace(self, sets=(signals,), fitted_to=kept)

    def linear(self) -> "Scene":
        """Return the scene as a curve is designed in it: with least-squares matrices."""
        return replace(self, correction="linear", fit_to="xyz")

    @property
    def is_linear(self) -> bool:
        return self.correction == "linear" and self.fit_to == "xyz"

    def seen_by(self, cameras: Array) -> "Scene":
        """Return the same capture with other cameras."""
        return replace(self, capture=replace(self.capture, cameras=cameras))

    def filtered(self, transmittance: Array) -> Array:
        """Return the cameras' curves behind a filter, as (cameras, 3, wavelengths)."""
        return OneShot(self.capture.cameras).filtered(transmittance)

    def ignorant(self) -> "Scene":
        """Return the capture and the observer alone, with every spectrum equally likely."""
        signals = SignalSet.maximum_ignorance(self.observer.shape[1])
        return Scene(self.capture, self.observer, (signals,))

    def thinned(self, samples: int) -> "Scene":
        """Return a cheaper stand-in, with at most about that many signals in each set."""
        return replace(self, sets=tuple(signals.thinned(samples) for signals in self.sets))

    def repeated(self, draws: int) -> "Scene":
        """Return the scene with every signal captured that many times."""
        if all(signals.draws == draws for signals in self.sets):
            return self
        return replace(self, sets=tuple(replace(signals, draws=draws) for signals in self.sets))

    def draws_for(self, samples: int) -> int:
        """Return how many draws of the noise make about that many noisy samples."""
        captured = self.samples * self.capture.variants
        return min(ceil(samples / captured), 1000) if self.noise else 1
