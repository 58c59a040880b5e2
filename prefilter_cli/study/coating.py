"""Load a study with a coating's materials."""

from dataclasses import dataclass
from functools import partial
from math import ceil
from pathlib import Path

import numpy as np

from prefilter_cli.assess.captures import AcrossFrame
from prefilter_cli.config.loading import load_config
from prefilter_cli.config.model import Config
from prefilter_cli.config.source import Source
from prefilter_cli.fabrication.coating import Stack
from prefilter_cli.fabrication.materials import MATERIALS
from prefilter_cli.fabrication.thin_film import Frame, Optics
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import listed
from prefilter_cli.study.inputs import Inputs, distinct
from prefilter_cli.study.loading import load_study
from prefilter_cli.study.model import Study
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Code
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.files import exists
from prefilter_cli.support.names import find, some

_COARSEST = 2.0  # nm; on a coarser grid the search hides ripples between the samples


@dataclass(frozen=True, eq=False)
class Material:
    name: str
    n: Array
    k: Array


@dataclass(frozen=True, eq=False)
class CoatingStudy(Study):
    materials: tuple[Material, ...]  # the films, then the substrate


def load_coating(config: Config) -> CoatingStudy:
    span = config.wavelengths.stop - config.wavelengths.start
    if config.wavelengths.step > _COARSEST:
        config = load_config(config, [("wavelengths.step", span / ceil(span / _COARSEST))])
    inputs, coating = Inputs.of(config), config.coating
    sources = {f"coating.materials.{i}": film for i, film in enumerate(coating.materials, 1)}
    sources["coating.substrate"] = coating.substrate
    indices = [_index(inputs, source, key) for key, source in sources.items()]
    if indices[-1][1].any():
        inputs.notes.append("the substrate's k is left out: it is taken as lossless")
        indices[-1][1] = 0
    names = distinct([Path(listed(inputs.records[key])[0]["name"]).stem for key in sources])
    materials = (Material(name, n, k) for name, (n, k) in zip(names, indices, strict=True))
    capture = None
    if coating.field:
        _note_field(config, inputs)
        capture = partial(AcrossFrame, count=Frame.of(coating.field).places)
    study = load_study(config, inputs, noisy=True, capture=capture)
    return CoatingStudy(**vars(study), materials=tuple(materials))


def coating_curve(result: Result, study: CoatingStudy) -> Array:
    """Return a result's coating as the study's capture takes it."""
    if not study.config.coating.field:
        return result.transmittance
    return stack_of(result, study).transmittance(optics(study))


def stack_of(result: Result, study: CoatingStudy) -> Stack:
    """Return the recipe in a result's layers.csv."""
    layers, names = result.tables["layers"], [film.name for film in study.materials[:-1]]
    try:
        thicknesses = np.array(layers["thickness_nm"], dtype=float)
        if not len(thicknesses) or not np.all(thicknesses >= 0):
            raise ValueError
        return Stack(tuple(names.index(name) for name in layers["material"]), thicknesses)
    except (KeyError, ValueError):
        raise InputError(
            "the result's layers.csv is damaged.\n"
            f"Each row needs a thickness_nm and a material among {', '.join(names)}."
        ) from None


def optics(study: CoatingStudy) -> Optics:
    """Return the optics of a study that has materials."""
    *films, substrate = study.materials
    n, k = np.array([film.n for film in films]), np.array([film.k for film in films])
    coating = study.config.coating
    indices = n + 1j * k if k.any() else n
    frame = Frame.of(coating.field) if coating.field else None
    return Optics(
        study.grid, indices, substrate.n, coating.angle, coating.cone, coating.back_face, frame
    )


def _note_field(config: Config, inputs: Inputs) -> None:
    if any(signals.radiances for signals in config.signals):
        inputs.notes.append("radiances are flat-fielded as by a white of equal energy")
    if config.noise:
        inputs.notes.append(
            "the noise is that of the frame's centre: what flat-fielding adds to it is left out"
        )


def _index(inputs: Inputs, source: Source, key: str) -> Array:
    """Return a material's n and k on the grid."""
    grid = inputs.grid
    if name := find(source.file, MATERIALS):
        material = MATERIALS[name]
        inputs.records[key] = {
            "name": name,
            "sha256": "",
            "credit": material.source,
            "licence": "CC0",
        }
        if grid[0] < material.valid[0] or grid[-1] > material.valid[1]:
            low, high = material.valid
            inputs.warn(
                Code.EXTRAPOLATED, f"the index of {name} is extrapolated beyond {low:g}–{high:g} nm"
            )
        return np.array([material.index(grid), np.zeros_like(grid)])
    if source.content is None and not Path(source.file).suffix and not exists(Path(source.file)):
        raise InputError(
            f"{key}: {source.file!r} is neither a file nor a built-in material.\n"
            f"Name a file of its n and k, or choose from: {some(MATERIALS)}."
        )
    curves = inputs.one(source, "material", key)
    index = np.vstack([curves.values, np.zeros_like(grid)])[:2]
    if not 1 <= index[0].min() <= index[0].max() <= 6 or index[1].max() > 1:
        raise InputError(
            f"{curves.label} is not a dielectric: n must be from 1 to 6 and k at most 1.\n"
            "Check that the file has the columns n and, if need be, k."
        )
    return index
