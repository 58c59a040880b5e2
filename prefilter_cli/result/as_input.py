"""A result folder that is named as an input: an estimate for a camera, or a design for a filter."""

import json
from pathlib import Path

from prefilter_cli.result.model import Result
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.tables import to_csv

UNCERTAINTY = "prefilter_uncertainty"  # the key that we add to rawtoaces' JSON


def as_file(result: Result, folder: Path) -> tuple[str, bytes]:
    """Return the name and content of one file that stands for the result."""
    if "light" in result.summary:
        raise InputError(
            f"{folder} is a result of solve-light, which has no filter.\n"
            "Its spectrum is the column mix of mix.csv."
        )
    if "estimate" not in result.summary:
        curve = {"wavelength_nm": result.wavelengths, "transmittance": result.transmittance}
        return f"{folder.name}.csv", to_csv(
            {name: column.tolist() for name, column in curve.items()}
        )
    table, estimate = result.tables["camera"], result.summary["estimate"]
    samples = zip(table["wavelength_nm"], table["R"], table["G"], table["B"], strict=True)
    document = {
        "header": {"manufacturer": estimate["make"], "model": estimate["model"]},
        "spectral_data": {
            "units": "relative",
            "index": {"main": ["R", "G", "B"]},
            "data": {"main": {f"{wavelength:g}": rgb for wavelength, *rgb in samples}},
        },
        UNCERTAINTY: result.details["uncertainty"],
    }
    return f"{folder.name}.json", json.dumps(document).encode()
