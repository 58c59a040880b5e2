"""A camera's curves from photos of a chart, and whether photos, chart and light belong together."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.assess.estimation import factors
from prefilter_cli.assess.estimation.chart_model import DARK, ChartFit, ChartModel
from prefilter_cli.assess.estimation.observation import Flaws, Observation
from prefilter_cli.assess.estimation.priors import Prior, under_any_light
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError

Doubt = Literal["chart", "linearity", "patches", "balance", "light", "camera", "lights"]

ADVICE: dict[Doubt, str] = {
    "chart": "no camera gives these values for this chart. Check its name and the patches' order.",
    "linearity": "the dark patches are far too light or too dark. Check for a tone curve, a wrong "
    "black level or strong glare.",
    "patches": "some patches do not fit the rest, and were left out. Check them for glare, shadow "
    "or dirt.",
    "balance": "the channels are far from the expected balance. Check the light, name any filter, "
    "and apply no white balance.",
    "light": "the photo fits another light much better. Check the light, and name any filter.",
    "camera": "the curves are far from those expected. Check the light and the channels' order.",
    "lights": "the photos disagree about the channels' balance. Check each one's light and filter.",
}


@dataclass(frozen=True)
class Verdict:
    """What speaks against an estimate. Of several photos, each figure is the worst.

    Each limit lies just beyond what honest simulations of the papers' 28 cameras reach.
    """

    colour_misfit: float  # the RMS leave-one-out misfit, but for brightness, as a fraction
    flare: float  # its size, as a fraction of white
    imbalance: float  # the greatest ratio of two channels' gains, against the prior's
    other_light: float  # the log of the Bayes factor for an unknown light over the stated one
    distance: float  # of the curves from the prior, in standard deviations
    tint: float  # as imbalance, but of one photo against them all
    bad_patches: tuple[tuple[int, ...], ...]  # for each photo, counted from 0

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """The keys of ADVICE that apply, the most telling first."""
        if self.colour_misfit > 0.06:
            return ("chart",)  # and then the other figures mean nothing
        raised: dict[Doubt, bool] = {
            "linearity": self.flare > 0.045,
            "patches": any(self.bad_patches),
            "balance": self.imbalance > 2.75,
            "light": self.other_light > 4,
            "camera": self.distance > 17,
            "lights": self.tint > 1.1,
        }
        return tuple(doubt for doubt, is_raised in raised.items() if is_raised)

    @property
    def belongs(self) -> bool:
        return not self.doubts


_SUSPECTS = 8  # one patch in this many is set aside, and judged by the rest
_BAD_SURPRISE = 20.0  # χ² a channel. A bad patch passes this, and is far off too:
# in colour, or much further in brightness, which gloss and the reference's geometry also move.
_BAD_COLOUR, _BAD_BRIGHTNESS = 0.1, 0.25
_LOST_VARIANCE = 1e-3  # in the stored factor


@dataclass(frozen=True, eq=False)
class Estimate:
    curves: Array  # (channels, wavelengths): never negative, in the photos' balance, peak 1
    factor: Array  # (terms, channels, wavelengths): their uncertainty; see `factors`
    held_out: tuple[Array, ...]  # (patches, channels, wavelengths) a photo: the curves without each
    flaws: tuple[Flaws, ...]  # one a photo
    patch_misfits: tuple[Array, ...]  # (patches,) a photo: each from the others, as a fraction
    misfits: tuple[float, ...]  # their RMS in each photo, without its bad patches
    verdict: Verdict

    @property
    def deviation(self) -> Array:
        return factors.deviation(self.factor)


def estimate(prior: Prior, photos: Sequence[Observation], grid: Array) -> Estimate:
    """Return the most probable curves. Bad patches are left out, and named in the verdict."""
    check_photos(prior, photos)
    model = ChartModel(prior, photos)
    fit, bad = _fit_to_good_patches(model)
    other_light, imbalance = 0.0, 1.0  # neither can speak against a light that nobody named
    if not prior.has_light:
        any_light = ChartModel(under_any_light(prior, grid), photos).fit(~bad)
        other_light = any_light.evidence - fit.evidence
        shots = model.gains.reshape(-1, 3)  # each has an exposure of its own
        imbalance = float(np.max(shots.max(axis=1) / shots.min(axis=1)))
    posterior = model.curves(fit)
    curves = _non_negative(posterior)
    peak = float(curves.max())
    flaws = model.flaws(fit, peak)
    whole, colour = _misfits(model, fit)
    good = [flags == 0 for flags in model.by_photo(bad.astype(float))]

    def rms(misfits: Array) -> tuple[float, ...]:
        photo_by_photo = zip(model.by_photo(misfits), good, strict=True)
        return tuple(float(np.sqrt(np.mean(one[kept] ** 2))) for one, kept in photo_by_photo)

    return Estimate(
        curves=curves / peak,
        factor=factors.compact(posterior.factor / peak, _LOST_VARIANCE),
        held_out=tuple(model.by_photo((curves - model.influences(fit)) / peak)),
        flaws=flaws,
        patch_misfits=tuple(model.by_photo(whole)),
        misfits=rms(whole),
        verdict=Verdict(
            colour_misfit=max(rms(colour)),
            flare=max(float(np.abs(photo.flare.mean())) for photo in flaws),
            other_light=other_light,
            distance=model.distance(fit),
            imbalance=imbalance,
            tint=max(float(photo.tint.max() / photo.tint.min()) for photo in flaws),
            bad_patches=tuple(tuple(np.flatnonzero(~kept).tolist()) for kept in good),
        ),
    )


def check_photos(prior: Prior, photos: Sequence[Observation]) -> None:
    """Raise InputError unless the photos can be fitted."""
    if not photos:
        raise InputError("there is no photo to estimate the curves from.\nAdd one to chart.photos.")
    for number, photo in enumerate(photos, 1):
        photo.check(prior.curves, f"photo {number}")


def _fit_to_good_patches(model: ChartModel) -> tuple[ChartFit, NDArray[np.bool_]]:
    """Bad patches inflate the noise and so hide themselves: judge the worst from outside."""
    whole = model.fit()
    ranks = [
        np.argsort(np.argsort(-surprise)) / (len(surprise) // _SUSPECTS)
        for surprise in model.by_photo(whole.posterior.surprise)
    ]
    suspects = np.concatenate(ranks) < 1
    trimmed = model.fit(~suspects, whole)
    surprising = trimmed.posterior.surprise > _BAD_SURPRISE * model.values.shape[1]
    misfit, colour = _misfits(model, trimmed)
    is_far = (misfit > _BAD_BRIGHTNESS) | (colour > _BAD_COLOUR)
    bad = suspects & surprising & is_far
    return (model.fit(~bad, trimmed) if bad.any() else whole), bad


def _misfits(model: ChartModel, fit: ChartFit) -> tuple[Array, Array]:
    """Return each patch's relative leave-one-out misfit, and the part that is not brightness."""
    errors = fit.posterior.left_out / model.white
    predicted = model.values / model.white - errors
    length = np.maximum(np.linalg.norm(predicted, axis=1), 1e-12)
    whole = np.linalg.norm(errors, axis=1)
    brightness = np.sum(errors * predicted, axis=1) / length
    scale = np.maximum(length, DARK * np.sqrt(errors.shape[1]))
    return whole / scale, np.sqrt(np.maximum(whole**2 - brightness**2, 0)) / scale


def _non_negative(belief: Prior) -> Array:
    """Return the most probable curves that are nowhere negative.

    Cutting them at zero would spoil the fit to the photos. This is a least-distance problem,
    solved as non-negative least squares (Lawson and Hanson 1974, chapter 23).
    """
    from scipy.optimize import nnls

    peak = belief.curves.max()
    mean = belief.curves.ravel() / peak
    terms = belief.factor.reshape(len(belief.factor), -1) / peak
    # A little slack at each sample keeps it solvable where the terms leave no freedom.
    system = np.vstack([terms, 1e-4 * np.eye(len(mean)), -mean])
    target = np.append(np.zeros(len(system) - 1), 1)
    residual = system @ nnls(system, target, maxiter=50 * len(mean))[0] - target
    weights = -residual[: len(terms)] / residual[-1]
    return np.asarray(peak * np.maximum(mean + weights @ terms, 0).reshape(belief.curves.shape))
