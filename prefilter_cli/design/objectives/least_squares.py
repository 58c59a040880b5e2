"""The squared XYZ error left by the best matrices: the objective of all five papers."""

from dataclasses import replace

import numpy as np

from prefilter_cli.assess.matrices import Fit
from prefilter_cli.assess.measures import orthonormal
from prefilter_cli.assess.scene import Scene
from prefilter_cli.support.arrays import Array


class LeastSquares:
    """Σ ‖M·RGB − XYZ‖² over the signals, as a share of Σ ‖XYZ‖². Finlayson and Zhu 2021, Eq. 12.

    Noise and ridge add their share of the error. Each matrix is eliminated, so the value
    depends on the filter alone. The Hessians are for a scene that `is_as_published`.
    """

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        weights = [scene.matrices.weights(subject) for subject in scene.subjects]
        energy = scene.capture.variants * sum(
            float(np.einsum("l,lkn,lkn->", weight, subject.observer_gram, subject.observer))
            for weight, subject in zip(weights, scene.subjects, strict=True)
        )
        self.weights = [weight / energy for weight in weights]  # each set's, by light
        self._latest: tuple[bytes, list[Fit]] = (b"", [])

    @classmethod
    def luther(cls, scene: Scene) -> "LeastSquares":
        """Return the distance from the Luther condition (Eq. 10)."""
        return cls(scene.ignorant())

    @classmethod
    def vora(cls, scene: Scene) -> "LeastSquares":
        """Return 1 − the Vora-Value. Zhu and Finlayson 2020, Theorem 1."""
        return cls.sharma(scene.ignorant())

    @classmethod
    def sharma(cls, scene: Scene) -> "LeastSquares":
        """Return 1 − Sharma's q. Vrhel 2020, Eq. 10."""
        return cls(replace(scene, observer=orthonormal(scene.observer)))

    def __call__(self, curve: Array) -> tuple[float, Array]:
        # The matrices minimise this very sum, so no gradient passes through them.
        return self.held(curve, self.matrices(curve))

    def by_variant(self, curve: Array) -> Array:
        """Return each variant's part of the value: all that its best matrices leave unexplained."""
        left = np.full(self.scene.capture.variants, 1 / self.scene.capture.variants)
        for weight, fit in zip(self.weights, self._fits(curve), strict=True):
            cross = fit.subject.observer_gram @ fit.responses.sensors.swapaxes(-1, -2)
            left -= np.einsum("l,vlkc,vlkc->v", weight, fit.matrices, cross)
        return left

    def matrices(self, curve: Array) -> list[Array]:
        """Return the best matrices of each set."""
        return [fit.matrices for fit in self._fits(curve)]

    def held(self, curve: Array, matrices: list[Array]) -> tuple[float, Array]:
        """Return the value and gradient with the matrices held."""
        value, by_sensors, fits = 0.0, [], self._fits(curve)
        for weight, fit, matrix in zip(self.weights, fits, matrices, strict=True):
            subject, responses = fit.subject, fit.responses
            residual = matrix @ responses.sensors - subject.observer
            residual_gram = matrix @ responses.sensors_gram - subject.observer_gram
            residual_gram *= weight[:, None, None]
            gain = weight[:, None] * np.sum(matrix**2, axis=-2)
            value += float(np.vdot(residual, residual_gram) + np.vdot(gain, responses.variance))
            by_sensors.append(2 * matrix.swapaxes(-1, -2) @ residual_gram)
            if subject.noise:
                by_sensors[-1] += subject.by_variance(responses, gain)
        return value, self.scene.pull_back(curve, by_sensors)

    def held_hessian(self, matrices: list[Array]) -> Array:
        """Return the Hessian with the matrices held: that of ALS's filter step."""
        terms = []
        for weight, subject, matrix in zip(
            self.weights, self.scene.subjects, matrices, strict=True
        ):
            corrected = (matrix @ subject.unfiltered).reshape(3 * len(weight), -1)
            terms.append(2 * weight[0] * subject.signals.gram * (corrected.T @ corrected))
        return np.asarray(sum(terms))

    def hessian(self, curve: Array, *, exact: bool) -> Array:
        """Return the Hessian with the matrices following the filter, or its Gauss-Newton part."""
        hessian = self.held_hessian(self.matrices(curve))
        for weight, fit in zip(self.weights, self._fits(curve), strict=True):
            subject, matrices = fit.subject, fit.matrices[0]
            camera, sensors_gram = subject.unfiltered[0], fit.responses.sensors_gram[0]
            # Half the mixed derivative by M[k, c] and f, as (lights, k, c, wavelengths).
            mixed = (matrices @ camera)[:, :, None] * sensors_gram[:, None]
            if exact:
                residual_gram = matrices @ sensors_gram - subject.observer_gram
                shot = fit.responses.noise_slope[0, :, None] * matrices
                by_matrix = residual_gram[:, :, None] + shot[..., None] * subject.mean_surface
                mixed += by_matrix * camera[:, None]
            solved = fit.inverse[0, :, None] @ mixed
            size = len(curve)
            hessian -= 2 * weight[0] * mixed.reshape(-1, size).T @ solved.reshape(-1, size)
        return hessian

    def _fits(self, curve: Array) -> list[Fit]:
        # A solver asks for the value and then the Hessian at one filter.
        key = curve.tobytes()
        if key != self._latest[0]:
            self._latest = key, self.scene.fit(curve)
        return self._latest[1]
