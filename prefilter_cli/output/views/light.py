"""The tables and sentences of `solve-light`."""

from prefilter_cli.output.views.table import View
from prefilter_cli.result.model import Result
from prefilter_cli.support.tables import rows

LINEAR = "Levels are linear in light, not in the driver's units: measure each channel's response."


def light_verdict(result: Result) -> str:
    light, native = result.summary["light"], result.summary["delta_e_76"]["native"]["mean"]
    mix = light["mix"]
    return (
        f"The mix gives a mean ΔE*ab of {mix['delta_e_76']:.2f}, against {native:.2f} under true "
        f"{light['target']} and {light['imitation']['delta_e_76']:.2f} under the lamp's "
        f"imitation of it, with {mix['output']:.0%} of the lamp's output"
    )


def mixes(result: Result) -> View:
    light, native = result.summary["light"], result.summary["delta_e_76"]["native"]["mean"]
    lines = [
        [
            f"true {light['target']}",
            f"{native:.3f}",
            *(f"{v:.4f}" for v in light["target_xy"][:2]),
            "",
            "",
        ]
    ]
    for name, mix in (("the lamp's imitation", light["imitation"]), ("the mix", light["mix"])):
        colour = [f"{mix['x']:.4f}", f"{mix['y']:.4f}"]
        cost = [f"{mix['output']:.1%}", f"{mix['stops']:.2f}"]
        lines.append([name, f"{mix['delta_e_76']:.3f}", *colour, *cost])
    title = f"The bare camera under each light, corrected to XYZ under {light['target']}"
    return View(title, ["light", "mean ΔE*ab", "x", "y", "output", "stops"], lines)


def levels(result: Result) -> View:
    lines = [[row["channel"], f"{row['level']:.4f}"] for row in rows(result.tables["drive"])]
    return View("Each channel's share of its light at full drive", ["channel", "level"], lines)
