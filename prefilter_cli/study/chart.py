"""Load what calibrate, estimate and verify share: chart photos, and what is known before them."""

from dataclasses import dataclass, replace

import numpy as np

from prefilter_cli.assess.estimation import priors
from prefilter_cli.assess.estimation.priors import PUBLISHED, Prior
from prefilter_cli.config.loading import load_config
from prefilter_cli.config.model import Config
from prefilter_cli.config.source import AS_PHOTOGRAPHED, Source
from prefilter_cli.profiles.light_sources import mired_of_white
from prefilter_cli.result.summary import InputRecord, listed
from prefilter_cli.spectra import catalogue
from prefilter_cli.study.cameras import read_cameras, read_optics, unknown_camera
from prefilter_cli.study.chart_photos import (
    ChartPhoto,
    check_camera,
    in_pairs,
    kelvin_of,
    named_light,
    pictured,
    read_photos,
)
from prefilter_cli.study.inheriting import load_filtered
from prefilter_cli.study.inputs import SOLE_LIGHT, Curves, Inputs
from prefilter_cli.study.model import Camera, Study
from prefilter_cli.study.signals import read_lights
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Code
from prefilter_cli.support.errors import InputError, PrefilterError

EDITIONS = ("colorchecker", "colorchecker-2014")  # until November 2014, and since
SENSORS = ("R", "G", "B", "R2", "G2", "B2")  # the columns of sensors.csv
_LAMPS = ("cie-standard", "cie-fl", "cie-led")
_NEAR_LAMPS = 14  # a third of them, for a colour temperature
_EMBEDDED_CAMERA = "nikon-5100-npl"


@dataclass(frozen=True, eq=False)
class ChartStudy(Study):
    """Its camera is the prior's mean, until the photos have been fitted."""

    prior: Prior  # of the camera without its optics
    optics: Array
    part: Array  # the filter that the photos were taken through, as designed
    photos: tuple[ChartPhoto, ...]  # lit as if without that
    other_edition: Curves | None  # of the ColorChecker, if that is their chart

    def lights_in_use(self) -> Curves:
        lights = {taken.light_name: taken.light for taken in self.photos}
        return Curves("", tuple(lights), np.array(list(lights.values())))

    def sheet(self) -> Array | None:
        sheets = [shot.sheet for shot in self.photos[0].readings if shot.sheet is not None]
        is_whole = len(sheets) == self.scene.capture.shots and len(self.lights_in_use().names) == 1
        return np.concatenate(sheets) if is_whole else None

    def with_camera(self, curves: Array, factor: Array) -> "ChartStudy":
        """Return it with other curves for the camera, which are given without its optics."""
        curves = curves * self.optics
        measured = replace(self.cameras[0].measured, wavelengths=self.grid, values=curves)
        camera = replace(
            self.cameras[0],
            measured=measured,
            curves=curves,
            has_equal_peaks=False,
            error=factor * self.optics,
        )
        warnings = tuple(found for found in self.warnings if found.code is not Code.EQUAL_PEAKS)
        return replace(self, cameras=(camera,), warnings=warnings).taken_by(
            self.scene.seen_by(curves[None]).capture
        )


def unless_stated(config: Config, defaults: dict[str, object]) -> Config:
    """Return the config with other defaults for keys such as `fit` or `chart.prior`."""

    def is_stated(key: str) -> bool:
        section, _, name = key.rpartition(".")
        return name in (getattr(config, section) if section else config).model_fields_set

    return load_config(config, [item for item in defaults.items() if not is_stated(item[0])])


