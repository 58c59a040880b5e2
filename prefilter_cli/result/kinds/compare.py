"""The result of compare, and the rule by which it chooses."""

from collections.abc import Iterator, Sequence
from itertools import islice
from math import inf

import numpy as np

from prefilter_cli.result.kinds.base import (
    FORMULA_NAMES,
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
from prefilter_cli.result.model import Result, cautions_of
from prefilter_cli.result.summary import Option
from prefilter_cli.support.cautions import Code

GOOD_ENOUGH = 1.0  # mean ΔE: hardly visible, so no more trouble is worth taking
_WORTH_SOFTWARE = 0.1  # the share of the expected error that a free change must remove
_WORTH_BUYING = 0.2  # and a purchase
_FREE = ("bare", "root-polynomial")
NONE_HELPS = "none of them helps"
CORRECTIONS = {
    "linear": "a matrix made for your light",
    **dict.fromkeys(("pcc2", "pcc3"), "a polynomial"),
    **dict.fromkeys(("rpcc2", "rpcc3"), "a root-polynomial"),
    "nhppcc": "hue-plane matrices",
}


class Compare(Kind):
    fields = ("compare",)
    tables = {"options": Columns("", "")}
    no_part = "holds several options.\nRun it on the result of one of the commands that it lists."

    def subject(self) -> str:
        return camera_and_data(self.result, self.summary["compare"]["data"])

    def verdict(self) -> str:
        return _before_all(self.result)[0] or _sentence(_recommendation(self.result))

    def advice(self) -> Iterator[str]:
        first, then = _before_all(self.result)
        if first:
            yield f"{then} {_recommendation(self.result)}"
        yield from islice(_reasons(self.result), 2 if first else 3)

    def views(self) -> Iterator[View]:
        makers = (_table, _small_print, _commands, _left_out)
        return (view for make in makers if (view := make(self.result)).rows)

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
            and _pays(option, choice, options, two_bare_shots)
        ):
            choice = option
    return choice["option"]


def _pays(option: Option, instead_of: Option, options: Sequence[Option], averaged: float) -> bool:
    """A purchase must also beat all that is free, which for two shots includes two bare ones."""
    if option["option"] in _FREE:
        return option["expected"] <= (1 - _WORTH_SOFTWARE) * instead_of["expected"]
    to_beat = min(instead_of["expected"], _best_free(options)["expected"])
    if option["option"] == "two-shots":
        to_beat = min(to_beat, averaged)
    return option["expected"] <= (1 - _WORTH_BUYING) * to_beat and option.get("buy") != NONE_HELPS


def _best_free(options: Sequence[Option]) -> Option:
    return min((row for row in options if row["option"] in _FREE), key=_error)


def _error(option: Option) -> float:
    return option["expected"]


# What a ΔE up to each size looks like. These are the usual rules of thumb.
_TO_THE_EYE = (
    (1.0, "is hard to see, even side by side"),
    (2.3, "shows on a close look, side by side"),
    (5.0, "is plain side by side, but passes alone"),
    (inf, "shows at a glance"),
)
_ACTIONS = {
    "bare": "buy nothing, and use a matrix made for your light",
    "root-polynomial": "buy nothing, and correct with {label}",
    "gel": "buy {buy}{corrected}",
    "light": "drive your lamp at its best mix{corrected}",
    "two-shots": "buy {buy}, and take each picture twice: bare, then through it",
    "coating": "have a coating made{corrected}",
}


def _before_all(result: Result) -> tuple[str, str]:
    """Return what matters more than any option, if anything does, and the words that lead on."""
    found = dict(cautions_of(result.summary))
    if Code.MISFIT in found:
        return (
            "Do not trust this comparison, and buy nothing on it: the camera's curves do not fit "
            "the photo that they came from.",
            "Mend what the warning names, and compare again. If the curves were right:",
        )
    return found.get(Code.LIGHTING) or found.get(Code.GLARE, ""), "Once that is mended:"


def _recommendation(result: Result) -> str:
    options = _by_name(result)
    choice, bare = options[result.summary["compare"]["recommended"]], options["bare"]
    expect = f"Expect a mean {_formula(result)} of {choice['expected']:.2f}"
    if choice is not bare:
        expect += f", in place of {bare['expected']:.2f}"
    if choice["stops"] >= 0.05:
        expect += f", at a cost of {choice['stops']:.1f} stops"
        expect += " in the second shot" if choice["option"] == "two-shots" else ""
    return f"{_action(result, choice)}. {expect}."


