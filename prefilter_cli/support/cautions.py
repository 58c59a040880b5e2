"""Warnings. Each has a code beside its message, and logic reads only the code."""

from enum import StrEnum
from typing import NamedTuple


class Code(StrEnum):
    """The values are stored in results: add to them, and never change one."""

    # Of the inputs
    LEAK = "leak"  # the camera sees light beyond the grid
    EQUAL_PEAKS = "equal-peaks"
    FEW_SIGNALS = "few-signals"
    FEW_SURFACES = "few-surfaces"  # for a polynomial that they also score
    EXTRAPOLATED = "extrapolated"
    STOCK = "stock"  # synthetic, or skipped
    PHOTO = "photo"  # as it was read
    MISFIT = "misfit"  # photo, chart and light may not belong together
    PATCH_VALUES = "patch-values"  # they may be out of order, or corrected already
    LEFT_OUT = "left-out"  # some patches
    OTHER_EDITION = "other-edition"  # of the ColorChecker
    FEW_CAMERAS = "few-cameras"  # in the prior
    LIGHTING = "lighting"  # costs the photo more than the camera does, as does the next
    GLARE = "glare"
    OPTICS = "optics"  # counted twice, or left out
    MISMATCH = "mismatch"  # a design or a profile meets another camera, or number of shots
    NEEDS_FLAT = "needs-flat"
    # Of a search
    NOT_CONVERGED = "not-converged"
    FEW_SEEDS = "few-seeds"
    FEW_GOOD_PARTS = "few-good-parts"
    POINT_FAILED = "point-failed"
    # Of a design
    LOST_CHANNEL = "lost-channel"
    NO_GAIN = "no-gain"
    UNCERTAIN_CAMERA = "uncertain-camera"
    DARK = "dark"
    HIDDEN_STOPS = "hidden-stops"
    DISAGREES = "disagrees"  # the real part, with its design
    # Of a result's use
    MATRIX_ONLY = "matrix-only"
    NOT_RECOMMENDED = "not-recommended"
    EDITED = "edited"
    OTHER = "other"  # from a release that stored no code, or one that this release lacks


class Caution(NamedTuple):
    code: Code
    message: str


# These still matter once a result is put to use.
DOUBTS = {
    *(Code.LEAK, Code.FEW_SIGNALS, Code.LOST_CHANNEL, Code.DISAGREES, Code.MISFIT),
    *(Code.PATCH_VALUES, Code.OTHER_EDITION, Code.OPTICS, Code.MISMATCH),
}
# By these words the codes are known in results that have none.
_WORDS = {
    "the figures leave out light that the camera sees": Code.LEAK,
    "a set has too few signals to judge by": Code.FEW_SIGNALS,
    "the filter leaves fewer than three independent channels": Code.LOST_CHANNEL,
    "the photo does not agree with the design": Code.DISAGREES,
    "the photo, chart and light may not belong together": Code.MISFIT,
    "someone has edited": Code.EDITED,
}


def stored(code: str | None, message: str) -> Caution:
    """Return a warning that was read from a file."""
    if code is None:
        code = next((code for words, code in _WORDS.items() if words in message), Code.OTHER)
    return Caution(Code(code) if code in tuple(Code) else Code.OTHER, message)
