"""The parts of a result that come from photos of a chart."""

from typing_extensions import TypedDict

from prefilter_cli.result.figures import Statistics


class PhotoFit(TypedDict):
    name: str
    illuminant: str
    patches: int
    misfit: float
    flare: float
    uneven: float
    noise: float


class Estimate(TypedDict):
    prior: str
    make: str
    model: str
    misfit: float
    uncertainty: float
    belongs: bool
    photos: list[PhotoFit]


class Verify(TypedDict):
    patches: int
    measured: Statistics
    predicted: Statistics
    flawless: Statistics
    agrees: bool
    finding: str
    reason: str
