"""One of a result's cameras behind its design: the step between a result and an export."""

from dataclasses import dataclass
from pathlib import Path

from prefilter_cli.assess.scene import Scene
from prefilter_cli.output.exports.identity import Identity, identity_of
from prefilter_cli.output.exports.request import Request
from prefilter_cli.output.views.table import has_two_shots
from prefilter_cli.result.model import Result
from prefilter_cli.result.summary import listed
from prefilter_cli.spectra import catalogue
from prefilter_cli.study.model import Camera, Study
from prefilter_cli.study.reopen import curve_of, reopen
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.names import find, some


@dataclass(frozen=True, eq=False)
class FilteredCamera:
    result: Result
    study: Study
    bare: Camera
    identity: Identity
    scene: Scene  # seen by this camera alone
    curve: Array  # the design, as the scene's capture takes it

    @property
    def target(self) -> str:
        """The name of the light that XYZ is wanted under, if not the one in the picture."""
        if stated := self.study.records.get("target_illuminant"):
            return listed(stated)[0]["name"]
        return self.study.light_names[0] if self.study.leds else ""

    @property
    def gains_known(self) -> bool:
        """Whether the curves' heights are those of the raw channels."""
        return "sensors" in self.result.tables or not self.bare.has_equal_peaks

    @property
    def serves_any_light(self) -> bool:
        """Whether one matrix takes raw RGB, with no white balance, to XYZ under any light."""
        return self.scene.matrices.serves_any_light and self.gains_known and not self.target

    @property
    def needs_flat(self) -> bool:
        """Whether its matrices are for a whole frame that has been divided by a flat."""
        return self.scene.capture.places > 1


def filtered_camera(request: Request) -> FilteredCamera:
    result = request.result
    _require_design(result)
    study = reopen(result)
    camera = _chosen(study, request.camera)
    scene = study.scene.seen_by(camera.curves[None])
    identity = identity_of(request, camera, study.config)
    return FilteredCamera(result, study, camera, identity, scene, curve_of(result, study))


def for_profile(request: Request) -> FilteredCamera:
    """Return the camera for a format that holds three channels."""
    if has_two_shots(request.result):
        raise InputError(
            "this result is for two shots, and the format holds only three channels.\n"
            "Merge the pictures with: prefilter apply RESULT BARE FILTERED --out picture.tif"
        )
    return filtered_camera(request)


def flat_warnings(camera: FilteredCamera) -> tuple[str, ...]:
    if not camera.needs_flat:
        return ()
    return (
        "this coating's colour changes across the frame, so divide each picture by a photo of a "
        "white sheet: `apply --flat`, or the raw converter's flat-field correction",
    )


def _require_design(result: Result) -> None:
    """Say how to get a design from a result that has none. `reopen` does so for a sweep."""
    summary = result.summary
    if "estimate" in summary:
        raise InputError(
            "an estimate holds a camera's curves, and no filter or matrix.\nDesign for it with "
            "--camera and its folder, as in `prefilter solve-data --camera FOLDER`, or use "
            "`evaluate` in the same way for the bare camera. Then name that result."
        )
    if "compare" in summary:
        best = summary["compare"]["recommended"]
        command = next(row for row in summary["compare"]["options"] if row["option"] == best)
        raise InputError(
            "a comparison holds several options, and no filter or matrix.\nRun one in its folder, "
            f"and name that result. For the recommended one: {command['command']}"
        )


def _chosen(study: Study, name: str | None) -> Camera:
    cameras = {camera.name: camera for camera in (*study.test_cameras, *study.cameras)}
    if name is None:
        if len(study.cameras) == 1:
            return study.cameras[0]
        raise InputError(
            f"the result is for {len(study.cameras)} cameras, and each has its own matrices.\n"
            f"Choose one with --camera: {some(cameras, 60)}."
        )
    entry = catalogue.lookup(name, "camera")
    for spelling in (name, Path(name).name, entry.name if entry else name):
        if found := (spelling if spelling in cameras else find(spelling, cameras)):
            return cameras[found]
    raise InputError(
        f"{name!r} is not one of the result's cameras: {some(cameras, 60)}.\n"
        "Choose one of those, or run evaluate with that camera and this filter."
    )
