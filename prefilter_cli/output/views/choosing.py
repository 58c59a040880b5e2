"""The tables and sentences of `pick`."""

from collections.abc import Iterator

from prefilter_cli.output.views.table import (
    FORMULA_NAMES,
    View,
    counted,
    has_two_shots,
    noise_level,
    stops_lost,
)
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import formula_key, listed
from prefilter_cli.support.tables import rows

GELS = (
    "Lighting gels are not of optical quality: they soften a picture, so they serve best on the "
    "lamp. The curves are Lee Filters' own; ask Lee before you use them commercially."
)
_RIVAL = 1.1  # a root-polynomial within this of the filter's error is worth naming


def pick_verdict(result: Result) -> str:
    summary = result.summary
    key, buy = formula_key(summary["objective"]), summary["pick"]["recommended"]
    names = " + ".join(f"Lee {name}" if _is_lee(result) else name for name in buy["stack"])
    use = "a second shot through it" if has_two_shots(result) else "it"
    return (
        f"Buy {names}: {use} takes the mean {FORMULA_NAMES[key]} from "
        f"{summary[key]['native']['mean']:.2f} to {buy[key]:.2f}, and costs the channels "
        f"{stops_lost(buy['channel_stops'])}{noise_level(result, ', at ')}."
    )


def advice(result: Result) -> Iterator[str]:
    summary, pick = result.summary, result.summary["pick"]
    key = formula_key(summary["objective"])
    best = summary[key]["filtered"]["mean"]
    if "recommended" in result.tables:
        yield (
            f"The best stack, {' + '.join(pick['stack'])}, gives {best:.2f}. The tables, matrices "
            "and exports here are for that one. To get those of the stack to buy, run evaluate "
            "with this result's config.yaml as --config and its recommended.csv as --filter."
        )
    free = pick.get("root_polynomial")
    if free and free[key] <= _RIVAL * (pick["recommended"][key] if "recommended" in pick else best):
        yield (
            f"You may not need to buy anything: with no filter, a root-polynomial correction "
            f"({free['correction']}) gives {free[key]:.2f}. `prefilter compare` weighs the options."
        )
    if _is_lee(result):
        yield GELS


def _is_lee(result: Result) -> bool:
    records = listed(result.summary["inputs"].get("stock", []))
    return any(record["name"] == "lee" and "credit" in record for record in records)


def ranking(result: Result) -> View:
    lines = [
        [
            str(row["rank"]),
            row["stack"],
            *(f"{row[key]:.3f}" for key in FORMULA_NAMES),
            f"{row.get('channel_stops') or row['stops']:.2f}",
        ]
        for row in rows(result.tables["ranking"])
    ]
    pick = result.summary["pick"]
    title = (
        f"The best of {counted(pick['stacks'], 'stack')} within bounds, by {pick['search']} search"
    )
    stops = "channels' stops" if "channel_stops" in result.tables["ranking"] else "stops"
    return View(title, ["", "stack", *FORMULA_NAMES.values(), stops], lines, labels=2)
