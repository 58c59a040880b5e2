"""Profiles from real photos, ours beside ArgyllCMS's: fitted on one chart, scored on two others.

The photos are Adolfo Molada-Tebar's, of a Nikon D5600 under four lights.
"""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas
import tifffile
from scipy.optimize import least_squares

import prefilter_cli as prefilter
from prefilter_cli.assess.cielab import cielab, delta_e_76, delta_e_2000
from prefilter_cli.config.source import Source
from prefilter_cli.photos.layouts import guess_layout
from prefilter_cli.result.kinds.base import View, markdown
from prefilter_cli.study.inputs import Inputs

CAPTURES = Path(__file__).parents[2] / "shared" / "captures" / "nikon-d5600"
LIGHTS = ("booth-a", "booth-d65", "outdoors", "room-3000k")
SCORED = ("spyder", "sg")
GRID, _SIDE = np.arange(400.0, 701, 10), 24
PAGE = """\
# Accuracy from one photo

`make bench` measures these and writes this page.

## Real photos

A Nikon D5600 photographed three charts under four lights: two booths, daylight and a warm room
(Adolfo Molada-Tebar, project INDIGO). Each profile is fitted to a ColorChecker Passport's 24
patches, with no light named. It is then scored on a SpyderCheckr and a ColorChecker SG under the
same light, against their CIELAB under D50. Ours go through `apply`. Each figure is a mean over the
eight photos.

{table}

- "As shot" fits each photo an exposure. "Evened" also fits a plane of shading and one flare, as a
  flat and a dark room would remove them. In these photos the lighting costs more than any profile.
- "No reference" takes the embedded `colorchecker-2014` for the Passport.
- This is one camera. The 1.0 that `expected.on_a_chart` adds was chosen on these photos, and so
  were the limits at which a patch is left out.

## A filter for an unknown lamp, simulated

Six of the papers' cameras each get an invented white LED and the Passport's Lab values, with
100,000 electrons for white. The steps are `calibrate`, `solve-noise` with 8 cosines and min 0.2,
and `calibrate --filter` for a matrix. It is scored on the default surfaces, as the true camera sees
them, as mean ΔE\\*ab.

{path}
"""


def curves(name, kind):
    return Inputs(GRID).one(Source(file=str(name)), kind, kind)


def reference(chart):
    """Return a chart's patch names, its XYZ under D50 as (3, patches), and that of white."""
    surfaces = curves(CAPTURES / "charts" / f"{chart}.csv", "reflectance")
    observer = curves("cie-1931", "observer").values * curves("D50", "illuminant").values
    observer /= observer[1].sum()
    return surfaces.names, observer @ surfaces.values.T, observer.sum(axis=1, keepdims=True)


def patches(light, chart):
    return pandas.read_csv(CAPTURES / light / f"{chart}.csv")[list("RGB")].to_numpy()


def errors(xyz, chart, *, evened):
    """Return the mean ΔE*ab and ΔE00, with an exposure fitted, or a plane and a flare too."""
    names, true, white = reference(chart)
    cells = guess_layout(names).cells
    cells, wanted = (cells - cells.mean(axis=0)) / np.ptp(cells, axis=0), cielab(true / white)
    relative = xyz / white * true[1].sum() / xyz[1].sum()

    def lab(fitted):
        gain, *slopes, flare = np.pad(fitted, (0, 4 - len(fitted)))
        return cielab(relative * np.exp(gain + cells @ slopes) - flare)

    best = lab(least_squares(lambda x: (lab(x) - wanted).ravel(), np.zeros(4 if evened else 1)).x)
    return delta_e_76(best, wanted).mean(), delta_e_2000(best, wanted).mean()


