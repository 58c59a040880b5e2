"""A coating's films and layers, in the format of OpticStudio's COATING.DAT."""

import re
from collections.abc import Iterator

from prefilter_cli.output.exports.order import substrate_name
from prefilter_cli.profiles.profile import Exported
from prefilter_cli.result.model import Result
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.tables import rows
from prefilter_cli.support.version import __version__

_NAME = "PREFILTER"


def write(result: Result) -> Exported:
    if "layers" not in result.tables or "materials" not in result.tables:
        raise InputError(
            f"this result of {result.summary['command']} has no layers.\n"
            "Name a result of solve-coating. For a curve to order by, use --format xlsx."
        )
    try:
        lines = list(_lines(result))
    except (KeyError, TypeError, ValueError):
        raise InputError(
            "the result's layers.csv or materials.csv is damaged.\n"
            "Each layer needs a thickness_nm, and a material that has a column of indices."
        ) from None
    note = f"Give the coating {_NAME} to one face of a plate of {_substrate(result)}."
    return Exported("".join(f"{line}\r\n" for line in lines).encode("ascii"), (note,))


def _lines(result: Result) -> Iterator[str]:
    """Lengths are in micrometres, and an absorbing film's k is negative."""
    layers, indices = rows(result.tables["layers"]), result.tables["materials"]
    films = dict.fromkeys(layer["material"] for layer in layers)
    # Numbered, so that no name is a keyword, another film's, or one in the user's own file.
    names = {film: f"PF{number}_{_word(film)}" for number, film in enumerate(films, 1)}
    yield f"! Written by prefilter {__version__}"
    yield f"! Layers from the air side in. The substrate, {_substrate(result)}, is not listed."
    for film, name in names.items():
        yield ""
        yield f"MATE {name}"
        wavelengths = indices["wavelength_nm"]
        extinctions = indices.get(f"{film} k", [0] * len(wavelengths))
        for wavelength, n, k in zip(wavelengths, indices[film], extinctions, strict=True):
            yield f"{wavelength / 1000:.6f} {n:.7f} {0 - k:.9f}"
    yield ""
    yield f"COAT {_NAME}"
    for layer in layers:
        if not layer["thickness_nm"] >= 0:
            raise ValueError
        yield f"{names[layer['material']]} {layer['thickness_nm'] / 1000:.9f} 1"  # 1: absolute


def _substrate(result: Result) -> str:
    return re.sub(r"[^\w .-]", "_", substrate_name(result), flags=re.ASCII)


def _word(name: str) -> str:
    return re.sub(r"\W", "_", str(name), flags=re.ASCII).upper()[:14]
