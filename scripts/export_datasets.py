"""Write the embedded data set in datasets/ from the colour-science package."""

import csv
from collections.abc import Sequence
from importlib.metadata import distribution
from pathlib import Path

import colour
import numpy as np
from colour.quality.cfi2017 import load_TCS_CIE2017

from prefilter_cli.spectra import reconstruction

FOLDER = Path(__file__).parent.parent / "datasets"


def write(
    file: str, curves: Sequence[colour.SpectralDistribution], names: Sequence[str], first: int = 0
) -> None:
    """Write the curves' own samples, from `first` nm on, with no interpolation."""
    wavelengths = [each for each in curves[0].wavelengths if each >= first]
    tables = [dict(zip(each.wavelengths, each.values, strict=True)) for each in curves]
    with (FOLDER / file).open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream, lineterminator="\n")
        writer.writerow(["wavelength_nm", *names])
        for wavelength in wavelengths:
            writer.writerow([f"{wavelength:g}", *(f"{each[wavelength]:.10g}" for each in tables)])


def colorchecker_2014() -> list[colour.SpectralDistribution]:
    """Return spectra that have the maker's colours, as near as may be to an older chart's."""
    chart = colour.CCS_COLOURCHECKERS["ColorChecker24 - After November 2014"]
    lab = colour.XYZ_to_Lab(colour.xyY_to_XYZ(list(chart.data.values())), chart.illuminant)
    older, grid = colour.SDS_COLOURCHECKERS["BabelColor Average"], reconstruction.WAVELENGTHS
    start = np.array([np.interp(grid, each.wavelengths, each.values) for each in older.values()])
    weights = reconstruction.tristimulus_weights("D50", "cie-1931")
    xyz = reconstruction.from_cielab(lab) * weights.sum(axis=1)
    # Six decimals, so that another computer's arithmetic writes the same file.
    values = reconstruction.nearest_metamers(start, xyz, weights).round(6)
    return [colour.SpectralDistribution(each, grid) for each in values]


def main() -> None:
    for year, field in ((1931, 2), (1964, 10)):
        observer = colour.MSDS_CMFS[f"CIE {year} {field} Degree Standard Observer"]
        write(f"cie-{year}.csv", observer.to_sds(), "XYZ")
    for field in (2, 10):
        observer = colour.MSDS_CMFS[f"CIE 2015 {field} Degree Standard Observer"]
        write(f"cie-2015-{field}.csv", observer.to_sds(), "XYZ")

    lights = colour.SDS_ILLUMINANTS
    for file, names in {
        "cie-standard.csv": ["A", "D50", "D55", "D65", "D75", "E"],
        "cie-fl.csv": [name for name in lights if name.startswith("FL")],
        "cie-led.csv": [name for name in lights if name.startswith("LED")],
    }.items():
        write(file, [lights[name] for name in names], names, first=360)

    for file, name in {
        "nikon-5100-npl.csv": "Nikon 5100 (NPL)",
        "sigma-sd-merrill-npl.csv": "Sigma SDMerill (NPL)",
    }.items():
        write(file, colour.MSDS_CAMERA_SENSITIVITIES[name].to_sds(), "RGB")

    chart = colour.SDS_COLOURCHECKERS["ColorChecker N Ohta"]
    write("colorchecker.csv", list(chart.values()), list(chart))
    training = colour.characterisation.read_training_data_rawtoaces_v1()
    write("training-190.csv", training.to_sds(), training.labels)
    samples = load_TCS_CIE2017(colour.SpectralShape(380, 780, 5))
    write("cie-2017-99.csv", samples.to_sds(), [f"CES{i + 1}" for i in range(99)])
    write("colorchecker-2014.csv", colorchecker_2014(), list(chart))  # from the files above

    notice = distribution("colour-science").read_text("licenses/LICENSE")
    assert notice
    (FOLDER / "LICENSE-colour-science").write_text(notice, encoding="utf-8")


if __name__ == "__main__":
    main()
