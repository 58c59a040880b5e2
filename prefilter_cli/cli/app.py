"""The `prefilter` command: every subcommand, with its help and an example."""

from collections.abc import Callable
from typing import Annotated

import typer

from prefilter_cli.cli import datasets, experiments, process
from prefilter_cli.version import __version__

app = typer.Typer(
    name="prefilter",
    help="Design an optical filter that makes a camera measure colour as the CIE observer does.",
    epilog="Example: prefilter solve-data --set filter.min=0.2",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
data_app = typer.Typer(
    help="Find, prefetch and inspect data.",
    epilog="Example: prefilter datasets show my-camera.csv --kind camera",
    no_args_is_help=True,
)


def _add(
    parent: typer.Typer,
    panel: str | None,
    name: str,
    command: Callable[..., None],
    help: str,
    example: str,
) -> None:
    path = name if parent is app else f"datasets {name}"
    epilog = f"Example: prefilter {path} {example}"
    parent.command(name, help=help, epilog=epilog, rich_help_panel=panel)(command)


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


_serial, _parallel = experiments.serial, experiments.parallel
_IDEAL, _MAKE, _USE, _DATA = (
    "Design an ideal filter",
    "Make or buy one",
    "Score, compare and share",
    "Get started",
)

app.add_typer(data_app, name="datasets", rich_help_panel=_DATA)
_add(
    data_app,
    None,
    "list",
    datasets.list_names,
    "List the named data, with source and licence.",
    "--kind camera",
)
_add(
    data_app,
    None,
    "fetch",
    datasets.fetch,
    "Download public data now, for use offline.",
    "canon-40d sfu-1995 sfu-102",
)
_add(
    data_app,
    None,
    "show",
    datasets.show,
    "Show what is read from a name or a file.",
    "my-camera.csv --kind camera",
)
_add(
    app,
    _IDEAL,
    "solve-data",
    _serial("solve-data"),
    "Design for given surfaces and lights. Start here.",
    "--camera my-camera.csv --set filter.min=0.2",
)
_add(
    app,
    _IDEAL,
    "solve-luther",
    _serial("solve-luther"),
    "Design from the camera's curves alone, for the Luther condition.",
    "--set filter.min=0.2",
)
_add(
    app,
    _IDEAL,
    "solve-vora",
    _serial("solve-vora"),
    "Design from the camera's curves alone, for the best Vora-Value.",
    "--set filter.mean=0.5",
)
_add(
    app,
    _IDEAL,
    "solve-noise",
    _serial("solve-noise"),
    "Design for a given noise level.",
    "--set noise.snr_db=50",
)
_add(
    app,
    _IDEAL,
    "sample",
    _parallel("sample"),
    "Design from many random starts, as the TIP paper does.",
    "--set filter.basis=cosine --set filter.min=0.2 --set sampling.count=500",
)
_add(
    app,
    _USE,
    "evaluate",
    experiments.evaluate,
    "Score a filter, or the bare camera.",
    "--camera my-camera.csv --filter my-filter.csv",
)


def main() -> None:
    process.prepare()
    app(prog_name="prefilter")
