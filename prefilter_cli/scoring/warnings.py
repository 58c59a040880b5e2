"""What deserves attention in a result."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from prefilter_cli.assess.estimation.estimate import ADVICE, Estimate
from prefilter_cli.assess.scene import Scene
from prefilter_cli.design.descent import StopReason
from prefilter_cli.design.solve import Solution
from prefilter_cli.result.summary import Summary
from prefilter_cli.study.model import ChartPhoto, Study
from prefilter_cli.study.signals import independent
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.names import some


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
FEW_SIGNALS = (
    "a set has too few signals to judge by: a matrix fits so few almost exactly, with or without "
    "a filter; add surfaces or radiances, such as training-190"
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
) -> list[str]:
    found = []
    if effort.stop == "iteration-limit":
        found.append(
            f"{effort.method} stopped after {effort.iterations} iterations without converging; "
            "raise solver.iterations to go on"
        )
    elif effort.stop == "stalled":
        found.append(
            f"{effort.method} stalled after {effort.iterations} iterations without converging; "
            "try another solver.method or solver.start, or a larger solver.tolerance"
        )
    if not independent(study.scene.filtered(transmittance)).all():
        found.append("the filter leaves fewer than three independent channels")
    if summary["objective"] is None or "few_signals" in summary:
        return found
    light = summary["transmittance"]
    if "light" in summary:
        return found
    if not summary["filter_helps"]:
        where = "at this noise level" if study.scene.noise else "here"
        bare = "two bare shots'" if "two_bare_shots" in summary else "the bare camera's"
        found.append(
            f"no filter is the better choice {where}: the best one found removes less than "
            f"{WORTHWHILE:.0%} of {bare} error"
        )
    elif "expected" in summary and summary["expected"]["mean"] > summary["expected"]["native_mean"]:
        found.append(
            "the camera's curves are too uncertain for this design: expect it to do worse than "
            "none; estimate them from a chart photo, or choose a smooth filter.basis"
        )
    elif light["mean"] < DARK:
        found.append(
            f"the filter passes only {light['mean']:.0%} of the light, and costs the camera's "
            f"channels {fmean(light['channel_stops']):.1f} stops; "
            "set filter.max_stops, or raise filter.min or filter.mean, for a brighter one"
        )
    elif fmean(light["channel_stops"]) > light["stops"] + _HIDDEN_STOPS:
        found.append(
            f"the camera's channels lose {fmean(light['channel_stops']):.1f} stops on average, "
            "more than the mean transmittance suggests: much of what passes is light that they "
            "barely see"
        )
    return found


def doubts(found: Estimate, photos: Sequence[ChartPhoto]) -> list[str]:
    """Return a warning for each sign that photo, chart and light do not belong together."""
    warnings = []
    for doubt in found.verdict.doubts:
        advice = ADVICE[doubt]
        if doubt == "patches":
            by_photo = zip(photos, found.verdict.bad_patches, strict=True)
            names = [f"{photo.patches[i]} in {photo.name}" for photo, bad in by_photo for i in bad]
            advice += f" They are {some(names, 6)}."
        warnings.append(f"the photo, chart and light may not belong together: {advice}")
    return warnings
