"""The sections of a config on how well a camera is known, and on photos of a chart."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from prefilter_cli.assess.estimation.priors import PUBLISHED
from prefilter_cli.config.base import Section
from prefilter_cli.config.source import Location, OneOrMore, Source, as_list, named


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


class PhotoSource(Section):
    """A list of photos of the chart. Each is a table of its patches, or the picture itself."""

    rgb: Location | tuple[tuple[float, float, float], ...] | None = Field(
        default=None,
        description="Linear raw values: a CSV or Argyll .ti3 file, or rows of R, G, B.",
    )
    image: Location | None = Field(default=None, description="A raw file or a linear TIFF.")
    corners: str | tuple[float, ...] | None = Field(
        default=None,
        description="With image: X,Y of the four corner patches, clockwise; found if not set.",
    )
    flat: Location | None = Field(
        default=None, description="With image: a photo of a white sheet, to even the light by."
    )
    illuminant: Source | None = Field(
        default=None,
        description="The light on the chart, or a hint such as 3000K; estimated if not set.",
    )
    reflectances: Source | None = Field(
        default=None, description="The chart in this photo, if it is not chart.reflectances."
    )
    filter: OneOrMore = Field(default=(), description="Any known filters in front of the lens.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.rgb is None) == (self.image is None):
            raise ValueError("a photo is either rgb or image.\nGive exactly one of the two.")
        if self.corners and not self.image:
            raise ValueError("corners belong to an image.\nRemove them.")
        if self.flat and not self.image:
            raise ValueError("a flat belongs to an image, not to a table of patches.\nRemove it.")
        return self


class Chart(Section):
    """The colour chart and its photos, for `calibrate`, `estimate` and `verify`."""

    reflectances: Source = Field(
        default=named("colorchecker")[0],
        description="A named chart, or a file of its spectra, Lab or XYZ. For calibrate, and where "
        "no light is named, the default is colorchecker-2014.",
    )
    layout: str | None = Field(
        default=None, description="ROWSxCOLUMNS, for a file whose patch names do not show it."
    )
    prior: Literal["population", "camera"] = Field(
        default="population",
        description="Start from the 52 rawtoaces cameras, or refine the config's camera.",
    )
    profile: Source | None = Field(
        default=None, description="For verify: a result, whose stored profile is scored as it is."
    )
    photos: Annotated[tuple[PhotoSource, ...], BeforeValidator(as_list), Field(max_length=50)] = ()
