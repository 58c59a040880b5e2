"""The result of solve-light."""

from collections.abc import Iterator, Sequence

import numpy as np

from prefilter_cli.result.kinds.base import NM, Columns, Plot, Series, View
from prefilter_cli.result.kinds.design import Design, Sides
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import SIDES
from prefilter_cli.support.tables import rows


class Lamp(Design):
    fields = (*Design.fields, "light")
    tables = {
        **Design.tables,
        "drive": Columns("channel", "level"),
        "mix": Columns("", "wavelength_nm mix imitation target"),
    }
    loader = "lamp"
    stands_for = {}
    no_part = "is a lamp's mix, with no filter to make.\nRun it on a filter's design."

    @property
    def sides(self) -> Sides:
        return SIDES

    def verdict(self, over: str = "", further: str = "") -> str:
        light, native = self.summary["light"], self.summary["delta_e_76"]["native"]["mean"]
        mix = light["mix"]
        return (
            f"The mix gives a mean ΔE*ab of {mix['delta_e_76']:.2f}, against {native:.2f} under "
            f"true {light['target']} and {light['imitation']['delta_e_76']:.2f} under the lamp's "
            f"imitation of it, with {mix['output']:.0%} of the lamp's output{self.at_noise}."
        )

    def advice(self) -> Iterator[str]:
        yield from super().advice()
        yield (
            "Levels are linear in light, not in the driver's units: measure each channel's "
            "response."
        )

    def views(self) -> Iterator[View]:
        yield _mixes(self.result)
        yield _levels(self.result)
        yield from super().views()

    def own_plots(self) -> dict[str, Plot]:
        return {"mix": _mix(self.result)}

    def sketches(self) -> dict[str, tuple[Sequence[float], Sequence[float]]]:
        table = self.result.tables["mix"]
        scaled = [value / max(*table["mix"], 1e-300) for value in table["mix"]]
        return {"The mix's spectrum": (table["wavelength_nm"], scaled)}


def _mixes(result: Result) -> View:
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


def _levels(result: Result) -> View:
    lines = [[row["channel"], f"{row['level']:.4f}"] for row in rows(result.tables["drive"])]
    return View("Each channel's share of its light at full drive", ["channel", "level"], lines)


def _mix(result: Result) -> Plot:
    table, target = result.tables["mix"], result.summary["light"]["target"]
    labels = {"mix": "the mix", "imitation": "the imitation", "target": target}
    series = [
        Series(label, table["wavelength_nm"], np.divide(table[name], max(*table[name], 1e-300)))
        for name, label in labels.items()
    ]
    return Plot("The lights, each scaled to peak 1", NM, "Power", series, spectrum=True)
