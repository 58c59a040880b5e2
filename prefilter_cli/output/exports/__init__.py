"""A result in other tools' formats. Each is declared here."""

from dataclasses import dataclass

_OF_A_CAMERA = ("camera", "make", "model")


@dataclass(frozen=True)
class Format:
    suffixes: tuple[str, ...]  # the first is the default
    lights: tuple[int, ...] = (0,)  # how many it can be made for
    flags: tuple[str, ...] = _OF_A_CAMERA


FORMATS = {
    "dcp": Format(("dcp",), lights=(1, 2)),
    "icc": Format(("icc", "icm"), lights=(1,), flags=(*_OF_A_CAMERA, "gamma")),
    "clf": Format(("clf",), lights=(1,)),
    "dng": Format(("json",), lights=(2,)),
    "rawtoaces": Format(("json",)),
    "dcamprof": Format(("json",)),
    "xlsx": Format(("xlsx",), flags=()),
    "zemax": Format(("dat",), flags=()),
}
