"""The random stacks that a search for a coating starts from, and its changes to good ones."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from prefilter_cli.fabrication.coating import Process, Stack
from prefilter_cli.fabrication.thin_film import Optics


def random_stack(optics: Optics, process: Process, random: np.random.Generator) -> Stack:
    """Return as many layers as are allowed, no two neighbours of one material."""
    kinds, count = len(optics.films), process.layers
    materials = (random.integers(kinds) + np.cumsum(random.integers(1, kinds, count))) % kinds
    # Up to about a wave of each material. Thinner stacks end in poorer minima.
    indices = optics.films.real.mean(axis=1)
    reach = np.where(indices == indices.min(), random.uniform(200, 450), random.uniform(80, 280))
    thicknesses = random.uniform(0, reach[materials])
    return Stack(tuple(materials.tolist()), process.allowed(thicknesses))


def mutated(stack: Stack, optics: Optics, process: Process, random: np.random.Generator) -> Stack:
    """Take out a layer or two, likelier thin ones, and put thin ones in elsewhere."""
    layers = list(zip(stack.materials, stack.thicknesses.tolist(), strict=True))
    for _ in range(min(int(random.integers(1, 3)), len(layers) - 1)):
        odds = 1 / np.array([thickness for _, thickness in layers])
        del layers[random.choice(len(layers), p=odds / odds.sum())]
    layers = _merged(layers)
    if random.random() < 0.5:  # a half-wave more or less changes the stack's phase least
        index = int(random.integers(len(layers)))
        half_wave = random.uniform(450, 650) / 2 / optics.films[layers[index][0]].real.mean()
        sign = -1 if layers[index][1] > half_wave and random.random() < 0.5 else 1
        layers[index] = layers[index][0], layers[index][1] + sign * half_wave

    kinds, thin = len(optics.films), process.min_thickness
    while (room := process.layers - len(layers)) > 0 and random.random() < 0.95:
        thicknesses = np.array([thickness for _, thickness in layers])
        index = int(random.choice(len(layers), p=thicknesses / thicknesses.sum()))
        if room == 1:
            index = -int(random.integers(2))
        material, thickness = layers[index]
        needle = (int(material + random.integers(1, kinds)) % kinds, thin)
        if room == 1:
            layers.insert(len(layers) if index else 0, needle)
        else:
            share = random.uniform(0.1, 0.9)
            layers[index : index + 1] = [
                (material, share * thickness),
                needle,
                (material, (1 - share) * thickness),
            ]
    return _stack(layers, process)


def spliced(stack: Stack, optics: Optics, process: Process, random: np.random.Generator) -> Stack:
    """Cut out a few neighbours, and fill the stack up with random layers in their place."""
    layers = list(zip(stack.materials, stack.thicknesses.tolist(), strict=True))
    cut = min(int(random.integers(len(layers) == process.layers, 5)), len(layers))
    start = int(random.integers(len(layers) - cut + 1))
    room = replace(process, max_layers=process.layers - len(layers) + cut)
    options = []
    for _ in range(3):  # like neighbours merge, so some draws leave the stack short
        new = random_stack(optics, room, random)
        middle = zip(new.materials, new.thicknesses.tolist(), strict=True)
        options.append(_merged([*layers[:start], *middle, *layers[start + cut :]]))
    return _stack(max(options, key=len), process)


def _stack(layers: list[tuple[int, float]], process: Process) -> Stack:
    materials, thicknesses = zip(*layers, strict=True)
    return Stack(materials, process.allowed(np.array(thicknesses)))


def _merged(layers: list[tuple[int, float]]) -> list[tuple[int, float]]:
    runs = groupby(layers, key=lambda layer: layer[0])
    return [(material, sum(thickness for _, thickness in run)) for material, run in runs]
