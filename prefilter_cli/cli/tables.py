"""`prefilter tables`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from prefilter_cli.cli.options import Force, Quiet, Workers
from prefilter_cli.cli.process import reporting_errors
from prefilter_cli.support.errors import InputError, PrefilterError


@reporting_errors()
def tables(
    names: Annotated[
        list[str] | None,
        Argument(
            metavar="[NAME]...",
            help="tip-1 to tip-4, cciw-1, cic-1, cic-2, vrhel-1 to vrhel-3, sensors; all if none.",
        ),
    ] = None,
    out: Annotated[Path, Option("--out", metavar="DIR", help="The tables' folder.")] = Path(
        "results/tables"
    ),
    check: Annotated[
        bool,
        Option(
            "--check",
            help="Write nothing; fail if a value has moved from the folder's by more than 2 % "
            "(5 % for maxima, 50 % for iteration counts) and half its last printed digit.",
        ),
    ] = False,
    configs: Annotated[
        Path | None,
        Option("--configs", metavar="DIR", help="Run nothing; write each row's config, to change."),
    ] = None,
    force: Force = False,
    quiet: Quiet = False,
    workers: Workers = None,
) -> None:
    from prefilter_cli.output import terminal
    from prefilter_cli.output.progress import progress_display
    from prefilter_cli.papers import pages, row_configs
    from prefilter_cli.papers.runs import drifted, run_jobs, tabulate
    from prefilter_cli.papers.spec import NAMES, load_paper_table
    from prefilter_cli.result import folder
    from prefilter_cli.support.runner import Runner

    specs = [load_paper_table(name) for name in names or NAMES]
    if configs:
        if check:
            raise InputError("--configs runs nothing, so there is nothing to --check.\nGive one.")
        listing = row_configs.write(configs, specs, force)
        if not quiet:
            terminal.show_view(listing)
        return
    before = {spec.name: pages.committed(out, spec.name) for spec in specs if check}
    if not check:
        folder.check_folder(out)
        pages.check_destination(out, specs, force)
    with progress_display(quiet=quiet) as progress:
        results = run_jobs(specs, Runner(workers, progress=progress), figures=not check)
    fresh = {spec.name: tabulate(spec, results) for spec in specs}

    if not check:
        pages.write(out, fresh, results)
    elif moved := [
        line for spec in specs for line in drifted(spec, fresh[spec.name], before[spec.name])
    ]:
        raise PrefilterError("\n".join([f"values have moved from those in {out}:", *moved]))
    if quiet:
        return
    if check:
        terminal.say(f"In agreement with {out}: {', '.join(fresh)}.")
        return
    for spec in specs:
        terminal.show_view(pages.view(spec, fresh[spec.name]))
    terminal.say(
        "\nEach cell: published / the paper's method here / our default. † misses the published."
    )
    terminal.say(f"Wrote {out / 'README.md'}")
