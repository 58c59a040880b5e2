"""Random filters to start from: Algorithm 3 of Finlayson and Zhu 2021."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.spatial import KDTree

from prefilter_cli.design.filters import BasisFilter
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import SolverError
from prefilter_cli.support.streams import Stream

TREE_TERMS = 10  # in more dimensions a k-d tree is slower than comparing every pair
_BATCH = 2048
_DRAWS = 2**15  # from the box at once
_HOPELESS = 2e-4  # share of the box within bounds below which rejection is given up
_REJECTION_BUDGET = 100_000_000
_EXHAUSTED = 0.05  # share of a batch that is new, below which the space counts as full


@dataclass(frozen=True, eq=False)
class Seeds:
    parameters: Array  # (seeds, size)
    method: str  # how the last of them were drawn


def coefficient_box(model: BasisFilter) -> tuple[Array, Array]:
    """Return the least and greatest value that each coefficient can take within bounds."""
    rows, limits = model.constraints.rows, model.constraints.limits

    def least(direction: Array) -> float:
        found = linprog(direction, A_ub=rows, b_ub=limits, bounds=(None, None))
        if found.fun is None:
            raise SolverError(f"the range of the coefficients was not found: {found.message}")
        return float(found.fun)

    units = np.eye(len(model.basis))
    return np.array([least(unit) for unit in units]), -np.array([least(-unit) for unit in units])


def draw_seeds(
    model: BasisFilter,
    count: int,
    min_angle: float,
    seed: int,
    watch: Callable[[int], None] = lambda found: None,
) -> Seeds:
    """Return uniform draws within bounds, more than `min_angle` degrees apart.

    There are fewer than `count` where the bounds leave no room for more.
    """
    if model.is_fixed:
        return Seeds(model.nearest(np.ones(model.basis.shape[1]))[None], "rejection")
    sampler = _Sampler(model, Stream.SEEDS.generator(seed))
    chord = 2 * np.sin(np.radians(min_angle) / 2)
    kept = np.empty((0, len(model.basis)))
    while len(kept) < count:
        # Batches grow with the set, so that rebuilding its tree stays a small part of the work.
        batch = sampler.draw(max(_BATCH, len(kept) // 4))
        new = _distinct(_directions(model, batch), _directions(model, kept), chord)
        kept = np.vstack([kept, batch[new]])[:count]
        watch(len(kept))
        if len(new) < _EXHAUSTED * len(batch):
            break
    return Seeds(kept, sampler.method)


def neighbour_angles(model: BasisFilter, parameters: Array) -> Array:
    """Return the angle in degrees from each filter to the nearest other; 180 for a lone one."""
    directions = _directions(model, parameters)
    if directions.shape[1] <= TREE_TERMS:
        chords = np.ravel(KDTree(directions).query(directions, k=[2])[0])
    else:
        chords = np.empty(len(directions))
        for first in range(0, len(directions), 256):
            cosines = directions[first : first + 256] @ directions.T
            np.fill_diagonal(cosines[:, first:], -1)
            chords[first : first + 256] = np.sqrt(np.maximum(2 - 2 * cosines.max(axis=1), 0))
    return np.asarray(np.degrees(2 * np.arcsin(np.minimum(chords / 2, 1))))


def _directions(model: BasisFilter, parameters: Array) -> Array:
    """Return unit vectors with the filters' angles between them, in the basis's few dimensions."""
    points = parameters @ np.linalg.cholesky(model.basis @ model.basis.T)
    return np.asarray(points / np.linalg.norm(points, axis=1, keepdims=True))


def _distinct(batch: Array, kept: Array, chord: float) -> list[int]:
    """Return the rows that, taken in order, lie beyond `chord` of all rows kept before them."""
    free = np.isinf(KDTree(kept).query(batch, distance_upper_bound=chord)[0])
    tree, new = KDTree(batch), []
    crowded = np.isfinite(np.ravel(tree.query(batch, k=[2], distance_upper_bound=chord)[0]))
    for index in range(len(batch)):
        if free[index]:
            new.append(index)
            if crowded[index]:
                free[tree.query_ball_point(batch[index], chord)] = False
    return new


class _Sampler:
    """Uniform draws within bounds: by rejection from the box, or where that is slow, a walk."""

    def __init__(self, model: BasisFilter, random: np.random.Generator) -> None:
        self.method = "rejection"
        self._model, self._random = model, random
        self._low, high = coefficient_box(model)
        self._width = high - self._low
        self._tried = self._accepted = 0
        # The constraints on the unit cube, shuffled so that any few cut off much of it.
        order = random.permutation(len(model.constraints.limits))
        rows = model.constraints.rows[order]
        self._rows = rows * self._width
        self._limits = model.constraints.limits[order] - rows @ self._low

    def draw(self, count: int) -> Array:
        found: list[Array] = []
        while (missing := count - sum(map(len, found))) > 0:
            found.append(self._reject() if self.method == "rejection" else self._walk(missing))
        return np.asarray(self._low + np.vstack(found)[:count] * self._width)

    def _reject(self) -> Array:
        points = self._random.random((len(self._low), _DRAWS))
        for i in range(0, len(self._rows), 12):
            inside = self._rows[i : i + 12] @ points <= self._limits[i : i + 12, None]
            points = points.compress(inside.all(axis=0), axis=1)
        self._tried += _DRAWS
        self._accepted += points.shape[1]
        hopeless = self._tried >= 8 * _DRAWS and self._accepted < _HOPELESS * self._tried
        if hopeless or self._tried > _REJECTION_BUDGET:
            self.method = "hit-and-run"
        return points.T

    def _walk(self, count: int) -> Array:
        """Run that many chains from the middle, each step along one coefficient."""
        bounds, size = self._model.bounds, len(self._low)
        level = (bounds.floor + bounds.max) / 2
        middle = self._model.nearest(np.full(self._model.basis.shape[1], level))
        points = np.tile(((middle - self._low) / self._width)[:, None], count)
        room = self._limits[:, None] - self._rows @ points
        for axis in np.tile(np.arange(size), 40):
            slope = self._rows[:, axis, None]
            rising, falling = slope[:, 0] > 1e-12, slope[:, 0] < -1e-12
            most = (room[rising] / slope[rising]).min(axis=0)
            least = (room[falling] / slope[falling]).max(axis=0)
            move = least + (most - least) * self._random.random(count)
            points[axis] += move
            room -= slope * move
        return points.T
