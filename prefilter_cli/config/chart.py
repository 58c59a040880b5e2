"""The sections of a config on how well a camera is known, and on photos of a chart."""

from pydantic import Field

from prefilter_cli.assess.estimation.camera_error import PUBLISHED
from prefilter_cli.config.base import Section


class CameraError(Section):
    """How far the camera may lie from its curves: `published`, `none`, or standard deviations.

    The defaults are `published`. An estimate brings its own uncertainty, unless this is changed.
    """

    gain: float = Field(
        default=PUBLISHED.gain, ge=0, le=0.5, description="Of a smooth gain, as a fraction."
    )
    ripple: float = Field(
        default=PUBLISHED.ripple, ge=0, le=0.5, description="Of a gain that changes every 10 nm."
    )
    shift: float = Field(
        default=PUBLISHED.shift, ge=0, le=30, description="Of the violet and red ends, in nm."
    )
