"""The whole path, simulated: calibrate under an unknown lamp, design a filter, calibrate again."""

import tempfile
from pathlib import Path

import numpy as np
import pandas

import prefilter_cli as prefilter
from benchmarks.real_photos import GRID, curves
from prefilter_cli.assess.cielab import cielab
from prefilter_cli.assess.estimation.picture import Picture
from prefilter_cli.output.using import InUse
from prefilter_cli.result.kinds.base import View

CAMERAS = ("canon-40d", "canon-5d-mark-ii", "nikon-d90", "nikon-d3x", "pentax-k-5", "sony-nex-5n")
COPY_STAND = {"electrons": 100_000, "read_noise": 3, "exposure": "matched"}
CHART = "colorchecker-passport"


def white_led(random, widening):
    """Return a blue pump and two phosphors, which no standard lamp has."""
    centres = random.uniform([442, 525, 600], [460, 555, 635])
    widths = random.uniform([11, 45, 45], [16, 65, 65]) * [1, widening, widening]
    heights = random.uniform([0.5, 0.5, 0.4], [1.3, 0.8, 1])
    return heights @ np.exp(-(((GRID - centres[:, None]) / widths[:, None]) ** 2))


def through_a_design(camera, lamp, random):
    """Return the mean ΔE*ab that the design promises, and what the last profile really gives.

    Those of the bare camera and of a design follow, for a user who knows every curve.

    The chart is known by its Lab values alone. The profile is a matrix, scored under noise on the
    default surfaces as the true camera sees them.
    """
    sensors, chart = curves(camera, "camera").values * lamp, curves(CHART, "reflectance")
    observer = curves("cie-1931", "observer").values * curves("D50", "illuminant").values
    observer /= observer.sum(axis=1, keepdims=True)

    def photographed(surfaces, part, pixels):
        electrons = (
            surfaces
            @ (sensors * part).T
            * COPY_STAND["electrons"]
            / (sensors * part).sum(axis=1).max()
        )
        return electrons + np.sqrt((electrons + 9) / pixels) * random.standard_normal(
            electrons.shape
        )

    with tempfile.TemporaryDirectory() as folder:
        lab, reference = cielab(observer @ chart.values.T).T, Path(folder, "lab.csv")
        pandas.DataFrame(lab, chart.names, ["LAB_L", "LAB_A", "LAB_B"]).to_csv(
            reference, index_label="patch"
        )

        def photo(part):
            return {
                "reflectances": reference,
                "photos": {"rgb": photographed(chart.values, part, 1)},
            }

        bare = prefilter.calibrate(chart=photo(1))
        shape = {"basis": "cosine", "min": 0.2}
        design = prefilter.solve_noise(camera=bare, noise=COPY_STAND, filter=shape)
        made = prefilter.calibrate(
            filter=design, chart=photo(design.transmittance), correction="linear"
        )
    surfaces = np.vstack(
        [curves(name, "reflectance").values for name in ("training-190", "cie-2017-99")]
    )
    rgb = photographed(surfaces, design.transmittance, 1)
    picture = Picture.of(observer @ surfaces.T, InUse(made).profile.correction, rgb)
    known = prefilter.solve_noise(
        camera=camera,
        illuminants=lamp,
        target_illuminant="D50",
        noise=COPY_STAND,
        filter=shape,
        fit="delta-e",
    ).summary["delta_e_76"]
    promised, real = design.summary["expected"]["mean"], picture.delta_e_76.mean()
    return promised, real, known["native"]["mean"], known["filtered"]["mean"]


def table():
    rows = []
    for name, widening in (("narrow", 1), ("half as wide again", 1.5)):
        random = np.random.default_rng(0)
        found = np.array(
            [through_a_design(c, white_led(random, widening), random) for c in CAMERAS]
        )
        promised, real, bare, known = found.mean(axis=0)
        ratios = found[:, 1] / found[:, 0]
        figures = bare, promised, real, known, ratios.min(), ratios.max()
        rows.append([name, *(f"{value:.2f}" for value in figures)])
    header = ["Bare", "Promised", "Real", "With every curve known", "Least real / promised", "Most"]
    return View("", ["The LEDs' phosphors", *header], rows)
