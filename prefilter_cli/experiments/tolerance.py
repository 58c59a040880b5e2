"""tolerance: how a design holds under the errors of manufacture, by Monte Carlo."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np

from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import colour_errors, pooled
from prefilter_cli.config.loading import Override, load_config
from prefilter_cli.fabrication.coating import Stack
from prefilter_cli.fabrication.errors_of_making import PartErrors, coated_part, distorted
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import Sections
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.effort import Effort
from prefilter_cli.scoring.errors import as_scored, summarise
from prefilter_cli.study.coating import optics
from prefilter_cli.study.model import Study
from prefilter_cli.study.reopen import config_of, reopen
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.streams import Stream
from prefilter_cli.support.tables import Table

_TASK = 25  # parts scored by one worker at a time
_DEFAULT_LIMIT = 1.25  # times the design's error
_COVERED = 0.9  # of the good parts, at each wavelength of the band
_LISTED_LAYERS = 5


def run(design: Result, overrides: Sequence[Override], runner: Runner) -> Result:
    for key, _ in overrides:
        if key.split(".")[0] not in ("tolerance", "seed"):
            raise InputError(
                f"{key} belongs to the design, which tolerance takes as it is.\n"
                "Set only seed, or keys such as tolerance.thickness_error."
            )
    overrides = for_parts(overrides)
    config = load_config(config_of(design), [*overrides, ("correction", "linear")])
    study, started = reopen(design, config), perf_counter()
    notes = []
    if design.summary.get("correction") != "linear":
        notes.append("the parts are scored with a 3×3 matrix, not the result's correction")
    asked, grid, target = study.config.tolerance, study.grid, design.transmittance
    stack = _stack(design, study) if "layers" in design.tables else None
    if stack:
        target = stack.transmittance(optics(study))
    else:
        notes.append("this is no coating, so only shift and transmittance_error apply")
    errors = PartErrors(
        asked.thickness_error,
        asked.index_error,
        asked.angle,
        asked.shift,
        asked.transmittance_error,
    )

    random = Stream.PARTS.generator(config.seed if asked.seed is None else asked.seed)
    made: Iterable[Array] = [target] * asked.trials
    if stack:
        used = optics(study) if asked.cone is None else replace(optics(study), cone=asked.cone)
        made = (coated_part(stack, used, errors, random) for _ in made)
    parts = np.array([distorted(grid, each, errors, random) for each in made])
    score = _Scorer(as_scored(study, study.scene), target, study.config.seed)
    groups = [parts[i : i + _TASK] for i in range(0, len(parts), _TASK)]
    scores = runner.map(score, groups, "scoring parts", len(groups))
    refitted, rebalanced, as_designed = np.vstack(scores).T

    nominal = score.error(target)
    limit = asked.limit or _DEFAULT_LIMIT * nominal
    sections: Sections = {
        "tolerance": {
            "trials": asked.trials,
            "nominal": nominal,
            "limit": limit,
            "refitted": summarise(refitted),
            "rebalanced": summarise(rebalanced),
            "as_designed": summarise(as_designed),
            "yield": {
                "refitted": float(np.mean(refitted <= limit)),
                "rebalanced": float(np.mean(rebalanced <= limit)),
                "as_designed": float(np.mean(as_designed <= limit)),
            },
        }
    }
    good, warnings = parts[refitted <= limit], []
    if len(good) < min(10, len(parts)):
        good = parts
        warnings.append(
            "fewer than ten parts meet the limit, so the band in supplier.csv is that of all parts"
        )
    tables: dict[str, Table] = {
        "supplier": _band(grid, target, good),
        "trials": {
            "trial": list(range(1, asked.trials + 1)),
            "delta_e_76_refitted": refitted.tolist(),
            "delta_e_76_rebalanced": rebalanced.tolist(),
            "delta_e_76_as_designed": as_designed.tolist(),
        },
    }
    if stack:
        increases = _sensitivities(study, stack, score, nominal)
        tables["layers"] = design.tables["layers"]
        tables["materials"] = design.tables["materials"]
        tables["layer_sensitivity"] = {**design.tables["layers"], "delta_e_increase": increases}
        sections["sensitive_layers"] = [
            {
                "layer": int(index) + 1,
                "material": study.materials[stack.materials[index]].name,
                "thickness_nm": float(stack.thicknesses[index]),
                "delta_e_increase": increases[index],
            }
            for index in np.argsort(np.negative(increases), kind="stable")[:_LISTED_LAYERS]
        ]
    return scored(
        study,
        "tolerance",
        target,
        Effort(seconds=perf_counter() - started),
        objective=None,
        sections=sections,
        tables=tables,
        notes=notes,
        warnings=warnings,
    )


def for_parts(overrides: Sequence[Override]) -> list[Override]:
    """Let `seed` stand for `tolerance.seed`, unless that is given too.

    The design's own seed must stay: it chose any held-out data.
    """
    others = [(key, value) for key, value in overrides if key != "seed"]
    stated = dict(overrides)
    section = stated.get("tolerance")
    own = stated.get("tolerance.seed", section.get("seed") if isinstance(section, dict) else None)
    if own is None and "seed" in stated:
        others.append(("tolerance.seed", stated["seed"]))
    return others


@dataclass(frozen=True, eq=False)
class _Scorer:
    scene: Scene
    target: Array
    seed: int

    def __call__(self, parts: Array) -> Array:
        """Return each part's mean ΔE*ab under each of the corrections."""
        designed = [fit.matrices for fit in self.scene.fit(self.target)]

        def whites(curve: Array) -> list[Array]:
            return [
                np.maximum(subject.responses(curve).sensors @ subject.signals.white, 1e-300)
                for subject in self.scene.subjects
            ]

        def scores(part: Array) -> list[float]:
            sets = zip(designed, whites(self.target), whites(part), strict=True)
            rebalanced = [matrices * (wanted / seen)[:, :, None] for matrices, wanted, seen in sets]
            return [self.error(part, each) for each in (None, rebalanced, designed)]

        return np.array([scores(each) for each in parts])

    def error(self, part: Array, matrices: Sequence[Array] | None = None) -> float:
        return float(
            pooled(colour_errors(self.scene, part, seed=self.seed, matrices=matrices)).mean()
        )


