"""What a fit to chart photos says of them."""

from collections.abc import Sequence

from prefilter_cli.assess.estimation.estimate import Estimate
from prefilter_cli.assess.estimation.verdict import ADVICE
from prefilter_cli.study.model import ChartPhoto
from prefilter_cli.support.names import some


def doubts(found: Estimate, photos: Sequence[ChartPhoto]) -> list[str]:
    """Return a warning for each sign that photo, chart and light do not belong together."""
    warnings = []
    for doubt in found.verdict.doubts:
        advice = ADVICE[doubt]
        if doubt == "patches":
            by_photo = zip(photos, found.verdict.bad_patches, strict=True)
            names = [f"{photo.patches[i]} in {photo.name}" for photo, bad in by_photo for i in bad]
            advice += f" They are {some(names, 6)}."
        warnings.append(f"the photo, chart and light may not belong together: {advice}")
    return warnings
