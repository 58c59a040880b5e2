"""A result in other tools' formats. Each is declared here, and written by its own module."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Format:
    suffix: str
    lights: tuple[int, ...] = (0,)  # how many it can be made for


FORMATS = {
    "rawtoaces": Format("json"),
    "dcamprof": Format("json"),
    "clf": Format("clf", lights=(1,)),
    "dng": Format("json", lights=(2,)),
    "xlsx": Format("xlsx"),
}
