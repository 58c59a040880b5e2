"""Write a result in any of the formats."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

from prefilter_cli.output.exports import FORMATS
from prefilter_cli.output.saving import Written
from prefilter_cli.output.using import InUse
from prefilter_cli.profiles import dng, formats
from prefilter_cli.profiles.profile import Exported, Identity, Light, Profile
from prefilter_cli.result import folder
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.result.model import Result, input_hashes
from prefilter_cli.spectra import catalogue
from prefilter_cli.support.atomic import check_replacing, marked, write_files
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import find, printable, suggest

_WRITERS: dict[str, Callable[..., Exported]] = {
    "dcp": dng.dcp,
    "dng": dng.dng,
    "icc": formats.icc,
    "clf": formats.clf,
    "rawtoaces": formats.rawtoaces,
    "dcamprof": formats.dcamprof,
}
_TIMES = ("not at all", "once", "twice")
_NEVER_OURS = ("dng", "csv", "tif", "tiff", "xls", "xml", "pdf", "cube", "zmx")


@dataclass(frozen=True)
class Request:
    result: Result
    lights: tuple[str, ...] = ()  # as the user named them; none for the format's default
    camera: str | None = None  # one of a fleet
    make: str | None = None
    model: str | None = None
    gamma: float | None = None


def export(
    request: Request, home: Path | None, kind: str, out: Path | None, force: bool = False
) -> Written:
    """Write one file, by default in `home`, the result's folder."""
    if not (name := find(kind, FORMATS)):
        raise InputError(f"there is no format {kind!r}.\n{suggest(kind, FORMATS)}")
    _check_flags(request, name)
    out = out or (home or Path()) / f"export-{name}.{FORMATS[name].suffixes[0]}"
    source = home or request.result.home
    inputs = [*map(Path, request.lights), *(folder.own_files(source) if source else ())]
    check_replacing([out], _is_an_export, force, inputs, input_hashes(request.result.summary))
    if FORMATS[name].flags:
        exported = _of_a_camera(request, name)
    else:  # of the whole result
        exported = import_module(f"{__package__}.{name}").write(request.result)
        doubts = (doubt.message for doubt in kind_of(request.result).doubts())
        exported = replace(exported, warnings=(*exported.warnings, *doubts))
    write_files(out.parent, {out.name: exported.data})
    warnings = (*exported.warnings, *_misnamed(out, name))
    return Written(out, (*exported.notes, *filter(None, [FORMATS[name].usage])), warnings)


def _of_a_camera(request: Request, name: str) -> Exported:
    use = InUse(request.result, request.camera)
    if use.profile.shots > 1:
        raise InputError(
            "this result is for two shots, and the format holds only three channels.\n"
            "Merge the pictures with: prefilter apply RESULT BARE FILTERED --out picture.tif"
        )
    if name == "dng":
        standard = dng.standard_names(request.lights or ("A", "D65"))
        lights = [use.other_light(f"{catalogue.EMBEDDED}/{light}") for light in standard]
    else:
        lights = [use.light(light) for light in request.lights]
    if FORMATS[name].lights == (1,):
        lights = lights or [use.first_light()]
    use.warnings += use.left_out(f"--format {name}", holds_table=FORMATS[name].holds_table)
    profile = replace(use.profile, identity=_named(use.profile.identity, request))
    options = {} if request.gamma is None else {"gamma": request.gamma}
    exported: Exported = _WRITERS[name](profile, lights, **options)
    warnings = (*exported.warnings, *profile.flat_warnings, *use.warnings)
    balance = _balance(profile, lights or profile.lights) if FORMATS[name].holds_table else ()
    return Exported(exported.data, (*use.notes, *exported.notes, *balance), warnings)


def _balance(profile: Profile, lights: Sequence[Light]) -> tuple[str]:
    """A converter starts from the camera's own white balance, which a filter or a lamp upsets."""
    note = "Set the converter's white balance from a grey in the picture."
    if profile.gains_known and len(lights) == 1:
        red, _, blue = (white := lights[0].correction.camera_white)[1] / white
        note += f" Its multipliers should be red {red:.3f}, green 1 and blue {blue:.3f}."
    return (note,)


def _named(known: Identity, request: Request) -> Identity:
    if not (request.make or request.model):
        return known
    make, model = (
        " ".join(printable(text).split())
        for text in (request.make or known.make, request.model or known.model)
    )
    named = replace(known, make=make, model=model, unique_model="")
    # A model that the user spells out is taken to be the converter's.
    return replace(named, unique_model=named.name) if make and request.model else named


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


def _is_an_export(path: Path) -> bool:
    if marked(b"|".join(known.mark for known in FORMATS.values()))(path):
        return True
    from prefilter_cli.output.exports import xlsx

    return xlsx.is_ours(path)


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
