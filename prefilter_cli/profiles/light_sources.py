"""How a DNG profile names its lights: by Exif's codes, which a converter takes as temperatures."""

from dataclasses import dataclass

from prefilter_cli.profiles.profile import Light, Profile
from prefilter_cli.spectra import catalogue
from prefilter_cli.spectra.curves import ReadOptions
from prefilter_cli.spectra.resample import onto_grid
from prefilter_cli.spectra.sources import open_source
from prefilter_cli.support.arrays import Array

_LEAST_GAP = 20.0  # mired; about that of D65 and D75
_SLACK = 3.0  # mired


@dataclass(frozen=True)
class LightSource:
    code: int  # Exif's LightSource
    kelvin: float  # as the DNG SDK takes that code
    name: str = ""  # DCamProf's

    @property
    def mired(self) -> float:
        return 1e6 / self.kelvin


# The embedded lights that have a code of their own.
STANDARD = {
    "A": LightSource(17, 2850, "StdA"),
    "FL4": LightSource(16, 2925, "WarmWhiteFluorescent"),
    "FL3": LightSource(15, 3525, "WhiteFluorescent"),
    "FL2": LightSource(14, 4150, "CoolWhiteFluorescent"),
    "D50": LightSource(23, 5000, "D50"),
    "FL8": LightSource(13, 5050, "DayWhiteFluorescent"),
    "D55": LightSource(20, 5500, "D55"),
    "FL1": LightSource(12, 6400, "DaylightFluorescent"),
    "D65": LightSource(21, 6500, "D65"),
    "D75": LightSource(22, 7500, "D75"),
}
# For any other light. None of these names a CIE illuminant.
_GENERIC = (
    LightSource(3, 2850),  # tungsten
    LightSource(24, 3200),  # studio tungsten
    STANDARD["FL3"],
    LightSource(2, 4150),  # fluorescent
    STANDARD["FL8"],
    LightSource(1, 5500),  # daylight
    LightSource(10, 6500),  # cloudy
    LightSource(11, 7500),  # shade
)


def mired_of(light: Light) -> float:
    return mired_of_white(light.own.white)


def mired_of_white(white: Array) -> float:
    """Return a million over the correlated colour temperature, by McCamy's cubic of 1992."""
    x, y, _ = white / white.sum()
    slope = min(max((x - 0.3320) / min(0.1858 - y, -1e-3), -1.25), 3)  # where the cubic rises
    return float(1e6 / (449 * slope**3 + 3525 * slope**2 + 6823.3 * slope + 5520.33))


def source_of(profile: Profile, light: Light) -> LightSource:
    """Return the code for a profile of one light, where it is only a label."""
    mired = mired_of(light)
    return _standard(profile, light) or min(_GENERIC, key=lambda source: abs(source.mired - mired))


def sources_of(
    profile: Profile, warm: Light, cool: Light
) -> tuple[LightSource, LightSource] | None:
    """Return codes for two lights, or None if a converter could not tell them apart.

    A converter blends the matrices only between the two codes' temperatures. So codes are taken
    from between the lights', and each light then gets its own matrix alone.
    """
    warmest, coolest = mired_of(warm), mired_of(cool)
    between = [code for code in _GENERIC if coolest - _SLACK <= code.mired <= warmest + _SLACK]
    first = _standard(profile, warm) or next(iter(between), None)
    second = _standard(profile, cool) or next(reversed(between), None)
    if first and second and min(first.mired - second.mired, warmest - coolest) >= _LEAST_GAP:
        return first, second
    return None


def too_close(first: Light, second: Light) -> str:
    lights = (f"{light.name} ({1e6 / mired_of(light):.0f} K)" for light in (first, second))
    return f"{' and '.join(lights)} are too close in temperature for a DNG profile to tell apart"


def _standard(profile: Profile, light: Light) -> LightSource | None:
    """Go by the spectrum: a name proves nothing."""
    for name, source in STANDARD.items():
        opened = open_source(f"{catalogue.EMBEDDED}/{name}", "illuminant", ReadOptions())
        spectrum = onto_grid(
            opened.spectra,
            profile.wavelengths,
            label=name,
            key="",
            extrapolate="hold",
            point_sample=bool(opened.entry and opened.entry.point_sample),
        )[0][0]
        if light.has(spectrum / spectrum.max()):
            return source
    return None
