"""The result of compare, and the rule by which it chooses."""

from collections.abc import Iterator, Sequence
from math import inf

import numpy as np

from prefilter_cli.result.kinds.base import (
    ERROR,
    Columns,
    Kind,
    Plot,
    Series,
    View,
    camera_and_data,
    counted,
    headroom,
    noise_level,
)
from prefilter_cli.result.kinds.stock import GELS
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import Option

GOOD_ENOUGH = 1.0  # mean ΔE*ab: hardly visible, so no more trouble is worth taking
_WORTH_SOFTWARE = 0.1  # the share of the expected error that a free change must remove
_WORTH_BUYING = 0.2  # and a purchase


class Compare(Kind):
    fields = ("compare",)
    tables = {"options": Columns("", "")}
    no_part = "holds several options.\nRun it on the result of one of the commands that it lists."

    def subject(self) -> str:
        return camera_and_data(self.result, self.summary["compare"]["data"])

    def verdict(self) -> str:
        return _verdict(self.result)

    def advice(self) -> Iterator[str]:
        return _advice(self.result)

    def views(self) -> Iterator[View]:
        return (view for make in (_table, _commands, _left_out) if (view := make(self.result)).rows)

    def plots(self) -> dict[str, Plot]:
        return {"options": _plot(self.result)}

    def faults(self) -> Iterator[tuple[str, str]]:
        comparison = self.summary["compare"]
        named = {"bare", comparison["recommended"], comparison["for_one_shot"]}
        if not named <= _by_name(self.result).keys():
            yield "summary.json", "compare.options lacks one that it names"

    def no_profile(self) -> str:
        best = _by_name(self.result)[self.summary["compare"]["recommended"]]
        return (
            "a comparison holds several options, and no filter or matrix.\nRun one in its folder, "
            f"and name that result. For the recommended one: {best['command']}"
        )


def recommend(options: Sequence[Option], two_bare_shots: float = inf) -> str:
    """Take more trouble only while it pays in expected error. The options come easiest first.

    An ideal filter is never chosen: it cannot be bought, and only shows what a coating might do.
    """
    choice = options[0]
    for option in options[1:]:
        if (
            option["option"] != "ideal"
            and choice["expected"] > GOOD_ENOUGH
            and pays(option, choice, two_bare_shots)
        ):
            choice = option
    return choice["option"]


def pays(option: Option, instead_of: Option, two_bare_shots: float = inf) -> bool:
    """A second shot's filter must also beat two bare shots, which average the noise for free."""
    to_beat = instead_of["expected"]
    if option["option"] == "two-shots":
        to_beat = min(to_beat, two_bare_shots)
    needed = _WORTH_SOFTWARE if option["option"] == "root-polynomial" else _WORTH_BUYING
    return option["expected"] <= (1 - needed) * to_beat


# What a ΔE*ab up to each size looks like. These are the usual rules of thumb.
_TO_THE_EYE = (
    (1.0, "is hard to see, even side by side"),
    (2.3, "shows on a close look, side by side"),
    (5.0, "is plain side by side, but passes alone"),
    (inf, "shows at a glance"),
)
_ACTIONS = {
    "bare": "buy nothing, and use a matrix made for your light",
    "root-polynomial": "buy nothing, and correct with a root-polynomial",
    "gel": "buy {buy}",
    "light": "drive your lamp at its best mix",
    "two-shots": "buy {buy}, and take each picture twice: bare, then through it",
    "coating": "have a coating made",
}


def _verdict(result: Result) -> str:
    options = _by_name(result)
    choice, bare = options[result.summary["compare"]["recommended"]], options["bare"]
    action = _action(choice)
    expect = f"Expect a mean ΔE*ab of {choice['expected']:.2f}"
    if choice is not bare:
        expect += f", in place of {bare['expected']:.2f}"
    if choice["stops"] >= 0.05:
        expect += f", at a cost of {choice['stops']:.1f} stops"
        expect += " in the second shot" if choice["option"] == "two-shots" else ""
    return f"{action[0].upper()}{action[1:]}. {expect}."


