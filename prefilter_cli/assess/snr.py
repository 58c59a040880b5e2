"""What noise does behind a filter, in the terms of Vrhel 2020."""

from dataclasses import replace

import numpy as np

from prefilter_cli.assess.correction import LinearCorrection
from prefilter_cli.assess.scene import Scene, SignalSet
from prefilter_cli.assess.scores import measure
from prefilter_cli.assess.vora import orthonormal
from prefilter_cli.support.arrays import Array


def noise_figures(scene: Scene, transmittance: Array, draws: int, seed: int) -> dict[str, float]:
    """Return the effective SNR, Sharma's q, and the MSE in closed form and by Monte Carlo.

    The MSE is taken in an orthonormal basis of the observer. All are means over the lights.
    The errors are those of the scored surfaces, whatever correlation the matrices were fitted to.
    """
    scene = replace(scene, observer=orthonormal(scene.observer))
    snr, mse, energy, simulated = [], [], [], []
    for signals in scene.repeated(draws).sets:
        actual = SignalSet.of(signals.surfaces, signals.lights)
        correction = LinearCorrection(scene, signals)
        fit = correction.fit(transmittance)
        responses = fit.sensors @ signals.surfaces.mean(axis=0)
        variance = correction.deviation(responses[:, :, None], slice(None))[:, :, 0] ** 2
        residual = fit.matrices @ fit.sensors - correction.observer

        noise = np.maximum(variance.mean(axis=1), 1e-300)
        snr.append(np.maximum(_power(fit.sensors, actual.gram) / noise, 1e-30))
        amplified = np.einsum("lkc,lc->l", fit.matrices**2, variance)
        mse.append(_power(residual, actual.gram) + amplified)
        energy.append(_power(correction.observer, actual.gram))
        squares = np.zeros(len(signals.lights))
        for block in measure(correction, transmittance, seed=seed):
            error = (block.measured - block.true) * correction.white[block.lights, :, None]
            squares[block.lights] += np.sum(error**2, axis=(1, 2))
        simulated.append(squares / signals.captures)
    return {
        "snr_db": float(np.mean(10 * np.log10(np.concatenate(snr)))),
        "sharma_q": float(1 - np.concatenate(mse).sum() / np.concatenate(energy).sum()),
        "mse": float(np.concatenate(mse).mean()),
        "mse_monte_carlo": float(np.concatenate(simulated).mean()),
    }


def _power(sensors: Array, gram: Array) -> Array:
    return np.asarray(np.sum(sensors @ gram * sensors, axis=(1, 2)))
