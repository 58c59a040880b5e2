"""Where a config's curves come from: a name, or a file and how to read it."""

import os
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    Field,
    SerializerFunctionWrapHandler,
    ValidationInfo,
    WrapSerializer,
    model_serializer,
)
from pydantic.json_schema import SkipJsonSchema

from prefilter_cli.config.base import Section
from prefilter_cli.fabrication.materials import MATERIALS
from prefilter_cli.spectra import catalogue
from prefilter_cli.spectra.curves import ReadOptions, Units, WavelengthUnits
from prefilter_cli.support.files import exists
from prefilter_cli.support.names import find

AS_PHOTOGRAPHED = "as-photographed"  # the light that is in the curves of a camera from a photo
KEPT = "inputs"  # a result's folder for copies of the user's files, as inputs/HASH/NAME
# The last part of every key whose value may be a name or a path.
SOURCE_KEYS = {
    *("camera", "reflectances", "illuminants", "target_illuminant", "observer", "radiances"),
    *("white", "file", "filter", "start", "folder", "materials", "substrate", "optics", "cameras"),
    *("illuminant", "leds", "basis", "measured"),
}


class Typed(str):
    """Text from the command line. As a path it starts from the working folder, if it is there."""


def locate(text: Any, info: ValidationInfo) -> Any:
    """Make a path absolute, from the config's folder. A name stays as it is."""
    if not isinstance(text, str | os.PathLike):
        return text
    spelled = os.fspath(text)
    if not spelled.strip():
        raise ValueError("it is empty.\nGive a name or a path.")
    if isinstance(text, str) and is_name(spelled):
        return spelled
    base = (info.context or {}).get("base", Path())
    starts = [Path(), base] if isinstance(text, Typed) else [base]
    spellings = [spelled, spelled.replace("\\", "/")]  # a config saved on Windows
    paths = [start / os.path.expanduser(spelling) for start in starts for spelling in spellings]  # noqa: PTH111
    if found := next(filter(exists, paths), None):
        return str(found.parent.resolve() / found.name)
    # What has no extension is more likely a misspelt name, and is reported as one later.
    return str(paths[1].absolute()) if paths[1].suffix[1:2].isalpha() else spelled


def is_name(text: str) -> bool:
    return bool(
        catalogue.lookup(text)
        or find(text, [catalogue.MAXIMUM_IGNORANCE, AS_PHOTOGRAPHED, *MATERIALS])
    )


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Location = Annotated[str, BeforeValidator(locate)]


class Source(Section):
    """A name, a path, or a mapping of these keys."""

    file: Location = Field(description="A path, relative to the config, or a name.")
    select: Annotated[tuple[int | str, ...], BeforeValidator(as_list)] = Field(
        default=(), description="The camera or curves to take, by name or by number from 1."
    )
    units: Units | None = Field(
        default=None, description="The scale of the values; inferred if not set."
    )
    extrapolate: Literal["hold", "zero"] | None = Field(
        default=None, description="How to fill a part of the grid that the data does not cover."
    )
    wavelength_units: WavelengthUnits | None = Field(
        default=None, description="Inferred if not set."
    )
    channels: str | None = Field(
        default=None, description="A camera's order in the file, such as BGR."
    )
    decimal: Literal[".", ","] | None = Field(default=None, description="The decimal mark.")
    encoding: str | None = Field(default=None, description="The text encoding, such as cp1252.")
    sheet: str | None = Field(
        default=None, description="The sheet of a workbook.", coerce_numbers_to_str=True
    )
    quantum_efficiency: bool | None = Field(
        default=None,
        description="True if a camera's curves count photons: they are multiplied by λ.",
    )
    # Curves that the Python API was given, as the CSV that a result folder will keep.
    content: SkipJsonSchema[bytes | None] = Field(
        default=None, exclude=True, repr=False, strict=True
    )

    # The result that the Python API was given, for which `content` stands.
    result: SkipJsonSchema[Any] = Field(default=None, exclude=True, repr=False)

    @classmethod
    def expand(cls, data: Any) -> Any:
        return {"file": data} if isinstance(data, str | os.PathLike) else data

    @model_serializer(mode="wrap")
    def _shortest(self, serialise: SerializerFunctionWrapHandler) -> Any:
        stated = {
            key: option for key, option in serialise(self).items() if option not in (None, [], ())
        }
        if self.content is not None:
            stated["file"] = self.kept_name
        return stated["file"] if len(stated) == 1 else stated

    @property
    def kept_name(self) -> str:
        """Where `content` will stand, from the result's config.yaml."""
        parts = Path(self.file).parts
        return "/".join(parts[-3:]) if parts[-3:-2] == (KEPT,) else parts[-1]

    @property
    def options(self) -> ReadOptions:
        return ReadOptions(
            **{option.name: getattr(self, option.name) for option in fields(ReadOptions)}
        )


Sources = Annotated[tuple[Source, ...], BeforeValidator(as_list)]


def _without_brackets(sources: Any, serialise: SerializerFunctionWrapHandler) -> Any:
    written = serialise(sources)
    return written[0] if len(written) == 1 else written or None


OneOrMore = Annotated[Sources, WrapSerializer(_without_brackets)]  # for a key that mostly has one


def named(*names: str) -> tuple[Source, ...]:
    """Return sources for a default. Nothing is validated, so nothing is read at import."""
    return tuple(Source.model_construct(file=name) for name in names)
