"""tolerance: how a design holds under the errors of manufacture, by Monte Carlo, and whether
to accept a real part."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from math import ceil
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
from prefilter_cli.result.kinds.making import DARKER
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import Acceptance, Excursion, Sections, Tolerance, Yield
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.errors import Trial, as_scored, channel_stops, summarise
from prefilter_cli.scoring.expected import expected
from prefilter_cli.scoring.parts import part_error, rebalanced
from prefilter_cli.scoring.warnings import Effort
from prefilter_cli.study.coating import CoatingStudy, optics, stack_of
from prefilter_cli.study.inputs import Inputs
from prefilter_cli.study.model import Study
from prefilter_cli.study.reopen import config_of, reopen
from prefilter_cli.study.signals import check_samples
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Caution, Code
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.streams import Stream
from prefilter_cli.support.tables import Table, for_spreadsheets

_TASK = 25  # parts scored by one worker at a time
_DEFAULT_LIMIT = 1.25  # times the design's error
_COVERED = 0.9  # of the good parts, at each wavelength of the band
_LISTED_LAYERS = 5
_LIGHTS, _NOISY_SAMPLES = 12, 20_000  # of a subsample, which keeps every surface
_READING = 0.001  # of transmittance: a curve this near the band is taken to be in it
_ALL_PARTS = "fewer than ten parts meet the limit, so the band in supplier.csv is that of all parts"


class _Coated(NamedTuple):
    study: CoatingStudy
    stack: Stack


def run(design: Result, overrides: Sequence[Override], runner: Runner) -> Result:
    study = _reopened(design, overrides)
    coated = _Coated(study, stack_of(design, study)) if isinstance(study, CoatingStudy) else None
    target = coated.stack.transmittance(optics(coated.study)) if coated else design.transmittance
    if not (source := study.config.tolerance.measured):
        return _simulated(design, study, coated, target, runner)

    inputs = Inputs(study.grid)
    measured = inputs.filter(source, "tolerance.measured").values[0]
    # A part is held to the band and the limit that were sent, unless other errors are asked for.
    ordered = config_of(design).tolerance.model_copy(update={"measured": source})
    is_sent = "tolerance" in design.summary and ordered == study.config.tolerance
    order = design if is_sent else _simulated(design, study, coated, target, runner)
    return _with_part(order, study, target, measured, inputs)


def _simulated(
    design: Result, study: Study, coated: _Coated | None, target: Array, runner: Runner
) -> Result:
    asked, notes, started = study.config.tolerance, list(_notes(design)), perf_counter()
    exact = _Scorer.of(study, target)
    nominal = usual = part_error(exact.scene, target, exact.seed)

    seed = study.config.seed if asked.seed is None else asked.seed
    parts, score = _parts(study, coated, exact, target, seed)
    cameras = _likely_cameras(study, seed)
    if not study.scene.is_linear:  # each part's correction is fitted light by light
        score = score.quicker()
    listed = [None] * len(parts)
    scores = on_listed = on_likely = _scores(score, parts, listed, "scoring parts", runner)
    if cameras:
        score = score if asked.camera_error else score.quicker()
        on_likely = _scores(score, parts, cameras, "scoring them on likely cameras", runner)
    if asked.camera_error:
        scores, simulated = on_likely, Trial(study.scene, target)
        usual = expected(study, simulated, {"native": 0, "filtered": nominal})["mean"]
        notes.append(
            "the band in supplier.csv leaves the camera's error out: the shop cannot help it"
        )
    refitted, balanced, as_designed = scores

    limit = asked.limit or _DEFAULT_LIMIT * usual
    spread: Tolerance = {
        "trials": asked.trials,
        "nominal": nominal,
        "limit": limit,
        "refitted": summarise(refitted),
        "rebalanced": summarise(balanced),
        "as_designed": summarise(as_designed),
        "yield": _yield(scores, limit),
        "yield_on_listed_camera": _yield(on_listed, limit),
    }
    if cameras:
        spread["yield_on_likely_cameras"] = _yield(on_likely, limit)
    sections: Sections = {"tolerance": spread}
    good = parts[on_listed[0] <= (asked.limit or _DEFAULT_LIMIT * nominal)]
    warnings = kind_of(design).doubts()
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


def _yield(scores: Array, limit: float) -> Yield:
    refitted, balanced, as_designed = np.mean(scores <= limit, axis=1).tolist()
    return {"refitted": refitted, "rebalanced": balanced, "as_designed": as_designed}


def _with_part(order: Result, study: Study, target: Array, part: Array, inputs: Inputs) -> Result:
    """Return a tolerance result with a measured curve judged against it."""
    scene, band, notes = study.scene, order.tables["supplier"], inputs.notes
    wanted = scene.capture.transmittance(target)
    if scene.capture.places > 1:
        notes.append("the part is taken to differ from the design at every angle as on the axis")
    elif "layers" in order.tables and (study.config.coating.cone or study.config.coating.angle):
        notes.append("the part is taken to have been measured at the design's angle and cone")
    errors = _Scorer.of(study, target)([(np.clip(target + (part - wanted), 0, 1), None)])[0]
    extra = float(np.mean(channel_stops(scene, part) - channel_stops(scene, wanted)))
    beyond = part - np.clip(part, band["lower"], band["upper"])
    beyond[np.abs(beyond) <= _READING] = 0
    limit = order.summary["tolerance"]["limit"]
    acceptance: Acceptance = {
        "accepted": errors[0] <= limit and extra <= DARKER,
        "limit": limit,
        "refitted": errors[0],
        "rebalanced": errors[1],
        "as_designed": errors[2],
        "extra_stops": extra,
        "in_band": not beyond.any(),
        "share_in_band": float(np.mean(beyond == 0)),
        "outside": list(_excursions(study.grid, beyond)),
    }
    summary = order.summary.copy()
    summary["acceptance"] = acceptance
    summary["inputs"] = summary["inputs"] | inputs.records
    summary["notes"] = list(dict.fromkeys([*summary["notes"], *notes]))
    curve: Table = {"wavelength_nm": study.grid.tolist(), "transmittance": part.tolist()}
    return replace(
        order,
        summary=summary,
        config=study.config.dump(),
        tables=order.tables | {"measured": for_spreadsheets(curve)},
        attachments=order.attachments | study.config.attachments(),
        home=None,
    )


def _excursions(grid: Array, beyond: Array) -> Iterator[Excursion]:
    for side, run in groupby(range(len(grid)), key=lambda index: np.sign(beyond[index])):
        if side:
            places = list(run)
            yield {
                "first_nm": float(grid[places[0]]),
                "last_nm": float(grid[places[-1]]),
                "by": float(side * np.abs(beyond[places]).max()),
            }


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
    if design.config.get("matrices") == "shared":
        yield "one matrix serves all lights, so white is rebalanced once, under the first"


@dataclass(frozen=True, eq=False)
class _Scorer:
    scene: Scene
    designed: list[Correction]  # on the listed camera
    seed: int
    target: Array
    scale: float = 1.0  # from a subsample's error to that of all the signals

    @classmethod
    def of(cls, study: Study, target: Array) -> "_Scorer":
        scene = as_scored(study, study.scene)
        return cls(scene, corrections(scene, target), study.config.seed, target)

    def quicker(self) -> "_Scorer":
        """Return it on a subsample, scaled so that a perfect part scores as it does in full."""
        sets = []
        for signals in self.scene.sets:
            kept = slice(None, None, ceil(len(signals.lights) / _LIGHTS))
            sets.append(
                replace(signals, lights=signals.lights[kept], targets=signals.targets[kept])
            )
        scene = replace(self.scene, sets=tuple(sets)).repeated(1)
        scene = scene.repeated(scene.draws_for(_NOISY_SAMPLES))
        if scene.samples >= self.scene.samples or scene.matrices.serves_any_light:
            return self
        designed = corrections(scene, self.target)
        full = self.scale * part_error(self.scene, self.target, self.seed, self.designed)
        scale = full / max(part_error(scene, self.target, self.seed, designed), 1e-300)
        return _Scorer(scene, designed, self.seed, self.target, scale)

    def __call__(self, trials: Sequence[tuple[Array, Array | None]]) -> list[list[float]]:
        """Return the mean ΔE*ab under each correction, for each part on its own cameras."""
        found = []
        for part, cameras in trials:
            scene = self.scene if cameras is None else self.scene.seen_by(cameras)
            once = scene.matrices.serves_any_light
            ways = (None, rebalanced(self.designed, scene, part, once=once), self.designed)
            found.append([self.scale * part_error(scene, part, self.seed, given) for given in ways])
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


def _likely_cameras(study: Study, seed: int) -> list[Array]:
    """Return each trial's true curves, (cameras, 3, wavelengths); none if they have no error."""
    random, drawn = Stream.CAMERAS_OF_PARTS.generator(seed), []
    for camera in study.cameras:
        factor = camera.factor(study.grid)
        if factor is None and not study.config.tolerance.camera_error:
            return []
        if factor is None:
            raise InputError(
                "tolerance.camera_error is on, but the design's camera_error is none.\n"
                "Turn it off, or set camera_error in the result's config.yaml."
            )
        drawn.append(camera.draws(study.grid, study.config.tolerance.trials, random))
    return list(np.stack(drawn, axis=1))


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
