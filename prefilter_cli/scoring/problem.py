"""A config's data as plain arrays, for someone who writes an objective of their own."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import Formula, colour_errors
from prefilter_cli.config.model import Config
from prefilter_cli.config.offered import check_offered
from prefilter_cli.result.summary import formula_key
from prefilter_cli.scoring.errors import FORMULAE, as_scored
from prefilter_cli.study.inheriting import inherited
from prefilter_cli.study.loading import load_study
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class LoadedProblem:
    """Each array has a curve in each row, and cannot be changed."""

    wavelengths: Array  # in nm
    camera: Array  # R, G and B, behind any optics
    observer: Array
    reflectances: Array  # without any that are held out, as the next
    illuminants: Array  # each peaks at 1
    surface_names: tuple[str, ...]
    light_names: tuple[str, ...]
    _scene: Scene
    _formula: Formula
    _seed: int

    @classmethod
    def of(cls, config: Config) -> "LoadedProblem":
        config = inherited(config, takes_filter=False)
        check_offered("load_problem", config)
        study = load_study(config, noisy=True)
        scene = as_scored(study, study.scene)
        if len(study.cameras) > 1 or len(scene.sets) > 1:
            raise InputError(
                "a problem has one camera and one set of signals.\nLoad one for each, and add up "
                "their errors in your objective."
            )
        arrays = study.grid, scene.camera, scene.observer
        grid, camera, observer, surfaces, lights = map(
            _frozen, (*arrays, scene.sets[0].surfaces, scene.sets[0].lights)
        )
        names = study.surface_names[0], study.light_names
        formula = FORMULAE[formula_key(config.objective)]
        return cls(grid, camera, observer, surfaces, lights, *names, scene, formula, config.seed)

    def delta_e(self, transmittance: ArrayLike) -> Array:
        """Return the errors behind a filter, as (lights, surfaces), as `evaluate` finds them.

        They are ΔE*ab, or ΔE00 if that is the config's objective. Under noise, each is a mean
        over draws that are the same in every call.
        """
        curve = np.asarray(transmittance, dtype=float)
        if curve.shape != self.wavelengths.shape:
            raise InputError(
                f"the transmittance has the shape {curve.shape}, but the problem has "
                f"{len(self.wavelengths)} wavelengths.\nGive one value for each, and load the "
                "problem with the wavelengths that the design uses."
            )
        if not np.isfinite(curve).all():
            raise InputError("the transmittance is NaN or infinite.\nGive fractions from 0 to 1.")
        (errors,) = colour_errors(self._scene, curve, [self._formula], seed=self._seed)
        by_draw = errors.reshape(len(self.illuminants), -1, len(self.reflectances))
        return np.asarray(by_draw.mean(axis=1))


def _frozen(array: Array) -> Array:
    """A change would not reach `delta_e`, or only half of it."""
    view = array.view()
    view.flags.writeable = False
    return view
