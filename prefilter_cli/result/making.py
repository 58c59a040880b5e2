"""The parts of a result that belong to coatings and tolerances."""

from typing import NotRequired

from typing_extensions import TypedDict

from prefilter_cli.result.figures import Statistics


class Span(TypedDict):
    least: float  # degrees of incidence
    most: float


class Helps(TypedDict):
    """Where the design's one matrix beats the bare camera. None if it does so nowhere."""

    flat_fielded: Span | None
    not_flat_fielded: Span | None


class Coating(TypedDict):
    layers: int
    total_thickness_nm: float
    substrate: str
    helps: NotRequired[Helps]


class Price(TypedDict):
    mean_delta_e: float
    stops: float


class Yield(TypedDict):
    refitted: float
    rebalanced: float
    as_designed: float


# `yield` is a keyword, so this one cannot be a class.
Tolerance = TypedDict(
    "Tolerance",
    {
        "trials": int,
        "nominal": float,
        "limit": float,
        "refitted": Statistics,
        "rebalanced": Statistics,
        "as_designed": Statistics,
        "yield": Yield,
    },
)


class SensitiveLayer(TypedDict):
    layer: int
    material: str
    thickness_nm: float
    delta_e_increase: float


class Angles(TypedDict):
    degrees: list[float]
    delta_e_76: list[float]  # with the matrices refitted at each angle
    flat_fielded: NotRequired[list[float]]  # with the design's matrices, as is the next
    not_flat_fielded: NotRequired[list[float]]
