"""Read the filters among which `pick` chooses."""

from dataclasses import dataclass, replace
from pathlib import Path

from prefilter_cli.config.buying import Stock
from prefilter_cli.config.source import Source
from prefilter_cli.result.summary import InputRecord, listed
from prefilter_cli.study.inputs import Inputs, distinct
from prefilter_cli.study.model import Study
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.bundled import bundled
from prefilter_cli.support.cautions import Code
from prefilter_cli.support.errors import CoverageError, InputError


@dataclass(frozen=True, eq=False)
class StockFilter:
    name: str
    transmittance: Array
    notes: tuple[str, ...]  # what was inferred of its file


@dataclass(frozen=True, eq=False)
class StockStudy(Study):
    stock: tuple[StockFilter, ...]


def read_stock(stock: Stock, inputs: Inputs) -> tuple[StockFilter, ...]:
    if stock.catalogue:
        return _gels(stock, inputs)
    folder = Path(stock.folder) if stock.folder else bundled("configs") / "synthetic-filters"
    if not stock.folder:
        inputs.warn(
            Code.STOCK,
            "stock.folder is not set, so these are synthetic filters that nobody sells; for real "
            "gels, add --set stock.catalogue=lee",
        )
    filters: list[StockFilter] = []
    records: list[InputRecord] = []
    skipped = []
    for path in _files(folder):
        source = Source(
            file=str(path.absolute()), extrapolate="hold" if stock.extrapolate else None
        )
        own = Inputs(inputs.grid)  # dozens of files' notes would bury the result
        try:
            found = own.filter(source, "stock", many=True)
        except InputError as error:
            skipped.append(f"skipped {path.name}: {str(error).splitlines()[0]}")
            if isinstance(error, CoverageError):
                skipped[-1] += " Set stock.extrapolate to true to hold its ends."
            continue
        for name, curve in zip(found.names, found.values, strict=True):
            label = path.stem if len(found.names) == 1 else f"{path.stem}: {name}"
            filters.append(StockFilter(label, curve, tuple(own.notes)))
        records.append({**listed(own.records["stock"])[0], "notes": own.notes})
    if skipped and not filters:
        raise InputError(f"no file in {folder} can be used.\nMend the first and see: {skipped[0]}")
    if not 0 < len(filters) <= limits.STOCK_FILTERS:
        raise InputError(
            f"{folder} holds {len(filters):,} usable filter curves, and pick takes from 1 to "
            f"{limits.STOCK_FILTERS:,}.\nCheck stock.folder."
        )
    inputs.records["stock"] = records
    inputs.warn(Code.STOCK, *skipped)
    names = distinct([found.name for found in filters])
    return tuple(replace(found, name=name) for found, name in zip(filters, names, strict=True))


def _gels(stock: Stock, inputs: Inputs) -> tuple[StockFilter, ...]:
    assert stock.catalogue
    if stock.folder:
        inputs.notes.append("stock.folder is left out, since stock.catalogue takes its place")
    source = Source(file=stock.catalogue, extrapolate="hold" if stock.extrapolate else None)
    try:
        gels = Inputs(inputs.grid)
        found = gels.filter(source, "stock", many=True)
    except CoverageError as error:
        cause = str(error).splitlines()[0]
        raise CoverageError(
            f"{cause}\nNarrow wavelengths, or set stock.extrapolate to true to hold its ends."
        ) from None
    inputs.records["stock"] = listed(gels.records["stock"])
    inputs.notes += gels.notes
    return tuple(
        StockFilter(name, curve, ()) for name, curve in zip(found.names, found.values, strict=True)
    )


def _files(folder: Path) -> list[Path]:
    try:
        return sorted(
            path for path in folder.iterdir() if path.is_file() and not path.name.startswith(".")
        )
    except OSError as error:
        raise InputError(
            f"{folder} cannot be listed: {error.strerror}.\n"
            "Set stock.folder to a folder of filter curves."
        ) from None
