"""The sections of a config for what can be bought: stock filters, and a lamp's mix."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from prefilter_cli.config.base import Section
from prefilter_cli.config.source import Location

Chromaticity = Annotated[float, Field(gt=0, lt=1)]


class Stock(Section):
    """The filters among which `pick` chooses."""

    folder: Location | None = Field(
        default=None, description="A folder of measured curves; a few synthetic ones if not set."
    )
    catalogue: Literal["lee"] | None = Field(
        default=None, description="Gels that can be bought, in place of folder."
    )
    max_stack: int = Field(default=3, ge=1, le=10, description="The most filters in a stack.")
    listed: int = Field(default=10, ge=1, le=100, description="How many of the best to list.")
    keep: Literal["best", "recommended"] = Field(
        default="best",
        description="The stack that the result is of. With best, the recommended one has a folder "
        "within it.",
    )
    extrapolate: bool = Field(
        default=False, description="Hold the ends of curves that fall well short of the grid."
    )


class Mix(Section):
    """Bounds on the light that `solve-light` mixes."""

    min_output: float = Field(
        default=0.0, ge=0, le=1, description="The least share of the lamp's full luminous output."
    )
    xy_tolerance: float | None = Field(
        default=None, ge=0, le=1, description="The most that x and y may each differ from xy."
    )
    xy: tuple[Chromaticity, Chromaticity] | None = Field(
        default=None, description="The chromaticity to keep near; the target light's if not set."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.xy and self.xy_tolerance is None:
            raise ValueError("xy has no effect alone.\nAdd xy_tolerance, such as 0.005.")
        return self


class Compare(Section):
    """What `compare` includes."""

    coating: bool = Field(default=False, description="Design a coating too, which is slow.")
    polynomial: bool = Field(
        default=True, description="Allow a root-polynomial; false if you can apply only a matrix."
    )
