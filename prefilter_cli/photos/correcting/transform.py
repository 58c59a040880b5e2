"""What a design says about the colours of a picture."""

from dataclasses import dataclass, replace

import numpy as np

from prefilter_cli.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Transform:
    """RGB is on the scale at which a white surface has Y = 1.

    There are 3 channels, or for two shots 6: R, G and B bare, then through the filter.
    """

    matrix: Array  # (3, channels): XYZ = matrix · RGB
    camera_white: Array  # (channels,): the RGB of a white surface
    white: Array  # (3,): its XYZ
    signals: Array  # (channels, channels): the mean outer product of typical surfaces' RGB
    gains_known: bool = True  # False if the curves' heights are not those of the raw channels
    light: str = ""  # for messages, and the name of an XYZ picture's profile
    target: str = ""  # the light of the XYZ, if that is another
    serves_any_light: bool = False  # a picture's own white then shows its light

    @property
    def shots(self) -> int:
        return len(self.camera_white) // 3

    def under(self, seen: Array) -> "Transform":
        """Return the same matrix, under the light in which white has the raw RGB `seen`."""
        white = self.matrix @ seen
        if white.min() <= 0:  # no light is of that colour
            return self
        return replace(self, camera_white=seen / white[1], white=white / white[1], light="")

    @property
    def bare_to_filtered(self) -> Array:
        """The (3, 3) best guess at the second shot from the first, which is exact for white."""
        bare, filtered = self.camera_white[:3], self.camera_white[3:]
        inverse = np.linalg.pinv(self.signals[:3, :3])
        fitted, towards_white = self.signals[3:, :3] @ inverse, inverse @ bare
        missed = filtered - fitted @ bare
        return np.asarray(fitted + np.outer(missed, towards_white) / (bare @ towards_white))


def colour_difference(rgb: Array, other: Array) -> float:
    """Return the largest factor, as a logarithm, between two channels' ratios. Level is ignored."""
    return float(np.ptp(np.log(np.maximum(rgb, 1e-12) / np.maximum(other, 1e-12))))
