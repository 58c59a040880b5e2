"""The charts of a result."""

from collections.abc import Callable
from functools import partial

import numpy as np

from prefilter_cli.output.charts import light, making, photos, scores, searches
from prefilter_cli.output.plots import Chart
from prefilter_cli.output.views.table import is_bare
from prefilter_cli.result.model import Result

# Each chart by its file's name, with the table or the detail that calls for it.
_CHARTS: dict[str, tuple[str, Callable[[Result], Chart]]] = {
    "options": ("options", searches.options),
    "camera": ("camera", photos.camera),
    "patches": ("patches", photos.patches),
    "mix": ("mix", light.mix),
    "filter": ("filter", scores.filter_curve),
    "layers": ("layers", making.stack),
    "angles": ("angles", making.angles),
    "band": ("supplier", making.target_band),
    "yield": ("trials", making.trials),
    "sensitivities-native": ("sensitivities", partial(scores.sensitivities, which="native")),
    "sensitivities-filtered": ("sensitivities", partial(scores.sensitivities, which="filtered")),
    "distribution": ("histogram", scores.distribution),
    "by-light": ("delta_e", scores.by_light),
    "noise": ("noise_curve", scores.noise),
    "seeds": ("seeds", searches.seeds),
    "convergence": ("convergence", scores.convergence),
    "worst": ("worst", scores.worst_surfaces),
    "trade-off": ("sweep", searches.trade_off),
}


def charts(result: Result) -> dict[str, Chart]:
    """Return every chart that this result has data for and that shows something, by file name."""
    present = result.details.keys() | result.tables.keys()
    found = {name: chart(result) for name, (needs, chart) in _CHARTS.items() if needs in present}
    if "sensitivities" in present and (is_bare(result) or "light" in result.summary):
        del found["sensitivities-filtered"]  # there is no filter
    return {name: chart for name, chart in found.items() if _shows_something(chart)}


def _shows_something(chart: Chart) -> bool:
    """Whether it has more than two dots, or a flat line, to show."""
    points = {
        point
        for series in chart.series
        for point in zip(np.ravel(series.x), np.ravel(series.y), strict=False)  # steps: one more x
    }
    is_flat = all(
        series.mark == "line" and np.allclose(series.y, np.ravel(series.y)[0], rtol=1e-9, atol=0)
        for series in chart.series
    )
    return len(points) > 2 and not is_flat
