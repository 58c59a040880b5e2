"""tolerance: how a design holds under the errors of manufacture, by Monte Carlo."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from time import perf_counter
from typing import NamedTuple

import numpy as np

from prefilter_cli.assess.captures import AcrossFrame
from prefilter_cli.assess.correction import Correction
from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import corrections
from prefilter_cli.config.loading import Override, load_config
from prefilter_cli.fabrication.coating import PartErrors, Stack, coated_part, distorted
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import Sections
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.errors import Trial, as_scored, summarise
from prefilter_cli.scoring.expected import expected
from prefilter_cli.scoring.parts import part_error, rebalanced
from prefilter_cli.scoring.warnings import Effort
from prefilter_cli.study.coating import CoatingStudy, optics, stack_of
from prefilter_cli.study.model import Study
from prefilter_cli.study.reopen import config_of, reopen
from prefilter_cli.study.signals import check_samples
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Caution, Code
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.streams import Stream
from prefilter_cli.support.tables import Table

_TASK = 25  # parts scored by one worker at a time
_DEFAULT_LIMIT = 1.25  # times the design's error
_COVERED = 0.9  # of the good parts, at each wavelength of the band
_LISTED_LAYERS = 5
_ALL_PARTS = "fewer than ten parts meet the limit, so the band in supplier.csv is that of all parts"


class _Coated(NamedTuple):
    study: CoatingStudy
    stack: Stack


def run(design: Result, overrides: Sequence[Override], runner: Runner) -> Result:
    study, started = _reopened(design, overrides), perf_counter()
    asked, notes = study.config.tolerance, list(_notes(design))
    coated = _Coated(study, stack_of(design, study)) if isinstance(study, CoatingStudy) else None
    target = coated.stack.transmittance(optics(coated.study)) if coated else design.transmittance
    exact = _Scorer.of(study, target)
    nominal = part_error(exact.scene, target, exact.seed)

    seed = study.config.seed if asked.seed is None else asked.seed
    parts, score = _parts(study, coated, exact, target, seed)
    scores = on_listed = _scores(score, parts, [None] * len(parts), "scoring parts", runner)
    usual = nominal
    if asked.camera_error:
        cameras = _likely_cameras(study, seed)
        scores = _scores(score, parts, list(cameras), "scoring them on likely cameras", runner)
        usual = expected(study, Trial(study.scene, target), {"native": 0, "filtered": nominal})[
            "mean"
        ]
        notes.append(
            "the band in supplier.csv leaves the camera's error out: the shop cannot help it"
        )
    refitted, balanced, as_designed = scores

    limit = asked.limit or _DEFAULT_LIMIT * usual
    sections: Sections = {
        "tolerance": {
            "trials": asked.trials,
            "nominal": nominal,
            "limit": limit,
            "refitted": summarise(refitted),
            "rebalanced": summarise(balanced),
            "as_designed": summarise(as_designed),
            "yield": {
                "refitted": float(np.mean(refitted <= limit)),
                "rebalanced": float(np.mean(balanced <= limit)),
                "as_designed": float(np.mean(as_designed <= limit)),
            },
        }
    }
    good, warnings = parts[on_listed[0] <= (asked.limit or _DEFAULT_LIMIT * nominal)], []
    if len(good) < min(10, len(parts)):
        good = parts
        warnings.append(Caution(Code.FEW_GOOD_PARTS, _ALL_PARTS))
    measured = study.scene.capture.transmittance
    tables: dict[str, Table] = {
        "supplier": _band(
            study.grid, measured(target), np.array([measured(part) for part in good])
        ),
        "trials": {
            "trial": list(range(1, asked.trials + 1)),
            "delta_e_76_refitted": refitted.tolist(),
            "delta_e_76_rebalanced": balanced.tolist(),
            "delta_e_76_as_designed": as_designed.tolist(),
        },
    }
    if coated:
        stack, increases = coated.stack, _sensitivities(*coated, exact, nominal)
        tables["layers"] = design.tables["layers"]
        tables["materials"] = design.tables["materials"]
        tables["layer_sensitivity"] = {**design.tables["layers"], "delta_e_increase": increases}
        sections["sensitive_layers"] = [
            {
                "layer": int(index) + 1,
                "material": coated.study.materials[stack.materials[index]].name,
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


def _reopened(design: Result, overrides: Sequence[Override]) -> Study:
    """Return the design's study with the errors asked for, if it can be given them."""
    if why := kind_of(design).no_part:
        raise InputError(
            "tolerance simulates the making of one filter, but a result of "
            f"{design.summary['command']} {why}"
        )
    for key, _ in overrides:
        if key.split(".")[0] not in ("tolerance", "seed"):
            raise InputError(
                f"{key} belongs to the design, which tolerance takes as it is.\n"
                "Set only seed, or keys such as tolerance.thickness_error."
            )
    config = load_config(config_of(design), for_parts(overrides))
    if "layers" in design.tables and config.coating.field and config.tolerance.cone:
        raise InputError(
            "tolerance.cone is for a coating behind the lens, but this one has coating.field, "
            "and goes in front.\nRemove tolerance.cone."
        )
    return reopen(design, config)[0]


