"""The one function behind every command that runs on a config."""

import inspect
from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from typer import Context

from prefilter_cli.cli.options import (
    Camera,
    Charts,
    ConfigFile,
    EachCorners,
    Filters,
    Flats,
    Force,
    Illuminant,
    Json,
    Out,
    Photos,
    Profile,
    Quiet,
    Report,
    Require,
    Scheduler,
    Settings,
    Workers,
)
from prefilter_cli.cli.process import reporting_errors
from prefilter_cli.config.commands import COMMANDS, Command

_OPTIONAL_FLAGS = {flag for command in COMMANDS for flag in command.flags}


def function_of(command: Command) -> Callable[..., None]:
    """Return `_run` with only this command's flags: Typer reads them from the signature."""

    @wraps(_run)
    def function(**given: Any) -> None:
        _run(**given)

    signature, left_out = inspect.signature(_run), _OPTIONAL_FLAGS - set(command.flags)
    kept = [flag for name, flag in signature.parameters.items() if name not in left_out]
    vars(function)["__signature__"] = signature.replace(parameters=kept)
    return function


@reporting_errors()
def _run(
    context: Context,
    photos: Photos = None,
    charts: Charts = None,
    illuminant: Illuminant = None,
    filters: Filters = None,
    profile: Profile = None,
    flats: Flats = None,
    corners: EachCorners = None,
    config: ConfigFile = None,
    settings: Settings = None,
    camera: Camera = None,
    out: Out = None,
    json: Json = False,
    force: Force = False,
    quiet: Quiet = False,
    report: Report = False,
    require: Require = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    from prefilter_cli.cli.running import (
        Delivery,
        default_folder,
        flag_overrides,
        photo_overrides,
        run_sweep,
    )
    from prefilter_cli.config.loading import load_config
    from prefilter_cli.experiments import run_experiment

    name = str(context.info_name)
    overrides = flag_overrides(
        settings, {"camera": camera, "evaluate.filter": filters, "chart.profile": profile}
    )
    overrides = [*photo_overrides(photos, illuminant, charts, corners, flats), *overrides]
    built = load_config(config, overrides)
    if "workers" not in context.params:
        workers = 1
    delivery = Delivery(
        out or default_folder(config, name),
        json,
        quiet,
        report,
        require or (),
        workers,
        scheduler,
        force,
        config,
    )
    delivery.spare([*built.camera, *built.evaluate.filter, built.chart.profile])
    if name == "sweep":
        run_sweep(built, overrides, delivery)
    else:
        delivery.run(partial(run_experiment, name, built))
