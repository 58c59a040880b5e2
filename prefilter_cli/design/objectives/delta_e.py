"""Mean ΔE itself, with the gradient taken through each light's least-squares matrix."""

import numpy as np

from prefilter_cli.assess.cielab import OPPONENTS, cielab, compress, delta_e_2000_metric
from prefilter_cli.assess.correction import LinearCorrection, respond
from prefilter_cli.assess.scene import Scene, SignalSet
from prefilter_cli.support.arrays import Array

_ROUNDING = 1e-3  # in ΔE: rounds off the cone's tip, where there is no gradient
_NOISY_SAMPLES = 60_000


class MeanDeltaE:
    """Mean ΔE*ab, or with `ciede2000` the mean of ΔE00's quadratic form round each true colour.

    Under noise it is the mean over draws that are made once, so the function stays smooth.
    """

    def __init__(
        self, scene: Scene, *, ciede2000: bool = False, seed: int = 0, samples: int | None = None
    ) -> None:
        """With `samples`, work on about that many signals only."""
        scene = scene.thinned(samples) if samples else scene
        scene = scene.repeated(scene.draws_for(samples or _NOISY_SAMPLES))
        random = np.random.default_rng([seed, 0])
        self._parts = [_SetError(scene, each, ciede2000, random) for each in scene.sets]
        weights = np.array([each.weight * len(each.lights) for each in scene.sets])
        self._weights = weights / weights.sum() / [each.samples for each in scene.sets]

    def __call__(self, transmittance: Array) -> tuple[float, Array]:
        totals, gradients = zip(*(part(transmittance) for part in self._parts), strict=True)
        return float(self._weights @ totals), self._weights @ np.array(gradients)


class _SetError:
    """The sum of ΔE over one signal set."""

    def __init__(
        self, scene: Scene, signals: SignalSet, ciede2000: bool, random: np.random.Generator
    ) -> None:
        self.correction = LinearCorrection(scene, signals)
        observer = self.correction.observer / self.correction.white[:, :, None]
        self.blocks = []
        for lights, _, surfaces in signals.blocks():
            true = respond(observer[lights], surfaces)
            # Single precision halves the largest array, and the form is approximate anyway.
            metric = delta_e_2000_metric(cielab(true)).astype(np.float32) if ciede2000 else None
            draws = random.standard_normal(true.shape) if scene.noise else None
            self.blocks.append((lights, surfaces, compress(true)[0], metric, draws))

    def __call__(self, transmittance: Array) -> tuple[float, Array]:
        correction, fit = self.correction, self.correction.fit(transmittance)
        white = correction.white[:, :, None]
        matrices = fit.matrices / white
        corrected = matrices @ fit.sensors
        total = 0.0
        by_corrected, by_sensors = np.zeros_like(corrected), np.zeros_like(corrected)
        by_matrices = np.zeros_like(matrices)

        for lights, surfaces, true, metric, draws in self.blocks:
            measured = respond(corrected[lights], surfaces)
            if draws is not None:
                rgb = respond(fit.sensors[lights], surfaces)
                deviation = correction.deviation(rgb, lights)
                noise = deviation * draws
                measured += matrices[lights] @ noise

            compressed, slope = compress(measured)
            compressed -= true
            difference = OPPONENTS @ compressed
            if metric is not None:
                difference = np.einsum("lijs,ljs->lis", metric, difference)
            errors = np.sqrt(np.einsum("lcs,lcs->ls", difference, difference) + _ROUNDING**2)
            total += float(errors.sum())

            difference *= (1 / errors)[:, None]
            if metric is not None:
                difference = np.einsum("lijs,lis->ljs", metric, difference)
            slope *= OPPONENTS.T @ difference
            by_corrected[lights] += respond(slope, surfaces.T)
            if draws is not None:
                by_matrices[lights] += slope @ noise.swapaxes(1, 2)
                growth = correction.noise_slope[lights, None, None] * (rgb > 0) / 2
                by_rgb = matrices[lights].swapaxes(1, 2) @ slope * draws * growth
                by_sensors[lights] += respond(by_rgb / np.maximum(deviation, 1e-300), surfaces.T)

        by_matrices += by_corrected @ fit.sensors.swapaxes(1, 2)
        by_sensors += matrices.swapaxes(1, 2) @ by_corrected
        by_sensors += correction.pull_back(fit, by_matrices / white)
        return total, np.einsum("lcn,lcn->n", by_sensors, correction.camera)
