"""Write docs/cameras.md and the README's picture. Both need the public data."""

from dataclasses import replace
from pathlib import Path

import prefilter_cli as prefilter
from prefilter_cli.output.plots import render
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.result.kinds.base import View, markdown
from prefilter_cli.support.tables import rows

ROOT = Path(__file__).parent.parent
CONFIG = ROOT / "configs" / "canon40d_fmin20.yaml"
SETS = {
    "filterdesign": "The papers' 28 cameras, measured by Jiang, Liu, Gu and Süsstrunk (2013)",
    "rawtoaces": "The 52 cameras of rawtoaces-data",
}
INTRO = """\
# Cameras

Each public camera's mean ΔE\\*ab over the 1995 SFU surfaces and 102 SFU lights, without a filter
and with the one that `solve-data` designs. Both filters pass at least 20 % at every wavelength;
the smooth one has 8 cosines. Stops are the mean of the channels' losses. All figures are simulated.
`make docs` writes this page.

To design the smooth filter for one of them:

```sh
prefilter solve-data --config configs/canon40d_fmin20.yaml --camera canon-eos-r5
```"""


def table(collection: str) -> str:
    over = {"camera": [f"{collection}/*"], "filter.basis": ["cosine", "free"]}
    points = rows(prefilter.sweep(CONFIG, sweep={"over": over}).tables["sweep"])
    assert all(point["converged"] for point in points)
    figures = {
        f"`{smooth['camera']}`": [
            smooth["native_mean"],
            smooth["filtered_mean"],
            smooth["channel_stops"],
            free["filtered_mean"],
            free["channel_stops"],
        ]
        for smooth, free in zip(points[::2], points[1::2], strict=True)
    }
    means = [sum(column) / len(figures) for column in zip(*figures.values(), strict=True)]
    lines = [
        [name, *(f"{value:.2f}" for value in line)]
        for name, line in [*sorted(figures.items()), ("**mean**", means)]
    ]
    return markdown(View("", ["Name", "No filter", "Smooth", "Stops", "Free", "Stops"], lines))


def picture() -> bytes:
    found = kind_of(prefilter.solve_data(CONFIG)).telling_plots()
    titles = {
        "filter": "A filter for the Canon 40D",
        "sensitivities-native": "The camera against the observer, without it",
        "sensitivities-filtered": "and with it",
    }
    return render([replace(found[name], title=title) for name, title in titles.items()], ["png"])[
        "png"
    ]


if __name__ == "__main__":
    parts = [INTRO, *(f"## {title}\n\n{table(name)}" for name, title in SETS.items())]
    (ROOT / "docs" / "cameras.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")
    (ROOT / "docs" / "canon-40d.png").write_bytes(picture())
