"""What a filter costs in light."""

from math import log2

import numpy as np

from prefilter_cli.assess.scene import Scene
from prefilter_cli.result.summary import Transmittance
from prefilter_cli.support.arrays import Array


def channel_stops(scene: Scene, transmittance: Array) -> Array:
    """Return what each channel loses under a flat light, as (cameras, 3)."""
    passed = scene.filtered(transmittance).sum(axis=-1) / scene.capture.cameras.sum(axis=-1)
    return np.asarray(np.abs(np.log2(np.maximum(passed, 1e-30))))


def light_lost(scene: Scene, transmittance: Array) -> Transmittance:
    """Return the papers' measures, and the most that each channel loses in any camera."""
    mean = float(transmittance.mean())
    return {
        "min": float(transmittance.min()),
        "mean": mean,
        "max": float(transmittance.max()),
        "exposure_factor": 1 / mean,
        "stops": abs(log2(mean)),
        "channel_stops": channel_stops(scene, transmittance).max(axis=0).tolist(),
    }
