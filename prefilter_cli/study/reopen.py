"""Load again the data that a result was made from, and check that it is the same."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from prefilter_cli.assess.captures import AsMeasured
from prefilter_cli.config.loading import load_config
from prefilter_cli.config.model import Config
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import InputRecord, listed
from prefilter_cli.study.cameras import unknown_camera
from prefilter_cli.study.coating import coating_curve, load_coating
from prefilter_cli.study.light import load_light, mix_of
from prefilter_cli.study.loading import load_study
from prefilter_cli.study.model import Study
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.files import read_bytes

_PLAIN_PATHS = ("rgb", "image", "flat", "folder", "sweep")  # keys that take no curves in memory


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

    # Some releases kept a correction in the config of a command that did not use it.
    used = [("correction", result.summary["correction"])] if "correction" in result.summary else []
    return load_config(attached(result.config, ""), used, base=result.home)


def reopen(result: Result, config: Config | None = None) -> tuple[Study, Array]:
    """Return the study behind a design, and its curve. `config` may change what is not data."""
    wavelengths = result.wavelengths
    try:
        study, curve = _LOADERS[kind_of(result).loader](result, config or config_of(result))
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
    return study, curve


def _plain(result: Result, config: Config) -> tuple[Study, Array]:
    return load_study(config, noisy="noise" in result.summary), result.transmittance


def _coating(result: Result, config: Config) -> tuple[Study, Array]:
    study = load_coating(config)
    return study, coating_curve(result, study)


def _lamp(result: Result, config: Config) -> tuple[Study, Array]:
    study = load_light(config)
    return study, mix_of(result, study)


def _measured(result: Result, config: Config) -> tuple[Study, Array]:
    study, curve = _plain(result, config)
    sensors = [column for name, column in result.tables["sensors"].items() if name[0] in "RGB"]
    camera = study.cameras[0]
    camera = replace(camera, make_and_model=_pictured(result, config) or camera.make_and_model)
    capture = AsMeasured(study.scene.capture.cameras, np.array([sensors], float))
    return replace(study, cameras=(camera,)).taken_by(capture), curve


def _calibrated(result: Result, config: Config) -> tuple[Study, Array]:
    camera, sensors = (
        np.array(
            [column for name, column in result.tables[table].items() if name[0] in "RGB"], float
        )
        for table in ("camera", "sensors")
    )
    study = load_study(config, noisy=True, cameras=(unknown_camera(camera, result.wavelengths),))
    return study.taken_by(AsMeasured(camera[None], sensors[None])), result.transmittance


def _pictured(result: Result, config: Config) -> tuple[str, str] | None:
    """Return the camera's name for a result that stored none, if its very photo is still there."""
    from prefilter_cli.photos.files.photo import MOST_BYTES
    from prefilter_cli.photos.files.tiff import camera_names

    for number, photo in enumerate(config.chart.photos, 1):
        with suppress(InputError):
            data = read_bytes(Path(photo.image), MOST_BYTES) if photo.image else b""
            was = _hashes(result.summary["inputs"].get(f"chart.photos.{number}", []))
            if sha256(data).hexdigest() in was and all(names := camera_names(data)):
                return names
    return None


_LOADERS = {
    "plain": _plain,
    "coating": _coating,
    "lamp": _lamp,
    "measured": _measured,
    "calibrated": _calibrated,
}


def _hashes(records: InputRecord | list[InputRecord]) -> Iterator[str]:
    return (record["sha256"] for record in listed(records))
