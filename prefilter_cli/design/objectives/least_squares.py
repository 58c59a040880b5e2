"""The squared XYZ error left by each light's best matrix: the objective of all five papers."""

from dataclasses import replace

import numpy as np

from prefilter_cli.assess.correction import Fit, LinearCorrection
from prefilter_cli.assess.scene import Scene, SignalSet
from prefilter_cli.assess.vora import orthonormal
from prefilter_cli.support.arrays import Array


class LeastSquares:
    """Σ ‖M·RGB − XYZ‖² over the signals, as a share of Σ ‖XYZ‖². Finlayson and Zhu 2021, Eq. 12.

    Noise and ridge add their share of the error. Each matrix is eliminated, so the value
    depends on the filter alone.
    """

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.corrections = [LinearCorrection(scene, each) for each in scene.sets]
        energy = sum(
            each.signals.weight * float(np.sum(each.observer_gram * each.observer))
            for each in self.corrections
        )
        self.weights = [each.weight / energy for each in scene.sets]
        self._latest: tuple[bytes, list[Fit]] = (b"", [])

    @classmethod
    def luther(cls, camera: Array, observer: Array) -> "LeastSquares":
        """Return the distance from the Luther condition (Eq. 10)."""
        return cls(Scene(camera, observer, (SignalSet.maximum_ignorance(camera.shape[1]),)))

    @classmethod
    def vora(cls, camera: Array, observer: Array) -> "LeastSquares":
        """Return 1 − the Vora-Value. Zhu and Finlayson 2020, Theorem 1."""
        return cls.luther(camera, orthonormal(observer))

    @classmethod
    def sharma(cls, scene: Scene) -> "LeastSquares":
        """Return 1 − Sharma's q. Vrhel 2020, Eq. 10."""
        return cls(replace(scene, observer=orthonormal(scene.observer)))

    def __call__(self, transmittance: Array) -> tuple[float, Array]:
        return self.held(transmittance, self.matrices(transmittance))

    def matrices(self, transmittance: Array) -> list[Array]:
        """Return the best matrices of each set."""
        return [fit.matrices for fit in self._fits(transmittance)]

    def held(self, transmittance: Array, matrices: list[Array]) -> tuple[float, Array]:
        """Return the value and gradient with the matrices held."""
        value, gradient = 0.0, np.zeros_like(transmittance)
        parts = zip(
            self.weights, self.corrections, self._fits(transmittance), matrices, strict=True
        )
        for weight, correction, fit, matrix in parts:
            corrected = matrix @ correction.camera
            residual_gram = matrix @ fit.sensors_gram - correction.observer_gram
            gain = np.sum(matrix**2, axis=1)
            error = np.vdot(corrected * transmittance - correction.observer, residual_gram)
            value += weight * float(error + np.vdot(gain, fit.variance))
            shot = np.tensordot(gain * correction.noise_slope[:, None], correction.camera, 2)
            gradient += weight * 2 * np.einsum("lkn,lkn->n", corrected, residual_gram)
            gradient += weight * shot * correction.mean_surface
        return value, gradient

    def held_hessian(self, matrices: list[Array]) -> Array:
        """Return the Hessian with the matrices held: that of ALS's filter step."""
        terms = []
        for weight, correction, matrix in zip(
            self.weights, self.corrections, matrices, strict=True
        ):
            corrected = np.concatenate(matrix @ correction.camera)
            terms.append(2 * weight * correction.signals.gram * (corrected.T @ corrected))
        return np.asarray(sum(terms))

    def hessian(self, transmittance: Array, *, exact: bool) -> Array:
        """Return the Hessian with the matrices following the filter, or its Gauss-Newton part."""
        hessian = self.held_hessian(self.matrices(transmittance))
        parts = zip(self.weights, self.corrections, self._fits(transmittance), strict=True)
        for weight, correction, fit in parts:
            # Half the mixed derivative by M[k, c] and f, as (lights, k, c, wavelengths).
            camera = correction.camera[:, None]
            mixed = (fit.matrices @ correction.camera)[:, :, None] * fit.sensors_gram[:, None]
            if exact:
                residual_gram = fit.matrices @ fit.sensors_gram - correction.observer_gram
                shot = correction.noise_slope[:, None, None] * fit.matrices
                mixed += (
                    residual_gram[:, :, None] + shot[..., None] * correction.mean_surface
                ) * camera
            solved = fit.inverse[:, None] @ mixed
            size = len(transmittance)
            hessian -= 2 * weight * mixed.reshape(-1, size).T @ solved.reshape(-1, size)
        return hessian

    def _fits(self, transmittance: Array) -> list[Fit]:
        # A solver asks for the value and then the Hessian at one filter.
        key = transmittance.tobytes()
        if key != self._latest[0]:
            self._latest = key, [each.fit(transmittance) for each in self.corrections]
        return self._latest[1]
