"""What a command does round its experiment: build the config, show progress, write and print."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import cycle
from pathlib import Path

import typer

from prefilter_cli.config.loading import Override, parse_setting
from prefilter_cli.config.model import Config
from prefilter_cli.config.source import Source, Typed
from prefilter_cli.output import saving, terminal
from prefilter_cli.output.progress import progress_display
from prefilter_cli.output.saving import Written
from prefilter_cli.result import folder
from prefilter_cli.result.keeping import with_inputs
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.result.model import Result, cautions_of
from prefilter_cli.result.requirements import Requirement
from prefilter_cli.support.cautions import Code
from prefilter_cli.support.errors import InputError, PrefilterError
from prefilter_cli.support.runner import Runner

_TABLES = (".csv", ".tsv", ".txt", ".ti3")
_NOT_MET = 3  # the exit status
_ORDERS = (
    "layers",
    "materials",
    "ranking",
    "recommended",
    "supplier",
    "measured",
    "drive",
)  # tables that someone might order from


def flag_overrides(
    settings: Sequence[str] | None, sources: Mapping[str, str | list[str] | None]
) -> list[Override]:
    """Return what the flags set. `sources` are those such as --camera, which --set may refine."""
    overrides: list[Override] = []
    for key, given in sources.items():
        if isinstance(given, str):
            overrides.append((key, Typed(given)))
        elif given:
            overrides.append((key, [Typed(text) for text in given]))
    for key, value in map(parse_setting, settings or ()):
        for earlier, was in overrides:
            if (earlier == key and was != value) or earlier.startswith(f"{key}."):
                terminal.tell("warning", f"--set {key} replaces an earlier flag's {earlier}")
        overrides.append((key, value))
    return overrides


def photo_overrides(
    photos: Sequence[str] | None,
    illuminant: str | None,
    charts: Sequence[str] | None,
    corners: Sequence[str] | None,
    flats: Sequence[str] | None,
) -> list[Override]:
    """Return the config's photos. Each of the other flags is given once, or once for each."""
    entries = [
        {"rgb" if path.lower().endswith(_TABLES) else "image": Typed(path)} for path in photos or ()
    ]
    overrides: list[Override] = [("chart.photos", entries)] if entries else []
    if charts and len(charts) == 1:
        overrides.append(("chart.reflectances", Typed(charts[0])))
        charts = None
    for flag, key, given in (
        ("--illuminant", "illuminant", [illuminant] if illuminant else None),
        ("--chart", "reflectances", charts),
        ("--corners", "corners", corners),
        ("--flat", "flat", flats),
    ):
        if given and not entries:
            raise InputError(f"{flag} describes a photo.\nAdd --photo, or remove it.")
        if given and len(given) not in (1, len(entries)):
            raise InputError(
                f"{flag} is given {len(given)} times, and --photo {len(entries)}.\n"
                "Give it once, or once for each photo."
            )
        for entry, value in zip(entries, cycle(given or ())):
            entry[key] = Typed(value)
    return overrides


def open_result(path: Path) -> Result:
    result = folder.load(path)
    for code, message in cautions_of(result.summary):
        if code is Code.EDITED:
            terminal.tell("warning", message)
    return result


def announce(written: Written, *, quiet: bool) -> None:
    for note in () if quiet else written.notes:
        terminal.tell("note", note)
    if not quiet:
        terminal.say(f"Wrote {written.path}")
    for warning in written.warnings:
        terminal.tell("warning", warning)


def default_folder(file: Path | None, command: str) -> Path:
    return Path("results", file.stem if file else "default", command)


@dataclass(frozen=True)
class Delivery:
    """Where a result goes, and how it is shown."""

    out: Path
    json: bool
    quiet: bool
    report: bool
    require: Sequence[str] = ()
    workers: int | None = None
    scheduler: str | None = None
    force: bool = False
    config: Path | None = None  # an input

    def spare(self, sources: Sequence[Source | None]) -> None:
        """Refuse to write over a result that the run is built on."""
        for source in filter(None, sources):
            if not self.force and Path(source.file) == self.out.resolve():
                raise InputError(
                    f"{self.out} is a result that this run reads, and would be replaced.\n"
                    "Name another folder with --out, or add --force."
                )

    def run(self, work: Callable[[Runner], Result]) -> Result:
        requirements = [Requirement.parse(text) for text in self.require]
        # Before the work, not only after it
        folder.check_destination(self.out, force=self.force, config=self.config)
        with progress_display(quiet=self.quiet) as progress:
            result = work(Runner(self.workers, self.scheduler, progress))
            result = with_inputs(result, self.out)  # so that --json prints what is written
            if self.report:
                progress("drawing the report", 0, None)
            written = saving.save(result, self.out, report=self.report, force=self.force)
        self._show(result)
        for warning in written.warnings:
            terminal.tell("warning", warning)
        failures = [found for wanted in requirements if (found := wanted.failure(result.summary))]
        for failure in failures:
            terminal.say(f"failed: {failure}", stderr=True)
        if failures:
            raise typer.Exit(_NOT_MET)
        return result

    def _show(self, result: Result) -> None:
        for note in () if self.quiet else result.summary["notes"]:
            terminal.tell("note", note)
        if self.json:
            sys.stdout.write(folder.summary_json(result))
        elif not self.quiet:
            terminal.show_result(result)
            terminal.say(f"Wrote {self.out / 'report.html' if self.report else self.out}")
            if step := kind_of(result).next_step(str(self.out)):
                terminal.say(step)
        for warning in result.summary["warnings"]:
            terminal.tell("warning", warning)
        made_from = [
            "tolerance",
            "acceptance",
            "export-*",
            *(() if self.report else ("report.html", "plots")),
        ]
        made_from += [f"{name}.csv" for name in _ORDERS if name not in result.tables]
        made_from += {"recommended"} - result.further.keys()
        if stale := sorted(path.name for pattern in made_from for path in self.out.glob(pattern)):
            terminal.tell(
                "warning", f"left from an earlier result in {self.out}: {', '.join(stale)}"
            )


def run_sweep(config: Config, overrides: Sequence[Override], delivery: Delivery) -> None:
    from prefilter_cli.experiments.sweep import run

    for key in config.sweep.over.keys() & dict(overrides).keys():
        terminal.tell("warning", f"sweep.over varies {key}, so the flag that sets it has no effect")
    result = delivery.run(partial(run, config, store=folder.Points(delivery.out)))
    if failed := result.summary["sweep"]["failed"]:
        raise PrefilterError(
            f"{failed} of the points failed; sweep.csv gives each cause.\n"
            "Mend them and run the sweep again: the finished points are kept."
        )
