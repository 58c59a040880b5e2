"""What the charts share."""

from collections.abc import Mapping, Sequence

import numpy as np

from prefilter_cli.output.plots import COLOURS, Chart, Series

NM, ERROR = "Wavelength (nm)", "Mean ΔE*ab"
CHANNEL_COLOURS = (COLOURS[1], COLOURS[2], COLOURS[0])


def transmittances(
    title: str, wavelengths: Sequence[float], curves: Mapping[str, Sequence[float]]
) -> Chart:
    series = [Series(label, wavelengths, curve) for label, curve in curves.items()]
    return Chart(title, NM, "Transmittance", series, y_range=(0, 1.03), spectrum=True)


def headroom(series: Sequence[Series]) -> tuple[float, float | None]:
    return 0, 1.08 * max(float(np.max(one.y, initial=0)) for one in series) or None
