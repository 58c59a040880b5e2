"""Screen a batch of stacks on a surrogate of the objective, by successive halving.

All descend a little, and the better ones descend further. It only chooses the stacks that are
worth a real descent: `descend` takes one at a time, and would spend its time in calls to NumPy.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from prefilter_cli.design.filters import Bounds
from prefilter_cli.design.problem import Objective
from prefilter_cli.fabrication.coating import Candidate, Process, Stack
from prefilter_cli.fabrication.thin_film import Optics, ThinFilm
from prefilter_cli.support.arrays import Array

_NUDGE = 1e-4  # of transmittance, for the Hessian's differences
_FAINT = 1e-5  # of the greatest curvature: a direction with less is left out

Goal = Callable[[Array], tuple[Array, Array]]  # of each row: its value and gradient

_RUNGS = ((1, 20), (1 / 2, 20), (1 / 6, 50))  # the share of the batch in each, and its steps
_FIRST_STEP = 40.0  # nm
_SOFTENING = 3.0  # nm over which a layer rounds off into its least thickness
_TOO_THICK = 100.0  # nm beyond the total, which doubles the value


class Surrogate:
    """The root of a quadratic that touches the objective at the ideal filter.

    Like ΔE, it grows as a cone further away. Its variables are the curve's shape and its
    brightness, kept apart since only noise makes the brightness matter.
    """

    def __init__(
        self, objective: Objective, ideal: Array, spread: Array, bounds: Bounds, stiffness: float
    ) -> None:
        """`ideal` is on a coarse grid, which `spread` interpolates onto that of the others."""
        self._spread, self._bounds, self._stiffness = spread, bounds, stiffness

        def slopes(point: Array) -> Array:
            shape, brightness = point[:-1].reshape(ideal.shape), np.exp(point[-1])
            by_shape = objective(brightness * shape @ spread)[1] @ spread.T * brightness
            return np.append(by_shape, np.vdot(by_shape, shape))

        self._mean, self._origin = float(ideal.mean()), np.append(ideal, 0)
        self._least, self._slopes = objective(ideal @ spread)[0], slopes(self._origin)
        nudged = [slopes(point) for point in self._origin + _NUDGE * np.eye(len(self._origin))]
        hessian = (np.array(nudged) - self._slopes) / _NUDGE
        values, vectors = np.linalg.eigh((hessian + hessian.T) / 2)
        kept = np.abs(values) > _FAINT * np.abs(values).max()
        self._root = np.ascontiguousarray((vectors * np.sqrt(np.abs(values))).T[kept])

    def __call__(self, curves: Array) -> tuple[Array, Array]:
        """Return the value of each of a batch, with a penalty beyond the bounds, and its slopes."""
        flat = curves.reshape(len(curves), -1)
        origin, tilt, root, spread = (  # single precision takes half the time
            held.astype(curves.dtype)
            for held in (self._origin, self._slopes, self._root, self._spread)
        )
        totals = np.maximum(flat.sum(axis=1, keepdims=True), 1e-30)
        brightness = totals / flat.shape[1] / self._mean
        offsets = np.hstack([flat / brightness, np.log(brightness)]) - origin
        bent = offsets @ root.T
        rises = np.maximum(2 * offsets @ tilt + np.sum(bent**2, axis=1), -0.99 * self._least)
        values = np.sqrt(self._least * (self._least + rises))
        slopes = (tilt + bent @ root) * self._least / np.maximum(values, 1e-30)[:, None]
        by_flat = slopes[:, :-1] / brightness
        by_flat += (slopes[:, -1:] - np.sum(by_flat * flat, axis=1, keepdims=True)) / totals

        centre = len(spread)  # a frame's first curve
        penalties, by_fine = self._bounds.penalty(flat[:, :centre] @ spread)
        by_flat[:, :centre] += self._stiffness * by_fine @ spread.T
        return values + self._stiffness * penalties, by_flat.reshape(curves.shape)


@dataclass(frozen=True, eq=False)
class FirstOrderCorrected:
    """A subsample's objective, tilted to have the whole's value and gradient at one curve."""

    cheap: Objective
    offset: float
    tilt: Array

    @classmethod
    def at(cls, curve: Array, cheap: Objective, full: Objective) -> "FirstOrderCorrected":
        (rough, rough_slope), (value, slope) = cheap(curve), full(curve)
        tilt = slope - rough_slope
        return cls(cheap, value - rough - float(np.vdot(tilt, curve)), tilt)

    def __call__(self, curve: Array) -> tuple[float, Array]:
        value, gradient = self.cheap(curve)
        return value + self.offset + float(np.vdot(self.tilt, curve)), gradient + self.tilt


def successive_halving(
    stacks: Sequence[Stack], surrogate: Surrogate, optics: Optics, process: Process
) -> list[Candidate]:
    """Return those that reach the last rung, the best first."""
    # Shorter stacks are filled up with layers of no thickness.
    shape = len(stacks), max(len(stack.materials) for stack in stacks)
    materials, is_layer, points = np.zeros(shape, int), np.zeros(shape), np.zeros(shape)
    for row, stack in enumerate(stacks):
        own = row, slice(len(stack.materials))
        materials[own], is_layer[own] = stack.materials, 1
        extra = np.maximum(stack.thicknesses - process.min_thickness, 1)
        points[own] = np.sqrt((extra + _SOFTENING) ** 2 - _SOFTENING**2)

    running, inverses = np.arange(len(stacks)), None
    for share, steps in _RUNGS:
        kept = slice(ceil(share * len(stacks)))
        running, points = running[kept], points[kept]
        film = ThinFilm(optics, materials[running].T, np.float32)
        goal = _goal(surrogate, film, is_layer[running], process)
        values, points, inverses = _bfgs(
            goal, points, None if inverses is None else inverses[kept], steps
        )
        order = np.argsort(values, kind="stable")
        running, values, points, inverses = (
            running[order],
            values[order],
            points[order],
            inverses[order],
        )

    found = []
    for index, value, thicknesses in zip(
        running, values, _thicknesses(points, process), strict=True
    ):
        layers = stacks[int(index)].materials
        stack = Stack(layers, process.allowed(thicknesses[: len(layers)]))
        found.append(Candidate(stack, float(value)))
    return found


def _thicknesses(points: Array, process: Process) -> Array:
    """Any point gives layers that are thick enough, so the steps need no bounds."""
    return np.asarray(process.min_thickness + np.hypot(points, _SOFTENING) - _SOFTENING)


def _goal(surrogate: Surrogate, film: ThinFilm, is_layer: Array, process: Process) -> Goal:
    def goal(points: Array) -> tuple[Array, Array]:
        thicknesses = is_layer * _thicknesses(points, process)
        curves, slopes = film(thicknesses.T)
        values, by_curves = surrogate(curves)
        by_curves = by_curves.reshape(len(points), -1, 1)
        gradients = (slopes.reshape(*points.T.shape, -1).swapaxes(0, 1) @ by_curves)[..., 0]
        excess = np.maximum(thicknesses.sum(axis=1) - process.max_total_thickness, 0) / _TOO_THICK
        factors = 1 + excess**2
        gradients = gradients * factors[:, None] + (2 * values * excess / _TOO_THICK)[:, None]
        return values * factors, gradients * is_layer * points / np.hypot(points, _SOFTENING)

    return goal


def _bfgs(
    goal: Goal, points: Array, inverses: Array | None, steps: int
) -> tuple[Array, Array, Array]:
    """Try a step from every point at once, that many times. One that fails is tried shorter."""
    values, gradients = goal(points)
    if inverses is None:
        softness = _FIRST_STEP / np.maximum(np.linalg.norm(gradients, axis=1), 1e-12)
        inverses = softness[:, None, None] * np.eye(points.shape[1])
    lengths = np.ones((len(points), 1))
    for _ in range(steps):
        moves = -lengths * (inverses @ gradients[..., None])[..., 0]
        tried, slopes = goal(points + moves)
        is_better, changes = tried < values, slopes - gradients
        curvatures = np.sum(moves * changes, axis=1)
        # The curvature condition: without it, the update would not keep the matrix definite.
        is_convex = is_better & (curvatures > 1e-12 * values)
        rho = (is_convex / np.where(is_convex, curvatures, 1))[:, None, None]
        turn = np.eye(points.shape[1]) - rho * moves[:, :, None] * changes[:, None, :]
        inverses = turn @ inverses @ turn.swapaxes(1, 2) + rho * moves[:, :, None] * moves[:, None]
        values, is_better = np.where(is_better, tried, values), is_better[:, None]
        points = np.where(is_better, points + moves, points)
        gradients = np.where(is_better, slopes, gradients)
        lengths = np.where(is_convex[:, None], 1, np.where(is_better, 2 * lengths, 0.3 * lengths))
    return values, points, inverses