def load_charts(config: Config, *, prior: str, is_part_named: bool = True) -> ChartStudy:
    """`prior` is as `chart.prior`. With `is_part_named`, a photo's own filter may be the part."""
    inputs = Inputs.of(config)
    optics = np.prod(
        [np.ones(len(inputs.grid)), *(p.on_grid for p in read_optics(config, inputs))], axis=0
    )
    camera, cameras = _listed(config, inputs) if prior == "camera" else _population(inputs)
    lights = [named_light(photo) for photo in config.chart.photos]
    if any(lights) and not all(lights):
        raise InputError(
            "some of chart.photos name their light, and others do not.\n"
            "Name each one's, or none if they share one light."
        )
    if prior != "camera" and config.camera[0].file != Config().camera[0].file:
        inputs.notes.append("camera is not used, since chart.prior is population")
    if prior == "camera":
        factor = camera.factor(inputs.grid)
        if factor is None:
            inputs.notes.append(
                "camera_error is none, which no photo could change: it is taken as published"
            )
            factor = PUBLISHED.factor(camera.curves, inputs.grid)
        belief = Prior(camera.curves, factor)
    else:
        belief = priors.population(cameras, inputs.grid)
    if not any(lights):
        if not camera.has_light:
            belief = priors.under_one_of(_lamps(config, inputs), cameras, inputs.grid)
        config = _under_its_own_light(config, inputs)

    photos = read_photos(config.chart, optics, belief.curves, inputs)
    check_camera(photos, camera.make_and_model, inputs)
    shot = pictured(photos)
    camera = replace(
        camera,
        curves=belief.curves * optics,
        measured=replace(camera.measured, wavelengths=inputs.grid, values=belief.curves * optics)
        if belief.has_light or config.optics
        else camera.measured,
        make_and_model=(shot.make, shot.model) if shot else camera.make_and_model,
        unique_model=shot.unique_model if shot else camera.unique_model,
        has_light=not any(lights),
    )
    study, part = load_filtered(config, inputs, (camera,))
    if is_part_named and not config.evaluate.filter:
        # Two shots name it on one of a pair. One shot names it on all, or they are further views.
        filters = [taken.known_filter for taken in (photos[-1], photos[0])]
        is_shared = all(np.allclose(taken.known_filter, filters[0]) for taken in photos)
        if is_shared or study.scene.capture.shots > 1:
            part = next((curve for curve in filters if np.any(curve < 1)), part)
    is_through = [
        is_part_named and np.allclose(taken.known_filter, part, atol=1e-3) for taken in photos
    ]
    photos = [
        replace(taken, observation=replace(taken.observation, illumination=taken.light * optics))
        if through
        else taken
        for taken, through in zip(photos, is_through, strict=True)
    ]
    if study.scene.capture.shots > 1:
        for first in range(0, len(photos) - 1, 2):
            if is_through[first] and not is_through[first + 1]:
                photos[first : first + 2] = photos[first + 1], photos[first]
        bare = camera.curves * photos[0].light
        photos = in_pairs(photos, bare @ part / bare.sum(axis=1))
    study = replace(study, needs_flat=study.needs_flat or any(p.flat for p in config.chart.photos))
    return ChartStudy(
        **vars(study),
        prior=belief,
        optics=optics,
        part=part,
        photos=tuple(photos),
        other_edition=_other_edition(photos, inputs.grid),
    )


def _listed(config: Config, inputs: Inputs) -> tuple[Camera, Array]:
    (camera,) = read_cameras(config, [], inputs)
    return camera, camera.curves[None]


def _population(inputs: Inputs) -> tuple[Camera, Array]:
    """Return a camera of which nothing is known, and those that it is taken to be like."""
    own = Inputs(inputs.grid)  # 52 cameras' notes would say nothing

    def read(*names: str) -> tuple[Array, list[InputRecord]]:
        cameras, records = [], list[InputRecord]()
        for name in names:
            source = Source(file=name, extrapolate="zero")
            cameras.append(own.one(source, "camera", "chart.prior").values)
            records += listed(own.records["chart.prior"])
        return np.array(cameras), records

    try:
        cameras, inputs.records["chart.prior"] = read(
            *(entry.name for entry in catalogue.matching("rawtoaces/*"))
        )
    except PrefilterError as error:
        cameras, inputs.records["chart.prior"] = read(_EMBEDDED_CAMERA)
        inputs.warn(
            Code.FEW_CAMERAS,
            f"the fit starts from one camera, {_EMBEDDED_CAMERA}, in place of the 52 of rawtoaces, "
            f"so its curves are less sure: {str(error).splitlines()[0]} "
            "`prefilter datasets fetch 'rawtoaces/*'` gets them all",
        )
    return unknown_camera(cameras.mean(axis=0), inputs.grid), cameras


def _lamps(config: Config, inputs: Inputs) -> Array:
    """Return the lights that an unknown one is taken to be like."""
    own = Inputs(inputs.grid)
    sources = tuple(Source(file=f"embedded/{name}", extrapolate="hold") for name in _LAMPS)
    lamps = read_lights(own, sources, "illuminants").values
    hints = [kelvin for photo in config.chart.photos if (kelvin := kelvin_of(photo.illuminant))]
    if not hints:
        return lamps
    observer = own.one(Source(file="cie-1931", extrapolate="zero"), "observer", "observer").values
    distances = [abs(mired_of_white(observer @ lamp) - 1e6 / np.mean(hints)) for lamp in lamps]
    return np.asarray(lamps[np.argsort(distances)[:_NEAR_LAMPS]])


def _under_its_own_light(config: Config, inputs: Inputs) -> Config:
    if config.matrices == "shared":
        raise InputError(
            f"matrices is shared, but {SOLE_LIGHT}.\nName the light with --illuminant."
        )
    inputs.sole_light = SOLE_LIGHT
    is_own = [source.file for source in config.illuminants] == [AS_PHOTOGRAPHED]
    if "illuminants" in config.model_fields_set and not is_own:
        inputs.notes.append(f"illuminants is left out, since {SOLE_LIGHT}")
    defaults: dict[str, object] = {"target_illuminant": "D50", "chart.reflectances": EDITIONS[1]}
    return unless_stated(load_config(config, [("illuminants", AS_PHOTOGRAPHED)]), defaults)


def _other_edition(photos: list[ChartPhoto], grid: Array) -> Curves | None:
    others = set(EDITIONS) - {taken.chart for taken in photos}
    if len(others) != 1 or any(taken.chart not in EDITIONS for taken in photos):
        return None
    return Inputs(grid).one(Source(file=others.pop(), extrapolate="hold"), "reflectance", "chart")
