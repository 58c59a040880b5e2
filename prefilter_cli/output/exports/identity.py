"""The make and model by which other tools match a profile to a raw file."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from prefilter_cli.config.model import Config
from prefilter_cli.output.exports.request import Request
from prefilter_cli.photos.files.photo import MOST_BYTES
from prefilter_cli.photos.files.tiff import camera_names
from prefilter_cli.spectra.catalogue import split_make
from prefilter_cli.study.model import Camera
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.files import read_bytes
from prefilter_cli.support.names import fold, printable


@dataclass(frozen=True)
class Identity:
    make: str  # either may be empty
    model: str
    source: str  # the name of its curves

    @property
    def name(self) -> str:
        """The make and model in one, as DNG's UniqueCameraModel has them."""
        if not self.model:
            return self.source
        has_make = fold(self.model).startswith(fold(self.make))
        return self.model if has_make else f"{self.make} {self.model}"

    @property
    def warnings(self) -> tuple[str, ...]:
        """For a format that is looked up by camera."""
        if self.make and self.model:
            return ()
        return (
            f"the make and model of {self.source} are not both known, so a program that goes by "
            "them will not match this file to your pictures; give --make and --model",
        )


def identity_of(request: Request, camera: Camera, config: Config) -> Identity:
    """The flags come first, then a photo through the part, then the curves' own header."""
    pictured = _pictured(config) if "verify" in request.result.summary else None
    make, model = plain_names(*(pictured or camera.make_and_model or ("", "")))
    source = camera.record["name"]
    if "credit" not in camera.record:
        source = Path(source).stem
    return Identity(_line(request.make or make), _line(request.model or model), _line(source))


def plain_names(make: str, model: str) -> tuple[str, str]:
    """Return Exif's names as LibRaw gives them.

    >>> plain_names("NIKON CORPORATION", "NIKON D3X"), plain_names("OLYMPUS CORP.", "E-PL2")
    (('Nikon', 'D3X'), ('Olympus', 'E-PL2'))
    """
    if split := split_make(model):
        return split
    if split := split_make(make):
        return split[0], model
    first, _, rest = model.partition(" ")
    if rest and make.casefold().split()[:1] == [first.casefold()]:
        return first, rest
    return make, model


def _pictured(config: Config) -> tuple[str, str] | None:
    for photo in config.chart.photos:
        with suppress(InputError):  # a result keeps no copy of a picture
            if photo.image and all(
                names := camera_names(read_bytes(Path(photo.image), MOST_BYTES))
            ):
                return names
    return None


def _line(text: str) -> str:
    return " ".join(printable(text).split())
