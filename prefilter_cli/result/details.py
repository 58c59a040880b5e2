"""details.json: what the report draws besides the tables."""

from typing import NotRequired

from typing_extensions import TypedDict

from prefilter_cli.result.summary import Angles, Pair

Rows = list[list[float]]


class Sensitivities(TypedDict):
    camera: Rows
    observer: Rows
    native: Rows
    filtered: Rows


class Histogram(TypedDict):
    edges: list[float]
    native: list[float]
    filtered: list[float]


class Surface(TypedDict):
    name: str
    native: float
    filtered: float
    reflectance: list[float]


class Colours(TypedDict):
    true: Rows
    native: Rows
    filtered: Rows


class Swatches(TypedDict):
    light: NotRequired[str]  # D65 if absent
    names: list[str]
    relative_xyz: Colours
    delta_e_76: Pair[list[float]]


class Convergence(TypedDict):
    iteration: list[int]
    objective: list[float]


class NoiseCurve(TypedDict):
    snr_db: list[float]
    native: list[float]
    filtered: list[float]


class Details(TypedDict, total=False):
    sensitivities: Sensitivities
    histogram: Histogram
    worst: list[Surface]
    swatches: Swatches
    convergence: Convergence
    noise_curve: NoiseCurve
    other_curves: dict[str, list[float]]
    angles: Angles
    uncertainty: list[Rows]  # of an estimate: a factor, as in assess/estimation/factors.py