def _notes(design: Result) -> Iterator[str]:
    if "layers" not in design.tables:
        yield "this is no coating, so only shift and transmittance_error apply"
    if "recommended" in design.tables:
        yield "these are parts of the best stack; for the recommended one, evaluate recommended.csv"
    if design.config.get("matrices") == "shared":
        yield "one matrix serves all lights, so white is rebalanced once, under the first"


@dataclass(frozen=True, eq=False)
class _Scorer:
    scene: Scene
    designed: list[Correction]  # on the listed camera
    seed: int

    @classmethod
    def of(cls, study: Study, target: Array) -> "_Scorer":
        scene = as_scored(study, study.scene)
        return cls(scene, corrections(scene, target), study.config.seed)

    def __call__(self, trials: Sequence[tuple[Array, Array | None]]) -> list[list[float]]:
        """Return the mean ΔE*ab under each correction, for each part on its own cameras."""
        found = []
        for part, cameras in trials:
            scene = self.scene if cameras is None else self.scene.seen_by(cameras)
            once = scene.matrices.serves_any_light
            ways = (None, rebalanced(self.designed, scene, part, once=once), self.designed)
            found.append([part_error(scene, part, self.seed, given) for given in ways])
        return found


def _parts(
    study: Study, coated: _Coated | None, exact: _Scorer, target: Array, seed: int
) -> tuple[Array, _Scorer]:
    """Return the simulated parts' curves, and what scores them."""
    asked, random, score = study.config.tolerance, Stream.PARTS.generator(seed), exact
    errors = PartErrors(
        asked.thickness_error,
        asked.index_error,
        asked.angle,
        asked.shift,
        asked.transmittance_error,
    )
    made: Iterable[Array] = [target] * asked.trials
    if coated:
        stack, used = coated.stack, optics(coated.study)
        used = used if asked.cone is None else replace(used, cone=asked.cone)
        if used.frame and asked.angle:  # behind a tilted part, one side is unlike the other
            frame = replace(used.frame, turns=2)
            used = replace(used, frame=frame)
            samples = study.scene.samples * len(study.cameras) * frame.places
            check_samples(samples, "signals × cameras × the places in coating.field")
            tilted = study.taken_by(AcrossFrame(study.scene.capture.cameras, frame.places))
            score = _Scorer.of(tilted, stack.transmittance(used))
        made = (coated_part(stack, used, errors, random) for _ in made)
    return np.array([distorted(study.grid, curve, errors, random) for curve in made]), score


def _likely_cameras(study: Study, seed: int) -> Array:
    """Return each trial's true curves, as (trials, cameras, 3, wavelengths)."""
    random, drawn = Stream.CAMERAS_OF_PARTS.generator(seed), []
    for camera in study.cameras:
        factor = camera.factor(study.grid)
        if factor is None:
            raise InputError(
                "tolerance.camera_error is on, but the design's camera_error is none.\n"
                "Turn it off, or set camera_error in the result's config.yaml."
            )
        drawn.append(camera.draws(study.grid, study.config.tolerance.trials, random))
    return np.stack(drawn, axis=1)


def _scores(
    score: _Scorer, parts: Array, cameras: Sequence[Array | None], task: str, runner: Runner
) -> Array:
    """Return the mean ΔE*ab as (refitted, rebalanced and as designed, parts)."""
    trials = list(zip(parts, cameras, strict=True))
    groups = [trials[i : i + _TASK] for i in range(0, len(trials), _TASK)]
    return np.vstack(runner.map(score, groups, task, len(groups))).T


def _band(grid: Array, target: Array, parts: Array) -> Table:
    lower, upper = np.quantile(parts, [(1 - _COVERED) / 2, (1 + _COVERED) / 2], axis=0)
    curves = {
        "target": target,
        "lower": np.minimum(lower, target),
        "upper": np.maximum(upper, target),
    }
    return {"wavelength_nm": grid.tolist()} | {
        name: curve.tolist() for name, curve in curves.items()
    }


def _sensitivities(
    study: CoatingStudy, stack: Stack, score: _Scorer, nominal: float
) -> list[float]:
    """Return the mean rise in ΔE*ab when each layer alone is 1 nm too thick or too thin."""

    def error(change: Array) -> float:
        changed = replace(stack, thicknesses=np.maximum(stack.thicknesses + change, 0))
        return part_error(score.scene, changed.transmittance(optics(study)), score.seed)

    return [(error(unit) + error(-unit)) / 2 - nominal for unit in np.eye(len(stack.materials))]
