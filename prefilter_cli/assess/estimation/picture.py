"""The error of a chart in a corrected picture, and the standards' levels for it."""

from dataclasses import dataclass

import numpy as np

from prefilter_cli.assess.cielab import OPPONENTS, cielab, compress, delta_e_76, delta_e_2000
from prefilter_cli.assess.correction import Correction
from prefilter_cli.support.arrays import Array

# From secondary sources; see docs/calibrating.md. Each level's limits, from the lowest up.
_FADGI = ((6.5, 13), (5, 10), (3.5, 7), (2, 4))  # ΔE00: the mean and the 90th percentile
_METAMORFOZE = ((4, 14), (3, 7))  # Light and Full. ΔE00 with S_L = 1: the mean and the maximum


@dataclass(frozen=True, eq=False)
class Picture:
    """A chart's patches as XYZ / white, each (3, patches)."""

    true: Array
    seen: Array

    @classmethod
    def of(cls, true: Array, correction: Correction, rgb: Array) -> "Picture":
        """Correct (patches, channels) as `apply` does, and fit one gain, for the exposure.

        The correction may have an axis of patches, and so be another for each.
        """
        seen = correction.for_pictures.relative(rgb[..., None])[..., 0].T
        seen = seen * true[1].sum() / max(seen[1].sum(), 1e-300)
        wanted = compress(true)[0]
        for _ in range(5):  # Gauss-Newton, for least squares in CIELAB
            compressed, slope = compress(seen)
            by_gain, error = OPPONENTS @ (slope * seen), OPPONENTS @ (compressed - wanted)
            seen = seen * np.exp(-np.vdot(by_gain, error) / max(np.vdot(by_gain, by_gain), 1e-300))
        return cls(true, seen)

    @classmethod
    def joined(cls, pictures: "list[Picture]") -> "Picture":
        return cls(np.hstack([p.true for p in pictures]), np.hstack([p.seen for p in pictures]))

    @property
    def delta_e_76(self) -> Array:
        return delta_e_76(cielab(self.true), cielab(self.seen))

    @property
    def delta_e_2000(self) -> Array:
        return delta_e_2000(cielab(self.true), cielab(self.seen))

    @property
    def fadgi(self) -> int:
        """The stars for colour accuracy, from 0 to 4."""
        mean, p90 = self.delta_e_2000.mean(), np.quantile(self.delta_e_2000, 0.9)
        return sum(bool(mean < usual and p90 < worst) for usual, worst in _FADGI)

    @property
    def metamorfoze(self) -> int:
        """2 for Full, 1 for Light, or 0."""
        errors = delta_e_2000(cielab(self.true), cielab(self.seen), weigh_lightness=False)
        mean, most = errors.mean(), errors.max()
        return sum(bool(mean <= usual and most <= worst) for usual, worst in _METAMORFOZE)