def _stack(design: Result, study: Study) -> Stack:
    layers, names = design.tables["layers"], [film.name for film in study.materials[:-1]]
    try:
        thicknesses = np.array(layers["thickness_nm"], dtype=float)
        if not len(thicknesses) or not np.all(thicknesses >= 0):
            raise ValueError
        return Stack(tuple(names.index(each) for each in layers["material"]), thicknesses)
    except (KeyError, ValueError):
        raise InputError(
            "the result's layers.csv is damaged.\n"
            f"Each row needs a thickness_nm and a material among {', '.join(names)}."
        ) from None


def _band(grid: Array, target: Array, parts: Array) -> Table:
    lower, upper = np.quantile(parts, [(1 - _COVERED) / 2, (1 + _COVERED) / 2], axis=0)
    curves = {
        "target": target,
        "lower": np.minimum(lower, target),
        "upper": np.maximum(upper, target),
    }
    return {"wavelength_nm": grid.tolist()} | {name: each.tolist() for name, each in curves.items()}


def _sensitivities(study: Study, stack: Stack, score: _Scorer, nominal: float) -> list[float]:
    """Return the mean rise in ΔE*ab when each layer alone is 1 nm too thick or too thin."""

    def error(change: Array) -> float:
        changed = replace(stack, thicknesses=np.maximum(stack.thicknesses + change, 0))
        return score.error(changed.transmittance(optics(study)))

    return [(error(unit) + error(-unit)) / 2 - nominal for unit in np.eye(len(stack.materials))]
