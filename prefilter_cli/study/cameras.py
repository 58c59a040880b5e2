"""Read a config's camera."""

from prefilter_cli.config.model import Config
from prefilter_cli.study.inputs import Curves, Inputs, record_of
from prefilter_cli.study.model import Camera
from prefilter_cli.study.signals import independent
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError


def read_cameras(config: Config, inputs: Inputs) -> tuple[Camera, ...]:
    opened = inputs.open(config.camera, "camera")
    curves = inputs.resampled(opened, config.camera, "camera")
    values = checked_sensors(curves, inputs)
    return (Camera(record_of(opened), opened.spectra, values, opened.make_and_model),)


def checked_sensors(curves: Curves, inputs: Inputs) -> Array:
    if not independent(curves.values):
        raise InputError(
            f"{curves.label} has rank under 3 within {inputs.grid[0]:g}–{inputs.grid[-1]:g} nm: a "
            "channel is zero, or a copy or a mixture of the others.\nGive three independent curves."
        )
    return curves.values
