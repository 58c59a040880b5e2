"""sweep: one experiment over a grid of settings and cameras."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from hashlib import sha256
from itertools import product
from math import prod
from statistics import fmean
from typing import Any, Protocol

from prefilter_cli.config.loading import load_config
from prefilter_cli.config.model import Config
from prefilter_cli.config.offered import check_offered
from prefilter_cli.experiments import run_many
from prefilter_cli.result.model import Result, cautions_of, dig, file_names, summary_of
from prefilter_cli.result.summary import Figures, InputRecord, Records, Summary, listed
from prefilter_cli.spectra import catalogue
from prefilter_cli.study.model import Study
from prefilter_cli.support import limits
from prefilter_cli.support.cautions import Caution, Code
from prefilter_cli.support.errors import InputError, PrefilterError
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.tables import columns
from prefilter_cli.support.version import __version__

_FIGURES = {
    "native_mean": "delta_e_76.native.mean",
    "filtered_mean": "delta_e_76.filtered.mean",
    "native_p95": "delta_e_76.native.p95",
    "filtered_p95": "delta_e_76.filtered.p95",
    "native_mean_2000": "delta_e_2000.native.mean",
    "filtered_mean_2000": "delta_e_2000.filtered.mean",
    "native_vora_value": "vora_value.native",
    "filtered_vora_value": "vora_value.filtered",
    "mean_transmittance": "transmittance.mean",
    "stops": "transmittance.stops",
    "converged": "solver.converged",
}


class Store(Protocol):
    """Keeps each point's result under a name, from one run of a sweep to the next."""

    def get(self, name: str) -> Result | None: ...

    def put(self, name: str, result: Result) -> None: ...


def run(config: Config, runner: Runner, store: Store | None = None) -> Result:
    check_offered("sweep", config)
    command, points = config.sweep.command, _points(config)
    names = [_folder_name(point) for point in points]
    outcomes: dict[int, Summary | PrefilterError] = {}  # summaries, to keep memory low
    configs: dict[int, Config] = {}
    for index, point in enumerate(points):
        try:
            # A whole section first, or it would wipe out a key set within it.
            keys = sorted(point.items(), key=lambda setting: setting[0].count("."))
            configs[index] = load_config(config, [("sweep", None), *keys])
        except InputError as error:
            outcomes[index] = error

    places, reused = list(configs), []

    def finished(position: int, study: Study) -> Result | None:
        old = store.get(names[places[position]]) if store else None
        if old and _fingerprint(old.summary, old.config) == _fingerprint(
            {"version": __version__, "command": command, "inputs": study.records},
            study.config.dump(),
        ):
            reused.append(position)
            return old
        return None

    runs = [(command, point_config) for point_config in configs.values()]
    for position, outcome in run_many(runs, runner, "sweeping", finished):
        index = places[position]
        outcomes[index] = outcome.summary if isinstance(outcome, Result) else outcome
        if store and isinstance(outcome, Result) and position not in reused:
            store.put(names[index], outcome)

    ordered = [outcomes[index] for index in range(len(points))]
    if all(isinstance(outcome, InputError) for outcome in ordered):
        raise InputError(f"no point of the sweep can run. The first: {ordered[0]}")
    return _result(config, points, names, ordered, len(reused))


def _points(config: Config) -> list[dict[str, Any]]:
    over = {key: _expanded(key, values) for key, values in config.sweep.over.items()}
    if any(key.split(".")[0] == "sweep" for key in over):
        raise InputError("sweep.over cannot vary the sweep itself.\nRemove that key.")
    if (count := prod(map(len, over.values()))) > limits.SWEEP_POINTS:
        raise InputError(
            f"sweep.over makes {count:,} points, past the limit of {limits.SWEEP_POINTS:,}.\n"
            "List fewer values."
        )
    points = (dict(zip(over, values, strict=True)) for values in product(*over.values()))
    return list({_folder_name(point): point for point in points}.values())