def _reasons(result: Result) -> Iterator[str]:
    """Yield why it is recommended, the weightiest reason first."""
    comparison, options = result.summary["compare"], _by_name(result)
    rows, averaged = comparison["options"], comparison.get("two_bare_shots", inf)
    choice, one_shot = options[comparison["recommended"]], options[comparison["for_one_shot"]]
    free = _best_free(rows)
    on_sale = [
        row for row in rows if row["option"] not in (*_FREE, "ideal") and row["buy"] != NONE_HELPS
    ]
    best = min(on_sale, key=_error, default=None)
    if choice["option"] not in _FREE:
        gain = 1 - choice["expected"] / max(free["expected"], 1e-9)
        yield (
            f"That is {gain:.0%} less than the best that costs nothing: {free['label']} gives "
            f"{free['expected']:.2f}."
        )
    if one_shot is not choice:
        yield (
            "Two shots need a still subject and a tripod. If it moves, "
            f"{_action(result, one_shot)}: expect {one_shot['expected']:.2f}."
        )
    if best and _pays(best, choice, rows, averaged):
        yield (
            f"That is good enough for most work. For the least error, {_action(result, best)}: "
            f"expect {best['expected']:.2f}."
        )
    elif best and choice["option"] in _FREE:
        to_beat = min(free["expected"], averaged if best["option"] == "two-shots" else inf)
        yield (
            f"No purchase removes {_WORTH_BUYING:.0%} of the error. The best, {best['label']}, "
            f"gives {best['expected']:.2f}, where {to_beat:.2f} is to be had for nothing."
        )
    worst = choice["delta_e_p95"] * choice["expected"] / max(choice["delta_e"], 1e-9)
    yield (
        f"A difference of {choice['expected']:.1f} {_looks(choice['expected'])}. One colour in "
        f"twenty will be off by about {worst:.1f} or more, which {_looks(worst)}."
    )


def _small_print(result: Result) -> View:
    comparison, options = result.summary["compare"], _by_name(result)
    rows, averaged = comparison["options"], comparison.get("two_bare_shots", inf)
    lines = {
        "every row": f"It assumes {noise_level(result)}, and a correction fitted to your own "
        "camera. “Expected” allows for error in the camera's curves."
    }
    if (correction := comparison.get("correction", "linear")) != "linear":
        lines["the correction"] = (
            f"The bare camera and two shots have a matrix. Every other row has {correction}, "
            f"{CORRECTIONS[correction]}."
        )
    if averaged < inf:
        lines["two shots"] = (
            f"Two bare shots, averaged, cost nothing: expect {averaged:.2f}. A filter for the "
            "second earns only what it gains over that."
        )
    ideal, one_shot = options.get("ideal"), options[comparison["for_one_shot"]]
    if ideal and "coating" not in options and _pays(ideal, one_shot, rows, averaged):
        lines["a filter made to order"] = (
            f"It might reach {ideal['expected']:.2f} in one shot; --set compare.coating=true "
            "tries a real coating."
        )
    if any(option["buy"].startswith("Lee ") for option in rows):
        lines["gels"] = GELS
    cells = [list(line) for line in lines.items()]
    return View("Before you act on it", ["about", "note"], cells, labels=2, is_wide=True)


def _table(result: Result) -> View:
    comparison = result.summary["compare"]
    lines = [
        [
            # One column of words, so that the table fits a phone.
            option["label"]
            + f": {option['buy']}" * (option["option"] in ("gel", "two-shots"))
            + " (recommended)" * (option["option"] == comparison["recommended"]),
            f"{option['delta_e']:.2f}",
            f"{option['expected']:.2f}",
            f"{option['stops']:.1f}",
        ]
        for option in comparison["options"]
    ]
    kind = "surface" if result.config.get("reflectances") else "radiance"
    surfaces = counted(comparison["test"]["surfaces"], kind)
    title = f"Each option's mean {_formula(result)}, on {surfaces} that it was not fitted to"
    return View(title, ["option", "simulated", "expected", "stops"], lines)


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


def _formula(result: Result) -> str:
    return FORMULA_NAMES[result.summary["compare"].get("formula", "delta_e_76")]


def _action(result: Result, option: Option) -> str:
    correction = result.summary["compare"].get("correction", "linear")
    corrected = f", and correct with {CORRECTIONS[correction]}" * (correction != "linear")
    return _ACTIONS.get(option["option"], "use {label}").format(**option, corrected=corrected)


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]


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
    return Plot(
        title, "", f"Mean {_formula(result)}", series, names, headroom(series), sideways=True
    )
