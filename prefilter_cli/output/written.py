"""What a command returns when its work is a file and not a result."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Written:
    """It can stand wherever a path does."""

    path: Path
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __fspath__(self) -> str:
        return str(self.path)
