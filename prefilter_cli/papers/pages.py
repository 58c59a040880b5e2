"""Write results/tables: a CSV a table, the papers' figures, and one page that holds them all."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import pandas

from prefilter_cli.papers.figures import figure_files
from prefilter_cli.papers.spec import NAMES, Job, PaperTable, load_paper_table
from prefilter_cli.result.kinds.base import View, markdown
from prefilter_cli.result.model import Result
from prefilter_cli.support import limits
from prefilter_cli.support.atomic import check_replacing, start_of, write_files
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.files import exists, read_bytes
from prefilter_cli.support.tables import Table, from_csv, to_csv

_HEADING = "# The papers' tables, regenerated"
_PREAMBLE = f"""{_HEADING}

`prefilter tables` writes this folder from the configs in `configs/tables`.

Each cell reads **published / the paper's method as run here / our default method** under the
same constraint. A † marks the middle value where it misses the published one by more than 3 % and
by more than one unit in its last digit. Unless a table says otherwise, values are ΔE\\*ab, pooled
over the 1995 SFU surfaces and 102 SFU lights.

To change a row and run it yourself, write the table's configs. Each file starts with its command.

```sh
prefilter tables tip-2 --configs my-configs
```

The cameras were measured by Jiang, Liu, Gu and Süsstrunk (2013; CC BY-NC-SA 4.0), and the
surfaces and lights by Barnard, Martin, Funt and Coath (2002).
"""


def check_destination(folder: Path, specs: Sequence[PaperTable], force: bool) -> None:
    """The page vouches for the tables and figures beside it."""
    names = ["README.md", *(f"{spec.name}.csv" for spec in specs)]
    names += [f"{f.name}.{end}" for spec in specs for f in spec.figures for end in ("png", "csv")]
    has_page = start_of(folder / "README.md").startswith(_HEADING.encode())
    check_replacing([folder / name for name in names], lambda _: has_page, force)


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
            files |= figure_files(spec, results)
    write_files(folder, files | {"README.md": "\n".join(sections).encode()})


def view(spec: PaperTable, table: Table) -> View:
    """Return the table laid out as its paper has it, with three values a cell."""
    digits = {column.name: column.digits for column in spec.columns}

    def text(cell: "pandas.Series[str]") -> str:
        values = (cell[key] for key in ("published", "paper_method", "our_method"))
        published, paper, ours = (
            "–" if pandas.isna(value) else f"{value:.{digits.get(cell['column'], 2)}f}"
            for value in values
        )
        return f"{published} / {paper}{'' if pandas.isna(cell['note']) else '†'} / {ours}"

    cells = pandas.DataFrame(dict(table))
    laid = cells.assign(text=cells.apply(text, axis=1)).pivot(
        index="row", columns="column", values="text"
    )
    laid = laid.loc[cells["row"].unique(), cells["column"].unique()]
    return View(spec.title, ["", *laid.columns], laid.reset_index().to_numpy().tolist())


def _section(spec: PaperTable, table: Table) -> str:
    parts = [f"## {spec.name}: {spec.title}", spec.about.strip(), markdown(view(spec, table))]
    if differences := list(_differences(table)):
        missed = sum(note is not None for note in table["note"])
        count = f"{missed} of the {len(table['note'])} cells carry a †:"
        parts += [count, "\n".join(differences)]
    for figure in spec.figures:
        parts += [f"![{figure.name}]({figure.name}.png)", figure.caption.strip()]
    return "\n\n".join(parts) + "\n"


def _differences(table: Table) -> Iterator[str]:
    """Yield each cause, with the rows or the columns that it concerns: whichever are fewer."""
    whole = pandas.DataFrame(dict(table))
    for cause, cells in whole.groupby("note", sort=False):
        fewer = min(("row", "column"), key=lambda axis: cells[axis].nunique())
        names = cells[fewer].unique()
        place = "; ".join(names)
        if len(names) == whole[fewer].nunique():
            place = f"every {fewer}"
        yield f"- **{len(cells)} in {place}.** {cause}"
