"""What an experiment returns, and what a result folder holds."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Any

import numpy as np

from prefilter_cli.config.model import Config
from prefilter_cli.result.details import Details
from prefilter_cli.result.summary import Figures, Records, Summary, listed
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Caution, stored
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.tables import Table, for_spreadsheets
from prefilter_cli.support.version import __version__

if TYPE_CHECKING:
    import pandas

FORMAT = 1
_PATH = re.compile(r"[\\/]|[A-Za-z]:[\\/]|inputs/")
_FOLDERS = re.compile(
    r"""(?<![^\s="'(\[])(?:[A-Za-z]:)?[\\/]+(?=\S)(?:[^\\/\n"',;:]*[^\\/\s"',;:][\\/]+)+"""
)


@dataclass(frozen=True, eq=False)
class Result:
    """A filter and its scores, as plain data. docs/results.md describes every field."""

    summary: Summary  # summary.json
    config: dict[str, Any]  # config.yaml
    tables: dict[str, Table]  # the CSV files, by stem
    details: Details = field(repr=False)  # details.json: what the report draws
    attachments: dict[str, bytes] = field(default_factory=dict, repr=False)  # other files
    further: dict[str, "Result"] = field(default_factory=dict, repr=False)  # saved as subfolders
    home: Path | None = field(default=None, repr=False)  # its folder, if it was opened from one

    @classmethod
    def new(
        cls,
        summary: Summary,
        warnings: Sequence[Caution],
        config: Config,
        tables: Mapping[str, Table],
        details: Details,
    ) -> "Result":
        """Return a fresh result, whose tables a spreadsheet can save again with no change."""
        rounded = {name: for_spreadsheets(table) for name, table in tables.items()}
        warnings = list(dict.fromkeys(warnings))
        summary["warnings"] = [warning.message for warning in warnings]
        summary["warning_codes"] = [warning.code.value for warning in warnings]
        return cls(summary, config.dump(), rounded, details, config.attachments())

    def __repr__(self) -> str:
        return f"<Result of {self.summary['command']}, with tables {', '.join(self.tables)}>"

    @property
    def portable_config(self) -> dict[str, Any]:
        """The config for others' eyes: each path is cut to its file's name."""
        return {key: file_names(value) for key, value in self.config.items()}

    @property
    def wavelengths(self) -> Array:
        """The grid, in nm."""
        return np.array(self._of_design("filter")["wavelength_nm"], dtype=float)

    @property
    def transmittance(self) -> Array:
        """The filter on the grid, as fractions."""
        return np.array(self._of_design("filter")["transmittance"], dtype=float)

    @property
    def matrices(self) -> dict[str, Array]:
        """Each light's matrix: XYZ = M · RGB. With several cameras, by "camera: light"."""
        table = self._of_design("matrices")
        entries = [table[name] for name in sorted(table) if re.fullmatch(r"m[123]\d+", name)]
        names = table["illuminant"]
        if "camera" in table:
            names = [
                f"{camera}: {light}" for camera, light in zip(table["camera"], names, strict=True)
            ]
        matrices = np.array(entries, dtype=float).T.reshape(len(names), 3, -1)
        return dict(zip(names, matrices, strict=True))

    def table(self, name: str) -> "pandas.DataFrame":
        """Return one of `tables`, such as "delta_e", as a data frame."""
        import pandas

        return pandas.DataFrame(dict(self.tables[name]))

    def _of_design(self, name: str) -> Table:
        if name in self.tables:
            return self.tables[name]
        if "sweep" in self.tables:
            raise InputError(
                "this is a sweep, which has many filters.\nName the folder of one of its points."
            )
        raise InputError(
            f"a result of {self.summary['command']} has no filter of its own.\n"
            "Name the result of a design, such as that of solve-data."
        )


def summary_of(command: str, figures: Figures, inputs: Records, notes: Sequence[str]) -> Summary:
    """Return a summary. `Result.new` fills in its warnings."""
    return {
        "format": FORMAT,
        "version": __version__,
        "command": command,
        **figures,
        "inputs": inputs,
        "notes": list(notes),
        "warnings": [],
        "warning_codes": [],
    }


def input_hashes(summary: Summary) -> set[str]:
    """The config names the result's own copies, so an original is known only by its hash."""
    return {
        record["sha256"] for records in summary["inputs"].values() for record in listed(records)
    }


def cautions_of(summary: Summary) -> list[Caution]:
    messages = summary["warnings"]
    codes = summary.get("warning_codes", [])[: len(messages)]
    return [stored(code, message) for code, message in zip_longest(codes, messages)]


def without_paths(text: str) -> str:
    """Return text with each absolute path in it cut to its file's name."""
    return _FOLDERS.sub("", text)


def file_names(value: Any) -> Any:
    """Return a config, or a part of one, with each path cut to its file's name."""
    if isinstance(value, dict):
        return {key: file_names(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [file_names(item) for item in value]
    if isinstance(value, str) and _PATH.match(value):
        return PureWindowsPath(value).name  # which splits at either slash
    return value


def dig(data: Any, path: str) -> Any:
    """Return what a dotted path names in nested mappings."""
    for key in path.split("."):
        data = data[key]
    return data
