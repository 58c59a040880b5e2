"""Read a config's surfaces and lights into signal sets."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.assess.signals import SignalSet
from prefilter_cli.config.model import Config
from prefilter_cli.config.sections import Signals
from prefilter_cli.config.source import Source
from prefilter_cli.study.inputs import Curves, Inputs
from prefilter_cli.support import limits
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.streams import Stream

_DEPENDENT = 1e-6  # least singular value, over the greatest, of curves that count as independent


def read_lights(inputs: Inputs, sources: tuple[Source, ...], key: str) -> Curves:
    """Return lights scaled to peak 1, as in the papers."""
    lights = inputs.joined(sources, "illuminant", key)
    if lights.values.size > limits.LIGHT_VALUES:
        raise InputError(
            f"{lights.label} has {len(lights.names):,} lights, past the limit of "
            f"{limits.LIGHT_VALUES:,} values on the grid.\nUse fewer lights."
        )
    return replace(
        lights, values=lights.values / np.maximum(lights.values.max(axis=1, keepdims=True), 1e-300)
    )


def independent(curves: Array) -> NDArray[np.bool_]:
    """Return whether each triple of curves, (..., 3, wavelengths), has rank 3 at any scale."""
    peaks = np.maximum(np.abs(curves).max(axis=-1, keepdims=True), 1e-300)
    singular = np.linalg.svd(curves / peaks, compute_uv=False)
    return np.asarray(singular[..., -1] > _DEPENDENT * singular[..., 0])


def has_three_colours(signals: SignalSet, cameras: Array) -> bool:
    """Return whether every camera sees enough different surfaces to fit a matrix to."""
    values, vectors = np.linalg.eigh(signals.gram)
    return bool(independent(cameras @ (vectors * np.sqrt(np.maximum(values, 0)))).all())


def scaled_to_white(radiances: Array, white: Array, observer: Array) -> Array:
    """Return them all scaled alike, so that the brightest has the white's luminance."""
    brightest = max(float(np.max(radiances @ observer[1])), 1e-300)
    return np.asarray(radiances * (white @ observer[1] / brightest))


