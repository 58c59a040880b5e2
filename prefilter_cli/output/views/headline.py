"""A result in a line, and in a sentence."""

from collections.abc import Iterator

from prefilter_cli.output.views import choosing, comparison, light, making, photos, sweeps
from prefilter_cli.output.views.table import (
    FORMULA_NAMES,
    counted,
    data_line,
    has_two_shots,
    is_bare,
    noise_level,
    stops_lost,
)
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import SIDES, formula_key, listed

_KNOWN = {
    "published": "how far laboratories' curves of one model differ",
    "estimate": "the uncertainty of the estimated curves",
}


def subject(result: Result) -> str:
    """Return the camera and the data in a line."""
    summary = result.summary
    if "sweep" in summary:
        return f"{summary['sweep']['command']} at {counted(summary['sweep']['points'], 'point')}"
    if "estimate" in summary:
        return photos.estimate_subject(result)
    noise = ", under noise" if "noise" in summary else ""
    shared = " with one matrix" if result.config.get("matrices") == "shared" else ""
    data = summary["compare"]["data"] if "compare" in summary else summary["data"]
    inputs = summary["inputs"]
    cameras = listed(inputs.get("cameras") or inputs.get("camera", []))
    camera = cameras[0]["name"] if len(cameras) == 1 else counted(len(cameras), "camera")
    if "optics" in inputs:
        camera += " behind " + " + ".join(record["name"] for record in listed(inputs["optics"]))
    return f"{camera}, {data_line(data)}{shared}{noise}"


def verdict(result: Result) -> str:
    """Return the error before and after, and the cost, in one sentence."""
    summary = result.summary
    if "sweep" in summary:
        return sweeps.sweep_verdict(result)
    if "estimate" in summary:
        return photos.estimate_verdict(result)
    if "compare" in summary:
        return comparison.compare_verdict(result)
    if "light" in summary:
        return f"{light.light_verdict(result)}{noise_level(result, ', at ')}."
    if "verify" in summary:
        return photos.verify_verdict(result)
    key = formula_key(summary["objective"])
    before, after = (summary[key][side]["mean"] for side in SIDES)
    error = f"mean {FORMULA_NAMES[key]}"
    if summary["correction"] != "linear":
        error += f" by {summary['correction']}"
    if summary.get("few_signals"):
        return f"There are too few signals to judge by: on them, the {error} is {after:.2f}."
    if is_bare(result):
        opening = "Use no filter: without one" if summary["objective"] else "With no filter"
        return f"{opening}, the {error} is {before:.2f}{noise_level(result, ', at ')}."
    if "recommended" in summary.get("pick", ()) and summary["filter_helps"]:
        return choosing.pick_verdict(result)
    cost = stops_lost(summary["transmittance"]["channel_stops"])
    change = f"takes the {error} from {before:.2f} to {after:.2f}{making.over_frame(result)}"
    change += f", and costs the channels {cost}"
    change += making.yield_clause(result)
    opening = "The filter" if summary["filter_helps"] else "Use no filter: this one"
    if has_two_shots(result):
        opening = (
            "A second shot, through the filter,"
            if summary["filter_helps"]
            else "Use no filter: a second shot through this one"
        )
    return f"{opening} {change}{noise_level(result, ', at ')}."


def advice(result: Result) -> Iterator[str]:
    """Yield the sentences that follow the verdict."""
    if "compare" in result.summary:
        yield from comparison.advice(result)
    yield from making.advice(result)
    if averaged := result.summary.get("two_bare_shots"):
        key = formula_key(result.summary["objective"])
        yield (
            f"Two bare shots, averaged, give {averaged[key]:.2f}: a filter earns only what it "
            "gains over that."
        )
    expected = result.summary.get("expected")
    if "recommended" in result.summary.get("pick", ()):
        expected = result.summary["pick"]["recommended"].get("expected", expected)
    if expected and expected["source"] != "none" and not result.summary.get("few_signals"):
        known = _KNOWN.get(expected["source"], "the stated camera_error")
        bare = "" if is_bare(result) else f", against {expected['native_mean']:.2f} without it"
        yield (
            f"On your own camera, expect a mean ΔE*ab of {expected['mean']:.2f} (under "
            f"{expected['p90']:.2f} nine times in ten){bare}. That allows for {known}, and "
            "assumes that you refit the matrices."
        )
    if "pick" in result.summary:
        yield from choosing.advice(result)
    if "light" in result.summary:
        yield light.LINEAR
    if brighter := result.summary.get("within_two_stops"):
        key = formula_key(result.summary["objective"])
        yield (
            f"With --set {brighter['setting']}, a brighter filter gives {brighter[key]:.2f} and "
            f"costs {stops_lost(brighter['channel_stops'])}."
        )
