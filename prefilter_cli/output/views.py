"""A result in words and small tables, for the terminal and the report alike."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from prefilter_cli.assess.scores import STATISTICS
from prefilter_cli.result.model import Result, formula_key, listed
from prefilter_cli.support.tables import rows

FORMULA_NAMES = {"delta_e_76": "ΔE*ab", "delta_e_2000": "ΔE00"}
STATISTIC_NAMES = ("mean", "median", "90 %", "95 %", "99 %", "max")
_SIDES = ("native", "filtered")


@dataclass(frozen=True)
class View:
    """A small table of text. Its first `labels` columns are names, and the rest numbers."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1


def markdown(view: View) -> str:
    rule = [":--" if index < view.labels else "--:" for index in range(len(view.header))]
    lines = (view.header, rule, *view.rows)
    return "\n".join(
        "| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines
    )


def subject(result: Result) -> str:
    """Return the camera and the data in a line."""
    summary = result.summary
    if "sweep" in summary:
        return f"{summary['sweep']['command']} at {counted(summary['sweep']['points'], 'point')}"
    noise = ", under noise" if "noise" in summary else ""
    return f"{summary['inputs']['camera']['name']}, {_data(summary['data'])}{noise}"


def verdict(result: Result) -> str:
    """Return the error before and after, and the cost, in one sentence."""
    summary = result.summary
    if "sweep" in summary:
        return _sweep_verdict(summary["sweep"])
    key = formula_key(summary["objective"])
    before, after = (summary[key][side]["mean"] for side in _SIDES)
    error, stops = f"mean {FORMULA_NAMES[key]}", summary["transmittance"]["stops"]
    if is_bare(result):
        opening = "Use no filter: without one" if summary["objective"] else "With no filter"
        return f"{opening}, the {error} is {before:.2f}."
    change = f"takes the {error} from {before:.2f} to {after:.2f}, at a cost of {stops:.2f} stops"
    if tolerance := summary.get("tolerance"):
        parts = f"{tolerance['yield']['refitted']:.0%} of the simulated parts"
        change += f"; {parts} score {tolerance['limit']:.2f} or less"
    opening = "The filter" if summary["filter_helps"] else "Use no filter: this one"
    return f"{opening} {change}."


def input_records(result: Result) -> Iterator[dict[str, str]]:
    """Yield each input's config key, name, credit, licence and hash."""
    for key, records in result.summary["inputs"].items():
        for record in listed(records):
            fields = ("name", "credit", "licence", "sha256")
            yield {"key": key} | {each: record.get(each, "") for each in fields}


def is_bare(result: Result) -> bool:
    return bool(result.summary["transmittance"]["min"] > 1 - 1e-9)


def sides(result: Result) -> tuple[str, ...]:
    """Return the sides that are worth showing: a bare camera has one."""
    return _SIDES[: 1 if is_bare(result) else 2]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def views(result: Result) -> Iterator[View]:
    """Yield the tables that this result has data for."""
    for key, view in _VIEWS.items():
        if result.summary.get(key):
            yield view(result)


def _data(counts: Mapping[str, int]) -> str:
    return f"{counted(counts['surfaces'], 'surface')}, {counted(counts['lights'], 'light')}"


def _errors(result: Result) -> View:
    correction = result.summary["correction"]
    title = "" if correction == "linear" else f"Corrected by {correction}"
    return _side_by_side(title, result.summary, result)


def _test_errors(result: Result) -> View:
    test = result.summary["test"]
    return _side_by_side(f"On the test data: {_data(test)}", test, result)


def _side_by_side(title: str, scores: Mapping[str, Any], result: Result) -> View:
    found = {
        f"{name} {side}": _statistics(scores[key][side])
        for key, name in FORMULA_NAMES.items()
        for side in sides(result)
    }
    return _by_statistic(title, found)


def _by_statistic(title: str, found: Mapping[str, Sequence[str]], *more: str) -> View:
    return View(
        title, ["", *found], list(zip((*STATISTIC_NAMES, *more), *found.values(), strict=True))
    )


def _measures(result: Result) -> View:
    summary, noise = result.summary, result.summary.get("noise")
    light, condition = summary["transmittance"], summary["condition_number"]
    measures = [
        ("Vora-Value", summary["vora_value"], ".4f"),
        ("mean transmittance", {"native": 1, "filtered": light["mean"]}, ".3f"),
        ("exposure factor", {"native": 1, "filtered": light["exposure_factor"]}, ".2f"),
        ("condition number, median", {side: condition[side]["median"] for side in _SIDES}, "#.3g"),
    ]
    if noise:
        clean = noise["without_noise"]["delta_e_76"]
        measures += [
            ("effective SNR, dB", noise["snr_db"], ".1f"),
            ("Sharma's q", noise["sharma_q"], ".6f"),
            ("MSE", noise["mse"], ".3e"),
            ("MSE, Monte Carlo", noise["mse_monte_carlo"], ".3e"),
            ("mean ΔE*ab without noise", {side: clean[side]["mean"] for side in _SIDES}, ".3f"),
        ]
    shown = sides(result)
    lines = [[name, *(format(each[side], spec) for side in shown)] for name, each, spec in measures]
    if "filtered" in shown:
        lost = ", ".join(f"{each:.1f}" for each in light["channel_stops"])
        lines.insert(3, ["stops lost by R, G, B", "", lost])
    return View("", ["", *shown], lines)


