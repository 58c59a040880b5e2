"""The chart of `solve-light`."""

import numpy as np

from prefilter_cli.output.charts.common import NM
from prefilter_cli.output.plots import Chart, Series
from prefilter_cli.result.model import Result


def mix(result: Result) -> Chart:
    table, target = result.tables["mix"], result.summary["light"]["target"]
    labels = {"mix": "the mix", "imitation": "the imitation", "target": target}
    series = [
        Series(label, table["wavelength_nm"], np.divide(table[name], max(*table[name], 1e-300)))
        for name, label in labels.items()
    ]
    return Chart("The lights, each scaled to peak 1", NM, "Power", series, spectrum=True)
