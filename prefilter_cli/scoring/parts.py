"""Score a part that is not quite the design, or that is seen at an angle."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from prefilter_cli.assess.correction import Correction
from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import colour_errors, corrections, pooled
from prefilter_cli.fabrication.coating import Stack
from prefilter_cli.result.summary import Angles, Span
from prefilter_cli.scoring.errors import as_scored
from prefilter_cli.study.coating import CoatingStudy, optics
from prefilter_cli.support.arrays import Array


def rebalanced(
    designed: Sequence[Correction], scene: Scene, curve: Array, *, once: bool = False
) -> list[Correction]:
    """Return a design's corrections after a white balance under each light, or `once`."""
    seen = [
        np.maximum(scene.capture.sensors(curve, signals.lights) @ signals.white, 1e-300)
        for signals in scene.sets
    ]
    if once:  # under the first light
        gains = (seen[0] / designed[0].camera_white)[:, :1]
        seen = [correction.camera_white * gains for correction in designed]
    return [correction.rebalanced(white) for correction, white in zip(designed, seen, strict=True)]


def part_error(
    scene: Scene, curve: Array, seed: int, given: Sequence[Correction] | None = None
) -> float:
    """Return the mean ΔE*ab with these corrections, or else with those fitted to the part."""
    return float(pooled(colour_errors(scene, curve, seed=seed, given=given)).mean())


_STEP, _REACH, _PAST_FIELD, _STEEPEST = 2.5, 30.0, 10.0, 85.0  # degrees


def by_angle(study: CoatingStudy, stack: Stack) -> Angles:
    """Return the mean ΔE*ab at each angle: with its own matrices, and with the design's."""
    nominal, field, seed = optics(study), study.config.coating.field, study.config.seed
    scene = as_scored(study, study.scene)
    centre = slice(None, None, scene.capture.places)  # all of a frame's places share one correction
    designed = [found[centre] for found in corrections(scene, stack.transmittance(nominal))]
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
            part_error(scene, curve, seed, rebalanced(designed, scene, curve)) for curve in curves
        ],
        "not_flat_fielded": [part_error(scene, curve, seed, designed) for curve in curves],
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
