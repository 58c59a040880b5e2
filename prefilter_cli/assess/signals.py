"""Colour signals: surfaces under lights."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil, sqrt

import numpy as np

from prefilter_cli.support.arrays import Array

_BLOCK = 8_000  # samples worked on at once, so that their arrays stay in the cache
_NARROW = 128  # the fewest captures in a block


@dataclass(frozen=True, eq=False)
class SignalSet:
    """Colour signals: every surface under every light."""

    surfaces: Array  # (surfaces, wavelengths); these are scored
    lights: Array  # (lights, wavelengths), as the next two
    targets: Array  # the light under which each true colour is taken
    white: Array  # (wavelengths,): the surface that is CIELAB's white
    training: Array  # the surfaces to which corrections are fitted
    data_gram: Array  # their mean outer product, which sets the noise
    gram: Array  # that, or a model of it: all that least squares needs of them
    weight: float  # of this set in an objective, for each light
    draws: int = 1  # how many times each signal is captured, under noise

    @classmethod
    def of(
        cls,
        surfaces: Array,
        lights: Array,
        *,
        target: Array | None = None,
        white: Array | None = None,
        weight: float = 1.0,
    ) -> "SignalSet":
        """Return a set in which each signal counts `weight` times."""
        gram = surfaces.T @ surfaces / len(surfaces)
        return cls(
            surfaces=surfaces,
            lights=lights,
            targets=lights if target is None else np.broadcast_to(target, lights.shape),
            white=np.ones(lights.shape[1]) if white is None else white,
            training=surfaces,
            data_gram=gram,
            gram=gram,
            weight=weight * len(surfaces),
        )

    @classmethod
    def maximum_ignorance(cls, wavelengths: int, weight: float = 1.0) -> "SignalSet":
        """Return one unit signal a wavelength, which makes every spectrum equally likely."""
        return cls.of(np.eye(wavelengths), np.ones((1, wavelengths)), weight=weight)

    @property
    def captures(self) -> int:
        """The number of samples under each light: all the surfaces, once for each draw."""
        return len(self.surfaces) * self.draws

    @property
    def samples(self) -> int:
        return self.captures * len(self.lights)

    def blocks(
        self, variants: int = 1, *, narrow: bool = False
    ) -> Iterator[tuple[slice, slice, Array]]:
        """Cover the set in small pieces: some lights, some captures, and their surfaces.

        `narrow` pieces have as many lights as they can, and so few captures.
        """
        width = max(_BLOCK // (len(self.lights) * variants), _NARROW) if narrow else _BLOCK
        width = min(width, self.captures, _BLOCK // 2)
        height = max(_BLOCK // (width * variants), 1)
        for start in range(0, self.captures, width):
            captures = slice(start, min(start + width, self.captures))
            surfaces = self.surfaces[np.r_[captures] % len(self.surfaces)]
            for first in range(0, len(self.lights), height):
                yield slice(first, first + height), captures, surfaces

    def thinned(self, samples: int) -> "SignalSet":
        """Return about that many of the signals. Corrections are still fitted to all surfaces."""
        if self.samples <= samples:
            return self
        # Surfaces differ more than lights do, so many more of them are kept.
        count = max(sqrt(samples / 40), samples / len(self.surfaces))
        lights = _spread(len(self.lights), ceil(count))
        return replace(
            self,
            surfaces=self.surfaces[_spread(len(self.surfaces), samples // len(lights))],
            lights=self.lights[lights],
            targets=self.targets[lights],
            weight=self.weight * len(self.lights) / len(lights),
        )


def _spread(total: int, count: int) -> list[int]:
    count = min(count, total)
    return [(2 * i + 1) * total // (2 * count) for i in range(count)]
