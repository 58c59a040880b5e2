"""The config that every command shares."""

from collections.abc import Callable, Iterator
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator
from pydantic.json_schema import SkipJsonSchema

from prefilter_cli.assess.correction import CorrectionName, FitName
from prefilter_cli.config.base import Section
from prefilter_cli.config.buying import Compare, Mix, Stock
from prefilter_cli.config.chart import CameraError, Chart
from prefilter_cli.config.making import Coating, Tolerance
from prefilter_cli.config.sections import (
    Evaluate,
    Filter,
    Noise,
    Sampling,
    Signals,
    Solver,
    Sweep,
    Test,
    Wavelengths,
)
from prefilter_cli.config.source import OneOrMore, Source, Sources, named
from prefilter_cli.design.objectives.choice import Goal, ObjectiveName
from prefilter_cli.design.objectives.own import OwnObjective
from prefilter_cli.support import limits


class Config(Section):
    """An experiment's data and settings. The defaults run on the embedded data."""

    camera: OneOrMore = Field(
        default=named("nikon-5100-npl"),
        description="The camera's R, G and B curves: one source, or three files of a channel each.",
    )
    cameras: Sources = Field(
        default=(),
        description="One filter for all of these, in place of camera. A name may hold a *.",
    )
    optics: Sources = Field(
        default=(),
        description="A lens, an IR-cut or any filter that is always in place, so in native too.",
    )
    camera_error: Literal["published", "none"] | CameraError = "published"
    reflectances: Sources = Field(
        default=named("training-190", "cie-2017-99"),
        description="The surfaces. A list joins several sets.",
    )
    illuminants: Sources = Field(
        default=named("D65", "D50", "A", "FL2", "FL11", "LED-B3"),
        description="The lights, likewise. as-photographed is the unnamed light of the photo that "
        "the camera came from.",
    )
    target_illuminant: Source | None = Field(
        default=None, description="Map every light to XYZ under this one."
    )
    observer: Source = Field(
        default=named("cie-1931")[0],
        description="cie-1931, cie-1964, cie-2015-2, cie-2015-10 or a file.",
    )
    signals: tuple[Signals, ...] = Field(default=(), description="Further sets of colour signals.")
    wavelengths: Wavelengths = Field(default_factory=Wavelengths)
    filter: Filter = Field(default_factory=Filter)
    objective: ObjectiveName | Literal["own"] = Field(
        default="delta-e-76",
        description="What is minimised, except by solve-luther and solve-vora. A result says own "
        "if it was a Python function.",
    )
    # The function that the Python API was given as `objective`. No file can hold it.
    function: SkipJsonSchema[Callable[..., Any] | None] = Field(default=None, exclude=True)
    matrices: Literal["per-light", "shared"] = Field(
        default="per-light", description="A matrix for each light, or one that serves them all."
    )
    shots: int = Field(
        default=1, ge=1, le=2, description="2 takes a still subject bare, then through the filter."
    )
    ridge: float = Field(
        default=0.0,
        ge=0,
        le=1,
        description="On the matrices, as a share of each channel's mean square.",
    )
    solver: Solver = Field(default_factory=Solver)
    correction: CorrectionName = Field(
        default="linear",
        description="The colour correction that is scored and stored. A filter is designed for the "
        "matrix.",
    )
    fit: Literal["xyz", "delta-e"] = Field(
        default="xyz",
        description="Fit the correction by least squares in XYZ, or to ΔE with white kept exact.",
    )
    test: Test = Field(default_factory=Test)
    evaluate: Evaluate = Field(default_factory=Evaluate)
    chart: Chart = Field(default_factory=Chart)
    noise: Noise | None = None
    sampling: Sampling = Field(default_factory=Sampling)
    coating: Coating = Field(default_factory=Coating)
    stock: Stock = Field(default_factory=Stock)
    leds: Source | None = Field(
        default=None, description="For solve-light: each channel of a lamp, at full drive."
    )
    mix: Mix = Field(default_factory=Mix)
    tolerance: Tolerance = Field(default_factory=Tolerance)
    compare: Compare = Field(default_factory=Compare)
    sweep: Sweep = Field(default_factory=Sweep)
    seed: int = Field(
        default=0, ge=0, lt=2**63, description="For everything that is drawn at random."
    )

    @field_validator("camera_error", mode="before")
    @classmethod
    def _word_or_section(cls, value: Any) -> Any:
        """Choose here, so that a fault in the section is not reported as a wrong word."""
        return value if isinstance(value, str) else CameraError.model_validate(value)

    @model_validator(mode="after")
    def _check(self) -> Self:
        count, shape = len(self.wavelengths.grid), self.filter
        least = 2 if shape.basis == "hermite" else 1
        if shape.basis in ("cosine", "hermite") and not least <= shape.size <= count:
            raise ValueError(
                f"filter.size is {shape.size}, which a {shape.basis} basis on {count} wavelengths "
                f"cannot have.\nSet it from {least} to {count}."
            )
        if len(self.camera) not in (1, 3):
            raise ValueError(
                f"camera is one source, or three files of a channel each, not {len(self.camera)}.\n"
                "For one filter that serves several cameras, list them under cameras."
            )
        if not self.illuminants or not (self.reflectances or self.signals):
            raise ValueError("there is nothing to look at.\nName reflectances and illuminants.")
        on_surfaces = self.test.model_dump(exclude={"cameras", "radiances"})
        if self.signals and self.signals[0].radiances:  # which can then be held out
            del on_surfaces["holdout"]
        if not self.reflectances and any(on_surfaces.values()):
            raise ValueError("test needs the main reflectances.\nName some, or remove test.")
        if len(list(_sources(self))) > limits.SOURCES:
            raise ValueError(f"it names over {limits.SOURCES:,} sources.\nJoin them into a file.")
        return self

    @property
    def effective_objective(self) -> Goal:
        """The objective, or XYZ least squares where the solver can minimise no other."""
        if self.objective == "own":
            return OwnObjective(self.function)
        needs_squares = self.solver.method in ("als", "gauss-newton")
        return "xyz" if needs_squares and self.objective.startswith("delta-e") else self.objective

    @property
    def fit_to(self) -> FitName:
        """What the correction is fitted to: ΔE00 if that is the objective."""
        if self.fit == "xyz":
            return "xyz"
        return "delta-e-2000" if self.objective == "delta-e-2000" else "delta-e-76"

    def attachments(self) -> dict[str, bytes]:
        """Return the sources that are only in memory, as the files that config.yaml names."""
        return {source.kept_name: source.content for source in _sources(self) if source.content}

    def dump(self) -> dict[str, Any]:
        """Return plain data that runs the same experiment."""
        data = self.model_dump(mode="json", exclude={"camera"} if self.cameras else None)
        return data | {"objective": str(self.effective_objective)}


def _sources(value: Any) -> Iterator[Source]:
    if isinstance(value, Source):
        yield value
    elif isinstance(value, Section | tuple):
        for inner in vars(value).values() if isinstance(value, Section) else value:
            yield from _sources(inner)
