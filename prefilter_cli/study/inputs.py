"""Read a config's sources onto its grid, keeping a record of what was read."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from prefilter_cli.config.source import Source
from prefilter_cli.spectra.catalogue import MAXIMUM_IGNORANCE
from prefilter_cli.spectra.curves import Kind, Spectra
from prefilter_cli.spectra.readers import single
from prefilter_cli.spectra.resample import onto_grid
from prefilter_cli.spectra.sources import open_source
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import fold

_named_onto_grid = lru_cache(maxsize=16)(onto_grid)  # every point of a sweep needs the same


@dataclass(frozen=True, eq=False)
class Curves:
    """Curves on the grid."""

    label: str  # of their source, for messages
    names: tuple[str, ...]
    values: Array  # (curves, wavelengths)

    def take(self, chosen: Sequence[int]) -> "Curves":
        return Curves(self.label, tuple(self.names[i] for i in chosen), self.values[list(chosen)])


@dataclass
class Inputs:
    grid: Array
    records: dict[str, Any] = field(default_factory=dict)  # summary.json's `inputs`
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    camera: Spectra | None = None  # as read, before resampling

    def one(self, source: Source, kind: Kind, key: str, *, many: bool = False) -> Curves:
        """Return one source's curves on the grid. `key` is its place in the config.

        A file of filters may hold `many`; replicates of one are averaged even so.
        """
        if kind == "reflectance" and fold(source.file) == fold(MAXIMUM_IGNORANCE):
            self.records[key] = {"name": MAXIMUM_IGNORANCE, "sha256": "", "curves": len(self.grid)}
            names = tuple(f"{each:g} nm" for each in self.grid)
            return Curves(MAXIMUM_IGNORANCE, names, np.eye(len(self.grid)))
        opened = open_source(source.file, kind, source.options, source.content)
        spectra, label, entry = opened.spectra, opened.label, opened.entry
        if kind in ("camera", "observer", "filter"):
            with suppress(*[InputError] * many):
                spectra = single(spectra, label)
        self._check_size(len(spectra.values), kind, label)
        values, notes = (_named_onto_grid if entry else onto_grid)(
            spectra,
            tuple(self.grid),
            label=label,
            key=key,
            extrapolate=source.extrapolate,
            point_sample=bool(entry and entry.point_sample),
        )
        if values.max() > 1e100 or 0 < values.max() < 1e-100:
            raise InputError(f"{label} peaks at {values.max():g}, too far from 1.\nRescale it.")

        self.note(label, [*spectra.notes, *notes])
        self.records[key] = {"name": label, "sha256": opened.sha256, "curves": len(values)}
        if entry:
            self.records[key] |= {"credit": entry.credit, "licence": entry.licence}
        if kind == "camera":
            self.camera = spectra
        # A lone curve's heading is usually a quantity, such as "power", and no name.
        is_lone = len(values) == 1 and not source.select
        return Curves(label, (label,) if is_lone else spectra.names, values)

    def joined(self, sources: Sequence[Source], kind: Kind, key: str) -> Curves:
        """Return the curves of several sources as one set."""
        parts, records = [], []
        for source in sources:
            parts.append(self.one(source, kind, key))
            records.append(self.records[key])
            self._check_size(sum(len(each.names) for each in parts), kind, key)
        self.records[key] = records
        names = distinct([name for each in parts for name in each.names])
        values = np.vstack([each.values for each in parts])
        return Curves(" + ".join(each.label for each in parts), names, values)

    def filter(self, source: Source, key: str, *, many: bool = False) -> Curves:
        """Return a filter's transmittance, which is at most 1 whatever the instrument's noise."""
        curves = self.one(source, "filter", key, many=many)
        peak = float(curves.values.max())
        if not 1e-6 < peak < 1.2:
            raise InputError(
                f"{curves.label} peaks at a transmittance of {peak:.3g} within "
                f"{self.grid[0]:g}–{self.grid[-1]:g} nm.\nCheck the file, or set {key}.units."
            )
        if peak > 1.005:
            self.note(curves.label, [f"transmittances above 1, up to {peak:.3g}, were set to 1"])
        return Curves(curves.label, curves.names, np.minimum(curves.values, 1))

    def note(self, label: str, notes: Sequence[str]) -> None:
        self.notes += [line for each in notes if (line := f"{label}: {each}") not in self.notes]

    def _check_size(self, curves: int, kind: Kind, label: str) -> None:
        limit = limits.SURFACE_VALUES
        if curves * len(self.grid) > limit:
            raise InputError(
                f"{label} has {curves:,} {kind} curves on {len(self.grid)} wavelengths, past the "
                f"limit of {limit:,} values.\nUse fewer curves or a coarser wavelengths.step."
            )


def distinct(names: Sequence[str]) -> tuple[str, ...]:
    """Return the names, with a number after each repeat."""
    taken, repeats, unique = set(names), Counter[str](), []
    for name in names:
        repeats[name] += 1
        numbered = name
        while repeats[name] > 1 and (numbered := f"{name} ({repeats[name]})") in taken:
            repeats[name] += 1
        taken.add(numbered)
        unique.append(numbered)
    return tuple(unique)
