"""Turn Python's arrays and colour-science's spectra into a config's sources.

Each becomes a CSV in memory, so it takes the one reading path and a result folder can keep it.
"""

import re
from collections.abc import Iterator, Mapping
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from prefilter_cli.config.loading import Override, load_config
from prefilter_cli.config.model import Config
from prefilter_cli.config.source import SOURCE_KEYS
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.tables import to_csv

_SMOOTHER = 4
_SEEN = (300, 1100)  # nm: the widest range that a silicon sensor is measured over


def python_config(base: Path | Config | None, *layers: Mapping[str, Any]) -> Config:
    """Return the base config with each layer of keys laid over it, a section key by key."""
    overrides = [override for layer in layers for override in _dotted(layer)]
    # An array without wavelengths lies on the grid, so the grid is settled first.
    grid = load_config(
        base, [override for override in overrides if override[0].startswith("wavelengths")]
    ).wavelengths.grid
    return load_config(base, [(key, _plain(value, key, grid)) for key, value in overrides])


def _dotted(keys: Mapping[str, Any]) -> Iterator[Override]:
    for key, value in keys.items():
        if isinstance(value, Mapping) and value and "file" not in value:
            yield from ((f"{key}.{inner}", part) for inner, part in value.items())
        elif key == "objective" and callable(value):
            yield from (("objective", "own"), ("function", value))
        else:
            yield str(key), value


def _plain(value: Any, key: str, grid: Array) -> Any:
    is_pair = isinstance(value, tuple) and len(value) == 2 and _is_axis(value[0], key, grid)
    is_curves = is_pair or hasattr(value, "__array__") or hasattr(value, "wavelengths")
    if is_curves and not isinstance(value, np.generic) and key.rpartition(".")[2] in SOURCE_KEYS:
        if key.startswith("sweep"):
            raise InputError(f"{key} holds curves in memory.\nA sweep takes names and paths there.")
        return _source(value, key, grid)
    if isinstance(value, Mapping) and "result" in value:  # a result stands for its own source
        return dict(value)
    if isinstance(value, Mapping):
        plain = {inner: _plain(part, f"{key}.{inner}", grid) for inner, part in value.items()}
        return {**plain, **plain["file"]} if isinstance(plain.get("file"), dict) else plain
    if isinstance(value, list | tuple):
        return [_plain(item, key, grid) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _source(curves: Any, key: str, grid: Array) -> dict[str, Any]:
    try:
        wavelengths, values = _split(curves, key, grid)
        values = np.column_stack([wavelengths, values]).T.tolist()
    except (ValueError, TypeError):
        raise InputError(
            f"{key}: the array does not match its wavelengths.\n"
            "Give (wavelengths, values), a table "
            f"whose first column is wavelengths, or {len(grid)} rows of numbers on the grid."
        ) from None
    labels = list(getattr(curves, "labels", getattr(curves, "columns", ())))[1 - len(values) :]
    if len(set(labels)) == len(values) - 1:
        names = [label if label[:1].isalpha() else f"curve {label}" for label in map(str, labels)]
    elif key.removesuffix(".file").endswith(("filter", "start", "measured")) and len(values) == 2:
        names = ["transmittance"]  # which means fractions
    else:
        names = [f"curve {i}" for i in range(1, len(values))]
    content = to_csv(dict(zip(["wavelength_nm", *names], values, strict=True)))
    name = curves.name if isinstance(getattr(curves, "name", None), str) else ""
    # colour-science names a nameless curve by its address, which differs from run to run.
    name = key.removesuffix(".file") if not name or re.search(r"\d{9}", name) else name
    stem = re.sub(r"\W+", "-", name, flags=re.ASCII).strip("-")[:40]
    return {"file": f"{stem}-{sha256(content).hexdigest()[:6]}.csv", "content": content}


def _split(curves: Any, key: str, grid: Array) -> tuple[Array, Array]:
    """Return the wavelengths, and the values with a curve in each column."""
    if isinstance(curves, tuple):
        wavelengths = np.asarray(curves[0], dtype=float)
        return wavelengths, _in_columns(np.asarray(curves[1], dtype=float), len(wavelengths), key)
    if hasattr(curves, "wavelengths"):
        return np.asarray(curves.wavelengths, dtype=float), np.asarray(curves.values, dtype=float)
    table = np.asarray(curves, dtype=float)
    if hasattr(curves, "iloc") and _are_wavelengths(list(curves.index)):  # pandas
        return np.asarray(curves.index, dtype=float), table
    if table.ndim == 2 and table.shape[1] > 1 and _is_axis(table[:, 0], key, grid):
        return table[:, 0], table[:, 1:]
    is_labelled = hasattr(curves, "iloc") and len(table) == len(grid)  # pandas names its columns
    return grid, table if is_labelled else _in_columns(table, len(grid), key)


def _in_columns(values: Array, wavelengths: int, key: str) -> Array:
    """Turn curves that lie in rows. In a square, spectra are far smoother along wavelength."""
    if values.shape != (wavelengths, wavelengths) or np.array_equal(values, values.T):
        return values if len(values) == wavelengths else values.T
    down, across = (np.abs(np.diff(values, 2, axis=axis)).mean() for axis in (0, 1))
    if max(down, across) < _SMOOTHER * min(down, across):
        raise InputError(
            f"{key}: the array is square, so its curves could be its rows or its columns.\n"
            "Give np.column_stack([wavelengths, values]), with a curve in each column of values."
        )
    return values if down < across else values.T


def _is_axis(values: Any, key: str, grid: Array) -> bool:
    """Return whether these are wavelengths. With as many as the grid, they may be a light."""
    if not _are_wavelengths(values):
        return False
    if len(values) != len(grid) or np.allclose(np.sort(values), grid):
        return True
    if min(values) < _SEEN[0] or max(values) > _SEEN[1]:
        return False
    steps = np.diff(values)
    if not np.allclose(steps, steps[0]):
        raise InputError(
            f"{key}: values from {min(values):g} to {max(values):g} could be wavelengths, or a "
            "curve on the grid.\nIndex a pandas table by wavelength, or scale the curves to 1."
        )
    return True


def _are_wavelengths(values: Any) -> bool:
    if not isinstance(values, np.ndarray | list | range) or not all(
        isinstance(item, int | float | np.number) for item in values
    ):
        return False
    steps = np.diff(values)
    return len(values) > 2 and min(values) >= 100 and bool(np.all(steps > 0) or np.all(steps < 0))
