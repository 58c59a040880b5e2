"""estimate: a camera's curves from photos of a chart."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil, floor

import numpy as np

from prefilter_cli.assess.estimation.estimate import estimate
from prefilter_cli.config.loading import Override, load_config
from prefilter_cli.config.model import Config
from prefilter_cli.config.source import Source
from prefilter_cli.experiments.calibrate import with_defaults
from prefilter_cli.result.model import Result, summary_of
from prefilter_cli.result.summary import Figures
from prefilter_cli.scoring.chart import Fitted
from prefilter_cli.spectra.curves import Kind, Spectra
from prefilter_cli.study.cameras import open_camera
from prefilter_cli.study.chart import ChartStudy, load_charts
from prefilter_cli.study.chart_photos import named_light, require_photos, sampling_pictures
from prefilter_cli.study.inputs import Inputs
from prefilter_cli.support.cautions import Code
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.tables import columns

_WIDEST = (380, 780)  # nm: the population's range
_OWN_KEYS = {"camera", "camera_error", "optics", "chart", "seed"}


def load(config: Config) -> ChartStudy:
    """The scene is calibrate's own, since it serves only to measure the photos."""
    require_photos(config.chart, "estimate")
    own = load_config({key: getattr(config, key) for key in _OWN_KEYS & config.model_fields_set})
    keys: list[Override] = [("wavelengths", _widest(config)), ("chart.prior", config.chart.prior)]
    if any(map(named_light, config.chart.photos)):  # its default is then the older edition
        keys.append(("chart.reflectances", config.chart.reflectances))
    keys += [(f"{key}.extrapolate", "hold") for key in ("reflectances", "target_illuminant")]
    own = load_config(with_defaults(own), keys)
    study = load_charts(own, prior=config.chart.prior, is_part_named=False)
    if Code.FEW_CAMERAS in dict(study.warnings):  # enough for a profile, but not for curves
        raise InputError(
            "the prior needs the rawtoaces cameras, which could not be had.\n"
            "`prefilter datasets fetch 'rawtoaces/*'` gets them all. Or name a camera like yours, "
            "and set chart.prior to camera, as init --camera does; or use calibrate, which does "
            "without."
        )
    return replace(
        study,
        config=load_config(config, [("chart", study.config.chart)]),
        records={
            key: read for key, read in study.records.items() if key.split(".")[0] in _OWN_KEYS
        },
    )


def run(study: ChartStudy, runner: Runner) -> Result:
    found = estimate(study.prior, [taken.observation for taken in study.photos], study.grid)
    fitted = Fitted(study.with_camera(found.curves, found.factor), found)
    brought = ("illuminants", "target_illuminant") if study.sole_light else ()
    camera, details = fitted.as_camera(found, (*brought, "optics", "chart.reflectances"))
    patches = [
        {"photo": taken.name, "patch": name, **dict(zip("RGB", rgb, strict=True)), "misfit": misfit}
        for taken, misfits in zip(study.photos, found.patch_misfits, strict=True)
        for name, rgb, misfit in zip(
            taken.patches, taken.observation.rgb.tolist(), misfits.tolist(), strict=True
        )
    ]
    figures: Figures = {"estimate": fitted.figures(found), "calibration": fitted.calibration}
    result = Result.new(
        summary_of("estimate", figures, dict(study.records), study.notes),
        [*study.warnings, *fitted.warnings],
        study.config,
        {"camera": camera, "patches": columns(patches)},
        {**details, "charts": fitted.charts()},
    )
    return replace(result, attachments=result.attachments | sampling_pictures(study.photos))


def _widest(config: Config) -> dict[str, float]:
    """Return the config's grid, widened as far as all the data goes: the camera saw all that."""
    grid, step = config.wavelengths.grid, float(np.clip(config.wavelengths.step, 5, 10))
    known = [spectra.wavelengths for spectra in _spectra(config)]
    first = max(_WIDEST[0], *(wavelengths[0] for wavelengths in known))
    last = min(_WIDEST[1], *(wavelengths[-1] for wavelengths in known))
    below = max(floor((grid[0] - first) / step + 1e-9), 0)
    above = max(floor((last - grid[0]) / step + 1e-9), ceil((grid[-1] - grid[0]) / step - 1e-9))
    return {"start": grid[0] - step * below, "stop": grid[0] + step * above, "step": step}


def _spectra(config: Config) -> Iterator[Spectra]:
    inputs, photos = Inputs.of(config), config.chart.photos
    sources: dict[Kind, Sequence[Source]] = {
        "reflectance": [photo.reflectances or config.chart.reflectances for photo in photos],
        "illuminant": list(filter(None, map(named_light, photos))),
        "filter": [*config.optics, *(source for photo in photos for source in photo.filter)],
    }
    for kind, of_kind in sources.items():
        yield from (inputs.open(source, kind).spectra for source in of_kind)
    if config.chart.prior == "camera":
        yield open_camera(config.camera, inputs).spectra
