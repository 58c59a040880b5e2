"""Match a shot through the filter to the bare one: its shift and its exposure."""

from dataclasses import dataclass

import numpy as np

from prefilter_cli.photos.correcting.alignment import find_shift, overlap
from prefilter_cli.photos.correcting.balance import colour_difference
from prefilter_cli.photos.correcting.flat_field import Gains
from prefilter_cli.photos.files.photo import Photo, block_means, check_same_sensor
from prefilter_cli.profiles.profile import Profile
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError

_LEAST_LIMIT, _LIMIT_SHARE = 12, 0.005  # of a shift: in pixels, and as a share of the longer side
_BLOCKS = 120  # along the longer side
_CHANGED = 0.25  # the share by which a block's level is off where the scene has changed
_GREY = 0.1  # the spread of a block's balanced channels, over their mean
_TRIPOD = "Take both from a tripod, bare and then through the filter, and move nothing between."


@dataclass(frozen=True, eq=False)
class Match:
    shift: Array  # (2,): the rows and columns by which the scene moved on the sensor
    factor: float  # that brings the second shot to the first's exposure
    warnings: tuple[str, ...]


def match_shots(bare: Photo, filtered: Photo, gains: tuple[Gains, ...], profile: Profile) -> Match:
    """Raise InputError unless the two are one scene, bare and then through the design's filter."""
    check_same_sensor(bare, filtered)
    both = f"{bare.label} and {filtered.label}"
    if np.array_equal(bare.pixels[::7], filtered.pixels[::7]):
        raise InputError(f"{both} are the same picture.\n{_TRIPOD}")
    # Green has twice the pixels, so it is the sharpest unless the filter takes most of it.
    shift, disagreement = find_shift(
        bare, filtered, int((profile.correction.camera_white[3:] * [1, 3, 1]).argmax())
    )
    raw, rgb = _blocks((bare, filtered), gains, shift)
    if len(rgb[0]) < 16:
        raise InputError(f"{both} are too dark or too clipped to match.\nCheck their exposures.")
    changed = _changed_share(*rgb)
    if changed > 0.1:
        raise InputError(f"{both} do not show the same scene.\n{_TRIPOD}")
    limit = max(_LEAST_LIMIT, _LIMIT_SHARE * max(bare.pixels.shape))
    if (distance := np.hypot(*shift)) > limit:
        raise InputError(
            f"{both} are {distance:.0f} pixels apart, and up to {limit:.0f} are aligned.\n{_TRIPOD}"
        )
    if disagreement > 3:
        raise InputError(f"{both} differ by a turn or a change of scale.\n{_TRIPOD}")

    warnings = _check_filter(raw, rgb, profile, both)
    if disagreement > 0.7:
        warnings.append(
            f"{both} differ by a slight turn or change of scale, which leaves parts "
            f"{disagreement:.1f} pixels apart. Expect coloured edges there."
        )
    if changed > 0.003:
        warnings.append(
            f"About {100 * changed:.1g} % of the scene changed between {both}, "
            "and its colours there are wrong."
        )
    return Match(shift, exposure_factor(rgb[0], rgb[1], profile), tuple(warnings))


