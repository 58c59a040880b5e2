"""summary.json, field by field. docs/results.md says what each means."""

from collections.abc import Callable
from typing import Generic, Literal, NotRequired, TypeVar

from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12

from prefilter_cli.assess.correction import CorrectionName

Figure = TypeVar("Figure")
Given = TypeVar("Given")
Side = Literal["native", "filtered"]
FormulaKey = Literal["delta_e_76", "delta_e_2000"]
StatisticName = Literal["mean", "median", "p90", "p95", "p99", "max"]

SIDES: tuple[Side, ...] = ("native", "filtered")
STATISTICS: tuple[StatisticName, ...] = ("mean", "median", "p90", "p95", "p99", "max")


class Pair(TypedDict, Generic[Figure]):
    """A figure without the design, and with it."""

    native: Figure
    filtered: Figure


class Statistics(TypedDict):
    mean: float
    median: float
    p90: float
    p95: float
    p99: float
    max: float


class Errors(TypedDict):
    delta_e_76: Pair[Statistics]
    delta_e_2000: Pair[Statistics]


def by_side(pair: Pair[Given], change: Callable[[Given], Figure]) -> Pair[Figure]:
    return {"native": change(pair["native"]), "filtered": change(pair["filtered"])}


def formula_key(objective: object) -> FormulaKey:
    """Return the summary's key for the ΔE by which designs for this objective are judged."""
    return "delta_e_2000" if objective == "delta-e-2000" else "delta_e_76"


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
    measured_2000: NotRequired[Statistics]
    # The rest are of a part against its design, so a stored profile's check has none of them.
    predicted: NotRequired[Statistics]
    flawless: NotRequired[Statistics]
    agrees: NotRequired[bool]
    finding: NotRequired[str]
    reason: NotRequired[str]


class CheckedProfile(TypedDict):
    camera: str
    light: str
    correction: str
    as_calibrated: NotRequired[float]  # the mean ΔE*ab of its own photo, as shot


Limit = Literal["lighting", "glare", "noise", "reference", "camera"]


class Calibration(TypedDict):
    patches: int
    as_shot: dict[FormulaKey, Statistics]
    evened: dict[FormulaKey, Statistics]
    limited_by: Limit
    advice: str


class Grades(TypedDict):
    fadgi: int  # stars
    metamorfoze: int  # 2 for Full, 1 for Light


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
        "yield": Yield,  # one of the next two, as tolerance.camera_error says
        "yield_on_listed_camera": NotRequired[Yield],
        "yield_on_likely_cameras": NotRequired[Yield],  # if the camera has an error
    },
)


class Excursion(TypedDict):
    first_nm: float
    last_nm: float
    by: float  # the most, in transmittance; negative below the band


class Acceptance(TypedDict):
    """A real part against its order. Its errors are mean ΔE*ab on the listed camera."""

    accepted: bool
    limit: float
    refitted: float
    rebalanced: float
    as_designed: float
    extra_stops: float  # beyond the target's, in the mean of the channels
    in_band: bool
    share_in_band: float  # of the wavelengths
    outside: list[Excursion]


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


class InputRecord(TypedDict):
    name: str
    sha256: str
    curves: NotRequired[int]
    credit: NotRequired[str]
    licence: NotRequired[str]
    notes: NotRequired[list[str]]


Records = dict[str, InputRecord | list[InputRecord]]  # by config key


class Transmittance(TypedDict):
    min: float
    mean: float
    max: float
    exposure_factor: float
    stops: float
    channel_stops: list[float]


class Condition(TypedDict):
    median: float
    max: float


class Solver(TypedDict):
    method: str
    iterations: int
    converged: bool
    stop: str
    seconds: float


class Counts(TypedDict):
    surfaces: int
    lights: int


class TestErrors(Counts, Errors):
    folds: NotRequired[int]  # if they are pooled from a cross-validation


class Noise(TypedDict):
    snr_db: Pair[float]
    sharma_q: Pair[float]
    mse: Pair[float]
    mse_monte_carlo: Pair[float]
    draws: int
    rho: float | None
    without_noise: Errors


