"""The result of pick."""

from collections.abc import Iterator

from prefilter_cli.result.kinds.base import (
    FORMULA_NAMES,
    Columns,
    View,
    counted,
    stops_lost,
)
from prefilter_cli.result.kinds.design import Design
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import Expected, formula_key, listed
from prefilter_cli.support.cautions import Caution, Code
from prefilter_cli.support.tables import rows

GELS = (
    "Lighting gels are not of optical quality: they soften a picture, so they serve best on the "
    "lamp. The curves are Lee Filters' own; ask Lee before you use them commercially."
)
_RIVAL = 1.1  # a root-polynomial within this of the filter's error is worth naming


class Pick(Design):
    fields = (*Design.fields, "pick")
    tables = {**Design.tables, "ranking": Columns("stack", "rank delta_e_76 delta_e_2000 stops")}

    @property
    def stack(self) -> list[str]:
        """The filters that the tables, the profile and the exports are for."""
        pick = self.summary["pick"]
        return pick["stack"] if self._is_of_another else pick.get("recommended", pick)["stack"]

    @property
    def _is_of_another(self) -> bool:
        """Whether it is of the best stack, though it recommends a simpler or brighter one."""
        return "recommended" in self.result.tables

    @property
    def _to_get_it(self) -> str:
        if "best" in self.summary["pick"]:
            return "use the folder recommended within this result, or set stock.keep to recommended"
        return "run pick again with this result's config.yaml and --set stock.keep=recommended"

    def verdict(self, over: str = "", further: str = "") -> str:
        summary, buy = self.summary, self.summary["pick"].get("recommended")
        if not (buy and summary["filter_helps"] and self.has_filter) or summary.get("few_signals"):
            return super().verdict()
        key, maker = formula_key(summary["objective"]), "Lee " * _is_lee(self.result)
        use = ("it", "a second shot through it")[self.shots - 1]
        by = f" by {summary['correction']}" * (summary["correction"] != "linear")
        return (
            f"Buy {' + '.join(maker + name for name in buy['stack'])}: {use} takes the mean "
            f"{FORMULA_NAMES[key]}{by} from {summary[key]['native']['mean']:.2f} to "
            f"{buy[key]:.2f}, and costs the channels {stops_lost(buy['channel_stops'])}"
            f"{self.at_noise}."
        )

    def expected(self) -> Expected | None:
        if self._is_of_another:
            return self.summary["pick"]["recommended"].get("expected")
        return super().expected()

    def advice(self) -> Iterator[str]:
        yield from super().advice()
        pick, key = self.summary["pick"], formula_key(self.summary["objective"])
        own = self.summary[key]["filtered"]["mean"]
        if self._is_of_another:
            yield (
                f"The best stack, {' + '.join(pick['stack'])}, gives {own:.2f}. The tables, "
                "matrices and exports here are for that one. For the stack to buy, "
                f"{self._to_get_it}."
            )
        elif self.stack != pick["stack"] and self.summary["filter_helps"]:
            yield (
                f"The best stack, {' + '.join(pick['stack'])}, gives {pick['best'][key]:.2f}, "
                "with more filters or less light. For that one, set stock.keep to best."
            )
        free, bought = pick.get("root_polynomial"), pick.get("recommended")
        is_rival = free and free[key] <= _RIVAL * (bought[key] if bought else own)
        if free and is_rival and self.summary["correction"] == "linear":
            yield (
                "You may not need to buy anything: with no filter, a root-polynomial (--set "
                f"correction={free['correction']} --set fit={free.get('fit', 'xyz')}) gives "
                f"{free[key]:.2f}. `prefilter compare` weighs the options."
            )
        if _is_lee(self.result):
            yield GELS

    def views(self) -> Iterator[View]:
        yield from super().views()
        yield _ranking(self.result)

    def doubts(self) -> list[Caution]:
        if not self._is_of_another:
            return super().doubts()
        best, simpler = self.summary["pick"]["stack"], self.summary["pick"]["recommended"]["stack"]
        message = (
            f"this is for the best stack, {' + '.join(best)}; for the recommended "
            f"{' + '.join(simpler)}, {self._to_get_it}"
        )
        return [*super().doubts(), Caution(Code.NOT_RECOMMENDED, message)]


def _is_lee(result: Result) -> bool:
    records = listed(result.summary["inputs"].get("stock", []))
    return any(record["name"] == "lee" and "credit" in record for record in records)


def _ranking(result: Result) -> View:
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
