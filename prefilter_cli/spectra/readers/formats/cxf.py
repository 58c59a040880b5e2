"""CxF3 (ISO 17972): each object's spectra, on the wavelengths of a colour specification."""

from dataclasses import dataclass
from itertools import groupby
from xml.etree.ElementTree import Element

import numpy as np

from prefilter_cli.spectra.curves import Kind, Units
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.formats.xml_text import local
from prefilter_cli.spectra.readers.raw import Contents, Fault, Table, quote, within
from prefilter_cli.spectra.readers.tables.cells import strict_numbers
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.names import some

_SPECTRA: dict[str, tuple[str, Kind, Units | None]] = {
    "reflectancespectrum": ("reflectance", "reflectance", "fraction"),
    "transmittancespectrum": ("transmittance", "filter", "fraction"),
    "emissivespectrum": ("radiance", "illuminant", None),
}


@dataclass(frozen=True, eq=False)
class _Spectrum:
    name: str
    tag: str
    specification: str
    start: float
    step: float
    values: Array


def read_cxf(root: Element, notes: list[str]) -> Contents:
    """Return every spectrum, named after its object."""
    if "CxF3" not in root.tag and "Resources" not in (part.tag[-9:] for part in root):
        raise Fault("it is CxF, but older than CxF3. Export it again as CxF3 or CGATS.")
    ranges = {
        specification.get("Id", ""): span
        for specification in root.iterfind(".//{*}ColorSpecificationCollection/*")
        for span in specification.iterfind("{*}MeasurementSpec/{*}WavelengthRange")
    }
    spectra: list[_Spectrum] = []
    bare = []
    count = 0
    for sample in root.iterfind(".//{*}ObjectCollection/{*}Object"):
        name = words.tidy((sample.get("Name") or sample.get("Id", ""))[:300])
        own = [part for part in sample.iterfind("{*}ColorValues/*") if local(part.tag) in _SPECTRA]
        if not own:
            bare.append(quote(name))
        for element in own:
            spectra.append(_spectrum(element, _told_apart(name, element, own), ranges))
            count += len(spectra[-1].values)
            within(count, limits.DATA_CELLS, "values")
    if not spectra:
        raise Fault("it is CxF3, but holds no spectra. Export it again with spectral data.")
    if bare:
        notes.append(f"Ignored the objects that have no spectrum: {some(bare, 4)}.")
    _check_lengths(spectra)
    runs = groupby(spectra, lambda spectrum: (spectrum.start, spectrum.step, len(spectrum.values)))
    tables = tuple(_table(list(run)) for _, run in runs)
    within(len(tables), limits.DATA_TABLES, "tables")
    kinds = {_SPECTRA[spectrum.tag][1] for spectrum in spectra}
    return Contents(tables, kind=kinds.pop() if len(kinds) == 1 else None)


def _told_apart(name: str, element: Element, own: list[Element]) -> str:
    """One object may have several quantities, or one measured as M0, M1 and M2."""
    if len(own) == 1:
        return name
    if any(other.tag != element.tag for other in own[:10]):
        return f"{name} {_SPECTRA[local(element.tag)][0]}"
    return words.tidy(f"{name} {element.get('ColorSpecification', '')[:100]}")


def _spectrum(element: Element, name: str, ranges: dict[str, Element]) -> _Spectrum:
    specification = element.get("ColorSpecification", "")
    span = ranges.get(specification)
    if span is None:
        raise Fault(
            f"{quote(name)} refers to the ColorSpecification {quote(specification)}, which gives "
            "no WavelengthRange. Add one, with StartWL and Increment."
        )
    written = [element.get("StartWL") or span.get("StartWL", ""), span.get("Increment", "")]
    start, step = strict_numbers(written, f"the StartWL and Increment of {quote(name)}")
    values = strict_numbers((element.text or "").split(), f"the spectrum of {quote(name)}")
    if len(element) or not step > 0:
        raise Fault(f"the spectrum of {quote(name)} is not a list at a positive step. Correct it.")
    return _Spectrum(name, local(element.tag), specification, start, step, values)


def _check_lengths(spectra: list[_Spectrum]) -> None:
    """The format states no count, so only its fellows show that a spectrum has lost a value."""
    firsts: dict[tuple[str, float], _Spectrum] = {}
    for spectrum in spectra:
        first = firsts.setdefault((spectrum.specification, spectrum.start), spectrum)
        if len(spectrum.values) != len(first.values):
            raise Fault(
                f"{quote(spectrum.name)} has {len(spectrum.values)} values, but "
                f"{quote(first.name)} has {len(first.values)} under the same ColorSpecification. "
                "Correct it, or export them to separate files."
            )


def _table(run: list[_Spectrum]) -> Table:
    first = run[0]
    return Table(
        tuple(spectrum.name for spectrum in run),
        first.start + first.step * np.arange(len(first.values), dtype=np.float64),
        np.array([spectrum.values for spectrum in run]),
        tuple(_SPECTRA[spectrum.tag][2] for spectrum in run),
        "nm",
    )
