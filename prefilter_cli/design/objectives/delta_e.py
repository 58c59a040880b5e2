"""Mean ΔE itself, with the gradient taken through the least-squares matrices."""

import numpy as np

from prefilter_cli.assess.cielab import OPPONENTS, cielab, compress, delta_e_2000_metric
from prefilter_cli.assess.matrices import Fit
from prefilter_cli.assess.responses import Subject, respond
from prefilter_cli.assess.scene import Scene
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.streams import Stream

_ROUNDING = 1e-3  # in ΔE: rounds off the cone's tip, where there is no gradient
_NOISY_SAMPLES = 60_000
_FINE = 64  # wavelengths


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
        random = Stream.DESIGN_NOISE.generator(seed)
        self.scene = scene
        self._sets = [_SetError(subject, ciede2000, random) for subject in scene.subjects]
        weights = np.array([signals.weight * len(signals.lights) for signals in scene.sets])
        counts = [signals.samples * scene.capture.variants for signals in scene.sets]
        self._weights = weights / weights.sum() / counts

    def __call__(self, curve: Array) -> tuple[float, Array]:
        fits = self.scene.fit(curve)
        value, direct, by_matrices = 0.0, [], []
        for weight, error, fit in zip(self._weights, self._sets, fits, strict=True):
            total, by_sensor, by_matrix = error(fit)
            value += float(weight) * total
            direct.append(weight * by_sensor)
            by_matrices.append(weight * by_matrix)
        through_fit = self.scene.matrices.pull_back(fits, by_matrices)
        by_sensors = [a + b for a, b in zip(direct, through_fit, strict=True)]
        return value, self.scene.pull_back(curve, by_sensors)


class _SetError:
    """The sum of ΔE over one signal set."""

    def __init__(self, subject: Subject, ciede2000: bool, random: np.random.Generator) -> None:
        observer = subject.observer / subject.white[:, :, None]
        variants, _, channels, wavelengths = subject.unfiltered.shape
        self.blocks = []
        # On a fine grid, reading all the surfaces again for every few lights is most of the time.
        for lights, _, surfaces in subject.signals.blocks(variants, narrow=wavelengths > _FINE):
            true = respond(observer[lights], surfaces)
            # Single precision halves the largest array, and the form is approximate anyway.
            metric = delta_e_2000_metric(cielab(true)).astype(np.float32) if ciede2000 else None
            shape = (variants, len(true), channels, len(surfaces))
            draws = random.standard_normal(shape) if subject.noise else None
            self.blocks.append((lights, surfaces, compress(true)[0], metric, draws))

    def __call__(self, fit: Fit) -> tuple[float, Array, Array]:
        """Return the sum, and its derivatives by the sensors and by the matrices."""
        subject, responses, sensors = fit.subject, fit.responses, fit.responses.sensors
        white = subject.white[:, :, None]
        matrices = fit.matrices / white
        corrected = matrices @ sensors
        total = 0.0
        by_corrected, by_sensors = np.zeros_like(corrected), np.zeros_like(sensors)
        by_matrices = np.zeros_like(matrices)
        by_floor, by_slope = np.zeros((2, *sensors.shape[:-1]))

        for lights, surfaces, true, metric, draws in self.blocks:
            measured = respond(corrected[:, lights], surfaces)
            if draws is not None:
                rgb = respond(sensors[:, lights], surfaces)
                deviation = responses.deviation(rgb, lights)
                noise = deviation * draws
                measured += matrices[:, lights] @ noise

            compressed, slope = compress(measured)
            compressed -= true
            difference = OPPONENTS @ compressed
            if metric is not None:
                difference = np.einsum("lijs,vljs->vlis", metric, difference)
            errors = np.sqrt(np.einsum("vlcs,vlcs->vls", difference, difference) + _ROUNDING**2)
            total += float(errors.sum())

            difference *= (1 / errors)[:, :, None]
            if metric is not None:
                difference = np.einsum("lijs,vlis->vljs", metric, difference)
            slope *= OPPONENTS.T @ difference
            by_corrected[:, lights] += respond(slope, surfaces.T)
            if draws is not None:
                by_matrices[:, lights] += slope @ noise.swapaxes(-1, -2)
                by_variance = matrices[:, lights].swapaxes(-1, -2) @ slope * draws
                by_variance /= np.maximum(2 * deviation, 1e-300)
                by_floor[:, lights] += by_variance.sum(axis=-1)
                by_variance *= rgb > 0
                by_slope[:, lights] += np.einsum("vlcs,vlcs->vlc", by_variance, rgb)
                growth = responses.noise_slope[:, lights, :, None]
                by_sensors[:, lights] += growth * respond(by_variance, surfaces.T)

        by_matrices += by_corrected @ sensors.swapaxes(-1, -2)
        by_sensors += subject.by_noise(responses, by_floor, by_slope)
        by_sensors += matrices.swapaxes(-1, -2) @ by_corrected
        return total, by_sensors, by_matrices / white
