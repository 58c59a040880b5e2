"""A result as the input of another, and the copies of small inputs that let it work anywhere."""

import json
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import Any

from prefilter_cli.config.source import KEPT
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.result.model import Result
from prefilter_cli.result.reading import command_of, load
from prefilter_cli.support import limits
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.files import read_bytes
from prefilter_cli.support.tables import to_csv

UNCERTAINTY = "prefilter_uncertainty"  # the keys that we add to rawtoaces' JSON
PHOTOGRAPHED = "prefilter_photographed"
_NOT_KEPT = ("image", "flat", "profile")


def as_file(result: Result, folder: Path, kind: str) -> tuple[str, bytes]:
    """Return the name and content of one file that stands for the result, as a `kind` of data."""
    held = kind_of(result).stands_for
    if kind not in held:
        if not held and (why := kind_of(result).no_profile()):
            raise InputError(why)
        holds = f"a {' and a '.join(held)} and " if held else ""
        raise InputError(
            f"{folder} is a result of {result.summary['command']}, so it holds {holds}no {kind}.\n"
            "Name another folder, or a file."
        )
    if kind == "filter":
        curve = {"wavelength_nm": result.wavelengths, "transmittance": result.transmittance}
        return f"{folder.name}.csv", to_csv(
            {name: column.tolist() for name, column in curve.items()}
        )
    table, estimate = result.tables[held[kind]], result.summary["estimate"]
    samples = zip(table["wavelength_nm"], table["R"], table["G"], table["B"], strict=True)
    document: dict[str, Any] = {
        "header": {"manufacturer": estimate["make"], "model": estimate["model"]},
        "spectral_data": {
            "units": "relative",
            "index": {"main": ["R", "G", "B"]},
            "data": {"main": {f"{wavelength:g}": rgb for wavelength, *rgb in samples}},
        },
        UNCERTAINTY: result.details["uncertainty"],
    }
    photographed = result.details.get("photographed") or {
        "keys": {},
        "has_light": False,
        "warnings": [],
    }
    doubts = [[code.value, message] for code, message in kind_of(result).doubts()]
    document[PHOTOGRAPHED] = {**photographed, "warnings": [*photographed["warnings"], *doubts]}
    return f"{folder.name}.json", json.dumps(document).encode()


def as_source(result: Result, kind: str) -> dict[str, Any]:
    """Return a config's source that stands for a result in memory."""
    name, content = as_file(result, Path(result.summary["command"]), kind)
    file = f"{sha256(content).hexdigest()[:6]}-{name}"
    return {"file": file, "content": content, "result": result}


def kind_under(key: str) -> str:
    """Return what a result stands for under this key of a config."""
    return (
        "camera"
        if key.removesuffix(".file").rpartition(".")[2] in ("camera", "cameras")
        else "filter"
    )


def with_inputs(result: Result, folder: Path, room: int = limits.KEPT_BYTES) -> Result:
    """Return the result as `folder` will hold it: its config names copies, while there is room."""
    keeper = _Keeper({folder.resolve() / f"{name}.csv" for name in result.tables}, room)
    config = keeper.kept(result.config, "")
    return replace(result, config=config, attachments=result.attachments | keeper.copies)


class _Keeper:
    def __init__(self, replaced: set[Path], room: int) -> None:
        self.copies: dict[str, bytes] = {}
        self._replaced, self._room = replaced, room
        self._names: dict[str, str] = {}

    def kept(self, value: Any, key: str) -> Any:
        if isinstance(value, dict):
            return {
                name: self.kept(inner, key if name == "file" else name)
                for name, inner in value.items()
            }
        if isinstance(value, list):
            return [self.kept(item, key) for item in value]
        if not isinstance(value, str) or not Path(value).is_absolute() or key in _NOT_KEPT:
            return value
        if value not in self._names:
            try:
                self._names[value] = self._copy(Path(value), key) or value
            except (InputError, OSError):  # it is too large, or this command never read it
                self._names[value] = value
        return self._names[value]

    def _copy(self, path: Path, key: str) -> str | None:
        """Return the copy's name. The file's own name stays, since lights and gels go by it."""
        name = path.name
        if key.endswith("folder"):
            parts = sorted(part for part in path.iterdir() if part.is_file())
            if sum(part.stat().st_size for part in parts) > self._room:
                return None
            files = {f"{name}/{p.name}": p.read_bytes() for p in parts if p.name[0] != "."}
        elif command_of(path):
            name, content = as_file(load(path), path, kind_under(key))
            files = {name: content}
        elif path.is_file():
            # One that this very result replaces is kept at any size.
            limit = limits.FILE_BYTES if path in self._replaced else max(self._room, 0)
            files = {name: read_bytes(path, limit)}
        else:
            return None
        place = f"{KEPT}/{sha256(b''.join(files.values())).hexdigest()[:8]}"
        self.copies |= {f"{place}/{file}": content for file, content in files.items()}
        self._room -= sum(map(len, files.values()))
        return f"{place}/{name}" if files else None
