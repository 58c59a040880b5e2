"""A small table of text, and the words that the views share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean

from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import SIDES, STATISTICS, Counts, FormulaKey, Side, Statistics

FORMULA_NAMES: dict[FormulaKey, str] = {"delta_e_76": "ΔE*ab", "delta_e_2000": "ΔE00"}
STATISTIC_NAMES = ("mean", "median", "90 %", "95 %", "99 %", "max")


@dataclass(frozen=True)
class View:
    """A small table of text. Its first `labels` columns are names, and the rest numbers."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    is_wide: bool = False  # its last column is long text, which may wrap


def markdown(view: View) -> str:
    rule = [":--" if index < view.labels else "--:" for index in range(len(view.header))]
    lines = (view.header, rule, *view.rows)
    return "\n".join(
        "| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines
    )


def is_bare(result: Result) -> bool:
    """Return whether the result is of one shot, with no filter and no designed light."""
    if "light" in result.summary:
        return False
    return result.summary["transmittance"]["min"] > 1 - 1e-9 and not has_two_shots(result)


def has_two_shots(result: Result) -> bool:
    return "m16" in result.tables.get("matrices", ())


def sides(result: Result) -> tuple[Side, ...]:
    """Return the sides that are worth showing: a bare camera has one."""
    return SIDES[: 1 if is_bare(result) else 2]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def data_line(counts: Counts) -> str:
    return f"{counted(counts['surfaces'], 'surface')}, {counted(counts['lights'], 'light')}"


def by_statistic(title: str, found: Mapping[str, Sequence[str]], *more: str) -> View:
    return View(
        title, ["", *found], list(zip((*STATISTIC_NAMES, *more), *found.values(), strict=True))
    )


def statistics_cells(found: Statistics) -> list[str]:
    return [f"{found[name]:.3f}" for name in STATISTICS]


def noise_level(result: Result, opening: str = "") -> str:
    """Return the noise that the figures assume, if they assume any."""
    noise = result.config.get("noise")
    if not result.summary.keys() & {"noise", "compare"} or not isinstance(noise, dict):
        return ""
    electrons, snr = noise.get("electrons"), noise.get("snr_db")
    level = (
        f"{electrons:,.0f} electrons"
        if isinstance(electrons, int | float)
        else f"an SNR of {snr} dB"
    )
    exposure = "a matched" if noise.get("exposure") == "matched" else "a fixed"
    return f"{opening}{level.replace('.0 dB', ' dB')} and {exposure} exposure"


def stops_lost(channels: Sequence[float]) -> str:
    each_channel = ", ".join(
        f"{name} {stops:.1f}" for name, stops in zip("RGB", channels, strict=False)
    )
    return f"{fmean(channels):.1f} stops ({each_channel})"
