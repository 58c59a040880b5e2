"""A filtered camera's matrix and white under one light."""

from dataclasses import replace

import numpy as np

from prefilter_cli.output.exports.camera import FilteredCamera
from prefilter_cli.output.exports.lights import Light, surfaces_of
from prefilter_cli.photos.correcting.transform import Transform
from prefilter_cli.profiles.colour_spaces import D50, bradford
from prefilter_cli.support.arrays import Array


def calibrate(camera: FilteredCamera, light: Light, *, as_designed: bool = True) -> Transform:
    """Fit the matrix as the result did. Unless `as_designed`, any target light is left out."""
    signals, spectrum = surfaces_of(camera), light.spectrum[None]
    target = signals.targets[:1] if as_designed and camera.target else spectrum
    lit = signals.lights if camera.study.leds else spectrum  # a mix takes the light's place
    (fit,) = camera.scene.looking_at(replace(signals, lights=lit, targets=target)).fit(camera.curve)
    white = fit.subject.white[0]
    sensors = fit.responses.sensors[0, 0] / white[1]
    return Transform(
        matrix=fit.matrices[0, 0],
        camera_white=sensors @ signals.white,
        white=white / white[1],
        signals=sensors @ signals.data_gram @ sensors.T,
        gains_known=camera.gains_known,
        light=light.name,
        target=camera.target if as_designed else "",
    )


def keeping_white(transform: Transform) -> Array:
    """Return the matrix with its rows scaled so that white comes out exactly."""
    gains = transform.white / (transform.matrix @ transform.camera_white)
    return np.asarray(gains[:, None] * transform.matrix)


def balanced_to_d50(transform: Transform, d50: Array = D50) -> Array:
    """Return the matrix that takes white-balanced RGB to XYZ, and (1, 1, 1) to `d50`."""
    return bradford(transform.white, d50) @ keeping_white(transform) * transform.camera_white
