"""Write results/tables: a CSV a table, the papers' figures, and one page that holds them all."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas

from prefilter_cli import limits
from prefilter_cli.config.paper_table import NAMES, Job, Panel, PaperTable, load_paper_table
from prefilter_cli.errors import InputError
from prefilter_cli.files import exists, read_bytes
from prefilter_cli.output.atomic import write_files
from prefilter_cli.output.charts import sensitivities, transmittances
from prefilter_cli.output.plots import Chart, Series, render
from prefilter_cli.output.views import View, markdown
from prefilter_cli.result import Result, Table, dig
from prefilter_cli.table_text import from_csv, to_csv

_HEADING = "# The papers' tables, regenerated"
_PREAMBLE = f"""{_HEADING}

`prefilter tables` writes this folder from the configs in `configs/tables`.

Each cell reads **published / the paper's method as run here / our default method** under the
same constraint. A † marks a cell that does not reproduce: the paper's method misses the
published value by more than 3 % and by more than one unit in its last digit. Unless a table says
otherwise, values are ΔE\\*ab, pooled over the 1995 SFU surfaces and 102 SFU lights.

The cameras were measured by Jiang, Liu, Gu and Süsstrunk (2013; CC BY-NC-SA 4.0), and the
surfaces and lights by Barnard, Martin, Funt and Coath (2002).
"""


def check_destination(folder: Path) -> None:
    page = folder / "README.md"
    if exists(page) and not read_bytes(page, limits.FILE_BYTES).startswith(_HEADING.encode()):
        raise InputError(
            f"{page} would be replaced, and is not ours.\nName another folder with --out."
        )


def committed(folder: Path, name: str) -> Table:
    path = folder / f"{name}.csv"
    fix = "Run `prefilter tables` to write it, or name its folder with --out."
    if not exists(path):
        raise InputError(f"{path} does not exist.\n{fix}")
    try:
        table = from_csv(read_bytes(path, limits.FILE_BYTES))
    except ValueError:
        table = {}
    if list(table)[:3] != ["row", "column", "published"]:
        raise InputError(f"{path} is not one of the tables.\n{fix}")
    return table


def write(folder: Path, tables: Mapping[str, Table], results: Mapping[Job, Result]) -> None:
    """Write these tables. The page also holds those that are in the folder already."""
    files, sections = {}, [_PREAMBLE]
    for name in NAMES:
        if name in tables or exists(folder / f"{name}.csv"):
            spec = load_paper_table(name)
            sections.append(_section(spec, tables.get(name) or committed(folder, name)))
        if name in tables:
            files[f"{name}.csv"] = to_csv(tables[name])
            files |= _figures(spec, results)
    write_files(folder, files | {"README.md": "\n".join(sections).encode()})


def view(spec: PaperTable, table: Table) -> View:
    """Return the table laid out as its paper has it, with three values a cell."""
    digits = {column.name: column.digits for column in spec.columns}

    def text(cell: "pandas.Series[str]") -> str:
        values = (cell[key] for key in ("published", "paper_method", "our_method"))
        shown = (
            "–" if pandas.isna(each) else f"{each:.{digits.get(cell['column'], 2)}f}"
            for each in values
        )
        return " / ".join(shown) + ("" if pandas.isna(cell["note"]) else " †")

    cells = pandas.DataFrame(dict(table))
    laid = cells.assign(text=cells.apply(text, axis=1)).pivot(
        index="row", columns="column", values="text"
    )
    laid = laid.loc[cells["row"].unique(), cells["column"].unique()]
    return View(spec.title, ["", *laid.columns], laid.reset_index().to_numpy().tolist())


def _section(spec: PaperTable, table: Table) -> str:
    parts = [f"## {spec.name}: {spec.title}", spec.about.strip(), markdown(view(spec, table))]
    if differences := list(_differences(table)):
        parts += ["Not reproduced:", "\n".join(differences)]
    for figure in spec.figures:
        parts += [f"![{figure.name}]({figure.name}.png)", figure.caption.strip()]
    return "\n\n".join(parts) + "\n"


def _differences(table: Table) -> Iterator[str]:
    for cause, cells in pandas.DataFrame(dict(table)).groupby("note", sort=False):
        by_row = cells.groupby("row", sort=False)["column"]
        yield (
            f"- {cause} Cells: "
            + "; ".join(f"{row} ({', '.join(each)})" for row, each in by_row)
            + "."
        )


def _figures(spec: PaperTable, results: Mapping[Job, Result]) -> dict[str, bytes]:
    files = {}
    for figure in spec.figures:
        charts, curves = [], {}
        for panel in figure.panels:
            found = {
                label: [results[job] for job in jobs]
                for label, jobs in panel.jobs(spec.set).items()
            }
            charts.append(replace(_chart(panel, found), title=panel.title))
            if panel.draw == "transmittance":
                curves["wavelength_nm"] = charts[-1].series[0].x
                curves |= {
                    f"{panel.title} {each.label}".strip(): each.y for each in charts[-1].series
                }
        files[f"{figure.name}.png"] = render(charts, ["png"])["png"]
        if curves:
            files[f"{figure.name}.csv"] = to_csv(
                {name: np.round(np.asarray(each), 4).tolist() for name, each in curves.items()}
            )
    return files


def _chart(panel: Panel, found: Mapping[str, Sequence[Result]]) -> Chart:
    first = next(iter(found.values()))
    if panel.draw == "transmittance":
        curves = {label: each[0].tables["filter"]["transmittance"] for label, each in found.items()}
        return transmittances("", first[0].tables["filter"]["wavelength_nm"], curves)
    if panel.draw == "convergence":
        steps = {label: each[0].details["convergence"] for label, each in found.items()}
        series = [
            Series(label, np.add(each["iteration"], 1), 1 - np.array(each["objective"]))
            for label, each in steps.items()
        ]
        return Chart("", "Iteration + 1", "Vora-Value", series, y_range=(None, None), log="x")
    if not panel.values:
        return sensitivities(first[0], panel.draw)

    values = {
        label: np.array(
            [[dig(each.summary, path) for each in runs] for path in panel.values.values()]
        )
        for label, runs in found.items()
    }
    if panel.draw == "means":
        places = np.arange(len(panel.values)) - 0.1 * (len(values) - 1)
        series = [
            Series(
                label, places + 0.2 * i, each.mean(axis=1), "bars", spread=each.std(axis=1, ddof=1)
            )
            for i, (label, each) in enumerate(values.items())
        ]
        return Chart("", "", "ΔE*ab", series, list(panel.values))
    cameras = [each.summary["inputs"]["camera"]["name"] for each in first]
    series = [
        Series(f"{label}, mean {each.mean():.3f}", np.arange(len(cameras)), each[0], "points")
        for label, each in values.items()
    ]
    return Chart("", "", next(iter(panel.values)), series, cameras, y_range=(None, None))
