"""A colour correction as data. What is scored is what is saved, applied and exported."""

from dataclasses import dataclass, replace
from functools import reduce
from itertools import combinations_with_replacement
from typing import Any, Literal

import numpy as np

from prefilter_cli.support.arrays import Array

CorrectionName = Literal["linear", "pcc2", "pcc3", "rpcc2", "rpcc3", "nhppcc"]
FitName = Literal["xyz", "delta-e-76", "delta-e-2000"]
CONES = 6  # of hue, in nhppcc
_NEAR_GREY = 0.1  # the spread of the channels, over their mean, within which greys are kept neutral
_CHROMA = np.array([[2, -1, -1], [-1, 2, -1]]) / 3  # rg chromaticity about white, times R + G + B


@dataclass(frozen=True, eq=False)
class Correction:
    """From raw RGB to XYZ under one light. There are 3 channels, or 6 for two shots.

    Leading axes, such as (variants, lights), hold many corrections of one kind.
    """

    matrix: Array  # (…, 3, channels): XYZ = matrix · RGB, which is all of a linear correction
    camera_white: Array  # (…, channels): the RGB of a white surface
    white: Array  # (…, 3): its true XYZ
    kind: CorrectionName = "linear"
    coefficients: Array | None = None  # (…, 3, terms): from `terms` of RGB / white to XYZ / white
    borders: Array | None = None  # (…, CONES): nhppcc's hues
    gamut: Array | None = None  # (…, 2, 3): each channel's least and most share of R + G + B

    @staticmethod
    def shapes(kind: CorrectionName, channels: int) -> dict[str, tuple[int, ...]]:
        """Return the arrays that one correction of this kind has."""
        found: dict[str, tuple[int, ...]] = {
            "matrix": (3, channels),
            "camera_white": (channels,),
            "white": (3,),
        }
        if kind.startswith("rpcc"):
            found["gamut"] = (2, 3)
        if kind == "nhppcc":
            return found | {"coefficients": (3, CONES + 1), "borders": (CONES,)}
        if kind != "linear":
            found["coefficients"] = (3, len(terms(kind, np.ones((3, 1)))))
        return found

    def __getitem__(self, index: Any) -> "Correction":
        arrays = {name: v[index] for name, v in vars(self).items() if isinstance(v, np.ndarray)}
        return replace(self, **arrays)

    def apply(self, rgb: Array) -> Array:
        """Return XYZ, (…, 3, samples), for RGB that is (…, channels, samples)."""
        relative = self.relative(rgb)
        relative *= self.white[..., None].astype(relative.dtype)
        return relative

    def relative(self, rgb: Array) -> Array:
        """Return XYZ / white. A picture's float32 stays float32, which is twice as quick."""

        def cast(values: Array) -> Array:
            return values.astype(np.result_type(rgb, np.float32), copy=False)

        linear = cast(self.matrix / self.white[..., None]) @ rgb
        if self.coefficients is None:
            return np.asarray(linear)
        balanced = rgb / cast(self.camera_white[..., None])
        borders = None if self.borders is None else cast(self.borders)
        curved: Array = cast(self.coefficients) @ terms(self.kind, balanced, borders)
        if self.gamut is None:
            return curved

        # A root is infinitely steep at zero, and a polynomial is wild where it saw no colours. So
        # beyond those it gives way to the matrix, wholly by the time that a channel is empty.
        shares = np.maximum(balanced, 0, out=balanced)
        total = np.maximum(shares.sum(axis=-2, keepdims=True), 1e-30)
        shares /= total
        least, most = (cast(self.gamut[..., end, :, None]) for end in (0, 1))
        inside = np.minimum(shares / least, (1 - shares) / (1 - most)).min(axis=-2, keepdims=True)
        curved -= linear
        curved *= _smooth_step(inside)
        curved += linear

        # Least squares misses white by a little. A grey must not be tinted for that.
        of_white = terms(self.kind, np.ones_like(self.camera_white)[..., None], self.borders)
        missed = 1 - self.coefficients @ of_white
        if np.abs(missed).max() > 1e-6:
            spread = 3 * np.ptp(shares, axis=-2, keepdims=True)
            curved += cast(missed / 3) * (_smooth_step(1 - spread / _NEAR_GREY) * total)
        return curved

    @property
    def for_pictures(self) -> "Correction":
        """Itself, or its matrix alone if it holds at only one exposure."""
        if keeps_exposure(self.kind):
            return self
        return Correction(self.matrix, self.camera_white, self.white)

    def rebalanced(self, seen: Array) -> "Correction":
        """Return it after a white balance, for a camera whose white is `seen`."""
        gains = self.camera_white / seen
        return replace(self, matrix=self.matrix * gains[..., None, :], camera_white=seen)

    def keeping_white(self) -> Array:
        """Return the matrix with its rows scaled so that white comes out exactly."""
        gains = self.white / (self.matrix @ self.camera_white)
        return np.asarray(gains[:, None] * self.matrix)

    def normalised(self) -> "Correction":
        """Return it for the exposure at which white has Y = 1."""
        level = self.white[..., 1:2]
        return replace(self, camera_white=self.camera_white / level, white=self.white / level)


