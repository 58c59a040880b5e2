"""Write docs/cameras.md and the manual's pictures. It needs the public data and the photo extra."""

import subprocess
import sys
from contextlib import chdir
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib.figure import Figure
from matplotlib.image import imread

import prefilter_cli as prefilter
from prefilter_cli.output.plots import render
from prefilter_cli.output.screen_colours import css_colour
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


def canon_40d() -> bytes:
    found = kind_of(prefilter.solve_data(CONFIG)).telling_plots()
    titles = {
        "filter": "A filter for the Canon 40D",
        "sensitivities-native": "The camera against the observer, without it",
        "sensitivities-filtered": "and with it",
    }
    return render([replace(found[name], title=title) for name, title in titles.items()], ["png"])[
        "png"
    ]


def example(script: str, *arguments: str) -> None:
    subprocess.run([sys.executable, ROOT / "examples" / script, *arguments], check=True)


def practice(*arguments: str) -> prefilter.Result:
    example("practice_photo.py", "chart.dng", *arguments)
    return prefilter.calibrate(chart={"photos": [{"image": "chart.dng"}]})


def practice_chart() -> bytes:
    result = practice("--uneven", "0.3")
    figure = Figure((9, 3.4), dpi=90, layout="constrained")
    photo, swatches = figure.subplots(1, 2)
    photo.imshow(imread(BytesIO(result.attachments["photo-1-sampled.png"])))
    (chart,) = result.details["charts"]
    for (row, column), true, seen, error in zip(
        chart["cells"], chart["true"], chart["seen"], chart["delta_e_76"], strict=True
    ):
        colours = [css_colour(true), css_colour(seen)]
        swatches.bar([column - 0.22, column + 0.22], 0.65, 0.44, -row, color=colours)
        swatches.text(column, -row - 0.05, f"{error:.1f}", ha="center", va="top")
    swatches.set_ylim(-3.3, 0.7)
    photo.set_title("The simulated photo, as sampled")
    swatches.set_title("Reference beside corrected, and ΔE*ab")
    for axes in (photo, swatches):
        axes.set_axis_off()
    figure.savefig(drawn := BytesIO(), format="png")
    return drawn.getvalue()


def practice_part() -> bytes:
    coating = prefilter.solve_coating(
        camera=practice(), filter={"mean": 0.5}, coating={"max_layers": 8, "starts": 4}
    )
    prefilter.save_result(coating, "coating")
    example("practice_part.py", "coating")
    order = prefilter.tolerance(coating, thickness_error=2)
    judged = prefilter.tolerance(order, measured="practice-part.csv")
    return render([kind_of(judged).plots()["band"]], ["png"])["png"]


def light_loss() -> bytes:
    prefilter.sweep(ROOT / "configs" / "sweep_light_loss.yaml", out="light-loss")
    return Path("light-loss/sweep.png").read_bytes()


if __name__ == "__main__":
    parts = [INTRO, *(f"## {title}\n\n{table(name)}" for name, title in SETS.items())]
    (ROOT / "docs" / "cameras.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")
    with TemporaryDirectory() as folder, chdir(folder):
        for draw in (canon_40d, practice_chart, practice_part, light_loss):
            (ROOT / "docs" / f"{draw.__name__.replace('_', '-')}.png").write_bytes(draw())
