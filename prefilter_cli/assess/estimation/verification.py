"""Photos of a chart through the real part, against what its design predicts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from prefilter_cli.assess.captures import Capture
from prefilter_cli.assess.cielab import cielab, delta_e_76
from prefilter_cli.assess.estimation import factors
from prefilter_cli.assess.estimation.chart_model import ChartModel
from prefilter_cli.assess.estimation.estimate import Estimate, check_photos, estimate
from prefilter_cli.assess.estimation.observation import Observation
from prefilter_cli.assess.estimation.priors import Prior
from prefilter_cli.support.arrays import Array

Finding = Literal[
    "agrees", "inconclusive", "differs", "photo", "no-filter", "other-filter", "worse"
]

REASONS: dict[Finding, str] = {
    "agrees": "the photo fits the designed filter, and its error is as predicted",
    "inconclusive": "the error is as predicted, but the photo hardly tells this filter from none",
    "differs": "the part differs from the design, but its error is no larger than predicted",
    "photo": "the photo does not fit the chart, or has bad patches, so it cannot judge the part",
    "no-filter": "the photo fits the bare camera better than the camera behind this filter",
    "other-filter": "the photo fits another filter, or another light, much better than the design",
    "worse": "the measured error is well above what the design predicts",
}

_DRAWS = 200
# A part that is somewhat off, as standard deviations. Each multiple of them is tried.
_PART_SHIFT, _PART_LEVEL, _PART_LENGTH = 3.0, 0.03, 25.0  # nm; of its peak; nm
_MULTIPLES = (1.0, 4.0)
_STRONG = 3.0  # the log of a Bayes factor of 20
_WORSE_QUANTILE, _WORSE_MARGIN = 0.99, 1.1  # the laboratories' differences have long tails


@dataclass(frozen=True, eq=False)
class Verification:
    designed: Prior  # the channels that the design predicts
    over_bare: float  # the log of the Bayes factor for the design over no filter
    over_other: float  # and over a part that is off
    finding: Finding
    refit: Estimate  # of camera × part, with a channel for each column of the photos

    @property
    def agrees(self) -> bool:
        return self.finding in ("agrees", "inconclusive", "differs")

    @property
    def reason(self) -> str:
        return REASONS[self.finding]


def verify(
    camera: Prior,
    capture: Capture,
    transmittance: Array,
    observer: Array,
    photos: Sequence[Observation],
    grid: Array,
    random: np.random.Generator,
    *,
    targets: Sequence[Array] | None = None,
) -> Verification:
    """Judge a part by photos through it. Their `illumination` leaves the part out.

    `targets` are the lights of the true colours, one a photo, if not its `illumination`.
    A photo has a column for each of the capture's channels.
    Each channel's gain is left free, so white balance and exposure neither help nor harm.
    """
    designed = _behind(camera, capture, transmittance)
    check_photos(designed, photos)
    made = [_as_made(camera, capture, transmittance, grid, scale) for scale in _MULTIPLES]
    evidence = [ChartModel(prior, photos).fit().evidence for prior in made]
    refit, for_made = estimate(made[int(np.argmax(evidence))], photos, grid), max(evidence)
    bare = _behind(camera, capture, capture.clear)
    for_design, for_bare = (ChartModel(prior, photos).fit().evidence for prior in (designed, bare))

    # The test is on matrices fitted to the chart itself, which owe nothing to either set of curves.
    cameras = factors.draws(designed.curves, designed.factor, _DRAWS, random)
    # The photos' own balance sets how much of the noise's floor each channel carries.
    balance = refit.curves.sum(axis=1) / designed.curves.sum(axis=1)
    cameras *= balance[:, None]
    lights = [photo.illumination for photo in photos] if targets is None else targets
    measured, predicted = [], []
    for photo, light, flaws in zip(photos, lights, refit.flaws, strict=True):
        truth = photo.reflectances * light @ observer.T / (observer @ light)
        measured.append(left_out_errors(photo.rgb, truth))
        predicted.append(left_out_errors(flaws.imitate(photo, cameras, random), truth))

    over_bare, over_other = for_design - for_bare, for_design - for_made
    error, means = np.hstack(measured).mean(), np.hstack(predicted).mean(axis=1)
    looks_bare, looks_other = over_bare < -1, over_other < -_STRONG
    findings: dict[Finding, bool] = {
        "photo": bool({"chart", "linearity", "patches"} & set(refit.verdict.doubts)),
        "no-filter": looks_bare and for_bare > for_made - _STRONG,
        "other-filter": looks_other and (looks_bare or error > _WORSE_MARGIN * means.mean()),
        "worse": error > _WORSE_MARGIN * np.quantile(means, _WORSE_QUANTILE),
        "differs": looks_other,
        "inconclusive": over_bare < _STRONG,
        "agrees": True,
    }
    return Verification(
        designed=designed,
        over_bare=over_bare,
        over_other=over_other,
        finding=next(finding for finding, holds in findings.items() if holds),
        refit=refit,
    )


def left_out_errors(rgb: Array, truth: Array) -> Array:
    """Return each patch's ΔE*ab with the least-squares matrix of all the other patches.

    `rgb` is (..., patches, channels), and `truth` is (patches, 3): XYZ over the white's.
    """
    inverse = np.linalg.pinv(rgb, rcond=1e-10)
    leverage = np.sum(rgb * inverse.swapaxes(-1, -2), axis=-1, keepdims=True)
    corrected = truth - (truth - rgb @ (inverse @ truth)) / np.maximum(1 - leverage, 1e-12)
    return delta_e_76(cielab(corrected.swapaxes(-1, -2)), cielab(truth.T))


def _behind(camera: Prior, capture: Capture, transmittance: Array) -> Prior:
    cameras = np.concatenate([camera.curves[None], camera.factor])
    channels = replace(capture, cameras=cameras).channels(transmittance)
    return replace(camera, curves=channels[0], factor=channels[1:])


def _as_made(
    camera: Prior, capture: Capture, transmittance: Array, grid: Array, scale: float
) -> Prior:
    """Return the prior for the camera behind a part that is shifted, and off in level."""
    shift = _PART_SHIFT * factors.slope(transmittance[None], grid)
    level = _PART_LEVEL * transmittance.max() * factors.smooth_terms(grid, _PART_LENGTH)
    designed = _behind(camera, capture, transmittance)
    capture = replace(capture, cameras=camera.curves[None])
    terms = [
        capture.channels(transmittance + scale * error) - designed.curves
        for error in np.vstack([shift, level])
    ]
    return replace(designed, factor=factors.compact(np.concatenate([designed.factor, *terms])))
