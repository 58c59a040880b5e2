"""The one path by which a name or a file becomes spectra."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from prefilter_cli.spectra import catalogue, download
from prefilter_cli.spectra.curves import Kind, ReadOptions, Spectra
from prefilter_cli.spectra.identity import stated_camera
from prefilter_cli.spectra.named import read_named
from prefilter_cli.spectra.readers import join_channels, read_spectra, select
from prefilter_cli.spectra.readers.raw import Colours
from prefilter_cli.spectra.reconstruction import reconstruct
from prefilter_cli.support import limits
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.files import exists, read_bytes
from prefilter_cli.support.names import one_line, some, suggest


@dataclass(frozen=True)
class Opened:
    spectra: Spectra
    label: str  # for messages
    sha256: str
    entry: catalogue.Entry | None  # for named data
    make_and_model: tuple[str, str] | None = None  # of a camera, where its source says
    content: bytes = b""  # of a user's file
    reconstructed: bool = False  # the file has only colours, and these spectra were made to fit


def open_source(
    reference: str, kind: Kind | None, options: ReadOptions, content: bytes | None = None
) -> Opened:
    """Read a named data set or a file. `content` stands in for a file that is only in memory."""
    if content is None and (entry := catalogue.lookup(reference, kind)):
        data = download.fetch(entry)
        spectra = read_named(entry, data, options)
        camera = (entry.make, entry.model) if entry.make else None
        return Opened(spectra, entry.name, hashlib.sha256(data).hexdigest(), entry, camera)

    path = Path(reference)
    content = _content(reference, kind) if content is None else content
    digest = hashlib.sha256(content).hexdigest()
    label = one_line(path.name)
    read = read_spectra(content, label, kind, options)
    if isinstance(read, Colours):
        spectra = select(reconstruct(read, label), options.select, label)
        return Opened(spectra, label, digest, None, None, content, reconstructed=True)
    camera = stated_camera(content, options.encoding) if read.kind == "camera" else None
    return Opened(read, label, digest, None, camera, content)


def open_channels(files: Sequence[tuple[str, ReadOptions, bytes | None]]) -> Opened:
    """Read a camera from three files of a channel each, given as `open_source` takes them."""
    parts = []
    for reference, options, content in files:
        if content is None and catalogue.lookup(reference):
            raise InputError(
                f"{reference} is named data, but a list under camera holds three channels.\n"
                "For one filter that serves several cameras, list them under cameras."
            )
        data = _content(reference, "camera") if content is None else content
        parts.append((data, one_line(Path(reference).name), options))
    digest = hashlib.sha256(b"".join(data for data, _, _ in parts)).hexdigest()
    return Opened(join_channels(parts), " + ".join(label for _, label, _ in parts), digest, None)


def _content(reference: str, kind: Kind | None) -> bytes:
    path = Path(reference)
    if not (exists(path) or path.is_absolute() or path.suffix[1:2].isalpha()):
        raise InputError(_unknown(reference, kind))
    return read_bytes(path, limits.FILE_BYTES)


def _unknown(name: str, kind: Kind | None) -> str:
    if other := catalogue.lookup(name):
        return f"{name!r} names {other.kind} data, where {kind} data is needed.\nCheck its key."
    if "," in name:
        return f"{name!r} is not one name.\nWrite a list in brackets: [{name}]."
    if kind == "illuminant" and name.isdecimal():
        return f"{name!r} is not a light.\nFor a photo's colour temperature, write {name}K."
    known = catalogue.names(kind)
    near = catalogue.siblings(name) if kind in ("camera", None) else []
    offer = (
        f"The nearest measured models by name: {some(map(repr, near))}."
        if near
        else suggest(name, known)
    )
    hint = f"{offer} `prefilter datasets list` shows every name."
    if near or kind == "camera":
        hint += (
            "\nOr estimate your camera's own curves from a photo of a colour chart: "
            "prefilter init --photo chart.NEF --illuminant D65"
        )
    what = f"{kind} name" if kind else "name"
    return f"{name!r} is neither a file nor a known {what}.\n{hint if known else 'Check the path.'}"
