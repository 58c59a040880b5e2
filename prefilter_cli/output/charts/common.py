"""What the charts share."""

from collections.abc import Mapping, Sequence

import numpy as np

from prefilter_cli.output.plots import Chart, Series

NM, ERROR = "Wavelength (nm)", "Mean ΔE*ab"


def transmittances(
    title: str, wavelengths: Sequence[float], curves: Mapping[str, Sequence[float]]
) -> Chart:
    series = [Series(label, wavelengths, curve) for label, curve in curves.items()]
    return Chart(title, NM, "Transmittance", series, y_range=(0, 1.03), spectrum=True)


def headroom(series: Sequence[Series]) -> tuple[float, float | None]:
    return 0, 1.08 * max(float(np.max(each.y, initial=0)) for each in series) or None
