"""Write a result in any of the formats."""

from hashlib import sha256
from importlib import import_module
from pathlib import Path

from prefilter_cli.output.exports import FORMATS
from prefilter_cli.output.exports.cautions import cautions
from prefilter_cli.output.exports.request import Exported, Request
from prefilter_cli.output.saving import Written
from prefilter_cli.photos.files.opening import refuse_overwriting
from prefilter_cli.result import folder
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import listed
from prefilter_cli.support import limits
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.files import exists, read_bytes
from prefilter_cli.support.names import find, suggest

_TIMES = ("not at all", "once", "twice")
_NEVER_OURS = ("dng", "csv", "tif", "tiff", "xls", "xml", "pdf", "cube", "zmx")


def export(request: Request, home: Path | None, kind: str, out: Path | None) -> Written:
    """Write one file, by default in `home`, the result's folder."""
    if not (name := find(kind, FORMATS)):
        raise InputError(f"there is no format {kind!r}.\n{suggest(kind, FORMATS)}")
    _check_flags(request, name)
    out = out or (home or Path()) / f"export-{name}.{FORMATS[name].suffixes[0]}"
    refuse_overwriting([out], map(Path, request.lights))
    _refuse_an_input(out, request.result)
    exported: Exported = import_module(f"{__package__}.{name}").write(request)
    folder.save_beside(request.result, home, out, exported.data)
    warnings = (*exported.warnings, *cautions(request.result), *_misnamed(out, name))
    return Written(out, exported.notes, warnings)


def _check_flags(request: Request, name: str) -> None:
    chosen, count = FORMATS[name], len(request.lights)
    if count and count not in chosen.lights:
        times = " or ".join(_TIMES[allowed] for allowed in chosen.lights)
        raise InputError(
            f"{name} takes {' or '.join(map(str, chosen.lights))} of --illuminant, not "
            f"{count}.\nGive it {times} for {name}."
        )
    for flag in ("camera", "make", "model", "gamma"):
        if getattr(request, flag) is not None and flag not in chosen.flags:
            raise InputError(f"--{flag} has no effect on {name}.\nLeave it out.")


def _refuse_an_input(out: Path, result: Result) -> None:
    """The config names the result's own copies, so an original is known only by its hash."""
    if not (exists(out) and out.is_file()) or out.stat().st_size > limits.FILE_BYTES:
        return
    digest = sha256(read_bytes(out, limits.FILE_BYTES)).hexdigest()
    for key, records in result.summary["inputs"].items():
        if any(record["sha256"] == digest for record in listed(records)):
            raise InputError(
                f"{out} is an input of the result ({key}), and would be replaced.\n"
                "Name another file with --out."
            )


def _misnamed(out: Path, name: str) -> list[str]:
    suffix, own = out.suffix[1:].lower(), FORMATS[name].suffixes
    owners = [other for other, known in FORMATS.items() if suffix in known.suffixes]
    if suffix in own or not (owners or suffix in _NEVER_OURS):
        return []
    other = f", or use --format {' or '.join(owners)}" if owners else ""
    return [
        f"{out.name} ends in {out.suffix}, but --format {name} writes a .{own[0]} file; "
        f"rename it{other}"
    ]
