"""Time the solvers inside one process, and plain ALS."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from benchmarks.baseline import plain_als
from benchmarks.measure import CONFIG, Row, call
from prefilter_cli.config.loading import load_config
from prefilter_cli.design.ideal import ideal_filter
from prefilter_cli.design.objectives.choice import coarse_to_fine
from prefilter_cli.design.objectives.least_squares import LeastSquares
from prefilter_cli.study.ideal import filter_model, load

BASELINE_STEPS = 5


class Solvers:
    def __init__(self) -> None:
        study = load(load_config(CONFIG))
        self.grid, self.scene, self.model = study.grid, study.scene, filter_model(study)
        self.start = np.full(len(self.grid), 0.4)

    def baseline(self) -> float:
        """Return the seconds that 100 steps of plain ALS take."""
        steps = plain_als(self.scene, self.model.basis, 0.2, self.start)
        next(steps)  # the first also sets up
        cost = call(lambda: list(islice(steps, BASELINE_STEPS)), repeats=1)
        return cost.seconds * 100 / BASELINE_STEPS

    def rows(self) -> Iterator[Row]:
        yield Row("the ΔE solver of `solve-data`", call(self._delta_e), share=150)
        ours, plain = call(lambda: self._xyz("als", 100)), self.baseline()
        said = f"{plain / ours.seconds:,.0f} × as fast as plain ALS"
        yield Row("100 of our ALS steps", ours, said, share=200)

        optimum, history = self._xyz("auto")[-1], np.array(self._xyz("als", 500_000))
        steps = int(np.flatnonzero(history <= 1.0001 * optimum)[0])
        fast, slow = call(lambda: self._xyz("auto")), call(lambda: self._xyz("als", steps), 1)
        ratio = slow.seconds / fast.seconds
        said = f"{ratio:,.0f} × as fast as {steps:,} ALS steps"
        yield Row("the XYZ optimum by the fast solver", fast, said, ratio >= 500)

    def _delta_e(self) -> None:
        stages = coarse_to_fine("delta-e-76", self.scene, 0)
        ideal_filter(stages, self.model, np.ones_like(self.start))

    def _xyz(self, method: str, iterations: int | None = None) -> tuple[float, ...]:
        stages = [LeastSquares(self.scene)]
        return ideal_filter(
            stages, self.model, self.start, method=method, iterations=iterations
        ).history
