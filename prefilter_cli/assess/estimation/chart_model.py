"""Patch values as a function of the curves and of the photos' flaws, and its fit.

    rgb = exposure × tint × uneven light × (signals @ curves) + flare + noise

This is linear in the curves and nearly so in the rest, so a few linearised fits converge.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.assess.estimation.factors import for_each_channel
from prefilter_cli.assess.estimation.linear_gaussian import LinearGaussian, Posterior, Size
from prefilter_cli.assess.estimation.observation import Flaws, Observation
from prefilter_cli.assess.estimation.priors import Prior
from prefilter_cli.support.arrays import Array

SIZES = {
    "curves": Size(1.0, 0.3, 1.0, 10.0),  # widens the prior for a camera that is unlike it
    "tint": Size(0.005, 2.0, 1e-4, 1.0),
    "light": Size(0.01, 2.0, 1e-4, 0.5),
    "flare": Size(0.003, 2.0, 1e-5, 0.5),
    "patch_gain": Size(0.01, 2.0, 1e-4, 1.0),
    "noise": Size(0.01, 2.0, 1e-3, 1.0),
    "noise_floor": Size(3e-4, 2.0, 2e-5, 0.5),
}
_FLARE_COLOUR = 0.3  # flare has the light's colour, give or take this share
_ROUNDS, _SETTLED = 8, 0.01  # relinearise until no prediction moves by more than this share
DARK = 0.05  # of white: a patch darker than this counts as this bright in a relative misfit


@dataclass(frozen=True, eq=False)
class ChartFit:
    unknowns: Array
    sizes: Array
    posterior: Posterior
    evidence: float  # the log of the marginal likelihood, comparable between priors


class ChartModel:
    """The unknowns are the prior's terms, each channel's gain, then each photo's flaws."""

    def __init__(self, prior: Prior, photos: Sequence[Observation]) -> None:
        from scipy.linalg import block_diag

        # Start with the prior at the photos' balance, and each photo's brightest channel near 1.
        expected = np.array([(photo.signals @ prior.curves.T).sum(axis=0) for photo in photos])
        ratios = np.log([photo.rgb.sum(axis=0) for photo in photos]) - np.log(expected)
        self.gains: Array = np.exp(ratios.mean(axis=0) - ratios.mean())
        self._exposures = np.exp(ratios.mean(axis=1))
        self._centre = prior.curves * self.gains[:, None]
        own_gains = for_each_channel(np.ones((1, self._centre.shape[1])), self._centre)
        self._terms = np.concatenate([prior.factor * self.gains[:, None], own_gains])

        counts = [len(photo.rgb) for photo in photos]
        self._starts = np.cumsum([0, *counts[:-1]])
        whites = np.array([self._centre @ photo.illumination for photo in photos])
        scales = np.repeat(whites.max(axis=1), counts)[:, None]
        self.white: Array = np.repeat(whites, counts, axis=0) / scales
        self.values: Array = np.vstack([photo.rgb for photo in photos]) / scales
        self.values /= np.repeat(self._exposures, counts)[:, None]
        signals = np.vstack([photo.signals for photo in photos]) / scales
        self._at_centre = signals @ self._centre.T
        self._by_terms = np.tensordot(signals, self._terms.T, 1)

        channels = len(self._centre)
        of_photo = np.repeat(np.eye(len(photos)), counts, axis=0)

        def each_photo(pattern: Array) -> Array:
            terms: Array = np.einsum("ip,ct->icpt", of_photo, pattern)
            return terms.reshape(*self.values.shape, -1)

        light = block_diag(*(photo.light_terms() for photo in photos))
        flare = np.column_stack([np.ones(channels), _FLARE_COLOUR * np.eye(channels)])
        # The channels' gains already hold the first photo's exposure, and a lone photo's tint.
        self._flaws = {
            "exposure": each_photo(np.ones((channels, 1)))[..., 1:],
            "tint": each_photo(np.eye(channels) - 1 / channels) * (len(photos) > 1),
            "light": np.repeat(light[:, None, :], channels, axis=1),
            "flare": each_photo(flare) * self.white[..., None],
        }
        names = ["curves"] * len(prior.factor) + ["gain"] * channels
        for name, terms in self._flaws.items():
            names += [name] * terms.shape[2]
        self._names = np.array(names)

    def fit(self, used: NDArray[np.bool_] | None = None, start: ChartFit | None = None) -> ChartFit:
        """Return the most probable unknowns and sizes, from the patches that are `used`."""
        used = np.ones(len(self.values), dtype=bool) if used is None else used
        unknowns = start.unknowns if start else np.zeros(len(self._names))
        sizes = start.sizes if start else np.array([size.guess for size in SIZES.values()])
        for _ in range(_ROUNDS):
            linear, before = self._linearised(unknowns, used), self.lit(unknowns)
            sizes, evidence = linear.best_sizes(list(SIZES.values()), sizes)
            posterior = linear.posterior(sizes)
            unknowns = posterior.mean
            if np.abs((self.lit(unknowns) - before) / (np.abs(before) + DARK)).max() < _SETTLED:
                break
        return ChartFit(unknowns, sizes, posterior, evidence)

    def lit(self, unknowns: Array) -> Array:
        """Return the patches' values, on the scale of `values`, before flare and noise."""
        responses = self._at_centre + self._by_terms @ unknowns[: len(self._terms)]
        return np.asarray(self._gain(unknowns) * responses)

    def curves(self, fit: ChartFit) -> Prior:
        """Return what is known of the curves after the photos. They may dip below zero."""
        count = len(self._terms)
        mean = self._centre + np.tensordot(fit.unknowns[:count], self._terms, 1)
        return Prior(mean, np.tensordot(fit.posterior.root[:, :count], self._terms, 1))

    def influences(self, fit: ChartFit) -> Array:
        """Return what each patch adds to the curves, as (patches, channels, wavelengths)."""
        return np.tensordot(fit.posterior.influence[:, : len(self._terms)], self._terms, 1)

    def distance(self, fit: ChartFit) -> float:
        """Return how many standard deviations the fitted curves lie from the prior's."""
        return float(np.linalg.norm(fit.unknowns[self._names == "curves"]))

    def flaws(self, fit: ChartFit, peak: float) -> tuple[Flaws, ...]:
        """Return each photo's flaws, for curves that have been divided by `peak`."""
        sizes = dict(zip(SIZES, fit.sizes.tolist(), strict=True))
        exposure, tint, light, flare = (self._flaw(name, fit.unknowns) for name in self._flaws)
        return tuple(
            Flaws(
                exposure=float(peak * first_guess * np.exp(exposure[row, 0])),
                tint=np.exp(tint[row]),
                light=np.exp(across_chart),
                flare=flare[row] / self.white[row],
                patch_gain=sizes["patch_gain"],
                noise=sizes["noise"],
                noise_floor=sizes["noise_floor"],
            )
            for row, first_guess, across_chart in zip(
                self._starts, self._exposures, self.by_photo(light[:, 0]), strict=True
            )
        )

    def by_photo(self, rows: Array) -> list[Array]:
        return np.split(rows, self._starts[1:])

    def _flaw(self, name: str, unknowns: Array) -> Array:
        return np.asarray(self._flaws[name] @ unknowns[self._names == name])

    def _gain(self, unknowns: Array) -> Array:
        logs = sum(self._flaw(name, unknowns) for name in ("exposure", "tint", "light"))
        return np.asarray(np.exp(np.clip(logs, -5, 5)))  # a wrong chart must not overflow it

    def _linearised(self, unknowns: Array, used: NDArray[np.bool_]) -> LinearGaussian:
        lit = self.lit(unknowns)
        slopes = [self._by_terms * self._gain(unknowns)[..., None]]
        for name, terms in self._flaws.items():
            slopes.append(terms if name == "flare" else terms * lit[..., None])
        design = np.concatenate(slopes, axis=2)

        together = lit[:, :, None] * lit[:, None, :]
        alone = np.broadcast_to(np.eye(lit.shape[1]), together.shape)
        noises = {"patch_gain": together, "noise": together * alone, "noise_floor": alone}
        return LinearGaussian(
            values=self.values - lit - self._flaw("flare", unknowns) + design @ unknowns,
            design=design,
            groups=np.array([self._names == name for name in SIZES], dtype=float),
            noises=np.array([noises.get(name, 0 * together) for name in SIZES]),
            used=used,
        )
