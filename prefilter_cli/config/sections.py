"""The sections of a config. Their descriptions become the reference and the JSON Schema."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import (
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from prefilter_cli.config.base import Section
from prefilter_cli.config.commands import COMMANDS
from prefilter_cli.config.source import SOURCE_KEYS, OneOrMore, Source, Sources, locate, named
from prefilter_cli.design.filters import BASES
from prefilter_cli.design.solve import Method
from prefilter_cli.spectra.catalogue import MAXIMUM_IGNORANCE
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.names import find, fold

Fraction = Annotated[float, Field(ge=0, le=1)]
STARTS = ("flat", "luther", "identity")
if TYPE_CHECKING:
    SweptCommand = str
else:
    SweptCommand = Literal[tuple(command.name for command in COMMANDS if command.can_be_swept)]


class Wavelengths(Section):
    """The grid on which everything is computed, in nm."""

    start: float = Field(default=400, ge=200, le=2000, description="The first wavelength.")
    stop: float = Field(default=700, ge=200, le=2000, description="The last wavelength.")
    step: float = Field(default=10, ge=0.01, description="The spacing.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        steps = (self.stop - self.start) / self.step
        span = f"{self.start:g}–{self.stop:g} nm by {self.step:g}"
        if not 3 <= steps < limits.GRID_WAVELENGTHS:
            raise ValueError(
                f"{span} must give from 4 to {limits.GRID_WAVELENGTHS:,} wavelengths.\n"
                "Change start, stop or step."
            )
        if abs(steps - round(steps)) > 1e-6:
            reached = self.start + int(steps) * self.step
            raise ValueError(
                f"{span} does not end on stop.\nSet stop to {reached:g}, or change step."
            )
        return self

    @property
    def grid(self) -> Array:
        count = round((self.stop - self.start) / self.step) + 1
        return np.round(np.linspace(self.start, self.stop, count), 9)


class Filter(Section):
    """The filter's model and bounds."""

    basis: Literal["free", "cosine", "hermite"] | Source = Field(
        default="free",
        description="One value a wavelength, or a smooth basis. It may also be a file with a "
        "column for each basis curve.",
    )
    size: int = Field(default=8, ge=1, description="The number of cosine or Hermite terms.")
    min: Fraction = Field(default=0.0, description="The least transmittance at any wavelength.")
    max: Fraction = Field(default=1.0, description="The greatest transmittance at any wavelength.")
    mean: Fraction = Field(default=0.0, description="The least mean transmittance.")
    max_stops: float | None = Field(
        default=None,
        ge=0,
        le=30,
        description="The most stops that any channel may lose, under a flat light.",
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        """Take what looks like a path for one. Anything else is a word, perhaps misspelt."""
        basis = data.get("basis") if isinstance(data, dict) else None
        is_path = isinstance(basis, str) and any(mark in basis for mark in "./\\")
        return {**data, "basis": {"file": basis}} if is_path else data

    @field_validator("basis", mode="before")
    @classmethod
    def _word_or_source(cls, value: Any, info: ValidationInfo) -> Any:
        is_word = isinstance(value, str)
        return value if is_word else Source.model_validate(value, context=info.context)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max < 1e-3:
            raise ValueError(f"a max of {self.max:g} lets no light through.\nRaise max.")
        for key, value in (("min", self.min), ("mean", self.mean)):
            if value > self.max:
                raise ValueError(
                    f"no filter has a {key} of {value:g} and a max of {self.max:g}.\n"
                    f"Lower {key} or raise max."
                )
        if self.max_stops is not None and 2**-self.max_stops > self.max + 1e-9:
            raise ValueError(
                f"a max of {self.max:g} alone costs more than {self.max_stops:g} stops.\n"
                "Raise max_stops or max."
            )
        return self


class Solver(Section):
    """How the objective is minimised."""

    method: Method = Field(
        default="auto", description="auto is gauss-newton for least squares, else bfgs."
    )
    start: float | Source = Field(
        default=named("flat")[0],
        description="flat, luther, a level, a filter file, or identity (ALS from M = I).",
    )
    iterations: int | None = Field(
        default=None, ge=1, description="The most steps: 50,000 for als and gradient, else 2,000."
    )
    tolerance: float | None = Field(
        default=None,
        ge=0,
        lt=1,
        description="Stop when a step promises less than this share of the value.",
    )
    keep: Literal["best", "last"] = Field(
        default="best",
        description="When solve-data's ALS stops early: the iterate of least ΔE, or the last.",
    )
    alpha: float = Field(
        default=0.0, ge=0, le=1e6, description="solve-vora's regulariser on the filter's norm."
    )
    qp: str = Field(default="quadprog", description="The QP back end, such as daqp.")

    @field_validator("start", mode="before")
    @classmethod
    def _start(cls, value: Any, info: ValidationInfo) -> float | Source:
        if isinstance(value, int | float):
            if not 0 < value <= 1:
                raise ValueError("a level must be above 0 and at most 1.\nWrite 0.4 for 40 %.")
            return float(value)
        if isinstance(value, str) and (word := find(value, STARTS)):
            return named(word)[0]
        return Source.model_validate(value, context=info.context)


class Signals(Section):
    """A list of further sets of colour signals. Each set has matrices of its own."""

    reflectances: Sources = Field(default=(), description="Surfaces, or maximum-ignorance.")
    illuminants: Sources = Field(default=named("E"), description="Their lights.")
    radiances: Sources = Field(
        default=(), description="Spectra of light, in place of surfaces and lights."
    )
    white: Source = Field(
        default=named("E")[0], description="The radiances' white, scaled to the brightest of them."
    )
    weight: float = Field(
        default=1.0, gt=0, le=1e12, description="How many times each signal counts."
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        is_short = isinstance(data, str) and fold(data) == fold(MAXIMUM_IGNORANCE)
        return {"reflectances": data} if is_short else data

    @model_validator(mode="after")
    def _check(self) -> Self:
        if bool(self.reflectances) == bool(self.radiances) or not self.illuminants:
            raise ValueError(
                "a set is either surfaces under lights or radiances.\n"
                "Give reflectances with illuminants, or radiances."
            )
        return self


class Test(Section):
    """Data that is scored but not designed on. Its matrices are fitted to the training surfaces."""

    holdout: float = Field(
        default=0.0,
        ge=0,
        lt=1,
        description="The share of the surfaces set aside; with none, of the first radiances.",
    )
    holdout_lights: float = Field(
        default=0.0, ge=0, lt=1, description="The share of the lights set aside."
    )
    folds: int | None = Field(
        default=None,
        ge=2,
        le=limits.FOLDS,
        description="Cross-validate over the surfaces: design again without each of so many parts.",
    )
    reflectances: Sources = Field(default=(), description="Separate test surfaces.")
    illuminants: Sources = Field(default=(), description="Separate test lights.")
    radiances: Sources = Field(
        default=(),
        description="Sets of light, such as displays, scored with the training set's correction.",
    )
    cameras: Sources = Field(
        default=(), description="Cameras to score the filter on, each with its own matrices."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.holdout and self.reflectances) or (self.holdout_lights and self.illuminants):
            raise ValueError("test data is either held out or separate.\nRemove one of the two.")
        if self.folds and (self.holdout or self.reflectances):
            raise ValueError(
                "folds tests on every surface in turn, so it takes no other test surfaces.\n"
                "Remove folds, or else holdout and reflectances."
            )
        return self


class Evaluate(Section):
    """What `evaluate` scores."""

    filter: OneOrMore = Field(
        default=(), description="A filter file, or several in a stack; none for the bare camera."
    )


class Noise(Section):
    """Sensor noise. solve-luther, solve-vora, sample and a one-shot solve-data leave it out."""

    snr_db: float | None = Field(
        default=None,
        ge=0,
        le=200,
        description="White noise: the bare camera's signal-to-noise ratio.",
    )
    electrons: float | None = Field(
        default=None,
        ge=1,
        le=1e15,
        description="Shot noise: the strongest channel's count for white, unfiltered.",
    )
    read_noise: float = Field(
        default=0.0, ge=0, le=1e9, description="With electrons: RMS read noise."
    )
    exposure: Literal["fixed", "matched"] = Field(
        default="fixed",
        description="As with no filter, or longer until white is as bright, as on a copy stand.",
    )
    correlation: Literal["data", "model"] = Field(
        default="data", description="Fit the matrices to Vrhel's K_data or K_model."
    )
    rho: float | None = Field(
        default=None, ge=0, lt=1, description="K_model's ρ; fitted if not set."
    )
    draws: int | None = Field(
        default=None,
        ge=1,
        description="Monte Carlo draws a signal; enough for 400,000 samples if not set.",
    )

    @classmethod
    def expand(cls, data: Any) -> Any:
        has_rho = isinstance(data, dict) and data.get("rho") is not None
        return {"correlation": "model", **data} if has_rho else data

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.snr_db is None) == (self.electrons is None) or (
            self.read_noise and not self.electrons
        ):
            raise ValueError(
                "it needs exactly one noise model.\nGive snr_db, or electrons with read_noise; "
                "clear the other with null."
            )
        return self


class Sampling(Section):
    """The many starts of `sample`."""

    count: int = Field(default=20_000, ge=1, le=limits.SEEDS, description="The number of seeds.")
    min_angle: float = Field(
        default=1.0, ge=0, le=90, description="The least angle between two, in degrees."
    )
    iterations: int = Field(default=10, ge=0, le=1000, description="ALS steps from each seed.")
    polish: int = Field(
        default=3, ge=1, le=1000, description="The leaders polished on the objective."
    )


class Sweep(Section):
    """One experiment over a grid of settings."""

    command: SweptCommand = Field(default="solve-data", description="The experiment at each point.")
    over: dict[str, list[Any]] = Field(
        default={"filter.min": [0.2, 0.4, 0.6, 0.8]},
        description="Dotted keys and their values. Every combination is a point.",
    )

    @field_validator("over", mode="before")
    @classmethod
    def _locate_files(cls, over: Any, info: ValidationInfo) -> Any:
        """Make paths absolute now: the points are built far from the config's folder."""

        def located(value: Any, key: str) -> Any:
            if isinstance(value, dict):
                return {inner: located(part, inner) for inner, part in value.items()}
            if isinstance(value, list):
                return [located(item, key) for item in value]
            is_path = str(key).rpartition(".")[2] in SOURCE_KEYS and isinstance(value, str)
            return locate(value, info) if is_path and not find(value, [*STARTS, *BASES]) else value

        if not isinstance(over, dict):
            return over
        lists = {
            key: values if isinstance(values, list) else [values] for key, values in over.items()
        }
        if not lists or not all(lists.values()):
            raise ValueError("it lists no values.\nWrite, say, {filter.min: [0.2, 0.4]}.")
        return located(lists, "over")
