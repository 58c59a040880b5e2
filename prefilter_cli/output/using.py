"""Put a result to use: open its profile, choose a light, and correct pictures."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from prefilter_cli.assess.correction import keeps_exposure
from prefilter_cli.config.loading import load_source
from prefilter_cli.output.saving import Written
from prefilter_cli.profiles.profile import (
    PROFILE,
    Light,
    Profile,
    from_json,
    is_same_model,
    plain_names,
)
from prefilter_cli.result.kinds import kind_of
from prefilter_cli.result.model import Result, cautions_of
from prefilter_cli.spectra import catalogue
from prefilter_cli.study.inputs import Curves, Inputs
from prefilter_cli.study.model import Study
from prefilter_cli.study.profiles import lights_of, profiles_of, shows_colour
from prefilter_cli.study.signals import read_lights
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.cautions import Code
from prefilter_cli.support.errors import InputError, PrefilterError
from prefilter_cli.support.names import find, some
from prefilter_cli.support.runner import Progress

if TYPE_CHECKING:
    from prefilter_cli.photos.correcting.balance import White


@dataclass(frozen=True)
class Corrected(Written):
    clipped_in: int = 0  # pixels at which the sensor was full
    clipped_out: int = 0  # pixels outside a 16-bit file's range


@dataclass
class InUse:
    """One camera of a result. It gathers what the user should be told as lights are chosen.

    This is the one place that goes back to a result's data: for a light that its profile lacks,
    and for a result that has no profile.
    """

    result: Result
    camera: str | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @cached_property
    def profile(self) -> Profile:
        kind = kind_of(self.result)
        if why := kind.no_profile():
            raise InputError(why)
        if PROFILE in self.result.attachments:
            profiles, used = _stored(self.result), PROFILE
        else:
            profiles = profiles_of(*self._reopened, kind.doubts())
            used = "matrices fitted afresh to its config and design"
        if any(code is Code.EDITED for code, _ in cautions_of(self.result.summary)):
            self.warnings.append(f"this uses {used}, and never the values in matrices.csv")
        profile = _chosen(profiles, self.camera)
        self.warnings += [doubt.message for doubt in profile.doubts]
        return profile

    @property
    def own_lights(self) -> tuple[Light, ...]:
        if not self.profile.lights:
            raise InputError(
                "the result has only radiances, so no matrix can be fitted under a light.\n"
                "Run evaluate with its filter and some reflectances, and use that result."
            )
        return self.profile.lights

    def first_light(self) -> Light:
        first, *others = self.own_lights
        if others:
            self.notes.append(
                f"This is for {first.name}, the first of the result's {len(others) + 1} lights. "
                "Choose another with --illuminant."
            )
        return first

    def light(self, name: str) -> Light:
        """Return one of the result's own lights, or else named data or a file."""
        own = {light.name: light for light in (*self.profile.other_lights, *self.own_lights)}
        if not (found := name if name in own else find(name, own)):
            return self.other_light(name)
        with suppress(PrefilterError):  # mostly, nothing else has that name
            if not (self.profile.sole_light or own[found].has(self._read(name)[0].values[0])):
                entry = catalogue.lookup(name, "illuminant")
                other = f"{entry.collection}/{entry.name}" if entry else f"./{name}"
                self.warnings.append(
                    f"{found} is taken as the result's own light, which is not the "
                    f"{'standard light' if entry else 'file'} of that name; for that, write {other}"
                )
        return own[found]

    def other_light(self, name: str) -> Light:
        """Return named data or a file, whatever the result's own lights are called."""
        if why := self.profile.sole_light:
            raise InputError(
                f"{why}.\nName no light; and for a DNG profile, use --format dcp and not dng."
            )
        read, notes = self._read(name)
        self.notes += notes
        for light in (*self.own_lights, *self.profile.other_lights):
            if abs(light.spectrum - read.values[0]).max() < 1e-6:
                return replace(light, name=read.names[0])
        study, curve = self._reopened
        cameras = {camera.name: camera for camera in (*study.test_cameras, *study.cameras)}
        scene = study.scene.seen_by(cameras.get(self.profile.name, study.cameras[0]).curves[None])
        if not shows_colour(scene, read.values[0]):
            raise InputError(
                f"the light {read.names[0]!r} is dark, or too narrow to show three colours.\n"
                "Name a white light."
            )
        return lights_of(study, scene, curve, read)[0][0]

    def left_out(self, by: str, *, holds_table: bool = True) -> list[str]:
        """Return a warning if the correction that was scored is lost on the way."""
        kind = self.profile.correction.kind if self.profile.lights else "linear"
        if not keeps_exposure(kind):
            why = f"which holds at one exposure only, so {by} leaves it out; score with rpcc2"
        elif kind != "linear" and not holds_table:
            why = f"which {by} cannot hold; --format dcp, --format icc and `apply` keep it"
        else:
            return []
        return [f"the result was scored with {kind}, {why}"]

    @cached_property
    def _reopened(self) -> tuple[Study, Array]:
        from prefilter_cli.study.reopen import reopen

        return reopen(self.result)

    def _read(self, name: str) -> tuple[Curves, list[str]]:
        inputs = Inputs(self.profile.wavelengths)
        try:
            read = read_lights(inputs, (load_source(name, ()),), "--illuminant")
        except InputError as error:
            own = some(light.name for light in self.own_lights)
            raise InputError(f"{error}\nThe result's own lights are {own}.") from None
        if len(read.names) > 1:
            raise InputError(f"{read.label} holds {len(read.names)} lights.\nName one light.")
        return read, inputs.notes


