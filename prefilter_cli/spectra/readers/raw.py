"""What a format's reader hands to the shared interpretation."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from prefilter_cli.spectra.curves import Kind, Units
from prefilter_cli.support.arrays import Array

LARGEST = 1e100  # beyond any measurement, and safe to square


class Fault(Exception):
    """The cause of a failure and its fix. `read_spectra` adds the file's name."""


class NoTable(Fault):
    """Nothing here looks like spectra, as opposed to spectra that are damaged."""


def _nowhere(curve: int | None, sample: int) -> str:
    return f"sample {sample + 1}"


@dataclass(frozen=True)
class Glass:
    """What a catalogue says of a filter beside its internal transmittance."""

    reflection_factor: float | None = None  # the share that the two faces pass
    thickness: str = ""  # with its unit


@dataclass(frozen=True, eq=False)
class Table:
    """Curves that share wavelengths, in the file's own order and units."""

    names: tuple[str, ...]  # "" where the file gives none
    wavelengths: Array  # (n,)
    values: Array  # (curves, n); NaN where the file has no value
    units: tuple[Units | None, ...] = ()  # of each curve, where the file states them
    wavelength_unit: str | None = None  # a key of axis.NANOMETRES, where the file states it
    where: Callable[[int | None, int], str] = _nowhere  # a value's place, or a wavelength's
    glasses: tuple[Glass, ...] = ()  # of each curve, where a catalogue describes them
    preamble: tuple[str, ...] = ()  # the lines between this table and the one before
    # What is wrong with each curve that cannot be used, by its row. Another may still be selected.
    faults: Mapping[int, str] = field(default_factory=dict)

    def spoiled(self, faults: Mapping[int, str]) -> "Table":
        """Return the table without the values of some faulty curves."""
        if not faults:
            return self
        values = self.values.copy()
        values[list(faults)] = float("nan")
        new = {row: fault for row, fault in faults.items() if row not in self.faults}
        return replace(self, values=values, faults={**self.faults, **new})

    def check(self) -> None:
        """Refuse the table if any of its curves is faulty."""
        if self.faults:
            raise Fault(next(iter(self.faults.values())))

    def take(self, rows: Sequence[int]) -> "Table":
        """Return some of the curves."""
        return replace(
            self,
            names=tuple(self.names[row] for row in rows),
            values=self.values[list(rows)],
            units=self.units and tuple(self.units[row] for row in rows),
            where=lambda curve, at: self.where(None if curve is None else rows[curve], at),
            glasses=self.glasses and tuple(self.glasses[row] for row in rows),
            faults={at: self.faults[row] for at, row in enumerate(rows) if row in self.faults},
        )


@dataclass(frozen=True, eq=False)
class Colours:
    """A chart's reference that has no spectra."""

    names: tuple[str, ...]
    values: Array  # (patches, 3): CIELAB, or XYZ with a white's Y at 1
    is_lab: bool
    illuminant: str | None  # where the file states them
    observer: str | None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Contents:
    """All that a file holds."""

    tables: tuple[Table, ...]
    prose: str = ""  # titles, comments and descriptions
    kind: Kind | None = None  # where the format states it
    colours: Colours | None = None  # in place of any tables


def within(count: int, limit: int, what: str) -> None:
    """Refuse a file that is past one of the limits."""
    if count > limit:
        raise Fault(
            f"it has more than {limit:,} {what}, which is the limit. "
            "Remove what is not needed, or split the file."
        )


def note_open_end(text: str, notes: list[str]) -> None:
    """Note that a file stops on a number, in a format whose programs end every line."""
    if text.rstrip(" \t")[-1] in "0123456789.+-eE":
        notes.append("The last line has no line end: check that the file is not cut off.")


def quote(text: object) -> str:
    """Return a short, printable copy of something from a file, for a message."""
    shown = str(text).strip()
    return repr(shown if len(shown) <= 40 else shown[:37] + "...")
