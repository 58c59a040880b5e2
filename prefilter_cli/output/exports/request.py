"""What a format's writer is given, and what it returns."""

from dataclasses import dataclass

from prefilter_cli.result.model import Result


@dataclass(frozen=True)
class Request:
    result: Result
    lights: tuple[str, ...] = ()  # as the user named them; none for the format's default
    camera: str | None = None  # one of a fleet
    make: str | None = None
    model: str | None = None
    gamma: float | None = None


@dataclass(frozen=True)
class Exported:
    data: bytes
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
