"""Measures of a camera besides ΔE: the Vora-Value, and Vrhel's figures of noise."""

from dataclasses import dataclass, replace

import numpy as np

from prefilter_cli.assess.regression import fitted
from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import measure
from prefilter_cli.support.arrays import Array


def orthonormal(curves: Array) -> Array:
    """Return orthonormal curves that span the same space."""
    return np.asarray(np.linalg.qr(curves.T)[0].T)


def vora_value(sensitivities: Array, observer: Array) -> float:
    """Return how nearly the sensors span the observer's space, from 0 to 1.

    Both are (curves, wavelengths). Finlayson and Zhu 2021, Eq. 17.
    """
    peaks = np.maximum(np.abs(sensitivities).max(axis=1, keepdims=True), 1e-300)
    _, strengths, directions = np.linalg.svd(sensitivities / peaks, full_matrices=False)
    spanned = directions[strengths > 1e-10 * strengths[0]]  # a repeated sensor adds nothing
    return float(np.sum((spanned @ orthonormal(observer).T) ** 2) / 3)


@dataclass(frozen=True)
class NoiseFigures:
    snr_db: float
    sharma_q: float
    mse: float
    mse_monte_carlo: float


def noise_figures(scene: Scene, curve: Array, draws: int, seed: int) -> NoiseFigures:
    """Return the effective SNR, Sharma's q, and the MSE in closed form and by Monte Carlo.

    The MSE is taken in an orthonormal basis of the observer. All are means over the lights.
    The errors are those of the scored surfaces, whatever correlation the matrices were fitted to.
    """
    scene = replace(scene.linear(), observer=orthonormal(scene.observer)).repeated(draws)
    snr, mse, energy, simulated = [], [], [], []
    for fit in scene.fit(curve):
        subject, sensors = fit.subject, fit.responses.sensors
        surfaces = subject.signals.surfaces
        gram = surfaces.T @ surfaces / len(surfaces)
        mean_rgb = sensors @ surfaces.mean(axis=0)
        variance = fit.responses.deviation(mean_rgb[..., None], slice(None))[..., 0] ** 2
        residual = fit.matrices @ sensors - subject.observer

        last = slice(-sensors.shape[2] // scene.capture.shots, None)  # the shot behind the filter
        noise = np.maximum(variance[..., last].mean(axis=-1), 1e-300)
        snr.append(np.maximum(_power(sensors[:, :, last], gram) / noise, 1e-30).ravel())
        amplified = np.einsum("vlkc,vlc->vl", fit.matrices**2, variance)
        mse.append(np.mean(_power(residual, gram) + amplified, axis=0))
        energy.append(_power(subject.observer, gram))
        squares = np.zeros(len(subject.white))
        for block in measure(fit, fitted(scene, fit), seed):
            error = (block.measured - block.true) * subject.white[block.lights, :, None]
            squares[block.lights] += np.sum(error**2, axis=(2, 3)).mean(axis=0)
        simulated.append(squares / subject.signals.captures)
    return NoiseFigures(
        snr_db=float(np.mean(10 * np.log10(np.concatenate(snr)))),
        sharma_q=float(1 - np.concatenate(mse).sum() / np.concatenate(energy).sum()),
        mse=float(np.concatenate(mse).mean()),
        mse_monte_carlo=float(np.concatenate(simulated).mean()),
    )


def _power(sensors: Array, gram: Array) -> Array:
    return np.asarray(np.sum(sensors @ gram * sensors, axis=(-2, -1)))
