"""What a fit to chart photos measures: the picture's error, and what limits it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.assess.captures import AsMeasured
from prefilter_cli.assess.correction import Correction, keeps_exposure
from prefilter_cli.assess.estimation import factors
from prefilter_cli.assess.estimation.estimate import ADVICE, Estimate, estimate
from prefilter_cli.assess.estimation.picture import Picture
from prefilter_cli.assess.estimation.priors import Prior
from prefilter_cli.assess.scores import corrections
from prefilter_cli.config.source import AS_PHOTOGRAPHED
from prefilter_cli.result.details import Brought, ChartPicture, Details, Photographed
from prefilter_cli.result.summary import Calibration, FormulaKey, Grades, Limit, Statistics, listed
from prefilter_cli.result.summary import Estimate as EstimateFigures
from prefilter_cli.scoring.errors import summarise
from prefilter_cli.study.chart import EDITIONS, SENSORS, ChartStudy
from prefilter_cli.study.chart_photos import ChartPhoto
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Caution, Code
from prefilter_cli.support.names import some
from prefilter_cli.support.streams import Stream
from prefilter_cli.support.tables import Table, columns, to_csv

_AT_ONCE, _DRAWS = 24, 24  # sets of curves
FAR_OFF = 0.25  # a patch's misfit
_BETTER, _GOOD = 0.75, 0.05  # the other edition's misfit, over this one's and by itself
_DIGITS = 6  # of the stored uncertainty, beside curves that peak at 1
_FIRST: dict[Limit, str] = {
    "lighting": "Even out the light, or use a flat: that takes about {as_shot:.1f} to "
    "{unshaded:.1f}.",
    "glare": "Cut the glare: light the chart from 45°, shade the lens and darken the room. With "
    "even light, that takes about {unshaded:.1f} to {evened:.1f}.",
    "noise": "Cut the noise: expose for longer at the lowest ISO, and let the chart fill more of "
    "the frame. The camera alone would give about {camera:.1f}.",
    "reference": "The chart differs from its reference by more than the camera errs, which is "
    "about {camera:.1f}. A truer figure needs this very chart's values, measured at 45°.",
    "camera": "The photo is good, and the camera itself is the limit.",
}
_TOO_DARK = " The dark patches are darker than listed, so check the black level too."
_WITH_NO_FILTER: dict[Limit, str] = {
    **dict.fromkeys(("lighting", "glare", "noise"), " A filter would not help yet."),
    "reference": "",
    "camera": " `prefilter compare` says what a filter would gain.",
}
_MISTAKES = (Code.MISFIT, Code.OTHER_EDITION, Code.PATCH_VALUES, Code.MISMATCH)


@dataclass(frozen=True, eq=False)
class Fitted:
    """A chart study and its one fit, of which calibrate, estimate and verify are views."""

    study: ChartStudy
    found: Estimate  # of the channels in the photos, without the optics

    @cached_property
    def levels(self) -> Array:
        """The (channels, 1) gains that bring each shot to the designed one's level."""
        designed = self.study.scene.capture.channels(self.study.part)[0]
        shots = (self.found.curves * self.study.optics).reshape(-1, 3 * designed.shape[-1])
        levels = designed.reshape(shots.shape).sum(axis=1) / shots.sum(axis=1)
        return np.asarray(levels.repeat(3)[:, None])

    @property
    def sensors(self) -> Prior:
        """The channels as the scene takes them. The balance within a shot is the photo's."""
        scale = self.levels * self.study.optics
        return Prior(self.found.curves * scale, self.found.factor * scale)

    @property
    def as_measured(self) -> ChartStudy:
        cameras = self.study.scene.capture.cameras
        return self.study.taken_by(AsMeasured(cameras, self.sensors.curves[None]))

    @cached_property
    def used(self) -> list[NDArray[np.bool_]]:
        """Of each photo's patches that were read, those that fit the rest."""
        pairs = zip(self.study.photos, self.found.verdict.bad_patches, strict=True)
        return [~np.isin(np.arange(len(taken.indices)), bad) for taken, bad in pairs]

    @cached_property
    def pictures(self) -> dict[str, list[Picture]]:
        """Each photo as shot, and with its flaws taken out in turn or left alone in it.

        Each patch is corrected by a profile that was fitted without it.
        """
        found: dict[str, list[Picture]] = {}
        random = Stream.VERIFICATION.generator(self.study.config.seed)
        for taken, held_out, flaws, used in zip(
            self.study.photos, self.found.held_out, self.found.flaws, self.used, strict=True
        ):
            photo, curves = taken.observation, self.found.curves
            rgb, shading = photo.rgb / flaws.exposure, flaws.light[:, None]
            flare = flaws.flare * (curves @ photo.illumination)
            noisy = replace(flaws, light=np.ones(len(rgb)), flare=0 * flare, patch_gain=0)
            ways = {
                "as_shot": rgb,
                "unshaded": (rgb - flare) / shading + flare,
                "evened": (rgb - flare) / shading,
                "noise": noisy.imitate(photo, curves[None], random)[0],
                "camera": photo.signals @ curves.T,
            }
            correction, true = self._corrections(taken, held_out[used]), self._true(taken)[:, used]
            for way, values in ways.items():
                picture = Picture.of(true, correction, values[used] * self.levels.T)
                found.setdefault(way, []).append(picture)
        return found

    def predicted(self, designed: Prior) -> tuple[Array, Array]:
        """Return (draws, patches) of ΔE*ab for likely cameras: in such photos, and in flawless."""
        random = Stream.VERIFICATION.generator(self.study.config.seed)
        cameras = factors.draws(designed.curves, designed.factor, _DRAWS, random, -np.inf)
        # The photos' own balance sets how much of the noise's floor each channel carries.
        cameras *= (self.found.curves.sum(axis=1) / designed.curves.sum(axis=1))[:, None]
        found = []
        for taken, flaws, used in zip(self.study.photos, self.found.flaws, self.used, strict=True):
            photo, true = taken.observation, self._true(taken)[:, used]
            correction = self._corrections(taken, cameras)
            ways = flaws.imitate(photo, cameras, random), photo.signals @ cameras.swapaxes(1, 2)
            found.append(
                [
                    [
                        Picture.of(true, correction[i], rgb[used] * self.levels.T).delta_e_76
                        for i, rgb in enumerate(way)
                    ]
                    for way in ways
                ]
            )
        flawed, flawless = np.concatenate(found, axis=-1)
        return flawed, flawless

    @cached_property
    def calibration(self) -> Calibration:
        joined = {way: Picture.joined(pictures) for way, pictures in self.pictures.items()}
        mean = {way: float(picture.delta_e_76.mean()) for way, picture in joined.items()}
        square = {way: value**2 for way, value in mean.items()}
        # Independent errors add in quadrature, so each cause is weighed by what it adds there.
        shares: dict[Limit, float] = {
            "lighting": square["as_shot"] - square["unshaded"],
            "glare": square["unshaded"] - square["evened"],
            "noise": square["noise"] - square["camera"],
            "reference": square["evened"] - square["noise"],
            "camera": square["camera"],
        }
        if (flare := np.mean([flaws.flare for flaws in self.found.flaws])) < 0:
            # No glare darkens. The reference was measured with the gloss that a camera leaves out.
            shares["reference"] += shares.pop("glare")
        limit = max(shares, key=lambda cause: shares[cause])
        advice = _FIRST[limit].format_map(mean)
        if limit == "reference" and flare < -0.005:
            advice += _TOO_DARK
        if np.all(self.study.part == 1):
            advice += _WITH_NO_FILTER[limit]
        codes = dict([*self.study.warnings, *self.warnings])
        if limit not in ("lighting", "glare") and codes.keys() & _MISTAKES:  # they pass for those
            advice = "Mend what the warnings name first."
        return {
            "patches": len(joined["as_shot"].delta_e_76),
            "as_shot": statistics_of(joined["as_shot"]),
            "evened": statistics_of(joined["evened"]),
            "limited_by": limit,
            "advice": advice,
        }

    def figures(self, camera: Estimate) -> EstimateFigures:
        """`camera` is the estimate of the camera alone."""
        study, found = self.study, self.found
        make, model = study.cameras[0].make_and_model or ("", "")
        visible = (study.grid >= 400) & (study.grid <= 700)
        relative = camera.deviation / camera.curves.max(axis=1, keepdims=True)
        return {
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
                    "patches": len(taken.indices),
                    "misfit": misfit,
                    "flare": float(flaws.flare.mean()),
                    "uneven": flaws.uneven,
                    "noise": float(flaws.noise),
                }
                for taken, misfit, flaws in zip(
                    study.photos, found.misfits, found.flaws, strict=True
                )
            ],
        }

    @cached_property
    def warnings(self) -> list[Caution]:
        """Return one for each sign that photo, chart and light do not belong together."""
        verdict, found = self.found.verdict, []
        # Any camera is far from a prior of one.
        excused = ["camera"] * (Code.FEW_CAMERAS in dict(self.study.warnings))
        for doubt in (doubt for doubt in verdict.doubts if doubt not in excused):
            message = f"the photo, chart and light may not belong together: {ADVICE[doubt]}"
            if doubt == "patches":
                by_photo = zip(self.study.photos, verdict.bad_patches, strict=True)
                names = [
                    f"{taken.patches[i]} in {taken.name}" for taken, bad in by_photo for i in bad
                ]
                found.append(Caution(Code.LEFT_OUT, f"{ADVICE[doubt]} They are {some(names, 12)}."))
            else:
                found.append(Caution(Code.MISFIT, message))
        if not keeps_exposure(kind := self.study.scene.correction):
            message = f"{kind} holds at one exposure only, so pictures, and the measured figures, "
            found.append(Caution(Code.MATRIX_ONLY, message + "get the matrix; use rpcc2"))
        return found + self._other_edition()

    def charts(self) -> list[ChartPicture]:
        found = []
        for taken, picture, flaws, used in zip(
            self.study.photos, self.pictures["as_shot"], self.found.flaws, self.used, strict=True
        ):
            found.append(chart_picture(taken, picture, used))
            if taken.observation.positions is not None:
                found[-1]["shading"] = flaws.light[used].tolist()
        return found

    def as_camera(self, camera: Estimate, keys: Sequence[str]) -> tuple[Table, Details]:
        """Return camera.csv, and what goes with it: its uncertainty, and these config `keys`."""
        study, calibration = self.study, self.calibration
        limit = {"lighting": Code.LIGHTING, "glare": Code.GLARE}.get(calibration["limited_by"])
        photographed: Photographed = {
            "keys": {key: found for key in keys if (found := self._brought(key))},
            "unique_model": study.cameras[0].unique_model,
            "has_light": bool(study.sole_light),
            "warnings": [[limit.value, calibration["advice"]]] if limit else [],
        }
        details: Details = {
            "uncertainty": camera.factor.round(_DIGITS).tolist(),
            "photographed": photographed,
        }
        return curves_table(study.grid, camera.curves), details

    def _brought(self, key: str) -> list[Brought]:
        study, lights = self.study, self.study.lights_in_use()
        if key == "chart.reflectances":  # the owner's edition
            return [{"file": taken.chart} for taken in study.photos[:1] if taken.chart in EDITIONS]
        if key == "optics":
            curves = {"optics of the photo": study.optics} if study.config.optics else {}
        elif key == "illuminants":
            curves = dict(zip(lights.names, lights.values, strict=True))
        else:
            curves = {study.target: study.scene.sets[0].targets[0]} if study.target else {}
        if key == "illuminants" and study.sole_light:
            return [{"file": AS_PHOTOGRAPHED}]
        named = {
            record["name"]
            for records in study.records.values()
            for record in listed(records)
            if "credit" in record
        }
        heading = "transmittance" if key == "optics" else "power"
        return [
            {"file": name}
            if name in named
            else {
                "file": f"{_stem(name)}.csv",
                "text": to_csv(
                    {"wavelength_nm": study.grid.tolist(), heading: curve.tolist()}
                ).decode(),
            }
            for name, curve in curves.items()
        ]

    def _true(self, taken: ChartPhoto) -> Array:
        observer = self.study.scene.observer * self._target(taken)
        return np.asarray(
            observer @ taken.observation.reflectances.T / observer.sum(axis=1)[:, None]
        )

    def _target(self, taken: ChartPhoto) -> Array:
        signals = self.study.reflective or self.study.scene.sets[0]
        return np.asarray(signals.targets[0]) if self.study.target else taken.light

    def _corrections(self, taken: ChartPhoto, curves: Array) -> Correction:
        """Return the profile that each of these sets of curves would give, for this photo."""
        study = self.study
        lit = taken.observation.illumination / np.maximum(study.optics, 1e-300)
        signals = study.reflective or study.scene.sets[0]
        scene = study.scene.looking_at(
            replace(signals, lights=lit[None], targets=self._target(taken)[None])
        )
        parts = []
        for first in range(0, len(curves), _AT_ONCE):
            products = curves[first : first + _AT_ONCE] * self.levels * study.optics
            capture = AsMeasured(scene.capture.cameras, products)
            parts.append(corrections(replace(scene, capture=capture), study.part)[0][:, 0])
        arrays: dict[str, Any] = {
            name: np.concatenate([getattr(part, name) for part in parts])
            for name in Correction.shapes(parts[0].kind, 3)
        }
        return replace(parts[0], **arrays)

    def _other_edition(self) -> list[Caution]:
        study, other = self.study, self.study.other_edition
        if not other or "chart" in self.found.verdict.doubts:
            return []
        photos = [taken.observation for taken in study.photos]
        swapped = [
            replace(taken.observation, reflectances=other.values[taken.indices])
            for taken in study.photos
        ]
        if len(self.found.curves) > 3:  # the bare shot tells the editions apart as well as both
            photos, swapped = (
                [replace(p, rgb=p.rgb[:, :3]) for p in side] for side in (photos, swapped)
            )
            behind = study.prior
        else:
            behind = replace(
                study.prior,
                curves=study.prior.curves * study.part,
                factor=study.prior.factor * study.part,
            )
        own, others = (
            np.mean(estimate(behind, side, study.grid).misfits) for side in (photos, swapped)
        )
        if others > min(_BETTER * own, _GOOD):
            return []
        when = ("before", "since")[EDITIONS.index(other.label)]
        message = (
            f"the photo fits a ColorChecker made {when} November 2014 better, with a misfit of "
            f"{others:.1%} against {own:.1%}; if yours is one, add --chart {other.label}"
        )
        return [Caution(Code.OTHER_EDITION, message)]