def keeps_exposure(kind: CorrectionName) -> bool:
    """Return whether twice the RGB gives twice the XYZ, as a picture of any exposure needs."""
    return not kind.startswith("pcc")


def _smooth_step(values: Array) -> Array:
    values = np.clip(values, 0, 1)
    return np.asarray(values * values * (3 - 2 * values))


def terms(kind: CorrectionName, balanced: Array, borders: Array | None = None) -> Array:
    """Return what a correction's coefficients multiply, as (…, terms, samples).

    These are the baselines of Finlayson and Zhu 2021, Table IV: polynomials with no constant
    term, root-polynomials, and hue planes.
    """
    if kind == "linear":
        return balanced
    if borders is not None:
        grey = balanced.mean(axis=-2, keepdims=True)
        return np.concatenate([cone_shares(*polar(balanced), borders), grey], axis=-2)
    is_root, found = kind.startswith("r"), [balanced]
    for order in range(2, int(kind[-1]) + 1):
        factors = _signed_root(balanced, order) if is_root else balanced
        for channels in combinations_with_replacement(range(3), order):
            if not (is_root and len(set(channels)) == 1):  # the root of R² is R again
                found.append(reduce(np.multiply, (factors[..., i : i + 1, :] for i in channels)))
    return np.concatenate(found, axis=-2)


def _signed_root(values: Array, order: int) -> Array:
    return np.asarray(
        np.cbrt(values) if order == 3 else np.copysign(np.sqrt(np.abs(values)), values)
    )


def polar(balanced: Array) -> tuple[Array, Array]:
    """Return hue and chroma, each (…, samples)."""
    red, green = np.moveaxis(_CHROMA.astype(balanced.dtype) @ balanced, -2, 0)
    return np.arctan2(green, red), np.hypot(red, green)


def cone_shares(hue: Array, chroma: Array, borders: Array) -> Array:
    """Return how much of each border is in each colour, as (…, borders, samples).

    A colour is a sum of white and its cone's two borders. So whatever the borders are mapped to,
    the correction is continuous and keeps white and exposure.
    """
    borders = np.broadcast_to(borders, (*hue.shape[:-1], CONES))
    low = (np.sum(hue[..., None, :] >= borders[..., None], axis=-2) - 1) % CONES
    high = (low + 1) % CONES
    start, end = (np.take_along_axis(borders, side, axis=-1) for side in (low, high))
    widths = np.sin(np.roll(borders, -1, axis=-1) - borders)
    size = chroma / np.take_along_axis(widths, low, axis=-1)
    shares = np.zeros((*borders.shape, hue.shape[-1]), hue.dtype)
    for side, angle in ((low, end - hue), (high, hue - start)):
        np.put_along_axis(shares, side[..., None, :], (size * np.sin(angle))[..., None, :], -2)
    return shares
