"""solve-light: the LED drive levels under which the bare camera best gives XYZ under the target."""

from math import log2
from time import perf_counter

import numpy as np

from prefilter_cli.design.objectives.choice import coarse_to_fine
from prefilter_cli.design.problem import Problem
from prefilter_cli.design.solve import Solution, solve
from prefilter_cli.fabrication.lamp import Lamp, chromaticity
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import Light, MixFigures
from prefilter_cli.scoring.assemble import scored
from prefilter_cli.scoring.errors import mean_error
from prefilter_cli.scoring.warnings import Effort
from prefilter_cli.study.ideal import qp_backend
from prefilter_cli.study.light import LampStudy, load_light
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError, SolverError
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.streams import Stream

_RANDOM_STARTS = 3

load = load_light


def run(study: LampStudy, runner: Runner) -> Result:
    started, lamp, target = perf_counter(), _lamp(study), study.scene.sets[0].lights[0]
    imitation = lamp.imitation(target)
    solution = _best(study, lamp, imitation, runner)
    levels = lamp.brightest(solution.parameters)
    effort = Effort.of(solution, perf_counter() - started)

    def figures(levels: Array) -> MixFigures:
        x, y = chromaticity(lamp.curve(levels), lamp.observer).tolist()
        return {
            "x": x,
            "y": y,
            "output": lamp.output(levels),
            "stops": abs(log2(lamp.output(levels))),
            "delta_e_76": mean_error(study, lamp.curve(levels)),
        }

    light: Light = {
        "target": study.light_names[0],
        "target_xy": chromaticity(target, lamp.observer).tolist(),
        "mix": figures(levels),
        "imitation": figures(imitation),
    }
    spectra = {"mix": lamp.curve(levels), "imitation": lamp.curve(imitation), "target": target}
    return scored(
        study,
        "solve-light",
        lamp.curve(levels),
        effort,
        objective=study.config.effective_objective,
        sections={"light": light},
        tables={
            "drive": {"channel": list(study.leds), "level": levels.tolist()},
            "mix": {
                "wavelength_nm": study.grid.tolist(),
                **{name: spectrum.tolist() for name, spectrum in spectra.items()},
            },
        },
    )


def _lamp(study: LampStudy) -> Lamp:
    mix, observer, xy_range = study.config.mix, study.scene.observer, None
    if mix.xy_tolerance is not None:
        centre = np.array(mix.xy or chromaticity(study.scene.sets[0].lights[0], observer))
        xy_range = centre - mix.xy_tolerance, centre + mix.xy_tolerance
    highest = study.is_usable.astype(float)
    return Lamp(
        study.channels, observer, highest, mix.min_output, xy_range, qp_backend(study.config)
    )


def _best(study: LampStudy, lamp: Lamp, imitation: Array, runner: Runner) -> Solution:
    config, solver = study.config, study.config.solver
    random = Stream.LIGHT_STARTS.generator(config.seed)
    guesses = [imitation, lamp.highest, *random.random((_RANDOM_STARTS, len(imitation)))]
    try:
        starts = [lamp.nearest(guess) for guess in guesses]
    except SolverError:
        raise InputError(
            "no mix of the lamp's channels keeps within the bounds.\n"
            "Lower mix.min_output, or raise mix.xy_tolerance."
        ) from None
    objectives = coarse_to_fine(config.effective_objective, study.scene, config.seed)
    stages = [Problem(objective, lamp) for objective in objectives]
    stopping = solver.model_dump(include={"iterations", "tolerance"}, exclude_none=True)
    method = "bfgs" if solver.method == "auto" else solver.method
    solutions = runner.map(
        lambda start: solve(stages, start, method=method, **stopping),
        starts,
        "mixing",
        len(starts),
        value=lambda solution: solution.value,
    )
    return min(solutions, key=lambda solution: solution.value)
