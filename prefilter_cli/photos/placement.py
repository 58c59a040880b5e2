"""Where a chart lies in a picture: a homography from its columns and rows to x and y."""

from dataclasses import dataclass, replace

import numpy as np

from prefilter_cli.photos.files.photo import Photo
from prefilter_cli.photos.layouts import Layout
from prefilter_cli.support.arrays import Array

SQUARE = np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]])  # clockwise, as y runs down
_GAPS = np.linspace(0, 2.5, 51)  # that a hinge may have, in columns


@dataclass(frozen=True, eq=False)
class Placement:
    layout: Layout  # with the gap that the picture shows
    left: Array  # (3, 3): from the `grid`'s column and row to pixels, for the chart's left half
    right: Array  # the same, unless it is hinged

    @property
    def homographies(self) -> list[Array]:
        middle = self.layout.columns // 2
        return [self.left if at < middle else self.right for at in self.layout.grid[:, 1]]

    @property
    def corners(self) -> Array:
        """The (4, 2) centres of the corner patches, clockwise from the first."""
        left, right = (project(half, self.layout.corners) for half in (self.left, self.right))
        return np.array([left[0], right[1], right[2], left[3]])

    def around(self, offsets: Array) -> Array:
        """Return the (patches, offsets, 2) pixels at these steps from each patch's centre."""
        centres = self.layout.grid[:, ::-1]
        return np.array(list(map(project, self.homographies, centres[:, None] + offsets)))


def place(photo: Photo, layout: Layout, corners: Array) -> Placement:
    """Place a flat chart by its corners. A hinge gets the gap that centres the patches best."""
    if not layout.may_fold:
        return _flat(layout, corners)
    rgb, block = photo.reduced(1400)
    level = np.sqrt(np.maximum(rgb.sum(axis=-1), 0))
    steps = np.mgrid[-0.42:0.42:11j, -0.42:0.42:11j].reshape(2, -1).T

    def unevenness(gap: float) -> float:
        points = _flat(replace(layout, gap=gap), corners).around(steps)
        x, y = np.clip(np.nan_to_num(points + 0.5) // block, 0, np.subtract(level.shape[::-1], 1)).T
        return float(level[y.astype(int), x.astype(int)].std(axis=0).mean())

    costs = np.array(list(map(unevenness, _GAPS)))
    best = _GAPS[costs <= costs.min() + 0.05 * np.ptp(costs)]
    return _flat(replace(layout, gap=float(np.median(best)) if best[0] else 0), corners)


def _flat(layout: Layout, corners: Array) -> Placement:
    left = fit_homography(layout.corners + np.outer([0, 1, 1, 0], [layout.gap, 0]), corners)
    return Placement(layout, left, left @ np.array([[1, 0, layout.gap], [0, 1, 0], [0, 0, 1]]))


def fit_homography(source: Array, target: Array) -> Array:
    """Return the (3, 3) matrix that takes four or more (x, y) nearest to their targets."""
    # Centring both sets keeps the fit well conditioned, and its last element away from zero.
    before, after = np.eye(3), np.eye(3)
    before[:2, 2], after[:2, 2] = -source.mean(axis=0), target.mean(axis=0)
    source, target = source - source.mean(axis=0), target - target.mean(axis=0)
    terms = np.zeros((len(source), 2, 8))
    terms[:, 0, :3] = terms[:, 1, 3:6] = np.column_stack([source, np.ones(len(source))])
    terms[:, :, 6:] = -target[:, :, None] * source[:, None, :]
    elements = np.linalg.lstsq(terms.reshape(-1, 8), target.ravel(), rcond=None)[0]
    return np.asarray(after @ np.append(elements, 1).reshape(3, 3) @ before)


def project(homography: Array, points: Array) -> Array:
    """Return (..., 2) points as the homography moves them."""
    moved = points @ homography[:, :2].T + homography[:, 2]
    with np.errstate(divide="ignore", invalid="ignore"):  # a point on the horizon
        return np.asarray(moved[..., :2] / moved[..., 2:])


def turns(outline: Array) -> Array:
    """Return a number for each corner of a polygon: above zero where it turns clockwise."""
    edges = np.roll(outline, -1, axis=0) - outline
    following = np.roll(edges, -1, axis=0)
    return np.asarray(edges[:, 0] * following[:, 1] - edges[:, 1] * following[:, 0])
