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


class ChartPicture(TypedDict):
    """The patches that were used, of one photo."""

    photo: str
    names: list[str]
    cells: Rows  # row and column
    true: Rows  # XYZ / white, as is the next
    seen: Rows
    delta_e_76: list[float]
    shading: NotRequired[list[float]]


class Brought(TypedDict):
    """A config's source: named data, or with `text` a CSV."""

    file: str
    text: NotRequired[str]


class Photographed(TypedDict):
    """What goes with a camera that was estimated from photos, wherever it is used."""

    keys: dict[str, list[Brought]]  # of a config
    unique_model: NotRequired[str]
    has_light: bool  # the curves are the camera's times the light's
    warnings: list[list[str]]  # each a code and a message


class Details(TypedDict, total=False):
    sensitivities: Sensitivities
    histogram: Histogram
    worst: list[Surface]
    swatches: Swatches
    convergence: Convergence
    noise_curve: NoiseCurve
    other_curves: dict[str, list[float]]
    angles: Angles
    charts: list[ChartPicture]
    photographed: Photographed
    uncertainty: list[Rows]  # of an estimate: a factor, as in assess/estimation/factors.py
