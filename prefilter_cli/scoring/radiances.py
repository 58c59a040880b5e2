"""Score lights, such as displays, with a correction that was fitted to other signals."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from prefilter_cli.assess.cielab import cielab
from prefilter_cli.assess.scene import Scene
from prefilter_cli.assess.scores import measure
from prefilter_cli.assess.signals import SignalSet
from prefilter_cli.result.summary import RadianceScores, by_side
from prefilter_cli.scoring.errors import FORMULAE, Trial, as_scored, summarise
from prefilter_cli.study.model import Study
from prefilter_cli.study.signals import scaled_to_white
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.tables import Table, columns

_BLACK = 1e-3  # of the brightest X + Y + Z, below which a signal has no chromaticity to speak of


def by_radiances(study: Study, trial: Trial) -> Iterator[RadianceScores]:
    """Yield a line for each set of radiances: those that were fitted to, then the test sets."""
    sets, further = study.scene.sets, study.config.signals
    radiant = [i for i, one in enumerate(further, len(sets) - len(further)) if one.radiances]
    for index in radiant:
        name = study.names_of(sets[index])[0]
        yield _line(study, trial, index, 0, name, sets[index].surfaces, is_test=False)

    index = radiant[0] if radiant else 0
    names = study.names_of(sets[index])
    light = names.index("D65") if "D65" in names else 0
    white = sets[index].white * sets[index].lights[light]
    for unseen in study.test_radiances:
        radiances = scaled_to_white(unseen.values, white, study.scene.observer)
        yield _line(study, trial, index, light, unseen.label, radiances, is_test=True)


def radiance_table(lines: list[RadianceScores]) -> Table:
    return columns(
        [
            {
                "radiances": line["name"],
                "test": line["test"],
                "signals": line["signals"],
                "illuminant": line["correction_of"],
                **{
                    f"{key}_{side}_{name}": line[key][side][name]
                    for key in ("delta_e_76", "delta_e_2000", "delta_uv")
                    for side in ("native", "filtered")
                    for name in ("mean", "max")
                },
            }
            for line in lines
        ]
    )


def _line(
    study: Study,
    trial: Trial,
    index: int,
    light: int,
    name: str,
    radiances: Array,
    *,
    is_test: bool,
) -> RadianceScores:
    """Score radiances with the correction that one set has for one of its lights."""
    fitted = study.scene.sets[index]
    signals = replace(_as_radiances(fitted, light), surfaces=radiances)

    def errors(scene: Scene, curve: Array) -> list[Array]:
        corrections = trial.corrections["filtered" if curve is trial.curve else "native"]
        correction = corrections[index][:, [light]]
        (fit,) = as_scored(study, scene.looking_at(signals)).fit(curve)
        blocks = list(measure(fit, correction, study.config.seed))
        true = np.concatenate([block.true for block in blocks], axis=-1)
        measured = np.concatenate([block.measured for block in blocks], axis=-1)
        found = [formula(cielab(true), cielab(measured)).ravel() for formula in FORMULAE.values()]
        white = fit.subject.white[..., None]
        return [*found, _delta_uv(true * white, measured * white).ravel()]

    both = trial.both(errors)
    return {
        "name": name,
        "test": is_test,
        "signals": len(radiances),
        "correction_of": study.names_of(fitted)[light],
        "delta_e_76": by_side(both, lambda found: summarise(found[0])),
        "delta_e_2000": by_side(both, lambda found: summarise(found[1])),
        "delta_uv": by_side(both, lambda found: summarise(found[2])),
    }


def _as_radiances(signals: SignalSet, light: int) -> SignalSet:
    """Return the surfaces under one light as the radiances that they are, with the same noise."""
    power = signals.lights[light]
    flat, squared = np.ones((1, len(power))), np.outer(power, power)
    return replace(
        signals,
        lights=flat,
        targets=flat,
        white=signals.white * power,
        training=signals.training * power,
        data_gram=signals.data_gram * squared,
        gram=signals.gram * squared,
    )


def _delta_uv(true: Array, measured: Array) -> Array:
    """Return the CIE 1976 distances between XYZ that are (…, 3, signals), leaving out blacks."""

    def chromaticity(xyz: Array) -> Array:
        x, y, z = np.moveaxis(xyz, -2, 0)
        return np.asarray(
            np.stack([4 * x, 9 * y], -1) / np.maximum(x + 15 * y + 3 * z, 1e-12)[..., None]
        )

    sums = true.sum(axis=-2).ravel()
    lit = sums > _BLACK * sums.max()
    return np.asarray(
        np.linalg.norm(chromaticity(measured[..., lit]) - chromaticity(true[..., lit]), axis=-1)
    )
