"""Time the thin-film kernel beside the tmm package, on the same stack."""

from collections.abc import Iterator

import numpy as np
import tmm

from benchmarks.measure import Row, call
from prefilter_cli.fabrication.materials import MATERIALS
from prefilter_cli.fabrication.thin_film import Optics, ThinFilm
from prefilter_cli.support.arrays import Array

_CALLS = 200  # one alone is too short to time


def rows() -> Iterator[Row]:
    grid, order = np.arange(400.0, 701, 2), [0, 1] * 10
    films = np.array([MATERIALS[name].index(grid) for name in ("Ta2O5", "SiO2")])
    glass = MATERIALS["N-BK7"].index(grid)
    thicknesses = np.random.default_rng(0).uniform(10, 200, len(order))
    stack = ThinFilm(Optics(grid, films, glass, back_face=False), order)

    def by_tmm() -> Array:
        media, depths = np.vstack([np.ones_like(grid), films[order], glass]).T, thicknesses
        return np.array(
            [
                tmm.coh_tmm("s", indices, [np.inf, *depths, np.inf], 0, wavelength)["T"]
                for indices, wavelength in zip(media, grid, strict=True)
            ]
        )

    np.testing.assert_allclose(stack(thicknesses)[0], by_tmm(), atol=1e-9)
    ours, theirs = call(lambda: [stack(thicknesses) for _ in range(_CALLS)]), call(by_tmm)
    ratio = theirs.seconds * _CALLS / ours.seconds
    name = f"{_CALLS} curves of a 20-layer stack, with their slopes"
    yield Row(name, ours, f"{ratio:,.0f} × as fast as `tmm`'s curves alone")