def apply(
    use: InUse,
    images: Sequence[Path],
    out: Path,
    *,
    illuminant: str | None,
    space: str,
    flats: Sequence[Path],
    white: "White",
    floating: bool,
    force: bool,
    progress: Progress | None = None,
) -> Iterator[Corrected]:
    """Yield each picture once it is written. What concerns them all is said with the first."""
    from prefilter_cli.photos.develop import develop_all

    profile = use.profile
    if illuminant or not profile.serves_any_light or profile.shots > 1:
        light = use.light(illuminant) if illuminant else use.first_light()
        profile = replace(profile.under(light), serves_any_light=False)
    warnings = (
        *use.warnings,
        *use.left_out("`apply`"),
        *(() if flats else profile.flat_warnings),
    )
    said: set[str] = set()
    for picture in develop_all(
        images,
        out,
        profile,
        space=space,
        flats=flats,
        white=white,
        floating=floating,
        force=force,
        progress=progress,
    ):
        other_camera = _other_camera(profile, picture.make, picture.model)
        own_notes = (*use.notes, *picture.notes)
        own_warnings = (*warnings, *other_camera, *picture.warnings)
        yield Corrected(
            picture.out,
            tuple(note for note in own_notes if note not in said),
            tuple(warning for warning in own_warnings if warning not in said),
            picture.clipped_in,
            picture.clipped_out,
        )
        said.update(own_notes, own_warnings)


def _stored(result: Result) -> list[Profile]:
    try:
        return from_json(result.attachments[PROFILE])
    except ValueError as error:
        raise InputError(
            f"{(result.home or Path()) / PROFILE} is damaged: {error}.\n"
            "Run the experiment again, with --config naming the folder's config.yaml."
        ) from None


def _chosen(profiles: Sequence[Profile], name: str | None) -> Profile:
    by_name = {profile.name: profile for profile in sorted(profiles, key=lambda p: not p.is_test)}
    if name is None:
        first, *others = (profile for profile in profiles if not profile.is_test)
        if not others:
            return first
        raise InputError(
            f"the result is for {len(others) + 1} cameras, and each has its own matrices.\n"
            f"Choose one with --camera: {some(by_name, 60)}."
        )
    entry = catalogue.lookup(name, "camera")
    for spelling in (name, Path(name).name, entry.name if entry else name):
        if found := (spelling if spelling in by_name else find(spelling, by_name)):
            return by_name[found]
    raise InputError(
        f"{name!r} is not one of the result's cameras: {some(by_name, 60)}.\n"
        "Choose one of those, or run evaluate with that camera and this filter."
    )


def _other_camera(profile: Profile, make: str, model: str) -> list[str]:
    known = profile.identity.make, profile.identity.model
    if not (model and known[1]) or is_same_model((make, model), known):
        return []
    make, model = plain_names(make, model)
    return [
        f"the result is for the {profile.identity.name}, and a picture is from the "
        f"{f'{make} {model}'.strip()}; if that is another camera, its colours will be wrong"
    ]
