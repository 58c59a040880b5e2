"""Write a simulated raw photo of a ColorChecker, so that the guides can be followed without one.

The camera is the embedded Nikon D5100, and the lamp is the CIE's LED-B3. It needs the photo extra.
"""

import argparse
from pathlib import Path

import numpy as np
import tifffile

import prefilter_cli as prefilter

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("photo", type=Path, help="the DNG to write")
parser.add_argument("--uneven", type=float, default=0, help="fall in light across the frame, 0-1")
parser.add_argument("--filter", help="a filter's curve, to take the photo through")
arguments = parser.parse_args()
if arguments.photo.exists() and b"Practice camera" not in arguments.photo.read_bytes():
    parser.error(f"{arguments.photo} is not a practice photo, so it is kept. Give another name.")

try:
    scene = prefilter.load_problem(
        reflectances="colorchecker-2014",
        illuminants="LED-B3",
        optics=arguments.filter or [],
        wavelengths={"step": 2},
    )
except prefilter.InputError as error:
    parser.error(str(error))
# The embedded curves each peak at 1, so give them a real camera's balance.
sensors = scene.camera * scene.illuminants * [[0.8], [1.0], [0.85]]
white = sensors.sum(axis=1)
patches = 0.8 * scene.reflectances @ sensors.T / white.max()

# Patches of 50 pixels on a black card, on a grey table.
picture = np.tile(0.15 * white / white.max(), (360, 480, 1))
picture[55:305, 55:425] *= 0.15
for index, rgb in enumerate(patches):
    top, left = 65 + 60 * np.array(divmod(index, 6))
    picture[top : top + 50, left : left + 50] = rgb
picture *= np.linspace(1, 1 - arguments.uneven, 480)[:, None]

row, column = np.indices(picture.shape[:2])
mosaic = picture[row, column, row % 2 + column % 2]  # RGGB
electrons = np.random.default_rng(0).poisson(60_000 * mosaic)


def fractions(values):
    return [part for value in np.ravel(values) for part in (round(10_000 * value), 10_000)]


xyz = scene.reflectances @ (scene.observer * scene.illuminants).T
to_camera = np.linalg.lstsq(xyz / xyz.max(), patches, rcond=None)[0].T
tags = [
    (271, "s", 0, "Practice"),  # Make
    (272, "s", 0, "Practice camera"),  # Model
    (33421, "H", 2, (2, 2)),  # CFARepeatPatternDim
    (33422, "B", 4, (0, 1, 1, 2)),  # CFAPattern
    (50706, "B", 4, (1, 4, 0, 0)),  # DNGVersion
    (50708, "s", 0, "Practice camera"),  # UniqueCameraModel
    (50717, "H", 1, 60_000),  # WhiteLevel
    (50721, "2i", 9, fractions(to_camera)),  # ColorMatrix1
    (50728, "2I", 3, fractions(white / white[1])),  # AsShotNeutral
]
tifffile.imwrite(
    arguments.photo, electrons.astype(np.uint16), photometric="cfa", extratags=tags, metadata=None
)
print(f"Wrote {arguments.photo}, which is simulated.")