class SetBuilder:
    def __init__(self, config: Config, inputs: Inputs, cameras: Array, observer: Array) -> None:
        self._config, self._inputs, self._cameras, self._observer = (
            config,
            inputs,
            cameras,
            observer,
        )
        self.sets: list[SignalSet] = []
        self.light_names: list[str] = []
        self.surface_names: list[tuple[str, ...]] = []
        self.reflective: list[int] = []  # the sets that are not radiances
        self._held_out: Curves | None = None
        self._target = None
        if config.target_illuminant:
            self._target = self._one_light(config.target_illuminant, "target_illuminant")

    def add_main(self) -> SignalSet | None:
        """Add the config's own surfaces and lights, and return the test set if there is one."""
        config, inputs, test = self._config, self._inputs, self._config.test
        random = Stream.HOLDOUT.generator(config.seed)
        surfaces = inputs.joined(config.reflectances, "reflectance", "reflectances")
        lights = read_lights(inputs, config.illuminants, "illuminants")
        surfaces, test_surfaces = _split(surfaces, test.holdout, "test.holdout", random)
        lights, test_lights = _split(lights, test.holdout_lights, "test.holdout_lights", random)
        if test.reflectances:
            test_surfaces = inputs.joined(test.reflectances, "reflectance", "test.reflectances")
        if test.illuminants:
            test_lights = read_lights(inputs, test.illuminants, "test.illuminants")
        self.reflective.append(len(self.sets))
        self._add(surfaces, lights, self._checked(surfaces, lights, target=self._target))
        if test_surfaces is surfaces and test_lights is lights:
            return None
        check_samples(len(test_surfaces.names) * len(test_lights.names), "test surfaces × lights")
        fitted = self._checked(surfaces, test_lights, target=self._target)
        return replace(fitted, surfaces=test_surfaces.values)

    def add_further(self, signals: Signals, key: str) -> None:
        inputs = self._inputs
        if signals.reflectances:
            surfaces = inputs.joined(signals.reflectances, "reflectance", f"{key}.reflectances")
            lights = read_lights(inputs, signals.illuminants, f"{key}.illuminants")
            added = self._checked(surfaces, lights, target=self._target, weight=signals.weight)
            names = tuple(f"{surfaces.label} under {name}" for name in lights.names)
            self.reflective.append(len(self.sets))
            self._add(surfaces, replace(lights, names=names), added)
            return
        # Radiances stand as surfaces under a flat light, scaled so that their white peaks at 1.
        radiances = inputs.joined(signals.radiances, "illuminant", f"{key}.radiances")
        white = self._one_light(signals.white, f"{key}.white")
        scaled = scaled_to_white(radiances.values, white, self._observer)
        surfaces = replace(radiances, values=scaled)
        flat = Curves(radiances.label, (radiances.label,), np.ones((1, len(white))))
        if not self.sets and (share := self._config.test.holdout):  # they take the surfaces' place
            random = Stream.HOLDOUT.generator(self._config.seed)
            surfaces, self._held_out = _split(surfaces, share, "test.holdout", random)
        self._add(surfaces, flat, self._checked(surfaces, flat, white=white, weight=signals.weight))

    def test_of_radiances(self, unseen: Sequence[Curves]) -> SignalSet | None:
        """Return the test set of a config with no surfaces: those held out, or else `unseen`."""
        first = self.sets[0]
        if self._held_out:
            return replace(first, surfaces=self._held_out.values)
        if 0 in self.reflective or not unseen:
            return None
        scaled = [scaled_to_white(found.values, first.white, self._observer) for found in unseen]
        return replace(first, surfaces=np.vstack(scaled))

    def read_test_radiances(self, source: Source, key: str) -> Curves:
        radiances = self._inputs.one(source, "illuminant", key)
        check_samples(len(radiances.names) * len(self._cameras), f"{radiances.label} × cameras")
        if not np.any(radiances.values @ self._observer[1] > 0):
            raise InputError(f"{radiances.label} is dark on this grid.\nCheck its wavelengths.")
        return radiances

    def _add(self, surfaces: Curves, lights: Curves, signals: SignalSet) -> None:
        self.sets.append(signals)
        self.light_names += lights.names
        self.surface_names.append(surfaces.names)
        check_samples(sum(added.samples for added in self.sets), "surfaces × lights")

    def _checked(
        self,
        surfaces: Curves,
        lights: Curves,
        *,
        target: Array | None = None,
        white: Array | None = None,
        weight: float = 1.0,
    ) -> SignalSet:
        check_samples(len(surfaces.names) * len(lights.names), f"{surfaces.label} × {lights.label}")
        self._check_lights(lights)
        signals = SignalSet.of(
            surfaces.values, lights.values, target=target, white=white, weight=weight
        )
        if not has_three_colours(signals, self._cameras):
            raise InputError(
                f"{surfaces.label} has fewer than three independent colours, too few to fit a "
                "3×3 matrix to.\nAdd more surfaces, such as colorchecker."
            )
        return signals

    def _one_light(self, source: Source, key: str) -> Array:
        light = read_lights(self._inputs, (source,), key)
        if len(light.names) > 1:
            raise InputError(
                f"{light.label} holds {len(light.names)} lights, but {key} takes one.\n"
                f"Choose it with {key}.select."
            )
        self._check_lights(light)
        return np.asarray(light.values[0])

    def _check_lights(self, lights: Curves) -> None:
        if lights.values.size * len(self._cameras) > limits.LIGHT_VALUES:
            raise InputError(
                f"{lights.label} and {len(self._cameras)} cameras pass the limit of "
                f"{limits.LIGHT_VALUES:,} for lights × cameras × wavelengths.\nUse fewer of them."
            )
        usable = np.all(lights.values @ self._observer.T > 0, axis=1)
        for camera in self._cameras:
            usable &= independent(lights.values[:, None] * camera)
        if not usable.all():
            raise InputError(
                f"{lights.label}: the light {lights.names[usable.argmin()]!r} is dark, or too "
                "narrow on this grid to show three colours.\n"
                "Leave it out, with select if it shares a file."
            )


def _split(
    curves: Curves, share: float, key: str, random: np.random.Generator
) -> tuple[Curves, Curves]:
    """Return the training and the test curves; with no share set aside, both are the whole."""
    if not share:
        return curves, curves
    count = round(share * len(curves.names))
    if not 0 < count < len(curves.names):
        raise InputError(
            f"{key} of {share:g} leaves one side empty: {curves.label} has {len(curves.names)} "
            "curves.\nChange the share, or add data."
        )
    order = random.permutation(len(curves.names)).tolist()
    training = replace(
        curves.take(sorted(order[count:])), label=f"what {key} leaves of {curves.label}"
    )
    return training, curves.take(sorted(order[:count]))


def check_samples(count: int, what: str) -> None:
    if count > limits.SAMPLES:
        raise InputError(
            f"{what} comes to {count:,} samples, past the limit of {limits.SAMPLES:,}.\n"
            "Use fewer: a few thousand surfaces and a hundred lights are plenty."
        )
