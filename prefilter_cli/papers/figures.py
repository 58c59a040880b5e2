"""Draw the papers' figures from the runs that their configs name."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from prefilter_cli.output.plots import render
from prefilter_cli.papers.spec import Job, Panel, PaperTable
from prefilter_cli.result.kinds.base import Plot, Series, transmittances
from prefilter_cli.result.kinds.design import sensitivities
from prefilter_cli.result.model import Result, dig
from prefilter_cli.result.summary import listed
from prefilter_cli.support.tables import to_csv


def figure_files(spec: PaperTable, results: Mapping[Job, Result]) -> dict[str, bytes]:
    """Return each figure as a PNG, and the filters that it shows as a CSV."""
    files = {}
    for figure in spec.figures:
        plots, curves = [], {}
        for panel in figure.panels:
            found = {
                label: [results[job] for job in jobs]
                for label, jobs in panel.jobs(spec.set).items()
            }
            plots.append(replace(_plot(panel, found), title=panel.title))
            if panel.draw == "transmittance":
                curves["wavelength_nm"] = plots[-1].series[0].x
                curves |= {
                    f"{panel.title} {line.label}".strip(): line.y for line in plots[-1].series
                }
        files[f"{figure.name}.png"] = render(plots, ["png"])["png"]
        if curves:
            files[f"{figure.name}.csv"] = to_csv(
                {name: np.round(np.asarray(curve), 4).tolist() for name, curve in curves.items()}
            )
    return files


def _plot(panel: Panel, found: Mapping[str, Sequence[Result]]) -> Plot:
    first = next(iter(found.values()))
    if panel.draw == "transmittance":
        curves = {label: runs[0].tables["filter"]["transmittance"] for label, runs in found.items()}
        return transmittances("", first[0].tables["filter"]["wavelength_nm"], curves)
    if panel.draw == "convergence":
        steps = {label: runs[0].details["convergence"] for label, runs in found.items()}
        series = [
            Series(label, np.add(history["iteration"], 1), 1 - np.array(history["objective"]))
            for label, history in steps.items()
        ]
        return Plot("", "Iteration + 1", "Vora-Value", series, y_range=(None, None), log="x")
    if panel.draw != "cameras" and panel.draw != "means":
        return sensitivities(first[0], panel.draw)

    values = {
        label: np.array(
            [[dig(run.summary, path) for run in runs] for path in panel.values.values()]
        )
        for label, runs in found.items()
    }
    if panel.draw == "means":
        places = np.arange(len(panel.values)) - 0.1 * (len(values) - 1)
        series = [
            Series(
                label,
                places + 0.2 * i,
                by_camera.mean(axis=1),
                "bars",
                spread=by_camera.std(axis=1, ddof=1),
                width=0.19,
            )
            for i, (label, by_camera) in enumerate(values.items())
        ]
        return Plot("", "", "ΔE*ab", series, list(panel.values))
    cameras = [listed(result.summary["inputs"]["camera"])[0]["name"] for result in first]
    series = [
        Series(f"{label}, mean {scores.mean():.3f}", np.arange(len(cameras)), scores[0], "points")
        for label, scores in values.items()
    ]
    return Plot("", "", next(iter(panel.values)), series, cameras, y_range=(None, None))
