"""Score a part that is not quite the design, with the design's matrices or its own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import colour_errors, pooled
from prefilter_cli.support.arrays import Array


@dataclass(frozen=True, eq=False)
class Profile:
    """A design's matrices for each set, and the RGB of white that they were fitted for."""

    matrices: list[Array]  # (variants, lights, 3, channels)
    whites: list[Array]  # (variants, lights, channels)

    @classmethod
    def of(cls, scene: Scene, curve: Array) -> "Profile":
        return cls([fit.matrices for fit in scene.fit(curve)], _whites(scene, curve))

    def every(self, places: int) -> "Profile":
        """Return it for one place of each camera's frame. They all share it."""
        return Profile(
            [matrices[::places] for matrices in self.matrices],
            [whites[::places] for whites in self.whites],
        )

    def rebalanced(self, scene: Scene, curve: Array, *, once: bool = False) -> list[Array]:
        """Return the matrices after a white balance under each light, or `once` under the first."""
        seen = _whites(scene, curve)
        gains = [wanted / whites for wanted, whites in zip(self.whites, seen, strict=True)]
        if once:
            gains = [gains[0][:, :1]] * len(gains)
        return [
            matrices * gain[:, :, None] for matrices, gain in zip(self.matrices, gains, strict=True)
        ]


def part_error(
    scene: Scene, curve: Array, seed: int, matrices: Sequence[Array] | None = None
) -> float:
    """Return the mean ΔE*ab with these matrices, or else with those fitted to the part."""
    return float(pooled(colour_errors(scene, curve, seed=seed, matrices=matrices)).mean())


def _whites(scene: Scene, curve: Array) -> list[Array]:
    return [
        np.maximum(scene.capture.sensors(curve, signals.lights) @ signals.white, 1e-300)
        for signals in scene.sets
    ]