class CameraScores(TypedDict):
    camera: str
    test: bool
    native_mean: float
    filtered_mean: float
    native_mean_2000: float
    filtered_mean_2000: float
    channel_stops: float


class RadianceScores(Errors):
    name: str
    test: bool
    signals: int
    correction_of: str  # the light, or the radiances, whose correction was used
    delta_uv: Pair[Statistics]


class Brighter(TypedDict):
    setting: str
    delta_e_76: float
    delta_e_2000: float
    channel_stops: list[float]


class Expected(TypedDict):
    mean: float
    p90: float
    native_mean: float
    on_a_chart: NotRequired[float]
    source: str  # published, stated, estimate or none


class MixFigures(TypedDict):
    x: float
    y: float
    output: float
    stops: float
    delta_e_76: float


class Light(TypedDict):
    target: str
    target_xy: list[float]
    mix: MixFigures
    imitation: MixFigures


class Neighbours(TypedDict):
    mean: float
    max: float


class SampleErrors(TypedDict):
    unrefined: Statistics
    refined: Statistics
    polished: Statistics | None


class Sampling(TypedDict):
    requested: int
    count: int
    method: str
    iterations: int
    best_seed: int
    nearest_neighbour_degrees: Neighbours
    delta_e_76: SampleErrors


class Stack(TypedDict):
    stack: list[str]
    delta_e_76: float
    delta_e_2000: float
    channel_stops: list[float]
    expected: NotRequired[Expected]  # if it is not the best stack


class RootPolynomial(TypedDict):
    correction: str
    fit: NotRequired[str]
    delta_e_76: float
    delta_e_2000: float


class Pick(TypedDict):
    stack: list[str]  # the best
    filters: int
    stacks: int
    search: str
    best: NotRequired[Stack]
    recommended: NotRequired[Stack]
    root_polynomial: NotRequired[RootPolynomial]


class Option(TypedDict):
    option: str
    label: str
    delta_e: float
    delta_e_p95: float
    expected: float
    stops: float
    buy: str
    command: str


class Comparison(TypedDict):
    recommended: str  # an option
    for_one_shot: str
    formula: NotRequired[FormulaKey]  # of every figure here; delta_e_76 if it is not given
    correction: NotRequired[CorrectionName]  # of each one-shot row but the bare camera's
    two_bare_shots: NotRequired[float]  # their expected error, which a second shot's gel must beat
    options: list[Option]
    missing: list[str]
    data: Counts
    test: Counts


class Sweep(TypedDict):
    command: str
    keys: list[str]
    points: int
    failed: int
    reused: int
    mean: dict[str, float]  # empty if every point failed


class Scores(TypedDict, total=False):
    """A result of one design has all of these."""

    objective: str | None
    correction: CorrectionName
    delta_e_76: Pair[Statistics]
    delta_e_2000: Pair[Statistics]
    vora_value: Pair[float]
    transmittance: Transmittance
    condition_number: Pair[Condition]
    solver: Solver
    data: Counts
    filter_helps: bool


class Sections(TypedDict, total=False):
    """What some commands and settings add."""

    test: TestErrors
    noise: Noise
    cameras: list[CameraScores]
    radiances: list[RadianceScores]
    expected: Expected
    estimate: Estimate
    calibration: Calibration
    verify: Verify
    profile: CheckedProfile
    grades: Grades
    few_signals: bool
    two_bare_shots: dict[FormulaKey, float]
    within_two_stops: Brighter
    kept_iteration: int
    sampling: Sampling
    coating: Coating
    comparison: dict[str, Price]
    pick: Pick
    light: Light
    tolerance: Tolerance
    acceptance: Acceptance
    sensitive_layers: list[SensitiveLayer]
    compare: Comparison
    sweep: Sweep


class Figures(Scores, Sections):
    pass


class Summary(Figures):
    format: int
    version: str
    command: str
    inputs: Records
    notes: list[str]
    warnings: list[str]
    warning_codes: NotRequired[list[str]]  # one for each warning; see support/cautions.py


def listed(records: InputRecord | list[InputRecord]) -> list[InputRecord]:
    """Return one of a summary's `inputs` as a list: a key that joins sources has several."""
    return records if isinstance(records, list) else [records]
