"""The Python API: each command as a function. None prints, or writes unless asked to."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from prefilter_cli.config.in_memory import python_config
from prefilter_cli.config.model import Config
from prefilter_cli.experiments import run_experiment
from prefilter_cli.output import saving
from prefilter_cli.output.saving import Written
from prefilter_cli.result import folder
from prefilter_cli.result.keeping import as_source, kind_under
from prefilter_cli.result.model import Result
from prefilter_cli.support.errors import InputError
from prefilter_cli.support.runner import Runner

if TYPE_CHECKING:
    import pandas

    from prefilter_cli.output.using import Corrected
    from prefilter_cli.scoring.problem import LoadedProblem

PathLike = str | os.PathLike[str]
Paths = PathLike | Sequence[PathLike]


def read_chart(
    image: PathLike,
    /,
    out: PathLike | None = None,
    *,
    chart: PathLike = "colorchecker",
    corners: str | Sequence[float] | None = None,
    layout: str | None = None,
    force: bool = False,
) -> "pandas.DataFrame":
    """Read a chart's patches from a photo, as the columns patch, R, G and B.

    Args:
        image: A raw file or a linear TIFF.
        out: A CSV to write too, with a picture of where it sampled.
        chart: A named chart, a file of its reflectances, or ROWSxCOLUMNS.
        corners: The x and y of the four corner patches' centres, clockwise from the first.
        layout: ROWSxCOLUMNS, for a file whose patch names do not show it.
        force: Replace even a file that this did not write.

    >>> import prefilter_cli as prefilter
    >>> prefilter.read_chart("chart.dng").shape
    (24, 4)
    """
    import pandas

    from prefilter_cli.photos import chart_photo, layouts

    if out is None:
        placed = layouts.open_layout(os.fspath(chart), layout)
        reading = chart_photo.read_chart(Path(image), placed, corners)
    else:
        reading = chart_photo.write_chart(
            Path(image),
            Path(out),
            chart=os.fspath(chart),
            corners=corners,
            layout=layout,
            force=force,
        )
    patches = pandas.DataFrame(reading.table())
    patches.attrs["warnings"] = list(reading.warnings)
    return patches


def export(
    result: Result | PathLike,
    /,
    format: str,
    out: PathLike | None = None,
    *,
    illuminants: Paths = (),
    camera: str | None = None,
    make: str | None = None,
    model: str | None = None,
    gamma: float | None = None,
    force: bool = False,
) -> Written:
    """Write a result in another tool's format. Return its `path`, `notes` and `warnings`.

    Args:
        result: A result, or its folder.
        format: dcp, icc, clf, dng, rawtoaces, dcamprof, xlsx or zemax; see docs/exports.md.
        out: The file; by default one in the result's folder, or else in the working folder.
        illuminants: Names or files of the lights, in place of the format's default.
        camera: Which one, if the result has several.
        make, model: The camera's, in place of those of its photo or its data.
        gamma: For icc, that of the camera's RGB, if it is not linear.
        force: Replace even a file that this did not write.

    >>> import prefilter_cli as prefilter
    >>> prefilter.export(prefilter.solve_data(illuminants="LED-B3"), "dcp").path.name
    'export-dcp.dcp'
    """
    from prefilter_cli.output.exports import writing

    loaded, home = opened(result)
    request = writing.Request(loaded, _names(illuminants), camera, make, model, gamma)
    return writing.export(request, home, format, _path(out), force)


def apply(
    result: Result | PathLike,
    images: Paths,
    /,
    out: PathLike,
    *,
    illuminant: PathLike | None = None,
    space: str = "prophoto",
    floating: bool = False,
    flat: Paths | None = None,
    white: str | Sequence[float] | None = None,
    camera: str | None = None,
    force: bool = False,
) -> "list[Corrected]":
    """Correct pictures with a result's profile, and write each as a TIFF.

    Return each one's `path`, `notes` and `warnings`, and its counts of pixels that were
    `clipped_in` the camera or `clipped_out` of the file's range.

    Args:
        result: A result, or its folder.
        images: Raw files or linear TIFFs. For two shots, in pairs: bare, then filtered.
        out: The TIFF, or a folder for several.
        illuminant: The light in the pictures; by default the result's first.
        space: prophoto, srgb, adobergb, ecirgb or xyz.
        floating: Write linear 32-bit floats, as xyz always does.
        flat: A photo of a white sheet to divide by, or one for each shot.
        white: design, as-shot, or the raw R, G and B of a grey.
        camera: Which one, if the result has several.
        force: Replace even a file that this did not write.

    >>> import prefilter_cli as prefilter
    >>> part = prefilter.evaluate(camera="my-camera.csv", filter="my-filter.csv")
    >>> (picture,) = prefilter.apply(part, "through.dng", "picture.tif")
    >>> picture.clipped_in
    0
    """
    from prefilter_cli.output import using

    pictures = using.apply(
        using.InUse(opened(result)[0], camera),
        list(map(Path, _names(images))),
        Path(out),
        illuminant=None if illuminant is None else os.fspath(illuminant),
        space=space,
        flats=list(map(Path, _names(flat))),
        white=white,
        floating=floating,
        force=force,
    )
    return list(pictures)


def report(
    result: Result | PathLike, /, out: PathLike | None = None, *, force: bool = False
) -> Written:
    """Write a result's report.html and its plots.

    Args:
        result: A result, or its folder.
        out: The folder; by default the result's own, or else the working folder.
        force: Replace even a file that this did not write.

    >>> import prefilter_cli as prefilter
    >>> prefilter.report(prefilter.evaluate(), "bare").path.name
    'report.html'
    """
    loaded, home = opened(result)
    return saving.save_report(loaded, _path(out) or home or Path(), force)


def opened(result: Result | PathLike) -> tuple[Result, Path | None]:
    """Return a result, and its folder if it was named by that."""
    if isinstance(result, Result):
        return result, None
    return folder.load(Path(result)), folder.locate(Path(result))


def _path(path: PathLike | None) -> Path | None:
    return None if path is None else Path(path)


def _names(paths: Paths | None) -> tuple[str, ...]:
    listed = [paths] if isinstance(paths, str | os.PathLike) else paths or ()
    return tuple(os.fspath(path) for path in listed)


ConfigLike = PathLike | Mapping[str, Any] | Result | None


def calibrate(config: ConfigLike = None, /, *, filter: Any = None, **keys: Any) -> Result:
    """Make a profile from `chart`'s photos, and measure its error. It can stand for `camera`.

    Args:
        config: A YAML file, a mapping, an earlier result, or nothing for the defaults.
        filter: What the photos were taken through: a file, a curve or a `Result`.
        **keys: Config keys, laid over `config`. Curves may be arrays or colour-science spectra.

    >>> result = calibrate(chart={"photos": [{"rgb": "patches.csv"}]})
    >>> result.summary["calibration"]["as_shot"]["delta_e_2000"]["mean"] < 2
    True
    """
    return run_experiment("calibrate", _config(config, _with_filter(keys, filter)), Runner())


def compare(config: ConfigLike = None, /, *, workers: int | None = None, **keys: Any) -> Result:
    """Set every option side by side, on surfaces that it was not fitted to.

    Args:
        config: A YAML file, a mapping, an earlier result, or nothing for the defaults.
        workers: How many processes design the coating, if one is asked for.
        **keys: Config keys, laid over `config`. Curves may be arrays or colour-science spectra.

    >>> result = compare(illuminants="D65", noise={"electrons": 100_000, "draws": 10})
    >>> result.tables["options"]["option"][:2]
    ['bare', 'root-polynomial']
    """
    return run_experiment("compare", _config(config, keys), Runner(workers))


def solve_data(config: ConfigLike = None, /, **keys: Any) -> Result:
    """Design a filter for given surfaces and lights.

    Args:
        config: A YAML file, a mapping, an earlier result, or nothing for the defaults.
        **keys: Config keys, laid over `config`. Curves may be arrays or colour-science spectra.

    >>> result = solve_data(camera="nikon-5100-npl", filter={"basis": "cosine", "min": 0.2})
    >>> errors = result.summary["delta_e_76"]
    >>> print(f"{errors['native']['mean']:.2f} to {errors['filtered']['mean']:.2f}")
    2.31 to 0.86
    """
    return run_experiment("solve-data", _config(config, keys), Runner())


def solve_luther(config: ConfigLike = None, /, **keys: Any) -> Result:
    """Design the filter that brings the camera nearest to the Luther condition.

    Args:
        config: A YAML file, a mapping, an earlier result, or nothing for the defaults.
        **keys: Config keys, laid over `config`. Curves may be arrays or colour-science spectra.

    >>> solve_luther(filter={"min": 0.2}).transmittance.shape
    (31,)
    """
    return run_experiment("solve-luther", _config(config, keys), Runner())


def solve_vora(config: ConfigLike = None, /, **keys: Any) -> Result:
    """Design the filter with the greatest Vora-Value.

    Args:
        config: A YAML file, a mapping, an earlier result, or nothing for the defaults.
        **keys: Config keys, laid over `config`. Curves may be arrays or colour-science spectra.

    >>> values = solve_vora(filter={"mean": 0.5}).summary["vora_value"]
    >>> values["filtered"] > values["native"]
    True
    """
    return run_experiment("solve-vora", _config(config, keys), Runner())


def solve_noise(config: ConfigLike = None, /, **keys: Any) -> Result:
    """Design a filter for the config's `noise`.

    Args:
        config: A YAML file, a mapping, an earlier result, or nothing for the defaults.
        **keys: Config keys, laid over `config`. Curves may be arrays or colour-science spectra.

    >>> solve_noise(illuminants="D65", noise={"snr_db": 20, "draws": 10}).summary["filter_helps"]
    False
    """
    return run_experiment("solve-noise", _config(config, keys), Runner())


def sample(config: ConfigLike = None, /, *, workers: int | None = None, **keys: Any) -> Result:
    """Design a filter from many random starts, as Finlayson and Zhu (2021) do.

    Args:
        config: A YAML file, a mapping, an earlier result, or nothing for the defaults.
        workers: How many processes to use; one a core if not given.
        **keys: Config keys, laid over `config`. Curves may be arrays or colour-science spectra.

    >>> smooth = {"basis": "cosine", "size": 4, "min": 0.2}
    >>> len(sample(workers=1, filter=smooth, sampling={"count": 20}).table("seeds"))
    20
    """
    return run_experiment("sample", _config(config, keys), Runner(workers))


def solve_coating(
    config: ConfigLike = None, /, *, workers: int | None = None, **keys: Any
) -> Result:
    """Design a thin-film stack.

    Args:
        config: A YAML file, a mapping, an earlier result, or nothing for the defaults.
        workers: How many processes to use; one a core if not given.
        **keys: Config keys, laid over `config`. Curves may be arrays or colour-science spectra.

    >>> result = solve_coating(workers=1, coating={"max_layers": 2, "starts": 1})
    >>> list(result.table("layers"))
    ['layer', 'material', 'thickness_nm']
    """
    return run_experiment("solve-coating", _config(config, keys), Runner(workers))


def pick(config: ConfigLike = None, /, **keys: Any) -> Result:
    """Choose among stock filters, alone and stacked.

    Args:
        config: A YAML file, a mapping, an earlier result, or nothing for the defaults.
        **keys: Config keys, laid over `config`. Curves may be arrays or colour-science spectra.

    >>> pick(stock={"max_stack": 1, "listed": 3}).tables["ranking"]["rank"]
    [1, 2, 3]
    """
    return run_experiment("pick", _config(config, keys), Runner())


def solve_light(config: ConfigLike = None, /, **keys: Any) -> Result:
    """Find the drive levels of the lamp `leds`, from 0 to 1 and linear in light.

    Args:
        config: A YAML file, a mapping, an earlier result, or nothing for the defaults.
        **keys: Config keys, laid over `config`. Curves may be arrays or colour-science spectra.

    >>> import numpy as np
    >>> nm = np.arange(400, 701, 10)
    >>> channels = np.exp(-(((nm[:, None] - np.arange(420, 700, 40)) / 25) ** 2))
    >>> max(solve_light(leds=(nm, channels), illuminants="D65").tables["drive"]["level"])
    1.0
    """
    return run_experiment("solve-light", _config(config, keys), Runner())


def evaluate(config: ConfigLike = None, /, *, filter: Any = None, **keys: Any) -> Result:
    """Score a filter, or the bare camera.

    Args:
        config: A YAML file, a mapping, an earlier result, or nothing for the defaults.
        filter: A file, a curve or a `Result`, or a list of them to stack.
        **keys: Config keys, laid over `config`. Curves may be arrays or colour-science spectra.

    >>> evaluate(filter=solve_luther(filter={"min": 0.2})).summary["filter_helps"]
    True
    """
    return run_experiment("evaluate", _config(config, _with_filter(keys, filter)), Runner())


def estimate(config: ConfigLike = None, /, **keys: Any) -> Result:
    """Estimate a camera's curves from `chart`'s photos. The result can stand for `camera`.

    Args:
        config: A YAML file, a mapping, an earlier result, or nothing for the defaults.
        **keys: Config keys, laid over `config`. Curves may be arrays or colour-science spectra.

    >>> chart = {"prior": "camera", "photos": [{"rgb": "patches.csv", "illuminant": "D65"}]}
    >>> list(estimate(camera="nikon-5100-npl", chart=chart).table("camera"))
    ['wavelength_nm', 'R', 'G', 'B']
    """
    return run_experiment("estimate", _config(config, keys), Runner())


def verify(
    config: ConfigLike = None, /, *, filter: Any = None, profile: Any = None, **keys: Any
) -> Result:
    """Check `chart`'s photos through the real part against its design, or score a profile on them.

    Args:
        config: A YAML file, a mapping, an earlier result, or nothing for the defaults.
        filter: The design: a file, a curve or a `Result`.
        profile: A result or its folder, whose stored profile is scored as it is.
        **keys: Config keys, laid over `config`. Curves may be arrays or colour-science spectra.

    >>> bare = {"photos": [{"rgb": "patches.csv", "illuminant": "D65"}]}
    >>> design = solve_luther(filter={"min": 0.2})
    >>> verify(filter=design, chart=bare).summary["verify"]["agrees"]
    False
    """
    keys = keys if profile is None else {**keys, "chart.profile": profile}
    return run_experiment("verify", _config(config, _with_filter(keys, filter)), Runner())


def tolerance(
    result: Result | PathLike,
    /,
    *,
    workers: int | None = None,
    seed: int | None = None,
    measured: Any = None,
    **errors: Any,
) -> Result:
    """Simulate a design's manufacture.

    Args:
        result: A design, or its folder.
        workers: How many processes to use; one a core if not given.
        seed: For the errors that are drawn.
        measured: A real part's transmittance, as a file or a curve, to accept or reject.
        **errors: The keys of a config's `tolerance`.

    >>> len(tolerance(solve_luther(filter={"min": 0.2}), workers=1, trials=5).table("trials"))
    5
    """
    from prefilter_cli.experiments.tolerance import run

    overrides = [(f"tolerance.{key}", value) for key, value in errors.items()]
    if seed is not None:
        overrides.append(("tolerance.seed", seed))
    design = opened(result)[0]
    if measured is not None:  # an array without wavelengths lies on the design's grid
        keys = {"wavelengths": design.config["wavelengths"], "tolerance": {"measured": measured}}
        overrides.append(("tolerance.measured", _config(None, keys).tolerance.measured))
    return run(design, overrides, Runner(workers))


def sweep(
    config: ConfigLike = None,
    /,
    *,
    out: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    **keys: Any,
) -> Result:
    """Run one command at every combination of the values in `sweep.over`.

    Args:
        config: A YAML file, a mapping, an earlier result, or nothing for the defaults.
        out: A folder to write every point in, and to resume from.
        workers: How many processes to use; one a core if not given.
        scheduler: A Dask scheduler's address, in place of `workers`.
        force: Replace even a file in `out` that this did not write.
        **keys: Config keys, laid over `config`. Curves may be arrays or colour-science spectra.

    >>> over = {"filter.mean": [0.5, 0.8]}
    >>> sweep(workers=1, sweep={"over": over}).tables["sweep"]["filter.mean"]
    [0.5, 0.8]
    """
    from prefilter_cli.experiments.sweep import run

    if out is None:
        return run(_config(config, keys), Runner(workers, scheduler))
    folder.check_destination(Path(out), force=force)
    result = run(_config(config, keys), Runner(workers, scheduler), folder.Points(Path(out)))
    save_result(result, out, force=force)
    return result


def load_problem(config: ConfigLike = None, /, **keys: Any) -> "LoadedProblem":
    """Return a config's curves on its grid, and `delta_e(transmittance)`, to build an objective on.

    The arrays are `wavelengths`, `camera`, `observer`, `reflectances` and `illuminants`, with a
    curve in each row. `surface_names` and `light_names` name the rows of the last two.

    Args:
        config: A YAML file, a mapping, an earlier result, or nothing for the defaults.
        **keys: Config keys, laid over `config`. Curves may be arrays or colour-science spectra.

    >>> problem = load_problem(reflectances="colorchecker", illuminants=["D65", "A"])
    >>> problem.delta_e(problem.wavelengths / 700).shape
    (2, 24)
    """
    from prefilter_cli.scoring.problem import LoadedProblem

    return LoadedProblem.of(_config(config, keys))


def save_result(
    result: Result, out: PathLike, /, *, report: bool = False, force: bool = False
) -> None:
    """Write a result folder, as a command does.

    Args:
        result: What any of these functions returned.
        out: The folder.
        report: Whether to draw report.html too.
        force: Replace even a file that this did not write.

    >>> save_result(evaluate(), "bare")
    >>> Path("bare", "matrices.csv").exists()
    True
    """
    for warning in saving.save(result, Path(out), report=report, force=force).warnings:
        warnings.warn(warning, stacklevel=2)


def load_result(path: PathLike, /) -> Result:
    """Open a result folder.

    Args:
        path: The folder, or its summary.json.

    >>> save_result(evaluate(), "bare")
    >>> load_result("bare").summary["command"]
    'evaluate'
    """
    return folder.load(Path(path))


def _with_filter(keys: Mapping[str, Any], filter: Any) -> Mapping[str, Any]:
    return keys if filter is None else {**keys, "evaluate": {"filter": filter}}


def _as_sources(value: Any, key: str = "") -> Any:
    """Let a result stand for its filter, or for the camera that it estimated."""
    if isinstance(value, Result):
        if key.endswith("profile"):
            return {"file": value.home or "a result in memory", "result": value}
        return as_source(value, kind_under(key))
    if isinstance(value, Mapping):
        return {
            name: _as_sources(inner, key if name == "file" else name)
            for name, inner in value.items()
        }
    return [_as_sources(item, key) for item in value] if isinstance(value, list) else value


def _config(config: ConfigLike, keys: Mapping[str, Any]) -> Config:
    keys = _as_sources(keys)
    if isinstance(config, Result):
        from prefilter_cli.study.reopen import config_of

        return python_config(config_of(config), keys)
    if not isinstance(config, str | os.PathLike | Mapping | None):
        raise InputError(
            f"a {type(config).__name__} is not a config.\n"
            "Give a path or a mapping, and curves by keyword."
        )
    if isinstance(config, str | os.PathLike):
        return python_config(Path(config), keys)
    return python_config(None, _as_sources(config or {}), keys)