def applied(result, rgb, folder):
    """Return the XYZ that `apply` gives for these patches, as (3, patches)."""
    picture = np.repeat(np.repeat(rgb[None], _SIDE, axis=0), _SIDE, axis=1).astype(np.float32)
    tifffile.imwrite(folder / "patches.tif", picture, photometric="rgb")
    (done,) = prefilter.apply(result, folder / "patches.tif", folder / "xyz.tif", space="xyz")
    return tifffile.imread(done.path)[_SIDE // 2, _SIDE // 2 :: _SIDE].T.astype(float)


def calibrated(light, chart=None, **keys):
    photos = [{"rgb": str(CAPTURES / light / "passport.csv")}]
    stated = {"reflectances": str(chart)} if chart else {}
    return prefilter.calibrate(chart={"photos": photos, **stated}, **keys)


def lab_reference(folder):
    names, xyz, white = reference("passport")
    table = pandas.DataFrame(cielab(xyz / white).T, names, ["LAB_L", "LAB_A", "LAB_B"])
    table.to_csv(folder / "passport-lab.csv", index_label="patch")
    return folder / "passport-lab.csv"


def colprof(light, algorithm, folder):
    """Fit ArgyllCMS's profile, and return a function from RGB to XYZ."""
    (names, xyz, _), rgb = reference("passport"), patches(light, "passport")
    level, rows = 0.9 / rgb.max(), np.hstack([100 * xyz.T, 90 * rgb / rgb.max()])
    lines = [
        'CTI3\nDEVICE_CLASS "INPUT"\nCOLOR_REP "XYZ_RGB"\nNUMBER_OF_FIELDS 7\nBEGIN_DATA_FORMAT',
        "SAMPLE_ID XYZ_X XYZ_Y XYZ_Z RGB_R RGB_G RGB_B\nEND_DATA_FORMAT",
        f"NUMBER_OF_SETS {len(rows)}\nBEGIN_DATA",
        *(" ".join([name, *map(str, row)]) for name, row in zip(names, rows, strict=True)),
        "END_DATA\n",
    ]
    (folder / "chart.ti3").write_text("\n".join(lines))
    subprocess.run(
        ["colprof", algorithm, "-u", "-bn", folder / "chart"], check=True, capture_output=True
    )

    def corrected(values):
        # Each photo has its own exposure, and a table is exact only at the one it was made for.
        values = values * level * rgb[:, 1].max() / values[:, 1].max()
        text = "".join(" ".join(map(str, row)) + "\n" for row in np.minimum(values, 1))
        command = ["xicclu", "-v0", "-ia", "-px", folder / "chart.icc"]
        done = subprocess.run(command, input=text, text=True, capture_output=True, check=True)
        return np.array(done.stdout.split(), dtype=float).reshape(-1, 3).T

    return corrected


def table():
    """Return the comparison, as means over the lights and the two charts."""
    with tempfile.TemporaryDirectory() as scratch:
        folder, foretold = Path(scratch), []

        def ours(chart=None, **keys):
            def fit(light):
                result = calibrated(light, chart, **keys)
                foretold.append(result.summary["expected"]["on_a_chart"])
                return lambda rgb: applied(result, rgb, folder)

            return fit

        spectra = CAPTURES / "charts" / "passport.csv"
        methods = {
            "`calibrate`, from the chart's spectra": ours(spectra),
            "`calibrate`, from its Lab values": ours(lab_reference(folder)),
            "`calibrate`, with no reference": ours(),
            "`calibrate`, from its spectra, a matrix only": ours(spectra, correction="linear"),
            "ArgyllCMS `colprof -am`, a matrix": lambda light: colprof(light, "-am", folder),
            "ArgyllCMS `colprof -ax`, a lookup table": lambda light: colprof(light, "-ax", folder),
        }
        rows = []
        for name, fit in methods.items():
            foretold.clear()
            found = [
                (*errors(xyz, chart, evened=True), errors(xyz, chart, evened=False)[0])
                for light, corrected in ((light, fit(light)) for light in LIGHTS)
                for chart, xyz in ((chart, corrected(patches(light, chart))) for chart in SCORED)
            ]
            figures = [*np.mean(found, axis=0), *([np.mean(foretold)] if foretold else [])]
            rows.append([name, *(f"{value:.2f}" for value in figures), ""][:5])
    header = ["Profile", "Evened ΔE*ab", "Evened ΔE00", "As-shot ΔE*ab", "`expected.on_a_chart`"]
    return View("", header, rows)


def main():
    from benchmarks import from_one_photo

    page = PAGE.format(table=markdown(table()), path=markdown(from_one_photo.table()))
    (Path(__file__).parents[1] / "docs" / "accuracy.md").write_text(page, encoding="utf-8")
    print(page)


if __name__ == "__main__":
    main()
