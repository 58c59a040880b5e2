"""Cross-validation: score each surface with a filter and a correction that never saw it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from prefilter_cli.assess.noise import model_correlation
from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import colour_errors
from prefilter_cli.assess.signals import SignalSet
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import SIDES, TestErrors
from prefilter_cli.scoring.errors import FORMULAE, Samples, Trial, as_scored, pooled_statistics
from prefilter_cli.study.coating import CoatingStudy, coating_curve
from prefilter_cli.study.light import LampStudy, mix_of
from prefilter_cli.study.model import Study
from prefilter_cli.study.signals import has_three_colours
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.streams import Stream


def cross_validated(run: Callable[[Study, Runner], Result], study: Study, runner: Runner) -> Result:
    """Return the result on all the surfaces, with the folds' errors pooled as its `test`."""
    count = study.config.test.folds
    assert count
    folds = [_fold(study, held) for held in _held_out(study, count)]
    result = run(study, runner)
    # The folds differ in size, so each is drawn as often as the whole would be.
    draws = as_scored(study, study.scene).sets[0].draws

    def errors(scene: Scene, curve: Array) -> list[Array]:
        formulae = list(FORMULAE.values())
        return colour_errors(scene.repeated(draws), curve, formulae, seed=study.config.seed)

    samples: Samples = {"native": [], "filtered": []}
    unfinished = 0
    for done, (training, test) in enumerate(folds):
        runner.progress("folds", done, count)
        again = run(training, runner.silent()) if result.summary["objective"] else result
        unfinished += again.summary["solver"]["stop"] not in ("converged", "early")
        found = Trial(test, _curve(again, study)).both(errors)
        for side in SIDES:
            samples[side] += found[side]

    tested: TestErrors = {
        "surfaces": len(study.scene.sets[0].surfaces),
        "lights": len((study.test or study.scene).sets[0].lights),
        **pooled_statistics(samples),
        "folds": count,
    }
    result.summary["test"] = tested
    if unfinished:
        result.summary["notes"].append(f"{unfinished} of the {count} folds did not converge")
    return result


def _held_out(study: Study, count: int) -> list[list[int]]:
    surfaces = len(study.scene.sets[0].surfaces)
    if count > surfaces:
        raise InputError(
            f"test.folds is {count}, but there are only {surfaces} surfaces.\nUse fewer folds."
        )
    order = Stream.HOLDOUT.generator(study.config.seed).permutation(surfaces)
    return [sorted(part.tolist()) for part in np.array_split(order, count)]


def _fold(study: Study, held: list[int]) -> tuple[Study, Scene]:
    """Return the study without some of the main surfaces, and the scene in use on those."""
    (whole, *further), (names, *further_names) = study.scene.sets, study.surface_names
    kept = np.delete(np.arange(len(names)), held)
    main = replace(SignalSet.of(whole.surfaces[kept], whole.lights), targets=whole.targets)
    if not has_three_colours(main, study.scene.capture.cameras):
        raise InputError(
            "test.folds leaves a fold with fewer than three independent colours to fit a matrix "
            "to.\nAdd surfaces, or use more folds."
        )
    if study.rho is not None:
        main = replace(main, gram=model_correlation(main.gram, study.rho))
    scene = replace(study.scene, sets=(main, *further))
    training = replace(
        study,
        scene=scene,
        reflective=main,
        surface_names=(tuple(names[i] for i in kept), *further_names),
        test=None,
        test_cameras=(),
        test_radiances=(),
    )
    lit = (study.test or study.scene).sets[0]
    test = replace(main, surfaces=whole.surfaces[held], lights=lit.lights, targets=lit.targets)
    return training, scene.looking_at(test)


def _curve(result: Result, study: Study) -> Array:
    if isinstance(study, CoatingStudy):
        return coating_curve(result, study)
    return mix_of(result, study) if isinstance(study, LampStudy) else result.transmittance
