"""Score a part that is not quite the design, or that is seen at an angle."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import colour_errors, pooled
from prefilter_cli.fabrication.coating import Stack
from prefilter_cli.result.summary import Angles, Span
from prefilter_cli.scoring.errors import as_scored
from prefilter_cli.study.coating import optics
from prefilter_cli.study.model import Study
from prefilter_cli.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Profile:
    """A design's matrices for each set, and the RGB of white that they were fitted for."""

    matrices: list[Array]  # (variants, lights, 3, channels)
    whites: list[Array]  # (variants, lights, channels)

    @classmethod
    def of(cls, scene: Scene, curve: Array) -> "Profile":
        return cls([fit.matrices for fit in scene.fit(curve)], _whites(scene, curve))

    def every(self, places: int) -> "Profile":
        """Return it for one place of each camera's frame. They all share it."""
        return Profile(
            [matrices[::places] for matrices in self.matrices],
            [whites[::places] for whites in self.whites],
        )

    def rebalanced(self, scene: Scene, curve: Array, *, once: bool = False) -> list[Array]:
        """Return the matrices after a white balance under each light, or `once` under the first."""
        seen = _whites(scene, curve)
        gains = [wanted / whites for wanted, whites in zip(self.whites, seen, strict=True)]
        if once:
            gains = [gains[0][:, :1]] * len(gains)
        return [
            matrices * gain[:, :, None] for matrices, gain in zip(self.matrices, gains, strict=True)
        ]


def part_error(
    scene: Scene, curve: Array, seed: int, matrices: Sequence[Array] | None = None
) -> float:
    """Return the mean ΔE*ab with these matrices, or else with those fitted to the part."""
    return float(pooled(colour_errors(scene, curve, seed=seed, matrices=matrices)).mean())


def _whites(scene: Scene, curve: Array) -> list[Array]:
    return [
        np.maximum(scene.capture.sensors(curve, signals.lights) @ signals.white, 1e-300)
        for signals in scene.sets
    ]


_STEP, _REACH, _PAST_FIELD, _STEEPEST = 2.5, 30.0, 10.0, 85.0  # degrees


def by_angle(study: Study, stack: Stack) -> Angles:
    """Return the mean ΔE*ab at each angle: with its own matrices, and with the design's."""
    nominal, field, seed = optics(study), study.config.coating.field, study.config.seed
    scene = as_scored(study, study.scene)
    profile = Profile.of(scene, stack.transmittance(nominal)).every(scene.capture.places)
    if field:  # one place at a time
        scene, nominal = scene.native(), replace(nominal, frame=None)
    steps = np.ceil(max(_REACH, field + _PAST_FIELD) / _STEP)
    near = nominal.angle + _STEP * np.arange(-steps, steps + 1)
    degrees = [float(angle) for angle in near if 0 <= angle <= _STEEPEST - nominal.cone]
    curves = [stack.transmittance(replace(nominal, angle=angle)) for angle in degrees]
    return {
        "degrees": degrees,
        "delta_e_76": [part_error(scene, curve, seed) for curve in curves],
        # At one place, a flat field is a white balance.
        "flat_fielded": [
            part_error(scene, curve, seed, profile.rebalanced(scene, curve)) for curve in curves
        ],
        "not_flat_fielded": [part_error(scene, curve, seed, profile.matrices) for curve in curves],
    }


def helpful(degrees: Sequence[float], errors: Sequence[float], bare: float) -> Span | None:
    """Return the angles round the best one at which the error is under the bare camera's."""
    best = int(np.argmin(errors))
    if errors[best] >= bare:
        return None

    def edge(step: int) -> float:
        inside = best
        while 0 <= (beyond := inside + step) < len(errors):
            if errors[beyond] >= bare:
                share = (bare - errors[inside]) / (errors[beyond] - errors[inside])
                return degrees[inside] + share * (degrees[beyond] - degrees[inside])
            inside = beyond
        return degrees[inside]

    return {"least": edge(-1), "most": edge(1)}
