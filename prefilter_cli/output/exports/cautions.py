"""What a result warned of that still matters once its design is put to use."""

from prefilter_cli.result.model import Result
from prefilter_cli.scoring.warnings import FEW_SIGNALS

_REPEATED = (
    "the figures leave out light that the camera sees",  # infrared or ultraviolet
    "the photo does not agree with the design",
    "the filter leaves fewer than three independent channels",
    FEW_SIGNALS,
)


def cautions(result: Result) -> tuple[str, ...]:
    summary = result.summary
    found = [text for text in summary["warnings"] if any(mark in text for mark in _REPEATED)]
    if (correction := summary.get("correction", "linear")) != "linear":
        found.append(
            f"the result was scored with {correction}, but only linear matrices are exported or "
            "applied"
        )
    if "recommended" in result.tables:
        best, simpler = summary["pick"]["stack"], summary["pick"]["recommended"]["stack"]
        found.append(
            f"this is for the best stack, {' + '.join(best)}; for the recommended "
            f"{' + '.join(simpler)}, run evaluate with the result's config.yaml and --filter "
            "recommended.csv, and use that result"
        )
    return tuple(found)
