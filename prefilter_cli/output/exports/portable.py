"""A result for others' eyes, with no folder of the user's in its summary or its tables."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

from prefilter_cli.result.model import Result, file_names, without_paths


def portable(result: Result) -> Result:
    # Only the config shows where a folder ends, if its name has a comma or a quote in it.
    folders = sorted(set(_folders(result.config)), key=len, reverse=True)

    def cut(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: cut(inner) for key, inner in value.items()}
        if isinstance(value, list | tuple):
            return [cut(item) for item in value]
        if not isinstance(value, str):
            return value
        for folder in folders:
            value = value.replace(folder, "")
        return without_paths(value)

    return replace(result, summary=cut(result.summary), tables=cut(result.tables))


def _folders(value: Any) -> Iterator[str]:
    if isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _folders(inner)
    elif isinstance(value, str) and file_names(value) != value:
        folder = value.removesuffix(PureWindowsPath(value).name)
        if folder.strip("/\\"):
            yield folder
