"""Short ways to run things, for all the tests."""

import os
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np

from prefilter_cli.config.loading import load_config
from prefilter_cli.experiments import run_experiment
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.study.loading import load_study
from prefilter_cli.support.runner import Runner

with warnings.catch_warnings(), np.printoptions():  # it warns of extras and changes the options
    warnings.simplefilter("ignore")
    import colour

__all__ = ["colour"]

ROOT = Path(__file__).parent.parent
GRID = np.arange(400.0, 701, 10)
SMALL = {"reflectances": "colorchecker", "illuminants": ["D65", "A"]}
SMOOTH = {"basis": "cosine", "size": 8, "min": 0.2}


def run(command, base=None, workers=1, **keys):
    return run_experiment(command, load_config({**(base or {}), **keys}), Runner(workers))


def scene_of(base=None, **keys):
    return load_study(load_config({**(base or {}), **keys}), noisy=True).scene


def mean(result, side="filtered", key="delta_e_76"):
    return result.summary[key][side]["mean"]


def verdict(result):
    return kind_of(result).verdict()


def advice(result):
    return kind_of(result).advice()


def process(*arguments, cwd, prelude="", **environment):
    """Start the command as a process of its own, after some Python of the test's."""
    code = f"{prelude}\nfrom prefilter_cli.cli.app import main\nmain()"
    return subprocess.Popen(
        [sys.executable, "-c", code, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    )


def write_curves(path, wavelengths, curves, header):
    rows = np.column_stack([wavelengths, np.transpose(curves)])
    np.savetxt(path, rows, delimiter=",", header=header, comments="")
    return path


def bell(centre, width, wavelengths=GRID):
    return np.exp(-(((wavelengths - centre) / width) ** 2))


def camera_file(path, wavelengths=GRID, scale=1.0):
    curves = [
        gain * bell(centre, 45, wavelengths) for gain, centre in ((0.6, 600), (1, 535), (0.8, 460))
    ]
    return write_curves(path, wavelengths, scale * np.array(curves), "wavelength_nm,R,G,B")


def photo_of(camera, curve=1, light="D65", noise=0.01, seed=0):
    """Return a ColorChecker's raw RGB, as this camera sees it through a filter."""
    scene = scene_of(camera=camera, reflectances="colorchecker", illuminants=light)
    rgb = scene.sets[0].surfaces @ (scene.camera * scene.sets[0].lights[0] * curve).T
    rgb *= 1 + noise * np.random.default_rng(seed).standard_normal(rgb.shape)
    return 0.8 * rgb / rgb.max()


def chart(*photos, **keys):
    return {"photos": [{"rgb": rgb, "illuminant": "D65"} for rgb in photos], **keys}


def differences(function, point, step=1e-6):
    """Return the derivative by central differences, one row a coordinate."""
    nudges = step * np.eye(len(point))
    return np.array(
        [(function(point + each) - function(point - each)) / (2 * step) for each in nudges]
    )


def contents(folder):
    return {
        str(each.relative_to(folder)): each.read_bytes()
        for each in folder.rglob("*")
        if each.is_file()
    }


def commands(group):
    """Return every command by its path, such as "datasets show"."""
    found = {}
    for name, command in group.commands.items():
        inner = commands(command) if hasattr(command, "commands") else {"": command}
        found |= {f"{name} {path}".strip(): each for path, each in inner.items()}
    return found