def statistics_of(picture: Picture) -> dict[FormulaKey, Statistics]:
    return {
        "delta_e_76": summarise(picture.delta_e_76),
        "delta_e_2000": summarise(picture.delta_e_2000),
    }


def grades_of(picture: Picture) -> Grades:
    return {"fadgi": picture.fadgi, "metamorfoze": picture.metamorfoze}


def chart_picture(taken: ChartPhoto, picture: Picture, used: NDArray[np.bool_]) -> ChartPicture:
    places = taken.observation.positions
    if places is None:
        places = np.column_stack(np.divmod(taken.indices, np.ceil(np.sqrt(1.5 * len(taken.names)))))
    cells = [np.unique(side, return_inverse=True)[1][used] for side in places.T]
    return {
        "photo": taken.name,
        "names": [name for name, is_used in zip(taken.patches, used, strict=True) if is_used],
        "cells": np.column_stack(cells).astype(float).tolist(),
        "true": picture.true.T.tolist(),
        "seen": picture.seen.T.tolist(),
        "delta_e_76": picture.delta_e_76.tolist(),
    }


def patch_table(
    photos: Sequence[ChartPhoto], used: Sequence[NDArray[np.bool_]], **figures: Array
) -> Table:
    """Return a row for each patch of each photo's chart. The `figures` run over those used."""
    rows, values = [], zip(*(column.tolist() for column in figures.values()), strict=True)
    for taken, is_used in zip(photos, used, strict=True):
        read = dict(
            zip(
                taken.indices,
                zip(taken.observation.rgb.tolist(), is_used, strict=True),
                strict=True,
            )
        )
        for index, name in enumerate(taken.names):
            rgb, fits = read.get(index, ([], False))
            why = taken.left_out.get(index, "unlike the rest" if rgb else "not in the table")
            row = {
                "photo": taken.name,
                "patch": name,
                "used": bool(fits),
                "note": None if fits else why,
            }
            row |= dict(zip(SENSORS, rgb, strict=False))
            rows.append(row | (dict(zip(figures, next(values), strict=True)) if fits else {}))
    return columns(rows)


def curves_table(grid: Array, curves: Array) -> Table:
    return {"wavelength_nm": grid.tolist(), **dict(zip(SENSORS, curves.tolist(), strict=False))}


def _stem(name: str) -> str:
    return "".join(c if c.isalnum() else "-" for c in name.removesuffix(".csv"))
