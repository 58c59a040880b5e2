"""Load what `estimate` needs. It has no scene, so this is no Study."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil, floor

import numpy as np

from prefilter_cli.assess.estimation import priors
from prefilter_cli.assess.estimation.priors import PUBLISHED
from prefilter_cli.config.model import Config
from prefilter_cli.config.source import Source, named
from prefilter_cli.result.summary import InputRecord, Records, listed
from prefilter_cli.spectra import catalogue
from prefilter_cli.spectra.curves import Kind, Spectra
from prefilter_cli.study.cameras import leak_warnings, open_camera, read_cameras, read_optics
from prefilter_cli.study.chart import ChartPhoto, read_photos, require_photos
from prefilter_cli.study.inputs import Inputs
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Caution, Code
from prefilter_cli.support.errors import InputError, PrefilterError

_WIDEST = (380, 780)  # nm: the population's range


@dataclass(frozen=True, eq=False)
class Estimation:
    config: Config
    grid: Array
    prior: priors.Prior
    photos: tuple[ChartPhoto, ...]
    make_and_model: tuple[str, str] | None
    records: Records
    notes: tuple[str, ...]
    warnings: tuple[Caution, ...]


def load_estimation(config: Config) -> Estimation:
    require_photos(config.chart, "estimate")
    inputs = Inputs(_widest_grid(config), shortfalls=[])
    listed_camera = None
    if config.chart.prior == "camera":
        (camera,) = read_cameras(config, [], inputs)
        factor = camera.factor(inputs.grid)
        if factor is None:
            inputs.notes.append(
                "camera_error is none, which no photo could change: it is taken as published"
            )
            factor = PUBLISHED.factor(camera.curves, inputs.grid)
        prior, listed_camera = priors.Prior(camera.curves, factor), camera.make_and_model
        if not config.optics:
            inputs.warn(Code.LEAK, *leak_warnings([camera], inputs.grid))
    else:
        prior = _population(inputs)
        if config.camera[0].file != Config().camera[0].file:
            inputs.notes.append(
                "camera is not used; set chart.prior to camera to start from its curves"
            )

    optics = np.prod(
        [np.ones(len(inputs.grid)), *(part.on_grid for part in read_optics(config, inputs))], axis=0
    )
    photos = read_photos(config.chart, optics, prior.curves, inputs)
    inputs.check_coverage()
    pictured = list(dict.fromkeys(photo.make_and_model for photo in photos if photo.make_and_model))
    if len(pictured) > 1:
        cameras = " and ".join(model for _, model in pictured)
        raise InputError(
            f"chart.photos are from different cameras: {cameras}.\nEstimate each alone."
        )
    return Estimation(
        config,
        inputs.grid,
        prior,
        photos,
        pictured[0] if pictured else listed_camera,
        inputs.records,
        tuple(inputs.notes),
        tuple(inputs.warnings),
    )


def _population(inputs: Inputs) -> priors.Prior:
    own = Inputs(inputs.grid)  # 52 cameras' notes would say nothing
    cameras, records = [], list[InputRecord]()
    for source in named(*(entry.name for entry in catalogue.matching("rawtoaces/*"))):
        source = source.model_copy(update={"extrapolate": "zero"})
        try:
            cameras.append(own.one(source, "camera", "chart.prior").values)
        except PrefilterError as error:
            raise type(error)(
                f"the prior needs the rawtoaces cameras, but {error}\n"
                "`prefilter datasets fetch 'rawtoaces/*'` gets them all. Or name a camera like "
                "yours, and set chart.prior to camera."
            ) from None
        records += listed(own.records["chart.prior"])
    inputs.records["chart.prior"] = records
    return priors.population(np.array(cameras), inputs.grid)


def _widest_grid(config: Config) -> Array:
    """Return the config's grid, widened as far as all the data goes: the camera saw all that."""
    grid, step = config.wavelengths.grid, float(np.clip(config.wavelengths.step, 5, 10))
    known = [spectra.wavelengths for spectra in _spectra(config)]
    first = max(_WIDEST[0], *(wavelengths[0] for wavelengths in known))
    last = min(_WIDEST[1], *(wavelengths[-1] for wavelengths in known))
    below = max(floor((grid[0] - first) / step + 1e-9), 0)
    above = max(floor((last - grid[0]) / step + 1e-9), ceil((grid[-1] - grid[0]) / step - 1e-9))
    return np.asarray(grid[0] + step * np.arange(-below, above + 1))


def _spectra(config: Config) -> Iterator[Spectra]:
    inputs, photos = Inputs.of(config), config.chart.photos
    sources: dict[Kind, Sequence[Source]] = {
        "reflectance": [config.chart.reflectances],
        "illuminant": [photo.illuminant for photo in photos],
        "filter": [*config.optics, *(source for photo in photos for source in photo.filter)],
    }
    for kind, of_kind in sources.items():
        yield from (inputs.open(source, kind).spectra for source in of_kind)
    if config.chart.prior == "camera":
        yield open_camera(config.camera, inputs).spectra
