"""estimate: a camera's curves from photos of a chart."""

from dataclasses import replace

import numpy as np

from prefilter_cli.assess.estimation.estimate import estimate
from prefilter_cli.result.model import Result, summary_of
from prefilter_cli.result.summary import Estimate
from prefilter_cli.scoring.warnings import doubts
from prefilter_cli.study.chart import pictures
from prefilter_cli.study.estimating import Estimation, load_estimation
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.tables import Table, columns

_DIGITS = 6  # of the stored uncertainty, beside curves that peak at 1

load = load_estimation


def run(study: Estimation, runner: Runner) -> Result:
    found = estimate(study.prior, [taken.photo for taken in study.photos], study.grid)
    make, model = study.make_and_model or ("", "")
    visible = (study.grid >= 400) & (study.grid <= 700)
    relative = found.deviation / found.curves.max(axis=1, keepdims=True)
    figures: Estimate = {
        "prior": study.config.chart.prior,
        "make": make,
        "model": model,
        "misfit": float(np.sqrt(np.mean(np.square(found.misfits)))),
        "uncertainty": float(np.sqrt(np.mean(relative[:, visible] ** 2))),
        "belongs": found.verdict.belongs,
        "photos": [
            {
                "name": taken.name,
                "illuminant": taken.light_name,
                "patches": len(taken.patches),
                "misfit": misfit,
                "flare": float(flaws.flare.mean()),
                "uneven": flaws.uneven,
                "noise": float(flaws.noise),
            }
            for taken, misfit, flaws in zip(study.photos, found.misfits, found.flaws, strict=True)
        ],
    }
    summary = summary_of("estimate", {"estimate": figures}, study.records, study.notes)
    patches = [
        {"photo": taken.name, "patch": name, **dict(zip("RGB", rgb, strict=True)), "misfit": misfit}
        for taken, misfits in zip(study.photos, found.patch_misfits, strict=True)
        for name, rgb, misfit in zip(
            taken.patches, taken.photo.rgb.tolist(), misfits.tolist(), strict=True
        )
    ]
    camera: Table = {
        "wavelength_nm": study.grid.tolist(),
        **dict(zip("RGB", found.curves.tolist(), strict=True)),
    }
    result = Result.new(
        summary,
        [*study.warnings, *doubts(found, study.photos)],
        study.config,
        {"camera": camera, "patches": columns(patches)},
        {"uncertainty": found.factor.round(_DIGITS).tolist()},
    )
    return replace(result, attachments=result.attachments | pictures(study.photos))
