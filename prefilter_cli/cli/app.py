"""The `prefilter` command: every subcommand, with its help and an example."""

from collections.abc import Callable
from typing import Annotated, NamedTuple

import typer

from prefilter_cli.cli import (
    datasets,
    experiments,
    init,
    process,
    read_chart,
    results,
    tables,
)
from prefilter_cli.cli.command import Command, Group
from prefilter_cli.config.commands import COMMANDS
from prefilter_cli.support.version import __version__


class Entry(NamedTuple):
    name: str
    function: Callable[..., None]
    summary: str
    example: str  # its arguments


app = typer.Typer(
    cls=Group,
    name="prefilter",
    help="Design an optical filter that makes a camera measure colour as the CIE observer does.",
    epilog="Example: prefilter calibrate --photo chart.NEF --report",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
data_app = typer.Typer(
    cls=Group,
    help="Find, prefetch and inspect data.",
    epilog="Example: prefilter datasets show my-camera.csv --kind camera",
    no_args_is_help=True,
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"prefilter {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


# The order of --help. A command that is not named here comes last.
_PANELS = {
    "From a photo to better colour": (
        *("calibrate", "export", "apply", "compare"),
        *("pick", "solve-coating", "tolerance", "verify"),
    ),
    "The papers' methods": (
        *("solve-data", "solve-luther", "solve-vora", "solve-noise"),
        *("sample", "evaluate", "tables"),
    ),
}
_REST = "Other tools"
# The commands that take no config.
_TOOLS: list[Entry] = [
    Entry(
        "init",
        init.init,
        "Write a short config, from a camera or a chart photo.",
        "--camera my-camera.csv",
    ),
    Entry(
        "read-chart",
        read_chart.read_chart,
        "Read a chart's patches from a raw photo or a linear TIFF.",
        "chart.dng --out chart.csv",
    ),
    Entry("schema", init.schema, "Print the JSON Schema of a config, for an editor.", ""),
    Entry(
        "tolerance",
        results.tolerance,
        "Simulate a design's manufacture, or judge a measured part.",
        "results/default/solve-coating --set tolerance.thickness_error=2",
    ),
    Entry(
        "report",
        results.report,
        "Write a result's report.html and plots.",
        "results/default/solve-data",
    ),
    Entry(
        "export",
        results.export,
        "Write a profile for a raw converter, an order, or another format.",
        "results/default/calibrate --format dcp --out camera.dcp",
    ),
    Entry(
        "apply",
        results.apply,
        "Correct raw pictures with a result's profile.",
        "results/default/calibrate chart.dng --out picture.tif",
    ),
    Entry("tables", tables.tables, "Regenerate the five papers' tables and figures.", "sensors"),
]
_DATA_COMMANDS: list[Entry] = [
    Entry(
        "list",
        datasets.list_names,
        "List the named data, with source and licence.",
        "--kind camera",
    ),
    Entry(
        "fetch",
        datasets.fetch,
        "Download public data now, for use offline.",
        "canon-40d sfu-1995 sfu-102",
    ),
    Entry(
        "show",
        datasets.show,
        "Show what is read from a name or a file.",
        "my-camera.csv --kind camera",
    ),
]


def _add(parent: typer.Typer, path: str, panel: str | None, entries: list[Entry]) -> None:
    for name, function, summary, example in entries:
        epilog = f"Example: {path} {name} {example}".strip()
        parent.command(name, cls=Command, help=summary, epilog=epilog, rich_help_panel=panel)(
            function
        )


_entries = {
    command.name: Entry(
        command.name, experiments.function_of(command), command.summary, command.example
    )
    for command in COMMANDS
} | {tool.name: tool for tool in _TOOLS}
for _panel, _names in _PANELS.items():
    _add(app, "prefilter", _panel, [_entries.pop(name) for name in _names])
_add(app, "prefilter", _REST, list(_entries.values()))
_add(data_app, "prefilter datasets", None, _DATA_COMMANDS)
app.add_typer(data_app, name="datasets", rich_help_panel=_REST)


def main() -> None:
    process.prepare()
    app(prog_name="prefilter")
