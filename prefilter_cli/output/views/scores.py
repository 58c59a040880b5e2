"""The tables that every design has."""

from collections.abc import Iterator

from prefilter_cli.output.views.table import (
    FORMULA_NAMES,
    View,
    by_statistic,
    data_line,
    sides,
    statistics_cells,
)
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import (
    SIDES,
    Errors,
    Pair,
    Summary,
    by_side,
    listed,
)


def errors(result: Result) -> View:
    correction = result.summary["correction"]
    title = "Colour error over all surfaces and lights"
    if correction != "linear":
        title += f", corrected by {correction}"
    return _side_by_side(title, result.summary, result)


def test_errors(result: Result) -> View:
    test = result.summary["test"]
    return _side_by_side(f"Colour error on the test data: {data_line(test)}", test, result)


def _side_by_side(title: str, scores: Errors | Summary, result: Result) -> View:
    found = {
        f"{name} {side}": statistics_cells(scores[key][side])
        for key, name in FORMULA_NAMES.items()
        for side in sides(result)
    }
    return by_statistic(title, found)


def measures(result: Result) -> View:
    summary, noise = result.summary, result.summary.get("noise")
    light, condition = summary["transmittance"], summary["condition_number"]
    figures: list[tuple[str, Pair[float], str]] = [
        ("Vora-Value", summary["vora_value"], ".4f"),
        ("mean transmittance", {"native": 1, "filtered": light["mean"]}, ".3f"),
        ("exposure factor", {"native": 1, "filtered": light["exposure_factor"]}, ".2f"),
        ("condition number, median", by_side(condition, lambda found: found["median"]), "#.3g"),
    ]
    if noise:
        clean = noise["without_noise"]["delta_e_76"]
        figures += [
            ("effective SNR, dB", noise["snr_db"], ".1f"),
            ("Sharma's q", noise["sharma_q"], ".6f"),
            ("MSE", noise["mse"], ".3e"),
            ("MSE, Monte Carlo", noise["mse_monte_carlo"], ".3e"),
            ("mean ΔE*ab without noise", by_side(clean, lambda found: found["mean"]), ".3f"),
        ]
    shown = sides(result)
    lines = [[name, *(format(pair[side], spec) for side in shown)] for name, pair, spec in figures]
    if "filtered" in shown:
        lost = ", ".join(f"{stops:.1f}" for stops in light["channel_stops"])
        lines.insert(3, ["stops lost by R, G, B", "", lost])
    return View("Other measures of the camera", ["", *shown], lines)


def input_records(result: Result) -> Iterator[dict[str, str]]:
    """Yield each input's config key, name, credit, licence and hash."""
    for key, records in result.summary["inputs"].items():
        for record in listed(records):
            yield {
                "key": key,
                "name": record["name"],
                "credit": record.get("credit", ""),
                "licence": record.get("licence", ""),
                "sha256": record["sha256"],
            }


def cameras(result: Result) -> View:
    lines = [
        [
            line["camera"] + (" (test)" if line["test"] else ""),
            f"{line['native_mean']:.3f}",
            f"{line['filtered_mean']:.3f}",
            f"{line['channel_stops']:.2f}",
        ]
        for line in result.summary["cameras"]
    ]
    title = "Mean ΔE*ab by camera, each with its own matrices"
    return View(title, ["camera", *SIDES, "channels' stops"], lines)


def matrix(result: Result) -> View:
    """Show one matrix: for D65 if it is among the lights, or else for the first."""
    matrices = result.matrices
    name = "D65" if "D65" in matrices else next(iter(matrices))
    title = f"The matrix from raw RGB to XYZ under {name}"
    if result.config.get("matrices") == "shared" and "camera" not in result.tables["matrices"]:
        title = "The matrix from raw RGB to XYZ under every light"
    elif len(matrices) > 1:
        title += f"; matrices.csv has all {len(matrices):,}"
    channels = ["R", "G", "B", "R2", "G2", "B2"][: matrices[name].shape[1]]
    lines = [
        [label, *(f"{entry:.4g}" for entry in row)]
        for label, row in zip("XYZ", matrices[name], strict=True)
    ]
    return View(title, ["", *channels], lines)