def _advice(result: Result) -> Iterator[str]:
    comparison, options = result.summary["compare"], _by_name(result)
    choice, one_shot = options[comparison["recommended"]], options[comparison["for_one_shot"]]
    worst = choice["delta_e_p95"] * choice["expected"] / max(choice["delta_e"], 1e-9)
    yield (
        f"A difference of {choice['expected']:.1f} {_looks(choice['expected'])}. One colour in "
        f"twenty will be off by about {worst:.1f} or more, which {_looks(worst)}."
    )
    if one_shot is not choice:
        yield (
            f"Two shots need a still subject and a tripod. If it moves, {_action(one_shot)}: "
            f"expect {one_shot['expected']:.2f}."
        )
    if "root-polynomial" in (choice["option"], one_shot["option"]):
        yield (
            "A root-polynomial needs software that applies one, such as colour-science; the "
            "profiles that prefilter exports hold matrices only."
        )
    best = min(options.values(), key=lambda option: option["expected"])
    averaged = comparison.get("two_bare_shots", inf)
    named = [choice, one_shot]
    if best["option"] != "ideal" and pays(best, choice, averaged):
        named.append(best)
        yield f"For the least error, {_action(best)}: expect {best['expected']:.2f}."
    if averaged < inf:
        yield (
            f"Two bare shots, averaged, cost nothing: expect {averaged:.2f}. A filter for the "
            "second earns only what it gains over that."
        )
    if "ideal" in options and "coating" not in options and pays(options["ideal"], one_shot):
        yield (
            f"A filter made to order might reach {options['ideal']['expected']:.2f} in one shot; "
            "--set compare.coating=true tries a real coating."
        )
    if any(option["buy"].startswith("Lee ") for option in named):
        yield GELS
    yield (
        f"Every row assumes {noise_level(result)}, and matrices fitted to your own camera. "
        "“Expected” allows for error in the camera's curves."
    )


def _table(result: Result) -> View:
    comparison = result.summary["compare"]
    lines = [
        [
            option["label"]
            + (" (recommended)" if option["option"] == comparison["recommended"] else ""),
            option["buy"],
            f"{option['delta_e']:.2f}",
            f"{option['expected']:.2f}",
            f"{option['stops']:.1f}",
        ]
        for option in comparison["options"]
    ]
    surfaces = counted(comparison["test"]["surfaces"], "surface")
    title = f"Each option's mean ΔE*ab, on {surfaces} that it was not fitted to"
    return View(title, ["option", "buy", "simulated", "expected", "stops"], lines, labels=2)


def _commands(result: Result) -> View:
    comparison = result.summary["compare"]
    lines = [[option["label"], option["command"]] for option in comparison["options"]]
    title = "The command that gives each in full, run in this result's folder"
    return View(title, ["option", "command"], lines, labels=2, is_wide=True)


def _left_out(result: Result) -> View:
    lines = [list(text.partition(": ")[::2]) for text in result.summary["compare"]["missing"]]
    return View("Options that are left out", ["option", "why"], lines, labels=2, is_wide=True)


def _by_name(result: Result) -> dict[str, Option]:
    return {option["option"]: option for option in result.summary["compare"]["options"]}


def _action(option: Option) -> str:
    return _ACTIONS.get(option["option"], "use {label}").format_map(option)


def _looks(delta_e: float) -> str:
    return next(words for limit, words in _TO_THE_EYE if round(delta_e, 1) <= limit)


def _plot(result: Result) -> Plot:
    listed = result.summary["compare"]["options"]
    places = np.arange(len(listed))
    simulated = [option["delta_e"] for option in listed]
    expected = [option["expected"] for option in listed]
    series = [
        Series("simulated", places - 0.19, simulated, "bars", width=0.38),
        Series("expected", places + 0.19, expected, "bars", width=0.38),
    ]
    names = [option["option"] for option in listed]
    title = "The options side by side"
    return Plot(title, "", ERROR, series, names, headroom(series), sideways=True)
