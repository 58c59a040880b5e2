"""A linear model with Gaussian unknowns and noise, whose sizes the data chooses."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.support.arrays import Array


@dataclass(frozen=True)
class Size:
    """A standard deviation to be found: log-normal about a guess, within bounds."""

    guess: float
    spread: float  # of its logarithm
    least: float
    most: float


@dataclass(frozen=True, eq=False)
class Posterior:
    mean: Array  # (unknowns,)
    root: Array  # (unknowns, unknowns): the covariance is root.T @ root
    cost: float  # minus the log of the marginal likelihood, but for a constant
    gradient: Array  # of the cost, by the log of each size
    left_out: Array  # (patches, channels): each patch less what the others predict for it
    surprise: Array  # (patches,): the χ² of that
    influence: Array  # (patches, unknowns): what each patch adds to the mean


@dataclass(frozen=True, eq=False)
class LinearGaussian:
    """values = design @ unknowns + noise, where the noise is independent between patches."""

    values: Array  # (patches, channels)
    design: Array  # (patches, channels, unknowns)
    groups: Array  # (sizes, unknowns): 1 where a size is the unknown's deviation, which else is 1
    noises: Array  # (sizes, patches, channels, channels): the covariance that a size of 1 adds
    used: NDArray[np.bool_]  # (patches,): the others are only predicted

    def posterior(self, sizes: Array) -> Posterior:
        """Return the unknowns for given sizes. The work grows only linearly with the patches."""
        from scipy.linalg import solve_triangular

        deviations = np.exp(np.log(sizes) @ self.groups)
        noise = np.tensordot(sizes**2, self.noises, 1)
        noise_root = np.linalg.cholesky(noise)
        whiten = np.linalg.inv(noise_root)
        design = whiten @ self.design * deviations
        values = (whiten @ self.values[..., None])[..., 0]

        rows, targets = design[self.used].reshape(-1, len(deviations)), values[self.used].ravel()
        identity = np.eye(len(deviations))
        precision_root = np.linalg.cholesky(identity + rows.T @ rows)
        root = solve_triangular(precision_root, identity, lower=True, check_finite=False)
        mean = root.T @ (root @ (rows.T @ targets))
        residuals = values - design @ mean
        cost = (
            (np.sum(residuals[self.used] ** 2) + mean @ mean) / 2
            + np.log(np.diag(precision_root)).sum()
            + np.log(np.diagonal(noise_root[self.used], axis1=1, axis2=2)).sum()
        )

        # A fitted patch's residual varies less than its noise, and a predicted one's more.
        spread = (design.reshape(-1, len(deviations)) @ root.T).reshape(design.shape)
        sign = np.where(self.used, -1.0, 1.0)[:, None, None]
        variance = np.eye(values.shape[1]) + sign * (spread @ spread.swapaxes(1, 2))
        scaled = np.linalg.solve(variance, residuals[..., None])[..., 0]
        left_out = np.where(self.used[:, None], scaled, residuals)

        excess = variance - residuals[:, :, None] * residuals[:, None, :]
        by_noise = whiten.swapaxes(1, 2) @ excess @ whiten * self.used[:, None, None]
        gradient = sizes**2 * np.tensordot(self.noises, by_noise, 3)
        gradient += self.groups @ (1 - np.sum(root**2, axis=0) - mean**2)
        return Posterior(
            mean=mean * deviations,
            root=root * deviations,
            cost=float(cost),
            gradient=gradient,
            left_out=(noise_root @ left_out[..., None])[..., 0],
            surprise=np.sum(residuals * scaled, axis=1),
            influence=np.einsum("pcu,pc->pu", spread, scaled * self.used[:, None])
            @ root
            * deviations,
        )

    def best_sizes(self, sizes: list[Size], start: Array) -> tuple[Array, float]:
        """Return the most probable sizes, and the log of the marginal likelihood with them."""
        from scipy.optimize import minimize

        guesses, spreads = np.array([(np.log(size.guess), size.spread) for size in sizes]).T

        def cost(logs: Array) -> tuple[float, Array]:
            posterior, distance = self.posterior(np.exp(logs)), (logs - guesses) / spreads
            return posterior.cost + distance @ distance / 2, posterior.gradient + distance / spreads

        bounds = [(np.log(size.least), np.log(size.most)) for size in sizes]
        best = minimize(cost, np.log(start), jac=True, method="L-BFGS-B", bounds=bounds, tol=1e-4)
        return np.exp(best.x), -float(best.fun)
