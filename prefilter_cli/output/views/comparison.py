"""The tables and sentences of `compare`."""

from collections.abc import Iterator
from math import inf

from prefilter_cli.output.views.choosing import GELS
from prefilter_cli.output.views.table import View, counted, noise_level
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import Option
from prefilter_cli.scoring.recommendation import pays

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


def compare_verdict(result: Result) -> str:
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


def advice(result: Result) -> Iterator[str]:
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


def table(result: Result) -> View:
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


def commands(result: Result) -> View:
    comparison = result.summary["compare"]
    lines = [[option["label"], option["command"]] for option in comparison["options"]]
    title = "The command that gives each in full, run in this result's folder"
    return View(title, ["option", "command"], lines, labels=2, is_wide=True)


def left_out(result: Result) -> View:
    lines = [list(text.partition(": ")[::2]) for text in result.summary["compare"]["missing"]]
    return View("Options that are left out", ["option", "why"], lines, labels=2, is_wide=True)


def _by_name(result: Result) -> dict[str, Option]:
    return {option["option"]: option for option in result.summary["compare"]["options"]}


def _action(option: Option) -> str:
    return _ACTIONS.get(option["option"], "use {label}").format_map(option)


def _looks(delta_e: float) -> str:
    return next(words for limit, words in _TO_THE_EYE if round(delta_e, 1) <= limit)
