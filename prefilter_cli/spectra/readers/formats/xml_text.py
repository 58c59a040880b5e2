"""XML, without entities, in the forms of IES TM-27 and CxF3."""

import re
from dataclasses import dataclass
from itertools import groupby
from xml.etree.ElementTree import Element

import numpy as np

from prefilter_cli.spectra.curves import Kind, Units
from prefilter_cli.spectra.readers import words
from prefilter_cli.spectra.readers.raw import Contents, Fault, Table, quote, within
from prefilter_cli.spectra.readers.tables import cells
from prefilter_cli.spectra.readers.tables.cells import strict_numbers
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.names import some

_DECLARATION = re.compile(r"\s*<\?xml[^>]*>")


def is_xml(text: str) -> bool:
    """Say whether a text opens as XML does."""
    return bool(re.match(r"\s*<(\?xml|!--|!DOCTYPE|(\w+:)?(IESTM|CxF)|[\w:]+ xmlns)", text, re.I))


def read_xml(text: str, notes: list[str]) -> Contents:
    """Return the spectra of whichever form the document has."""
    root = load(text)
    return read_cxf(root, notes) if local(root.tag) == "cxf" else read_tm27(root, notes)


def load(text: str) -> Element:
    """Return the root element."""
    from defusedxml import DefusedXmlException, ElementTree

    within(text.count("<") - text.count("</"), limits.DATA_LINES, "elements")
    # The text is already decoded, and some programs declare a version that is not valid.
    if declaration := _DECLARATION.match(text):
        text = "\n" * declaration[0].count("\n") + text[declaration.end() :]
    try:
        return ElementTree.fromstring(text)
    except ElementTree.ParseError as error:
        raise Fault(
            f"it is not valid XML ({error}). Correct it, and check that the file is not cut off."
        ) from None
    except (DefusedXmlException, UnicodeError):
        raise Fault("it defines XML entities, which are not read. Remove its DOCTYPE.") from None


def local(tag: str) -> str:
    """Return a tag without its case or namespace."""
    return tag.rpartition("}")[2].lower()


# IES TM-27 spectral data (.spdx).

_KINDS: dict[str, Kind] = {
    "reflectance": "reflectance",
    "r-factor": "reflectance",
    "transmittance": "filter",
    "t-factor": "filter",
    **dict.fromkeys(("flux", "intensity", "irradiance", "radiance", "exitance"), "illuminant"),
}
_VALUES = (cells.NUMBER, cells.MISSING, cells.EMPTY)


def read_tm27(root: Element, notes: list[str]) -> Contents:
    """Return each spectral distribution. Tags are matched without their case or namespace."""
    fields = {local(element.tag): (element.text or "").strip()[:300] for element in root.iter()}
    name = words.tidy(fields.get("description", ""))
    tables = []
    for parent in root.iter():
        points = [
            ({local(key): value for key, value in element.items()}.get("wavelength"), element.text)
            for element in parent
            if local(element.tag) == "spectraldata" or element.get("wavelength")
        ]
        if points:
            tables.append(_tm27_table(name, points))
            within(len(tables), limits.DATA_TABLES, "tables")
    if not tables:
        raise Fault(
            f"it is XML of the type {quote(root.tag.rpartition('}')[2])}, with no IES TM-27 "
            "SpectralData and no CxF3 spectra. Save the spectra as CSV."
        )
    quantity = fields.get("spectralquantity", "").lower()
    if quantity == "absorptance":
        notes.append("The file holds absorptance, which was not converted.")
    return Contents(tuple(tables), f"{name}\n{quantity}", _KINDS.get(quantity))


def _tm27_table(name: str, points: list[tuple[str | None, str | None]]) -> Table:
    texts = [[wavelength or "", value or ""] for wavelength, value in points]
    decimal = cells.find_decimal(texts[:400], []) or "."
    rows = []
    for position, pair in enumerate(texts, 1):
        values, marks = cells.parse_row(pair, decimal)
        if marks[0] not in (cells.NUMBER, cells.NM) or marks[1] not in _VALUES:
            raise Fault(
                f"SpectralData {position} has wavelength {quote(pair[0])} and value "
                f"{quote(pair[1])}. Make both plain numbers."
            )
        rows.append(values)
    table = np.array(rows).T
    return Table((name,), table[0], table[1:], where=lambda _, at: f"SpectralData {at + 1}")


# CxF3 (ISO 17972): each object's spectra, on the wavelengths of a colour specification.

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
    tables = tuple(_cxf_table(list(run)) for _, run in runs)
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


def _cxf_table(run: list[_Spectrum]) -> Table:
    first = run[0]
    return Table(
        tuple(spectrum.name for spectrum in run),
        first.start + first.step * np.arange(len(first.values), dtype=np.float64),
        np.array([spectrum.values for spectrum in run]),
        tuple(_SPECTRA[spectrum.tag][2] for spectrum in run),
        "nm",
    )
