"""A result's chart as its camera would see it, worked out without the exports' own code."""

import os
import struct
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import tifffile
from photo_support import chart_picture, patch_means, program, write_dng

from support import GRID, colour, scene_of

CHART = {"reflectances": "colorchecker"}
D50 = np.array([0.9642, 1, 0.8249])
EXPOSURE = 0.7
_PP3 = """\
[Color Management]
InputProfile=file:{profile}
ToneCurve=true
ApplyHueSatMap=true
DCPIlluminant={light}
OutputProfile=RTv2_Large
[White Balance]
Setting=Camera
"""
_XMP = """\
<?xml version="1.0" encoding="UTF-8"?>
<x:xmpmeta xmlns:x="adobe:ns:meta/">
<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">
<rdf:Description rdf:about="" xmlns:xmpMM="http://ns.adobe.com/xap/1.0/mm/"
 xmlns:darktable="http://darktable.sf.net/" xmpMM:DerivedFrom="chart.dng"
 darktable:xmp_version="4" darktable:raw_params="0" darktable:auto_presets_applied="1"
 darktable:history_end="1" darktable:iop_order_version="2">
<darktable:history><rdf:Seq>
<rdf:li darktable:num="0" darktable:operation="colorin" darktable:enabled="1"
 darktable:modversion="7" darktable:params="{params}" darktable:multi_name=""
 darktable:multi_priority="0"/>
</rdf:Seq></darktable:history>
</rdf:Description></rdf:RDF></x:xmpmeta>
"""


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


def rawtherapee(profile, light=0):
    """Develop chart.dng with a DCP or an ICC profile, and return the TIFF's name."""
    Path("settings.pp3").write_text(_PP3.format(profile=Path(profile).absolute(), light=light))
    own = {name: str(Path("rawtherapee").absolute()) for name in ("RT_SETTINGS", "RT_CACHE")}
    flags = ["-q", "-Y", "-t", "-b16", "-o", "rt.tif", "-p", "settings.pp3", "-c", "chart.dng"]
    command = [program("rawtherapee-cli"), *flags]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | own)
    return "rt.tif"


def darktable(profile):
    """The same. darktable ignores a profile that is not in its own folder, and says nothing."""
    home = Path("darktable").absolute()
    installed = home / "color" / "in" / "camera.icc"
    installed.parent.mkdir(parents=True)
    installed.write_bytes(Path(profile).read_bytes())
    params = struct.pack("<i512s4i512s", 0, bytes(installed), 0, 0, 0, 4, b"")
    Path("settings.xmp").write_text(_XMP.format(params=params.hex()))
    command = [program("darktable-cli"), "chart.dng", "settings.xmp", "dt.tif"]
    command += ["--icc-type", "LIN_REC2020", "--core", "--disable-opencl"]
    command += ["--configdir", home, "--cachedir", home]
    for setting in (
        "darkroom/workflow=none",
        "darkroom/chromatic-adaptation=legacy",
        "imageio/format/tiff/bpp=32",
    ):
        command += ["--conf", f"plugins/{setting}"]
    subprocess.run(command, check=True, capture_output=True)
    return "dt.tif"


def through_embedded(path, patches):
    """Return the XYZ under D50 of a TIFF's patches, by the profile in it."""
    with tifffile.TiffFile(path) as tiff:
        Path("embedded.icc").write_bytes(tiff.pages[0].tags["InterColorProfile"].value)
        pixels = tiff.asarray()
    full = 65535 if pixels.dtype == np.uint16 else 1
    return through_profile("embedded.icc", patches(pixels) / full)


def through_profile(profile, rgb, space="XYZ"):
    """Return what Little CMS makes of RGB from 0 to 1, under D50."""
    lines = "".join(" ".join(map(str, 255 * values)) + "\n" for values in rgb)
    command = [program("transicc"), "-n", "-t1", f"-i{profile}", f"-o*{space}"]
    done = subprocess.run(command, input=lines, text=True, capture_output=True, check=True)
    values = np.array(done.stdout.split(), dtype=float).reshape(-1, 3)
    return values / 100 if space == "XYZ" else values
