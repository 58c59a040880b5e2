"""A result in other tools' formats. Each is declared here."""

from dataclasses import dataclass

_OF_A_CAMERA = ("camera", "make", "model")


@dataclass(frozen=True)
class Format:
    suffixes: tuple[str, ...]  # the first is the default
    mark: bytes  # a regular expression for the start of a file that we wrote
    lights: tuple[int, ...] = (0,)  # how many it can be made for
    flags: tuple[str, ...] = _OF_A_CAMERA
    holds_table: bool = False  # and so a correction that is more than a matrix
    usage: str = ""  # where the file goes


FORMATS = {
    "dcp": Format(
        ("dcp",),
        rb"IIRC.*prefilter [0-9a-f]{4}, ",
        lights=(1, 2),
        holds_table=True,
        usage="In RawTherapee, choose it under Color Management, Input Profile, Custom. In "
        "Lightroom, use File, Import Develop Profiles and Presets, and choose it under Profile. "
        "For darktable, use --format icc.",
    ),
    "icc": Format(
        ("icc", "icm"),
        rb".{12}scnrRGB XYZ \x07\xd0\0\x01\0\x01\0{6}acsp",  # its fixed date
        lights=(1,),
        flags=(*_OF_A_CAMERA, "gamma"),
        holds_table=True,
        usage="For darktable, copy it into color/in in the config folder (~/.config/darktable, or "
        "%LOCALAPPDATA%\\darktable), restart, choose it in the module input color profile, and "
        "turn color calibration off. In RawTherapee, choose it under Color Management, Input "
        "Profile, Custom. For Lightroom, use --format dcp.",
    ),
    "clf": Format(("clf",), rb'<\?xml.{,200} id="prefilter-', lights=(1,)),
    "dng": Format(
        ("json",), rb'{\s+"UniqueCameraModel.*"ProfileName": [^\n]*prefilter"', lights=(2,)
    ),
    "rawtoaces": Format(("json",), rb'{.*"document_creator": "prefilter '),
    "dcamprof": Format(
        ("json",), rb'{\n  "camera_name[^\n]*\n  "ssf_bands": \[\n    380,\n    780,'
    ),
    "xlsx": Format(("xlsx",), rb"(?!)", flags=()),  # it is compressed; see `xlsx.is_ours`
    "zemax": Format(("dat",), rb"! Written by prefilter ", flags=()),
}
