"""Write a result in any of the formats."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from prefilter_cli.output.exports import FORMATS
from prefilter_cli.output.exports.request import Exported, Request
from prefilter_cli.output.written import Written
from prefilter_cli.result import folder
from prefilter_cli.result.model import Result
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import find, suggest

_TIMES = ("not at all", "once", "twice")


def export(
    result: Result, home: Path | None, kind: str, out: Path | None, lights: Sequence[str] = ()
) -> Written:
    """Write one file, by default in `home`, the result's folder."""
    if not (name := find(kind, FORMATS)):
        raise InputError(f"there is no format {kind!r}.\n{suggest(kind, FORMATS)}")
    chosen = FORMATS[name]
    if lights and len(lights) not in chosen.lights:
        times = " or ".join(_TIMES[count] for count in chosen.lights)
        raise InputError(
            f"{name} takes {' or '.join(map(str, chosen.lights))} of --illuminant, not "
            f"{len(lights)}.\nGive it {times} for {name}."
        )
    out = out or (home or Path()) / f"export-{name}.{chosen.suffix}"
    exported: Exported = import_module(f"{__package__}.{name}").write(
        Request(result, tuple(lights))
    )
    folder.save_beside(result, home, out, exported.data)
    warnings = exported.warnings
    if (correction := result.summary.get("correction", "linear")) != "linear":
        warnings += (
            f"the result was scored with {correction}, but only linear matrices are exported",
        )
    return Written(out, exported.notes, warnings)
