"""A result's chart as its camera would see it, worked out without the exports' own code."""

import subprocess
from dataclasses import dataclass

import numpy as np
from photo_support import chart_picture, patch_means, program, write_dng

from support import GRID, colour, scene_of

CHART = {"reflectances": "colorchecker"}
D50 = np.array([0.9642, 1, 0.8249])
EXPOSURE = 0.7


@dataclass
class Shot:
    """The ColorChecker's raw RGB, with white's green at 1, and XYZ, with white's Y at 1."""

    rgb: np.ndarray
    camera_white: np.ndarray
    xyz: np.ndarray
    white: np.ndarray

    def error(self, xyz):
        """Return the mean ΔE*ab of XYZ under the light."""
        white = colour.XYZ_to_xy(self.white)
        found, true = (colour.XYZ_to_Lab(values, white) for values in (xyz, self.xyz))
        return np.linalg.norm(found - true, axis=1).mean()

    def from_d50(self, xyz):
        return colour.adaptation.chromatic_adaptation_VonKries(xyz, D50, self.white, "Bradford")

    def write(self, path, **options):
        """Write it as a DNG, and return a function that reads the patches from its picture."""
        picture, corners = chart_picture(EXPOSURE * self.rgb / self.camera_white.max())
        write_dng(path, picture, neutral=self.camera_white, **options)

        def patches(developed):
            border = (picture.shape[0] - developed.shape[0]) // 2
            return patch_means(developed, corners - border)

        return patches

    def exposed(self, xyz):
        """Undo the exposure of `write`."""
        return xyz * self.camera_white.max() / EXPOSURE


def shot(camera, light, transmittance=1.0, target=None):
    """`light` and `target` are names, files, or spectra on GRID."""
    scene = scene_of(CHART, camera=camera)
    light, target = (
        source if isinstance(source, np.ndarray) else scene_of(illuminants=source).sets[0].lights[0]
        for source in (light, light if target is None else target)
    )
    surfaces = np.vstack([scene.sets[0].surfaces, np.ones(len(GRID))])
    rgb = surfaces * light * transmittance @ scene.camera.T
    xyz = surfaces * target @ scene.observer.T
    rgb, xyz = rgb / rgb[-1, 1], xyz / xyz[-1, 1]
    return Shot(rgb[:-1], rgb[-1], xyz[:-1], xyz[-1])


def through_profile(profile, rgb, space="XYZ"):
    """Return what Little CMS makes of RGB from 0 to 1, under D50."""
    lines = "".join(" ".join(map(str, 255 * values)) + "\n" for values in rgb)
    command = [program("transicc"), "-n", "-t1", f"-i{profile}", f"-o*{space}"]
    done = subprocess.run(command, input=lines, text=True, capture_output=True, check=True)
    values = np.array(done.stdout.split(), dtype=float).reshape(-1, 3)
    return values / 100 if space == "XYZ" else values
