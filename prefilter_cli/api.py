"""The Python API: each experiment as a function. None prints, or writes unless asked to."""

import os
from collections.abc import Mapping
from hashlib import sha256
from pathlib import Path
from typing import Any

from prefilter_cli.api_files import PathLike, opened
from prefilter_cli.config.in_memory import python_config
from prefilter_cli.config.model import Config
from prefilter_cli.experiments import run_experiment
from prefilter_cli.output import saving
from prefilter_cli.result import folder
from prefilter_cli.result.as_input import as_file
from prefilter_cli.result.model import Result
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.runner import Runner

ConfigLike = PathLike | Mapping[str, Any] | Result | None


def compare(config: ConfigLike = None, /, *, workers: int | None = None, **keys: Any) -> Result:
    """Set every option side by side. They are `result.table("options")`."""
    return run_experiment("compare", _config(config, keys), Runner(workers))


def solve_data(config: ConfigLike = None, /, **keys: Any) -> Result:
    """Design a filter for given surfaces and lights.

    `config` is a YAML file, a mapping or an earlier result, and `keys` are laid over it. Wherever
    a config takes a name or a path, it also takes colour-science spectra or a NumPy array.
    """
    return run_experiment("solve-data", _config(config, keys), Runner())


def solve_luther(config: ConfigLike = None, /, **keys: Any) -> Result:
    """Design the filter that brings the camera nearest to the Luther condition."""
    return run_experiment("solve-luther", _config(config, keys), Runner())


def solve_vora(config: ConfigLike = None, /, **keys: Any) -> Result:
    """Design the filter with the greatest Vora-Value."""
    return run_experiment("solve-vora", _config(config, keys), Runner())


def solve_noise(config: ConfigLike = None, /, **keys: Any) -> Result:
    """Design a filter for the config's `noise`."""
    return run_experiment("solve-noise", _config(config, keys), Runner())


def sample(config: ConfigLike = None, /, *, workers: int | None = None, **keys: Any) -> Result:
    """Design a filter from many random starts, on `workers` processes or one a core."""
    return run_experiment("sample", _config(config, keys), Runner(workers))


def solve_coating(
    config: ConfigLike = None, /, *, workers: int | None = None, **keys: Any
) -> Result:
    """Design a thin-film stack. The recipe is `result.table("layers")`."""
    return run_experiment("solve-coating", _config(config, keys), Runner(workers))


def pick(config: ConfigLike = None, /, **keys: Any) -> Result:
    """Choose among stock filters. The top ten are `result.table("ranking")`."""
    return run_experiment("pick", _config(config, keys), Runner())


def solve_light(config: ConfigLike = None, /, **keys: Any) -> Result:
    """Find the drive levels of the lamp `leds`. They are `result.table("drive")`."""
    return run_experiment("solve-light", _config(config, keys), Runner())


def evaluate(config: ConfigLike = None, /, *, filter: Any = None, **keys: Any) -> Result:
    """Score a filter, given as a file, a curve or a `Result`; with none, the bare camera."""
    return run_experiment("evaluate", _config(config, _with_filter(keys, filter)), Runner())


def estimate(config: ConfigLike = None, /, **keys: Any) -> Result:
    """Estimate a camera's curves from `chart`'s photos. The result can stand for `camera`."""
    return run_experiment("estimate", _config(config, keys), Runner())


def verify(config: ConfigLike = None, /, *, filter: Any = None, **keys: Any) -> Result:
    """Check `chart`'s photos through the real part against its design, `filter`."""
    return run_experiment("verify", _config(config, _with_filter(keys, filter)), Runner())


def tolerance(
    result: Result | PathLike,
    /,
    *,
    workers: int | None = None,
    seed: int | None = None,
    **errors: Any,
) -> Result:
    """Simulate a design's manufacture. `errors` are the keys of a config's `tolerance`."""
    from prefilter_cli.experiments.tolerance import run

    overrides = [(f"tolerance.{key}", value) for key, value in errors.items()]
    if seed is not None:
        overrides.append(("tolerance.seed", seed))
    return run(opened(result)[0], overrides, Runner(workers))


def sweep(
    config: ConfigLike = None,
    /,
    *,
    out: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    **keys: Any,
) -> Result:
    """Run the config's `sweep`. With `out`, write every point there and resume from it."""
    from prefilter_cli.experiments.sweep import run

    if out is None:
        return run(_config(config, keys), Runner(workers, scheduler))
    folder.check_destination(Path(out))
    result = run(_config(config, keys), Runner(workers, scheduler), folder.Points(Path(out)))
    save_result(result, out)
    return result


def save_result(result: Result, out: PathLike, /, *, report: bool = False) -> None:
    """Write a result folder, as a command does."""
    saving.save(result, Path(out), report=report)


def load_result(path: PathLike, /) -> Result:
    """Open a result folder."""
    return folder.load(Path(path))


def _with_filter(keys: Mapping[str, Any], filter: Any) -> Mapping[str, Any]:
    return keys if filter is None else {**keys, "evaluate": {"filter": filter}}


def _as_sources(value: Any) -> Any:
    """Let a result stand for its filter, or for the camera that it estimated."""
    if isinstance(value, Result):
        name, content = as_file(value, Path(value.summary["command"]))
        return {"file": f"{sha256(content).hexdigest()[:6]}-{name}", "content": content}
    if isinstance(value, Mapping):
        return {key: _as_sources(inner) for key, inner in value.items()}
    return [_as_sources(item) for item in value] if isinstance(value, list) else value


def _config(config: ConfigLike, keys: Mapping[str, Any]) -> Config:
    keys = _as_sources(keys)
    if isinstance(config, Result):
        from prefilter_cli.study.reopen import config_of

        return python_config(config_of(config), keys)
    if not isinstance(config, str | os.PathLike | Mapping | None):
        raise InputError(
            f"a {type(config).__name__} is not a config.\n"
            "Give a path or a mapping, and curves by keyword."
        )
    if isinstance(config, str | os.PathLike):
        return python_config(Path(config), keys)
    return python_config(None, _as_sources(config or {}), keys)