def _sampling(result: Result) -> View:
    sampling = result.summary["sampling"]
    angles = sampling["nearest_neighbour_degrees"]
    labels = {
        "unrefined": "best seed as drawn",
        "refined": f"best within {sampling['iterations']} ALS steps",
        "polished": "polished",
    }
    found = {labels[key]: _statistics(each) for key, each in sampling["delta_e_76"].items() if each}
    title = (
        f"{counted(sampling['count'], 'seed')} by {sampling['method']}; nearest neighbour "
        f"{angles['mean']:.1f}° on average, {angles['max']:.1f}° at most"
    )
    return _by_statistic(title, found)


def _recipe(result: Result) -> View:
    coating = result.summary["coating"]
    lines = [
        [str(row["layer"]), row["material"], f"{row['thickness_nm']:.2f}"]
        for row in rows(result.tables["layers"])
    ]
    total = coating["total_thickness_nm"]
    title = f"From the air side in, on {coating['substrate']}: {total:.0f} nm in all"
    return View(title, ["layer", "material", "nm"], lines, labels=2)


def _price(result: Result) -> View:
    lines = [
        [name, f"{each['mean_delta_e']:.3f}", f"{each['stops']:.2f}"]
        for name, each in result.summary["comparison"].items()
    ]
    return View("The price of making it", ["", "mean ΔE", "stops"], lines)


def _ranking(result: Result) -> View:
    lines = [
        [
            str(row["rank"]),
            row["stack"],
            *(f"{row[key]:.3f}" for key in FORMULA_NAMES),
            f"{row['stops']:.2f}",
        ]
        for row in rows(result.tables["ranking"])
    ]
    pick = result.summary["pick"]
    title = (
        f"The best of {counted(pick['stacks'], 'stack')} within bounds, by {pick['search']} search"
    )
    return View(title, ["", "stack", *FORMULA_NAMES.values(), "stops"], lines, labels=2)


def _spread(result: Result) -> View:
    tolerance = result.summary["tolerance"]
    labels = {
        "refitted": "matrices refitted",
        "rebalanced": "white rebalanced",
        "as_designed": "as designed",
    }
    found = {
        label: [*_statistics(tolerance[key]), f"{tolerance['yield'][key]:.0%}"]
        for key, label in labels.items()
    }
    parts = counted(tolerance["trials"], "simulated part")
    title = f"Mean ΔE*ab of {parts}; yield at {tolerance['limit']:.3g} or less"
    return _by_statistic(title, found, "yield")


def _sensitive(result: Result) -> View:
    lines = [
        [str(row["layer"]), row["material"], f"{row['delta_e_increase']:+.4f}"]
        for row in result.summary["sensitive_layers"]
    ]
    return View(
        "The most sensitive layers, each 1 nm off", ["layer", "material", "ΔE*ab"], lines, labels=2
    )


def _points(result: Result) -> View:
    keys = result.summary["sweep"]["keys"]

    def scores(row: Mapping[str, Any]) -> list[str]:
        if row["error"]:
            return ["failed", "", ""]
        return [f"{row['native_mean']:.3f}", f"{row['filtered_mean']:.3f}", f"{row['stops']:.2f}"]

    lines = [
        [*(point_label(row[key]) for key in keys), *scores(row)]
        for row in rows(result.tables["sweep"])
    ]
    return View("Mean ΔE*ab", [*keys, *_SIDES, "stops"], lines, labels=len(keys))


def point_label(value: Any) -> str:
    """Return a swept value briefly: a file by its name alone."""
    return Path(value).name if isinstance(value, str) and Path(value).is_absolute() else str(value)


def _sweep_verdict(sweep: Mapping[str, Any]) -> str:
    failed = f" {counted(sweep['failed'], 'point')} failed." if sweep["failed"] else ""
    if not sweep["mean"]:
        return failed.strip()
    mean = sweep["mean"]
    return (
        f"On average the filters take the mean ΔE*ab from {mean['native']:.3f} to "
        f"{mean['filtered']:.3f}, at a cost of {mean['stops']:.2f} stops.{failed}"
    )


def _statistics(found: Mapping[str, float]) -> list[str]:
    return [f"{found[name]:.3f}" for name in STATISTICS]


_VIEWS: dict[str, Callable[[Result], View]] = {
    "delta_e_76": _errors,
    "vora_value": _measures,
    "test": _test_errors,
    "sampling": _sampling,
    "coating": _recipe,
    "comparison": _price,
    "pick": _ranking,
    "tolerance": _spread,
    "sensitive_layers": _sensitive,
    "sweep": _points,
}
