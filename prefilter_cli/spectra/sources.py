"""The one path by which a name or a file becomes spectra."""

import hashlib
import io
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from prefilter_cli.spectra import catalogue, download
from prefilter_cli.spectra.curves import Kind, ReadOptions, Spectra
from prefilter_cli.spectra.gels import read_gels, select_gels
from prefilter_cli.spectra.identity import stated_camera
from prefilter_cli.spectra.readers import join_channels, read_spectra, select
from prefilter_cli.support import limits
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.files import exists, read_bytes
from prefilter_cli.support.names import some, suggest

# The papers' .mat files hold no dependable wavelengths: variable, first wavelength and step.
_MAT_LAYOUT = {
    "camera": ("rgb", 400, 10),
    "reflectance": ("reflectance_SFU", 380, 4),
    "illuminant": ("illum_SFU_normlized", 380, 4),
}


@dataclass(frozen=True)
class Opened:
    spectra: Spectra
    label: str  # for messages
    sha256: str
    entry: catalogue.Entry | None  # for named data
    make_and_model: tuple[str, str] | None = None  # of a camera, where its source says
    content: bytes = b""  # of a user's file


def open_source(
    reference: str, kind: Kind | None, options: ReadOptions, content: bytes | None = None
) -> Opened:
    """Read a named data set or a file. `content` stands in for a file that is only in memory."""
    if content is None and (entry := catalogue.lookup(reference, kind)):
        data = download.fetch(entry)
        spectra = _read_named(entry, data, replace(options, select=()))
        if options.select:
            choose = select_gels if entry.kind == "filter" else select
            spectra = choose(spectra, options.select, entry.name)
        camera = (entry.make, entry.model) if entry.make else None
        return Opened(spectra, entry.name, hashlib.sha256(data).hexdigest(), entry, camera)

    path = Path(reference)
    content = _content(reference, kind) if content is None else content
    spectra = read_spectra(content, path.name, kind, options)
    camera = stated_camera(content, options.encoding) if spectra.kind == "camera" else None
    return Opened(spectra, path.name, hashlib.sha256(content).hexdigest(), None, camera, content)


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
        parts.append((data, Path(reference).name, options))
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


@lru_cache(maxsize=256)  # room for the whole catalogue, so that cameras evict nothing
def _read_named(entry: catalogue.Entry, data: bytes, options: ReadOptions) -> Spectra:
    if not (entry.path.endswith(".mat") or entry.kind == "filter"):
        units = options.units or ("fraction" if entry.kind == "reflectance" else None)
        options = replace(options, select=entry.select, units=units)
        spectra = read_spectra(data, entry.name, entry.kind, options)
        # Nothing is inferred of data that we know; only what the user asked for is noted.
        asked = options != ReadOptions(select=entry.select, units=units)
        return spectra if asked else replace(spectra, notes=())

    if options != ReadOptions():
        raise InputError(
            f"{entry.name} is named data, whose units and layout are known.\n"
            "Remove every option but select and extrapolate."
        )
    if entry.kind == "filter":
        return read_gels(data)
    from scipy.io import loadmat

    variable, first, step = _MAT_LAYOUT[entry.kind]
    file: Any = io.BytesIO(data)
    values = np.ascontiguousarray(np.transpose(loadmat(file)[variable]), dtype=float)
    numbered = (f"{entry.name}-{i + 1}" for i in range(len(values)))
    names = tuple("RGB" if entry.kind == "camera" else numbered)
    return Spectra(
        entry.kind, names, first + step * np.arange(values.shape[1], dtype=float), values
    )
