"""Score one design on each of several cameras."""

from dataclasses import replace

import numpy as np

from prefilter_cli.result.summary import CameraScores
from prefilter_cli.scoring.errors import Samples, Trial
from prefilter_cli.scoring.light import channel_stops
from prefilter_cli.study.model import Camera, Study
from prefilter_cli.support.arrays import Array


def by_camera(study: Study, trial: Trial, samples: Samples) -> list[CameraScores]:
    """Return a line for each camera that the design is for, then for each test camera."""
    lines = _lines(study.cameras, trial, samples, is_test=False)
    if study.test_cameras:
        curves = np.array([camera.curves for camera in study.test_cameras])
        unseen = replace(trial, scene=trial.scene.seen_by(curves))
        lines += _lines(study.test_cameras, unseen, unseen.samples(study), is_test=True)
    return lines


def _lines(
    cameras: tuple[Camera, ...], trial: Trial, samples: Samples, *, is_test: bool
) -> list[CameraScores]:
    def means(sets: list[Array]) -> Array:
        """Return them as (formulae, cameras)."""
        flat = [errors.reshape(len(errors), len(cameras), -1) for errors in sets]
        return np.asarray(np.concatenate(flat, axis=-1).mean(axis=-1))

    native, filtered = means(samples["native"]), means(samples["filtered"])
    stops = channel_stops(trial.scene, trial.transmittance).mean(axis=1)
    return [
        {
            "camera": camera.name,
            "test": is_test,
            "native_mean": float(native[0, i]),
            "filtered_mean": float(filtered[0, i]),
            "native_mean_2000": float(native[1, i]),
            "filtered_mean_2000": float(filtered[1, i]),
            "channel_stops": float(stops[i]),
        }
        for i, camera in enumerate(cameras)
    ]
