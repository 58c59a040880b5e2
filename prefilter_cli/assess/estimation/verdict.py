"""Whether photos, chart and light belong together.

Each limit lies just beyond what honest simulations of the papers' 28 cameras reach.
scripts/measure_estimates.py counts the false alarms and the misses.
"""

from dataclasses import dataclass
from typing import Literal

Doubt = Literal["chart", "linearity", "patches", "balance", "light", "camera", "lights"]

ADVICE: dict[Doubt, str] = {
    "chart": "no camera gives these values for this chart. Check its name and the patches' order.",
    "linearity": "the dark patches are far too light or too dark. Check for a tone curve, a wrong "
    "black level or strong glare.",
    "patches": "some patches do not fit the rest, and were left out. Check them for glare, shadow "
    "or dirt.",
    "balance": "the channels are far from the expected balance. Check the light, name any filter, "
    "and apply no white balance.",
    "light": "the photo fits another light much better. Check the light, and name any filter.",
    "camera": "the curves are far from those expected. Check the light and the channels' order.",
    "lights": "the photos disagree about the channels' balance. Check each one's light and filter.",
}


@dataclass(frozen=True)
class Verdict:
    """What speaks against an estimate. Of several photos, each figure is the worst."""

    colour_misfit: float  # the RMS leave-one-out misfit, but for brightness, as a fraction
    flare: float  # its size, as a fraction of white
    imbalance: float  # the greatest ratio of two channels' gains, against the prior's
    other_light: float  # the log of the Bayes factor for an unknown light over the stated one
    distance: float  # of the curves from the prior, in standard deviations
    tint: float  # as imbalance, but of one photo against them all
    bad_patches: tuple[tuple[int, ...], ...]  # for each photo, counted from 0

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """The keys of ADVICE that apply, the most telling first."""
        if self.colour_misfit > 0.06:
            return ("chart",)  # and then the other figures mean nothing
        raised: dict[Doubt, bool] = {
            "linearity": self.flare > 0.045,
            "patches": any(self.bad_patches),
            "balance": self.imbalance > 2.75,
            "light": self.other_light > 4,
            "camera": self.distance > 17,
            "lights": self.tint > 1.1,
        }
        return tuple(doubt for doubt, is_raised in raised.items() if is_raised)

    @property
    def belongs(self) -> bool:
        return not self.doubts
