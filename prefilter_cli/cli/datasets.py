"""`prefilter datasets`: list, fetch and show."""

import json
from enum import StrEnum
from typing import Annotated

from typer import Argument, Option

from prefilter_cli.cli.options import Json, Quiet
from prefilter_cli.cli.process import reporting_errors

_LISTED_CURVES = 30


class KindChoice(StrEnum):
    camera = "camera"
    reflectance = "reflectance"
    illuminant = "illuminant"
    observer = "observer"
    filter = "filter"
    material = "material"


KindOption = Annotated[
    KindChoice | None,
    Option(
        "--kind",
        case_sensitive=False,
        metavar="KIND",
        help="camera, reflectance, illuminant, observer, filter or material.",
    ),
]


@reporting_errors()
def list_names(kind: KindOption = None, as_json: Json = False) -> None:
    from prefilter_cli.output.terminal import show_view
    from prefilter_cli.result.kinds.base import View
    from prefilter_cli.spectra import catalogue, download

    rows = [
        {
            "name": entry.name,
            "kind": entry.kind,
            "collection": entry.collection,
            "local": download.local(entry) is not None,
            "source": entry.credit,
            "licence": entry.licence,
            "aliases": entry.aliases,
        }
        for entry in catalogue.entries()
        if kind in (None, entry.kind)
    ]
    if as_json:
        print(json.dumps(rows, indent=2))
        return
    groups: dict[str, list[list[str]]] = {}
    for row in rows:
        title = f"{row['collection']}. Source: {row['source']}. Licence: {row['licence']}."
        here = "yes" if row["local"] else "on first use"
        groups.setdefault(title, []).append([str(row["name"]), str(row["kind"]), here])
    for title, lines in groups.items():
        show_view(View(title, ["name", "kind", "here"], lines, labels=3))


@reporting_errors()
def fetch(
    names: Annotated[
        list[str] | None,
        Argument(metavar="[NAME]...", help="Names, or a set such as filterdesign/*; all if none."),
    ] = None,
    quiet: Quiet = False,
) -> None:
    from prefilter_cli.output.terminal import say
    from prefilter_cli.spectra import catalogue, download
    from prefilter_cli.support.errors import InputError
    from prefilter_cli.support.names import suggest

    chosen = [] if names else [entry for entry in catalogue.entries() if entry.sha256]
    for name in names or ():
        entry = catalogue.lookup(name)
        if not (found := [entry] if entry else catalogue.matching(name)):
            raise InputError(f"{name!r} is not a known name.\n{suggest(name, catalogue.names())}")
        chosen += found
    for entry in chosen:
        download.fetch(entry)
        if not quiet:
            say(f"{entry.name}: {download.local(entry)}")


@reporting_errors()
def show(
    name: Annotated[str, Argument(metavar="NAME|FILE", help="Named data, or a file of your own.")],
    kind: KindOption = None,
    settings: Annotated[
        list[str] | None,
        Option(
            "--set", metavar="KEY=VALUE", help="How to read it, as in units=percent or select=2."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    from prefilter_cli.config.loading import load_source, parse_setting
    from prefilter_cli.output import terminal
    from prefilter_cli.result.kinds.base import View, counted
    from prefilter_cli.spectra.sources import open_source

    source = load_source(name, map(parse_setting, settings or ()))
    opened = open_source(source.file, kind.value if kind else None, source.options)
    spectra, entry = opened.spectra, opened.entry
    wavelengths, values = spectra.wavelengths, spectra.values
    if as_json:
        content = {
            "kind": spectra.kind,
            "names": spectra.names,
            "wavelengths": wavelengths.tolist(),
        }
        print(json.dumps(content | {"values": values.tolist(), "notes": spectra.notes}))
        return
    terminal.say(
        f"{opened.label}: {spectra.kind}, {counted(len(values), 'curve')} of "
        f"{counted(len(wavelengths), 'wavelength')}, {wavelengths[0]:g}–{wavelengths[-1]:g} nm",
        "bold",
    )
    if entry:
        terminal.say(f"Source: {entry.credit}. Licence: {entry.licence}.")
    for note in spectra.notes:
        terminal.say(f"note: {note}")

    # Instruments write wild noise beyond the visible range, which would hide the curve.
    visible = (wavelengths >= 380) & (wavelengths <= 780)
    if visible.sum() > 1:
        wavelengths, values = wavelengths[visible], values[:, visible]
    lines = [
        [label, f"{curve.min():.4g}", f"{curve.max():.4g}", f"{wavelengths[curve.argmax()]:g}"]
        for label, curve in zip(spectra.names[:_LISTED_CURVES], values, strict=False)
    ]
    title = f"Within {wavelengths[0]:g}–{wavelengths[-1]:g} nm"
    title += f", the first {len(lines)}" if len(lines) < len(values) else ""
    terminal.show_view(View(title, ["curve", "min", "max", "peak, nm"], lines))
    for label, curve in zip(spectra.names[:3], values, strict=False):
        terminal.show_curve(wavelengths, curve, float(values[:3].max()) or 1, label)
