"""The combinations that are not offered. Each gets a message, and never a different run."""

from prefilter_cli.config.model import Config
from prefilter_cli.support.errors import InputError

_ONE_MIX = "solve-light is for one shot of surfaces under one mix, so it cannot take this {}."
_BEYOND_A_MATRIX = (
    "{correction} is fitted to three channels under each light, so it cannot be shared, nor take "
    "two shots.\nSet correction to linear."
)
_ANY_OBJECTIVE = ("solve-data", "solve-noise", "sample", "solve-coating", "pick", "solve-light")
_NO_FUNCTION = {
    "solve-luther": "has an objective of its own.\nUse solve_data",
    "solve-vora": "has an objective of its own.\nUse solve_data",
    "solve-light": "designs a lamp's spectrum, which is no transmittance.\nName one of ours",
    "sweep": "could not tell its stored points from another function's.\nLoop in Python",
    "compare": "judges every row by ΔE*ab.\nRemove objective",
    **dict.fromkeys(
        ("evaluate", "verify", "estimate", "calibrate"), "designs no filter.\nRemove objective"
    ),
}
# Two things that cannot go together, each a command or a key of `_asked`, and what to say.
_REFUSED = {
    **{
        (command, "function"): f"the objective is a function of yours, but {command} {why}."
        for command, why in _NO_FUNCTION.items()
    },
    ("function", "solver.method"): "{solver.method} minimises least squares, so it cannot take a "
    "function as the objective.\nSet solver.method to auto, newton or gradient.",
    ("function", "test.folds"): "a function of yours would still see the surfaces that each fold "
    "sets aside.\nUse test.holdout, with the same config for load_problem.",
    ("function", "field"): "with coating.field, the transmittance differs across the frame, so a "
    "function of one cannot be the objective.\nRemove coating.field.",
    **{
        (command, "lost function"): "objective is own: this design minimised a Python function, "
        "which a config cannot hold.\nGive it again in Python, as objective=, or name another "
        "objective, as in --set objective=delta-e-76."
        for command in _ANY_OBJECTIVE
    },
    ("shared", "target"): "one shared matrix cannot turn every light into the "
    "target_illuminant.\nRemove one of the two keys. A camera from calibrate brings a target, "
    "unless you name illuminants.",
    ("shots", "objective without noise"): "the {objective} objective knows no noise, which two "
    "shots need.\nSet shots to 1, or choose another objective.",
    **{
        ("shots", command): f"{command} knows no noise, which two shots need.\n"
        "Use solve-data, or set shots to 1."
        for command in ("solve-luther", "solve-vora")
    },
    ("polynomial", "shared"): _BEYOND_A_MATRIX,
    ("polynomial", "shots"): _BEYOND_A_MATRIX,
    ("delta-e", "shared"): "one shared matrix is fitted by least squares only.\n"
    "Set fit to xyz, or matrices to per-light.",
    ("delta-e", "ridge"): "ridge belongs to least squares.\nSet fit to xyz, or remove ridge.",
    ("delta-e", "K_model"): "K_model has no surfaces to take ΔE over.\n"
    "Set fit to xyz, or noise.correlation to data.",
    ("field", "shots"): "coating.field is offered for one shot only.\n"
    "Set shots to 1, or remove coating.field.",
    ("field", "shared"): "coating.field needs a photo of a white sheet under each light, but a "
    "shared matrix is for a light that is not known.\n"
    "Set matrices to per-light, or remove coating.field.",
    **{
        ("solve-light", key): _ONE_MIX.format(key) + "\nRemove it from the config."
        for key in ("shots", "signals", "test.illuminants", "test.holdout_lights", "solver.method")
    },
    **{
        (command, "test.folds"): f"{command} does not cross-validate over the surfaces.\n"
        "Remove test.folds."
        for command in ("calibrate", "compare", "estimate", "verify")
    },
    ("solve-light", "test.radiances"): "a lamp does not change what a display gives off.\n"
    "Remove test.radiances.",
    ("calibrate", "test.radiances"): "calibrate corrects surfaces to a target light, so it cannot "
    "score test.radiances.\nRemove it.",
    ("target", "radiances by surfaces"): "a correction to the target_illuminant is for surfaces, "
    "so it cannot score test.radiances.\nRemove one of the two keys, or add radiances to signals.",
    **{
        (command, "cameras"): "a photo is of one camera, but cameras is set.\n"
        "Name that one with --camera."
        for command in ("calibrate", "verify")
    },
    **{
        (command, "profile"): "chart.profile is for verify.\nRemove it, or run verify."
        for command in ("calibrate", "estimate")
    },
    ("profile", "filter"): "a stored profile is scored as it is, so --filter has no effect.\n"
    "Leave out --filter, or --profile.",
    ("estimate", "cameras as prior"): "chart.prior refines one camera, but cameras is set.\n"
    "Set camera instead.",
}


def check_offered(command: str, config: Config) -> None:
    asked = {command, *(name for name, is_asked in _asked(command, config).items() if is_asked)}
    for pair, message in _REFUSED.items():
        if asked.issuperset(pair):
            raise InputError(message.format_map(vars(config)))


def _asked(command: str, config: Config) -> dict[str, object]:
    return {
        "function": config.objective == "own" and config.function is not None,
        "lost function": config.objective == "own" and config.function is None,
        "shots": config.shots == 2,
        "shared": config.matrices == "shared",
        "target": config.target_illuminant,
        "polynomial": config.correction != "linear",
        "delta-e": config.fit == "delta-e",
        "ridge": config.ridge,
        "K_model": config.noise and config.noise.correlation == "model",
        "field": config.coating.field and command == "solve-coating",
        "objective without noise": config.objective in ("luther", "vora"),
        "solver.method": config.solver.method in ("als", "gauss-newton"),
        "profile": command in ("calibrate", "estimate", "verify") and config.chart.profile,
        "filter": config.evaluate.filter,
        "signals": config.signals,
        "test.folds": config.test.folds,
        "test.radiances": config.test.radiances,
        "radiances by surfaces": config.test.radiances
        and not any(signals.radiances for signals in config.signals),
        "test.illuminants": config.test.illuminants,
        "test.holdout_lights": config.test.holdout_lights,
        "cameras": config.cameras or config.test.cameras,
        "cameras as prior": config.cameras and config.chart.prior == "camera",
    }
