"""Algorithm 2 of Finlayson and Zhu 2021, written plainly as the paper's Appendix has it."""

from collections.abc import Iterator

import numpy as np
from qpsolvers import solve_qp

from prefilter_cli.assess.scene import Scene
from prefilter_cli.support.arrays import Array


def plain_als(scene: Scene, basis: Array, least: float, start: Array) -> Iterator[Array]:
    """Yield the filter after each step. `basis` is (terms, wavelengths)."""
    camera, observer, (signals,) = scene.camera.T, scene.observer.T, scene.sets
    sets = [signals.surfaces * light for light in signals.lights]  # each Cᵀ
    target = np.concatenate([(each @ observer).ravel(order="F") for each in sets])  # w
    count, transmittance = len(camera), start
    while True:
        blocks = []
        for each in sets:
            matrix = np.linalg.pinv(each @ np.diag(transmittance) @ camera) @ (each @ observer)
            corrected = camera @ matrix
            # Eq. 20: column i is vec(Cᵀ Dᵢ Q M).
            columns = [np.outer(each[:, i], corrected[i]).ravel(order="F") for i in range(count)]
            blocks.append(np.column_stack(columns))
        design = np.vstack(blocks) @ basis.T  # V B
        hessian, linear = design.T @ design, -design.T @ target
        scale = hessian.diagonal().max()
        rows = np.vstack([basis.T, -basis.T])
        limits = np.concatenate([np.ones(count), np.full(count, -least)])
        transmittance = (
            solve_qp(hessian / scale, linear / scale, rows, limits, solver="quadprog") @ basis
        )
        yield transmittance
