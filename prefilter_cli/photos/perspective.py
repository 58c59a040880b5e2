"""Homographies between a chart's columns and rows and a picture's x and y."""

import numpy as np

from prefilter_cli.support.arrays import Array

SQUARE = np.array([[-1.0, -1], [1, -1], [1, 1], [-1, 1]])  # clockwise, as y runs down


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