def _expanded(key: str, values: Sequence[Any]) -> list[Any]:
    def cameras(value: Any) -> list[Any]:
        found = catalogue.matching(value) if key == "camera" and isinstance(value, str) else []
        return [entry.name for entry in found] or [value]

    return [name for value in values for name in cameras(value)]


def _folder_name(point: dict[str, Any]) -> str:
    """Return a name that is readable, safe on any system, and the same whenever the point is."""
    parts = (re.split(r"[\\/]", _label(value))[-1] for value in point.values())
    readable = re.sub(r"[^\w.-]+", "-", "_".join(parts), flags=re.ASCII).strip(".-")[:60]
    return f"{readable}-{sha256(_label(point).encode()).hexdigest()[:8]}"


def _label(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, sort_keys=True, default=str)


def _fingerprint(summary: Mapping[str, object], config: dict[str, Any]) -> list[Any]:
    return [
        summary.get("version"),
        summary.get("command"),
        summary.get("inputs"),
        file_names(config),
    ]


def _gathered(cautions: Sequence[tuple[str, Caution]], points: int) -> Iterator[Caution]:
    """Yield one of each kind of the points' warnings, given each with where it arose."""
    for code in dict.fromkeys(caution.code for _, caution in cautions):
        (place, first), *others = (found for found in cautions if found[1].code is code)
        count = len({other for other, _ in others} - {place})
        more = f" (and {count} more of the {points} points)" if count else ""
        yield Caution(code, f"at {place}{more}: {first.message}")


def _result(
    config: Config,
    points: Sequence[dict[str, Any]],
    names: Sequence[str],
    outcomes: Sequence[Summary | PrefilterError],
    reused: int,
) -> Result:
    lines: list[dict[str, Any]] = []
    warnings = []
    cautions: list[tuple[str, Caution]] = []  # the points' own warnings, and where each arose
    inputs: dict[str, dict[str, InputRecord]] = {}
    for point, name, outcome in zip(points, names, outcomes, strict=True):
        line = {
            key: value if isinstance(value, int | float) else _label(value)
            for key, value in point.items()
        }
        where = ", ".join(f"{key}={value}" for key, value in line.items())
        if isinstance(outcome, PrefilterError):
            message = " ".join(str(outcome).splitlines())
            lines.append(
                line
                | dict.fromkeys((*_FIGURES, "channel_stops"))
                | {"folder": None, "error": message}
            )
            warnings.append(Caution(Code.POINT_FAILED, f"{where} failed: {message}"))
            continue
        figures = {column: dig(outcome, path) for column, path in _FIGURES.items()}
        figures["channel_stops"] = fmean(outcome["transmittance"]["channel_stops"])
        lines.append(line | figures | {"folder": f"points/{name}", "error": None})
        if outcome["solver"]["stop"] not in ("converged", "early"):
            warnings.append(Caution(Code.NOT_CONVERGED, f"{where} did not converge"))
        cautions += [(where, caution) for caution in cautions_of(outcome)]
        for key, records in outcome["inputs"].items():
            inputs.setdefault(key, {}).update({_label(one): one for one in listed(records)})

    warnings += _gathered(cautions, len(points))
    good = [line for line in lines if not line["error"]]
    averaged = {"native": "native_mean", "filtered": "filtered_mean", "stops": "stops"}
    notes = (note for found in outcomes if isinstance(found, dict) for note in found["notes"])
    found: Figures = {
        "sweep": {
            "command": config.sweep.command,
            "keys": list(config.sweep.over),
            "points": len(points),
            "failed": len(lines) - len(good),
            "reused": reused,
            "mean": {
                name: fmean(line[column] for line in good)
                for name, column in averaged.items()
                if good
            },
        },
    }
    read: Records = {key: list(records.values()) for key, records in inputs.items()}
    again = [f"{reused:,} finished points were reused"] if reused else []
    summary = summary_of("sweep", found, read, [*dict.fromkeys(notes), *again])
    result = Result.new(summary, warnings, config, {"sweep": columns(lines)}, {})
    # As it was stated: a point may change the solver, and with it the objective.
    return replace(result, config=result.config | {"objective": config.objective})