def _blocks(
    photos: tuple[Photo, Photo], gains: tuple[Gains, ...], shift: Array
) -> tuple[list[Array], list[Array]]:
    """Return both shots' RGB over the same blocks, raw and balanced, less the dark and clipped."""
    shape = photos[0].pixels.shape
    block = min(max(max(shape) // _BLOCKS, 6), min(shape[:2]) // 4)
    spans = overlap(shape, shift)
    start = np.array([span.start + 1 for span in spans])
    counts = [max((span.stop - span.start - 2) // block, 1) for span in spans]
    raw, balanced, usable = [], [], []
    for photo, own_gains, corner in zip(photos, gains, (start, start + shift), strict=True):
        # Blocks that start between pixels are a mix of those that start at the four round them.
        means = np.zeros((*counts, 3))
        for step in np.ndindex(2, 2):
            top, left = (np.floor(corner) + step).astype(int)
            if share := np.prod(1 - np.abs(corner - (top, left))):
                pixels = photo.pixels[top:, left:][: counts[0] * block, : counts[1] * block]
                means += share * photo.scale * block_means(pixels, block)
        is_clipped = block_means(pixels >= photo.full.astype(np.float32), block).any(axis=-1)
        level = means.max(axis=-1)
        usable.append(~is_clipped & (level > max(0.02 * np.quantile(level, 0.99), 1e-4)))
        middles = [corner[axis] + block * (np.arange(counts[axis]) + 0.5) - 0.5 for axis in (0, 1)]
        raw.append(means)
        balanced.append(means * own_gains.at(*middles))
    both = usable[0] & usable[1]
    return [means[both] for means in raw], [means[both] for means in balanced]


def _changed_share(bare: Array, filtered: Array) -> float:
    """Return the share of blocks whose level no one matrix can take from one shot to the other."""
    terms = bare / filtered.sum(axis=1, keepdims=True)
    kept = np.ones(len(terms), dtype=bool)
    for _ in range(3):
        misfit = np.abs(
            terms @ np.linalg.lstsq(terms[kept], np.ones(kept.sum()), rcond=None)[0] - 1
        )
        kept = misfit <= np.quantile(misfit, 0.8)
    return float(np.mean(misfit > _CHANGED))


def _check_filter(raw: list[Array], rgb: list[Array], profile: Profile, both: str) -> list[str]:
    """Compare the change of colour between the shots with the one that the filter should make."""
    bare, filtered = rgb
    weights = _weights(bare, profile)
    is_grey = _saturation(bare, profile) < _GREY
    has_greys = is_grey.mean() > 0.02
    shares = (is_grey if has_greys else weights) / bare.sum(axis=1)

    def change(before: Array, after: Array) -> Array:
        return np.asarray((shares @ after) / np.maximum(shares @ before, 1e-12))

    designed, seen = change(bare, bare @ profile.lights[0].bare_to_filtered.T), change(*raw)
    as_given = colour_difference(seen, designed)
    if colour_difference(seen, np.ones(3)) < min(0.03, as_given / 3):
        raise InputError(f"{both} show no sign of the filter between them.\n{_TRIPOD}")
    if colour_difference(seen * designed, np.ones(3)) < as_given / 3 - 0.02:
        raise InputError(
            f"{both} are in the wrong order.\n"
            "Give the bare shot first, then the one through the filter."
        )
    misfit = colour_difference(change(bare, filtered), designed)
    percent = round(100 * np.expm1(misfit))
    cause = f"the change of colour between {both} is {percent} % off the design's"
    fix = "Check the filter and the light, and give a flat for each shot."
    # What the filter does to a vivid colour is known only roughly from the bare shot.
    doubtful, wrong = (0.04, 0.25) if has_greys else (0.25, 1)
    if misfit > wrong:
        raise InputError(f"{cause}.\n{fix}")
    warnings = [f"Expect a colour cast: {cause}. {fix}"] if misfit > doubtful else []
    if not has_greys:
        warnings.append(
            f"{both} show nothing grey, so their exposures are matched less surely. "
            "Put a grey card in the picture."
        )
    return warnings


def _saturation(bare: Array, profile: Profile) -> Array:
    balanced = bare / profile.correction.camera_white[:3]
    return np.asarray(balanced.std(axis=1) / balanced.mean(axis=1))


def _weights(bare: Array, profile: Profile) -> Array:
    """Trust a block as it is near grey, where the filter's effect is known best."""
    return 1 / (_saturation(bare, profile) ** 2 + _GREY**2)


def exposure_factor(bare: Array, filtered: Array, profile: Profile) -> float:
    """Return the factor that makes the two shots likeliest, given typical surfaces.

    The first shot predicts the second far better in one mix of its channels than in any single
    channel, so that mix is compared: generalised least squares.
    """
    guess, signals = profile.lights[0].bare_to_filtered, profile.lights[0].signals
    assert signals is not None
    misses = np.hstack([-guess, np.eye(3)])
    covariance = misses @ signals @ misses.T
    covariance += 1e-7 * np.diag(np.diag(signals)[3:])
    expected = bare @ guess.T
    mix = np.linalg.solve(covariance, expected.T).T
    ratios = (mix * filtered).sum(axis=1) / (mix * expected).sum(axis=1)
    # The middle half, by weight, leaves out edges and anything that moved.
    order, weights = np.argsort(ratios), _weights(bare, profile)
    places = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    return float(1 / np.interp(np.linspace(0.25, 0.75, 101), places, ratios[order]).mean())
