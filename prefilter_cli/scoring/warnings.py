"""What deserves attention in a result."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from prefilter_cli.assess.captures import DesignedLight
from prefilter_cli.assess.scene import Scene
from prefilter_cli.design.descent import StopReason
from prefilter_cli.design.solve import Solution
from prefilter_cli.result.summary import Summary
from prefilter_cli.study.model import Study
from prefilter_cli.study.signals import independent
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Caution, Code


@dataclass(frozen=True)
class Effort:
    """By default the curve was given, and took none."""

    method: str = "none"
    seconds: float = 0.0
    history: tuple[float, ...] = ()  # a solver's objective, at the start and after each step
    stop: StopReason = "converged"

    @classmethod
    def of(cls, solution: Solution, seconds: float) -> "Effort":
        return cls(solution.method, seconds, solution.history, solution.stop)

    @property
    def iterations(self) -> int:
        return max(len(self.history) - 1, 0)


WORTHWHILE = 0.02  # the share of the error that a filter must remove to be worth having
DARK = 0.25  # mean transmittance
_FEW_SURFACES = 100  # five for each of the 19 terms of the largest correction
FEW_SIGNALS = Caution(
    Code.FEW_SIGNALS,
    "a set has too few signals to judge by: a matrix fits so few almost exactly, with or without "
    "a filter; add surfaces or radiances, such as training-190",
)
_HIDDEN_STOPS = 0.4
_SIGNALS_A_CHANNEL = 4


def thin_sets(scene: Scene) -> list[bool]:
    """Return whether each set's matrices are fitted to hardly more signals than they have terms."""
    enough = _SIGNALS_A_CHANNEL * scene.subjects[0].unfiltered.shape[2]
    counts = [_distinct(signals.training) for signals in scene.sets]
    if scene.matrices.serves_any_light:
        total = sum(n * len(signals.lights) for n, signals in zip(counts, scene.sets, strict=True))
        counts = [total] * len(counts)
    return [count < enough for count in counts]


def _distinct(surfaces: Array) -> int:
    """Count the different spectra, where there are few. A brighter copy is no different."""
    if len(surfaces) > 1_000:
        return len(surfaces)
    shapes = surfaces / np.maximum(surfaces.max(axis=1, keepdims=True), 1e-300)
    return len({shape.tobytes() for shape in shapes.round(6)})


def design_warnings(
    study: Study, transmittance: Array, effort: Effort, summary: Summary
) -> Iterator[Caution]:
    correction = study.scene.correction
    surfaces = min(len(signals.training) for signals in study.scene.sets)
    is_tested = study.test or study.config.test.folds
    if correction != "linear" and surfaces < _FEW_SURFACES and not is_tested:
        yield Caution(
            Code.FEW_SURFACES,
            f"{correction} is fitted to the {surfaces} surfaces that score it, so its "
            "errors are too low; add surfaces, or set test.reflectances",
        )
    if effort.stop == "iteration-limit":
        yield Caution(
            Code.NOT_CONVERGED,
            f"{effort.method} stopped after {effort.iterations} iterations without converging; "
            "raise solver.iterations to go on",
        )
    elif effort.stop == "stalled":
        yield Caution(
            Code.NOT_CONVERGED,
            f"{effort.method} stalled after {effort.iterations} iterations without converging; "
            "try another solver.method or solver.start, or a larger solver.tolerance",
        )
    if not independent(study.scene.filtered(transmittance)).all():
        yield Caution(Code.LOST_CHANNEL, "the filter leaves fewer than three independent channels")
    is_lamp = isinstance(study.scene.capture, DesignedLight)
    if summary["objective"] is None or "few_signals" in summary or is_lamp:
        return
    light = summary["transmittance"]
    if not summary["filter_helps"]:
        where = "at this noise level" if study.scene.noise else "here"
        bare = "two bare shots'" if "two_bare_shots" in summary else "the bare camera's"
        yield Caution(
            Code.NO_GAIN,
            f"no filter is the better choice {where}: the best one found removes less than "
            f"{WORTHWHILE:.0%} of {bare} error",
        )
    elif "expected" in summary and summary["expected"]["mean"] > summary["expected"]["native_mean"]:
        yield Caution(
            Code.UNCERTAIN_CAMERA,
            "the camera's curves are too uncertain for this design: expect it to do worse than "
            "none; estimate them from a chart photo, or choose a smooth filter.basis",
        )
    elif light["mean"] < DARK:
        yield Caution(
            Code.DARK,
            f"the filter passes only {light['mean']:.0%} of the light, and costs the camera's "
            f"channels {fmean(light['channel_stops']):.1f} stops; "
            "set filter.max_stops, or raise filter.min or filter.mean, for a brighter one",
        )
    elif fmean(light["channel_stops"]) > light["stops"] + _HIDDEN_STOPS:
        yield Caution(
            Code.HIDDEN_STOPS,
            f"the camera's channels lose {fmean(light['channel_stops']):.1f} stops on average, "
            "more than the mean transmittance suggests: much of what passes is light that they "
            "barely see",
        )
