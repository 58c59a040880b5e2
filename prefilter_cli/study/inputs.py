"""Read a config's sources onto its grid, keeping a record of what was read."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from prefilter_cli.config.model import Config
from prefilter_cli.config.source import AS_PHOTOGRAPHED, Source
from prefilter_cli.result.keeping import as_file
from prefilter_cli.result.model import Result
from prefilter_cli.result.reading import command_of, load
from prefilter_cli.result.summary import InputRecord, Records, listed
from prefilter_cli.spectra.catalogue import MAXIMUM_IGNORANCE
from prefilter_cli.spectra.curves import Kind, ReadOptions
from prefilter_cli.spectra.readers import single
from prefilter_cli.spectra.resample import onto_grid
from prefilter_cli.spectra.sources import Opened, open_source
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Caution, Code
from prefilter_cli.support.errors import CoverageError, InputError
from prefilter_cli.support.names import fold

PHOTOS_LIGHT = "the photo's light"
SOLE_LIGHT = (
    "the light in the chart photo was not named, so it was estimated together with the camera, "
    "and the result serves that light alone"
)
_OPAQUE = 1e-6
_named_onto_grid = lru_cache(maxsize=16)(onto_grid)  # every point of a sweep needs the same


@dataclass(frozen=True, eq=False)
class Curves:
    """Curves on the grid."""

    label: str  # of their source, for messages
    names: tuple[str, ...]
    values: Array  # (curves, wavelengths)

    def take(self, chosen: Sequence[int]) -> "Curves":
        return Curves(self.label, tuple(self.names[i] for i in chosen), self.values[list(chosen)])


def record_of(opened: Opened) -> InputRecord:
    record: InputRecord = {
        "name": opened.label,
        "sha256": opened.sha256,
        "curves": len(opened.spectra.values),
    }
    if opened.entry:
        record["credit"], record["licence"] = opened.entry.credit, opened.entry.licence
    return record


@dataclass(frozen=True)
class Shortfall:
    key: str
    label: str
    first: float
    last: float
    error: CoverageError

    @property
    def span(self) -> str:
        return f"{self.first:g}–{self.last:g} nm"


@dataclass
class Inputs:
    """Gathers what is read while a study loads. The study keeps a copy, and not this."""

    grid: Array
    records: Records = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)
    # The data that falls short of the grid, if that is to be told at once by `check_coverage`.
    shortfalls: list[Shortfall] | None = None
    sole_light: str = ""  # as in `Study`

    @classmethod
    def of(cls, config: Config) -> "Inputs":
        """Return the inputs of a study, for `load_study` to finish."""
        return cls(config.wavelengths.grid, shortfalls=[])

    def check_coverage(self) -> None:
        if not self.shortfalls:
            return
        if len(self.shortfalls) == 1:
            raise self.shortfalls[0].error
        lines = (f"  {short.key}: {short.label} covers {short.span}" for short in self.shortfalls)
        first = max(short.first for short in self.shortfalls)
        last = min(short.last for short in self.shortfalls)
        inside = self.grid[(self.grid >= first) & (self.grid <= last)]
        keys = ", ".join(dict.fromkeys(f"{short.key}.extrapolate" for short in self.shortfalls))
        fix = f'Give wider data, or set {keys} to "hold" or "zero".'
        if len(inside) > 3:
            fix += f" All of it covers {inside[0]:g}–{inside[-1]:g} nm."
        span = f"{self.grid[0]:g}–{self.grid[-1]:g} nm"
        opening = f"the experiment's wavelengths run {span}, but these fall short:"
        raise CoverageError("\n".join([opening, *lines, fix]))

    def one(self, source: Source, kind: Kind, key: str, *, many: bool = False) -> Curves:
        """Return one source's curves on the grid. `key` is its place in the config."""
        if kind == "reflectance" and fold(source.file) == fold(MAXIMUM_IGNORANCE):
            self.records[key] = {"name": MAXIMUM_IGNORANCE, "sha256": "", "curves": len(self.grid)}
            names = tuple(f"{wavelength:g} nm" for wavelength in self.grid)
            return Curves(MAXIMUM_IGNORANCE, names, np.eye(len(self.grid)))
        if kind == "illuminant" and fold(source.file) == fold(AS_PHOTOGRAPHED):
            if not self.sole_light or key == "target_illuminant":
                raise InputError(
                    f"{key} cannot be {AS_PHOTOGRAPHED}: that is the light of a camera that was "
                    "estimated with no light named.\nName a light, such as D50."
                )
            self.records[key] = {"name": AS_PHOTOGRAPHED, "sha256": "", "curves": 1}
            return Curves(AS_PHOTOGRAPHED, (PHOTOS_LIGHT,), np.ones((1, len(self.grid))))
        if kind == "illuminant" and self.sole_light and key != "target_illuminant":
            raise InputError(
                f"this needs the camera under {Path(source.file).name} ({key}), but "
                f"{self.sole_light}.\nName no other light; or use a result of calibrate that was "
                "made under that light, or with --illuminant."
            )
        return self.resampled(self.open(source, kind, many=many), source, key)

    def open(self, source: Source, kind: Kind, *, many: bool = False) -> Opened:
        """Read a source. A file of filters may hold `many`; replicates of one are averaged."""
        opened = open_source(*_file_of(source, kind))
        if kind in ("camera", "observer", "filter"):
            try:
                return replace(opened, spectra=single(opened.spectra, opened.label))
            except InputError:
                if not many:
                    raise
        return opened

    def resampled(self, opened: Opened, source: Source, key: str) -> Curves:
        spectra, label, entry = opened.spectra, opened.label, opened.entry
        self._check_size(len(spectra.values), spectra.kind, label)
        resample = partial(
            _named_onto_grid if entry else onto_grid,
            spectra,
            tuple(self.grid),
            label=label,
            key=key,
            point_sample=bool(entry and entry.point_sample),
        )
        try:
            values, notes = resample(extrapolate=source.extrapolate)
        except CoverageError as error:
            if self.shortfalls is None:
                raise
            first, last = spectra.wavelengths[[0, -1]]
            self.shortfalls.append(Shortfall(key, label, first, last, error))
            values, notes = resample(extrapolate="hold")  # only so that the rest can be read
        if values.max() > 1e100 or 0 < values.max() < 1e-100:
            raise InputError(f"{label} peaks at {values.max():g}, too far from 1.\nRescale it.")

        self.note(label, [*spectra.notes, *notes])
        self.records[key] = record_of(opened)
        # A lone curve's heading is usually a quantity, such as "power", and no name.
        is_lone = len(values) == 1 and not source.select
        return Curves(label, (label,) if is_lone else spectra.names, values)

    def joined(self, sources: Sequence[Source], kind: Kind, key: str) -> Curves:
        """Return the curves of several sources as one set."""
        parts, records = [], []
        for source in sources:
            parts.append(self.one(source, kind, key))
            records += listed(self.records[key])
            self._check_size(sum(len(part.names) for part in parts), kind, key)
        self.records[key] = records
        names = distinct([name for part in parts for name in part.names])
        values = np.vstack([part.values for part in parts])
        return Curves(" + ".join(part.label for part in parts), names, values)

    def filter(self, source: Source, key: str, *, many: bool = False) -> Curves:
        return self.transmittance(self.open(source, "filter", many=many), source, key)

    def transmittance(self, opened: Opened, source: Source, key: str) -> Curves:
        """Return a filter's transmittance, which is at most 1 whatever the instrument's noise."""
        curves = self.resampled(opened, source, key)
        peak = float(curves.values.max())
        if not _OPAQUE < peak < 1.2:
            raise InputError(
                f"{curves.label} peaks at a transmittance of {peak:.3g} within "
                f"{self.grid[0]:g}–{self.grid[-1]:g} nm.\nCheck the file, or set {key}.units."
            )
        if peak > 1.005:
            self.note(curves.label, [f"transmittances above 1, up to {peak:.3g}, were set to 1"])
        return Curves(curves.label, curves.names, np.minimum(curves.values, 1))

    def stack(self, sources: Sequence[Source], key: str) -> Array:
        """Return the transmittance of filters, one behind the other."""
        product, records = np.ones(len(self.grid)), []
        for source in sources:
            product = product * self.filter(source, key).values[0]
            records += listed(self.records[key])
        if product.max() <= _OPAQUE:
            names = " + ".join(record["name"] for record in records)
            raise InputError(f"{names} ({key}) pass no light together.\nLeave one of them out.")
        if records:
            self.records[key] = records[0] if len(records) == 1 else records
        return product

    def warn(self, code: Code, *messages: str) -> None:
        new = (Caution(code, message) for message in messages)
        self.warnings += [caution for caution in new if caution not in self.warnings]

    def note(self, label: str, notes: Sequence[str]) -> None:
        for note in notes:
            if f"{label}: {note}" not in self.notes:
                self.notes.append(f"{label}: {note}")

    def _check_size(self, curves: int, kind: Kind, label: str) -> None:
        limit = limits.SURFACE_VALUES
        if curves * len(self.grid) > limit:
            raise InputError(
                f"{label} has {curves:,} {kind} curves on {len(self.grid)} wavelengths, past the "
                f"limit of {limit:,} values.\nUse fewer curves or a coarser wavelengths.step."
            )


def result_of(source: Source) -> Result | None:
    """Return the result that a source names, if it names one."""
    path = Path(source.file)
    if isinstance(source.result, Result):
        return source.result
    return (
        load(path) if source.content is None and path.is_absolute() and command_of(path) else None
    )


def _file_of(source: Source, kind: Kind) -> tuple[str, Kind, ReadOptions, bytes | None]:
    """Return what `open_source` takes. A result folder stands for its camera or its filter."""
    if source.content is not None or not (result := result_of(source)):
        return source.file, kind, source.options, source.content
    name, content = as_file(result, Path(source.file), kind)
    return name, kind, source.options, content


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
