"""Load again the data that a result was made from, and check that it is the same."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from prefilter_cli.config.loading import load_config
from prefilter_cli.config.model import Config
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import InputRecord, listed
from prefilter_cli.study.coating import coating_curve, load_coating
from prefilter_cli.study.light import load_light
from prefilter_cli.study.loading import load_study
from prefilter_cli.study.model import Study
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError

_PLAIN_PATHS = ("rgb", "image", "folder", "sweep")  # keys that take no curves in memory


def config_of(result: Result) -> Config:
    """Return the result's config, with the curves that the result itself holds attached."""

    def attached(value: Any, key: str) -> Any:
        if key in _PLAIN_PATHS:
            return value
        if isinstance(value, list):
            return [attached(item, key) for item in value]
        if isinstance(value, dict) and "file" not in value:
            return {name: attached(inner, name) for name, inner in value.items()}
        source = value if isinstance(value, dict) else {"file": value}
        content = result.attachments.get(str(source["file"]))
        return value if content is None else {**source, "content": content}

    return load_config(attached(result.config, ""), base=result.home)


def reopen(result: Result, config: Config | None = None) -> Study:
    """Return the study behind a result of one filter. `config` may change what is not data."""
    wavelengths = result.wavelengths
    config = config or config_of(result)
    try:
        if "layers" in result.tables:
            study = load_coating(config)
        elif "drive" in result.tables:
            study = load_light(config)
        else:
            study = load_study(config, noisy="noise" in result.summary)
    except InputError as error:
        raise InputError(
            f"the result's data is needed, but {error}\n"
            "If a file has moved, correct its path in the result's config.yaml."
        ) from None
    for key, records in study.records.items():
        if list(_hashes(records)) != list(_hashes(result.summary["inputs"].get(key, []))):
            names = ", ".join(record["name"] for record in listed(records))
            raise InputError(
                f"{names} ({key}) is not the data that the result was made from.\n"
                "Put the file back as it was, or run the experiment again."
            )
    if study.grid.tolist() != wavelengths.tolist():
        raise InputError("the wavelengths are not those of the result.\nLeave them as they were.")
    if sensors := result.tables.get("sensors"):
        from prefilter_cli.study.verifying import SENSORS, as_measured

        return as_measured(
            study, np.array([sensors[name] for name in SENSORS if name in sensors], float)
        )
    return study


def curve_of(result: Result, study: Study) -> Array:
    """Return the result's design, as the capture of its reopened study takes it."""
    if "layers" in result.tables:
        return coating_curve(result, study)
    if study.leds:
        levels = np.array(result.tables["drive"]["level"], dtype=float)
        if len(levels) != len(study.leds.names) or levels.min() < 0 or not levels.any():
            raise InputError(
                "the result's drive.csv is damaged.\n"
                f"It needs a level from 0 to 1 for each of {len(study.leds.names)} channels."
            )
        return np.asarray(levels @ study.leds.channels)
    return result.transmittance


def _hashes(records: InputRecord | list[InputRecord]) -> Iterator[str]:
    return (record["sha256"] for record in listed(records))
