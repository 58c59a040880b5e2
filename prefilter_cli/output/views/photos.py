"""The tables and sentences of `estimate` and `verify`."""

from prefilter_cli.output.views.table import View, by_statistic, counted, statistics_cells
from prefilter_cli.result.model import Result


def estimate_subject(result: Result) -> str:
    estimate = result.summary["estimate"]
    prior = (
        "the population of cameras" if estimate["prior"] == "population" else "its listed curves"
    )
    photos = counted(len(estimate["photos"]), "photo")
    return f"{estimate['model'] or 'the camera'}, from {photos} and {prior}"


def estimate_verdict(result: Result) -> str:
    estimate = result.summary["estimate"]
    figures = (
        f"predict a patch that they were not fitted to within {estimate['misfit']:.1%}, and are "
        f"known to about {estimate['uncertainty']:.1%} of their peak"
    )
    if not estimate["belongs"]:
        return f"Do not trust these curves before you read the warnings. They {figures}."
    return f"The curves {figures}, if the chart and the light are as named."


def verify_verdict(result: Result) -> str:
    verify = result.summary["verify"]
    opening = "The part agrees" if verify["agrees"] else "The photo does not agree"
    return (
        f"{opening} with the design: the chart's mean ΔE*ab is {verify['measured']['mean']:.2f} "
        f"measured and {verify['predicted']['mean']:.2f} predicted; {verify['reason']}."
    )


def fits(result: Result) -> View:
    lines = [
        [
            photo["name"],
            photo["illuminant"],
            str(photo["patches"]),
            *(
                f"{share:.1%}"
                for share in (photo["misfit"], photo["flare"], photo["uneven"], photo["noise"])
            ),
        ]
        for photo in result.summary["estimate"]["photos"]
    ]
    header = ["photo", "light", "patches", "misfit", "flare", "uneven light", "noise"]
    return View("Each photo's leave-one-out misfit, and its flaws", header, lines, labels=2)


def measured(result: Result) -> View:
    verify = result.summary["verify"]
    found = {
        "measured": statistics_cells(verify["measured"]),
        "predicted": statistics_cells(verify["predicted"]),
        "in a flawless photo": statistics_cells(verify["flawless"]),
    }
    title = f"ΔE*ab of {verify['patches']} patches, each with a matrix fitted to the others"
    return by_statistic(title, found)
