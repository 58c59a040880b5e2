"""Build a config from a YAML file or a mapping, with overrides."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from prefilter_cli.config import yaml_text
from prefilter_cli.config.base import Section
from prefilter_cli.config.model import Config
from prefilter_cli.config.source import Source, Typed
from prefilter_cli.support import limits
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.files import read_bytes

Override = tuple[str, Any]  # a dotted key and its value
_FRACTIONS = ("filter.min", "filter.max", "filter.mean", "camera_error.gain", "camera_error.ripple")
_REPLACES = {"camera": "cameras", "camera.file": "cameras", "cameras": "camera"}


def load_config(
    origin: Path | Mapping[str, Any] | Config | None = None,
    overrides: Iterable[Override] = (),
    base: Path | None = None,
) -> Config:
    """Return the validated config. Paths in a file are relative to it, and others to `base`."""
    label, base = "config", base or Path()
    data: Any = {} if origin is None else origin
    if isinstance(origin, Path):
        label, base = str(origin), origin.parent
        data = read_mapping(origin)
    try:
        return Config.model_validate(_overridden(data, overrides), context={"base": base})
    except ValidationError as error:
        raise InputError(explain(error, label)) from None


def stated_keys(overrides: Iterable[Override]) -> dict[str, Any]:
    """Return dotted keys as the nested mapping of a config file."""
    return dict(_overridden({}, overrides))


def _overridden(data: Any, overrides: Iterable[Override]) -> Any:
    for key, value in overrides:
        if value and (replaced := _REPLACES.get(key)):
            data = _without(data, replaced)
        data = _with(data, key.split("."), value, Config())
    return data


def load_source(name: str, overrides: Iterable[Override]) -> Source:
    """Return a source on its own, as `datasets show` takes it."""
    try:
        return Source.model_validate({"file": name, **dict(overrides)})
    except ValidationError as error:
        raise InputError(explain(error, repr(name))) from None


def read_mapping(path: Path) -> dict[str, Any]:
    label = str(path)
    data = yaml_text.parse(yaml_text.decode(read_bytes(path, limits.CONFIG_BYTES), label), label)
    if not isinstance(data, dict | None):
        raise InputError(
            f"{label} holds no keys.\nA config has lines such as `camera: canon-40d`; "
            "`prefilter init` writes one."
        )
    return data or {}


def parse_setting(setting: str) -> Override:
    """Return the key and value of `--set key.path=value`."""
    key, equals, value = setting.partition("=")
    if not equals or not all(key.strip().split(".")) or key.count(".") > limits.NESTING:
        raise InputError(f"--set {setting} is not key=value.\nWrite, say, --set filter.min=0.2")
    return key.strip(), _typed(yaml_text.parse(value, f"--set {key}"))


def explain(error: ValidationError, label: str) -> str:
    """Return the first of pydantic's findings as a cause and a fix."""
    first = error.errors()[0]
    key = ".".join(str(part + 1 if isinstance(part, int) else part) for part in first["loc"])
    where = f"{label}: {key}" if key else label
    if first["type"] == "value_error":
        return f"{where}: {first['ctx']['error']}"
    if first["type"] == "missing":
        return f"{where} is missing.\nAdd it."
    given = repr(first["input"])[:80]
    if first["type"] == "model_type":
        return f"{where} cannot be {given}.\nGive it keys and values, or for data a name or a path."
    fix = first["msg"].replace("Input should be", "Make it")
    if first["type"].endswith("_parsing"):
        fix = "Write a plain " + {"float": "number, such as 0.2", "int": "whole number"}.get(
            first["type"].split("_")[0], "true or false"
        )
    is_percent = key in _FRACTIONS and first["type"] == "less_than_equal"
    return f"{where} cannot be {given}.\n{fix}{': write 0.2 for 20 %' if is_percent else ''}."


def _with(data: Any, keys: list[str], value: Any, default: Any) -> Any:
    """Return a copy of `data`, or of `default` if there is none, with one nested key set."""
    if not keys:
        return value
    data = default if data is None else data
    if isinstance(data, list | tuple):
        if keys[0].isdecimal() and 1 <= int(keys[0]) <= len(data) + 1:
            index = int(keys[0]) - 1
            item = _with(data[index] if index < len(data) else None, keys[1:], value, None)
            return [*data[:index], item, *data[index + 1 :]]
        if keys[0].isdecimal():
            raise InputError(
                f"the list has no item {keys[0]}.\n"
                f"Count from 1 to {len(data)}; one more adds an item."
            )
        if data and keys[0] != "file":  # an option, for every item
            return [_with(item, keys, value, None) for item in data]
        return [_with(data[0] if len(data) == 1 else None, keys, value, None)]
    if keys[0] in ("1", "2") and isinstance(default, tuple):  # one item stood for the list
        return _with([data], keys, value, default)
    if isinstance(data, Section):
        data = _stated(data)
    data = {} if data in ("published", "none") else Source.expand(data)
    inner = dict(data) if isinstance(data, Mapping) else {}
    if keys[0] == "over" and len(keys) > 1:  # a sweep's keys are dotted themselves
        return {**inner, "over": {**(inner.get("over") or {}), ".".join(keys[1:]): value}}
    return {
        **inner,
        keys[0]: _with(inner.get(keys[0]), keys[1:], value, getattr(default, keys[0], None)),
    }


def _without(data: Mapping[str, Any] | Config, key: str) -> dict[str, Any]:
    stated = _stated(data) if isinstance(data, Config) else data
    return {name: value for name, value in stated.items() if name != key}


def _stated(section: Section) -> dict[str, Any]:
    return {key: getattr(section, key) for key in section.model_fields_set}


def _typed(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _typed(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_typed(item) for item in value]
    return Typed(value) if isinstance(value, str) else value
