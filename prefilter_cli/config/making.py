"""The sections of a config for filters that are made to order."""

from typing import Self

from pydantic import Field, model_validator

from prefilter_cli.config.base import Section
from prefilter_cli.config.source import Source, Sources, named


class Robust(Section):
    """Errors that the coating is designed to bear."""

    thickness_error: float = Field(
        default=0.0,
        ge=0,
        le=50,
        description="The standard deviation of each layer's thickness, in nm.",
    )
    cone: float = Field(
        default=0.0,
        ge=0,
        le=45,
        description="It should serve cones up to this half-angle, in degrees.",
    )


class Coating(Section):
    """The thin-film stack of `solve-coating`."""

    materials: Sources = Field(
        default=named("Ta2O5", "SiO2"),
        description="The films: built-in names, or files of n and k.",
    )
    substrate: Source = Field(
        default=named("N-BK7")[0], description="A built-in name or a file of n."
    )
    max_layers: int = Field(default=20, ge=1, le=100, description="The most layers.")
    min_thickness: float = Field(
        default=10.0, ge=0.1, le=1000, description="The thinnest layer, in nm."
    )
    max_total_thickness: float = Field(
        default=5000.0, gt=0, le=100_000, description="The most that the layers add up to, in nm."
    )
    angle: float = Field(
        default=0.0, ge=0, le=80, description="The angle of incidence, in degrees."
    )
    cone: float = Field(
        default=0.0,
        ge=0,
        le=45,
        description="Behind the lens: the half-angle of its cone of light, in degrees.",
    )
    field: float = Field(
        default=0.0,
        ge=0,
        le=45,
        description="In front of the lens: the half-angle of the picture, in degrees.",
    )
    back_face: bool = Field(default=True, description="Count the loss at the uncoated back face.")
    starts: int = Field(
        default=96,
        ge=1,
        le=100_000,
        description="Ten times as many stacks are tried at each number of layers.",
    )
    robust: Robust = Field(default_factory=Robust)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.materials) < 2:
            raise ValueError("a stack needs two materials or more.\nTry [Ta2O5, SiO2].")
        if self.min_thickness > self.max_total_thickness:
            raise ValueError(
                "not one layer of min_thickness fits in max_total_thickness.\nChange one of them."
            )
        if self.field and (self.cone or self.robust.cone):
            raise ValueError(
                "field is for a coating in front of the lens, and a cone for one behind it.\n"
                "Remove field, or else cone and robust.cone."
            )
        if self.field and self.angle:
            raise ValueError(
                "field is for a coating that is square to the lens's axis.\n"
                "Remove angle; tolerance.angle shows what a slight tilt costs."
            )
        if self.angle + max(self.cone, self.robust.cone) > 85:
            raise ValueError("angle and cone reach past 85°.\nLower one of them.")
        return self


class Tolerance(Section):
    """The errors that `tolerance` draws. Each is a standard deviation unless it says otherwise."""

    trials: int = Field(default=200, ge=2, le=100_000, description="The number of simulated parts.")
    thickness_error: float = Field(default=1.0, ge=0, le=50, description="Of each layer, in nm.")
    index_error: float = Field(
        default=0.005, ge=0, le=0.1, description="Of each film material's index."
    )
    angle: float = Field(
        default=5.0,
        ge=0,
        le=45,
        description="The most that a coating is tilted further, in degrees.",
    )
    cone: float | None = Field(
        default=None, ge=0, le=45, description="The lens's half-angle in use, if not the design's."
    )
    shift: float = Field(
        default=1.0, ge=0, le=50, description="Of the whole curve's wavelength, in nm."
    )
    transmittance_error: float = Field(
        default=0.005, ge=0, le=0.5, description="Of a smooth ripple added to the transmittance."
    )
    camera_error: bool = Field(
        default=False,
        description="Give every figure, not only a second yield, on other likely cameras.",
    )
    seed: int | None = Field(
        default=None, ge=0, lt=2**63, description="For the parts alone; the config's if not set."
    )
    limit: float | None = Field(
        default=None,
        gt=0,
        description="The mean ΔE*ab that a good part meets; 1.25 × a perfect part's if not set.",
    )
    measured: Source | None = Field(
        default=None, description="A real part's transmittance, to be accepted or rejected."
    )
