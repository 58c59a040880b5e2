"""verify: photos through the real part, against what its design predicts."""

from dataclasses import replace
from time import perf_counter

import numpy as np

from prefilter_cli.assess.captures import AsMeasured
from prefilter_cli.assess.estimation.priors import Prior
from prefilter_cli.assess.estimation.verification import verify
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import Verify
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.errors import summarise
from prefilter_cli.scoring.warnings import Effort, doubts
from prefilter_cli.study.chart import pictures
from prefilter_cli.study.model import Study
from prefilter_cli.study.verifying import SENSORS, ChartStudy, load_verification
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Caution, Code
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.streams import Stream
from prefilter_cli.support.tables import Table, columns

_EXACT = 1e-3  # of the curves: stands for no error at all, which would leave nothing to draw

load = load_verification


def run(study: ChartStudy, runner: Runner) -> Result:
    (camera,), started = study.cameras, perf_counter()
    factor = camera.factor(study.grid)
    checked = verify(
        Prior(camera.curves, _EXACT * camera.curves[None] if factor is None else factor),
        study.scene.capture,
        study.part,
        study.scene.observer,
        [taken.photo for taken in study.photos],
        study.grid,
        Stream.VERIFICATION.generator(study.config.seed),
        targets=[taken.light for taken in study.photos],
    )
    figures: Verify = {
        "patches": sum(len(taken.patches) for taken in study.photos),
        "measured": summarise(np.hstack(checked.measured)),
        "predicted": summarise(np.hstack(checked.predicted)),
        "flawless": summarise(np.hstack(checked.flawless)),
        "agrees": checked.agrees,
        "finding": checked.finding,
        "reason": checked.reason,
    }
    patches = [
        {
            "photo": taken.name,
            "patch": name,
            "measured": float(measured),
            "predicted": float(predicted),
        }
        for taken, errors, draws in zip(
            study.photos, checked.measured, checked.predicted, strict=True
        )
        for name, measured, predicted in zip(taken.patches, errors, draws.mean(axis=0), strict=True)
    ]
    product = _at_the_designs_exposure(checked.refit.curves, study, study.part)
    sensors: Table = {
        "wavelength_nm": study.grid.tolist(),
        **dict(zip(SENSORS, product.tolist(), strict=False)),
    }
    warnings = doubts(checked.refit, study.photos) if checked.finding == "photo" else []
    if not checked.agrees:
        message = f"the photo does not agree with the design: {checked.reason}"
        warnings.insert(0, Caution(Code.DISAGREES, message))
    result = scored(
        study.taken_by(AsMeasured(study.scene.capture.cameras, product)),
        "verify",
        study.part,
        Effort(seconds=perf_counter() - started),
        objective=None,
        sections={"verify": figures},
        tables={"sensors": sensors, "patches": columns(patches)},
        notes=[
            "the matrices and the simulated scores are those of the curves refitted to the photo"
        ],
        warnings=warnings,
    )
    return replace(result, attachments=result.attachments | pictures(study.photos))


def _at_the_designs_exposure(refitted: Array, study: Study, part: Array) -> Array:
    """Scale each shot to the designed one's level. The balance within it stays the photo's."""
    shots = refitted.reshape(-1, 3, len(part))
    designed = study.scene.capture.channels(part).reshape(shots.shape)
    levels = designed.sum(axis=(1, 2), keepdims=True) / shots.sum(axis=(1, 2), keepdims=True)
    return np.asarray((shots * levels).reshape(refitted.shape))
