"""A coating's error against the angle of incidence, and the angles at which it helps."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from prefilter_cli.fabrication.coating import Stack
from prefilter_cli.result.making import Angles, Span
from prefilter_cli.scoring.errors import as_scored
from prefilter_cli.scoring.parts import Profile, part_error
from prefilter_cli.study.coating import optics
from prefilter_cli.study.model import Study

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
