"""The combinations that are not offered. Each gets a message, and never a different run."""

from prefilter_cli.config.model import Config
from prefilter_cli.support.errors import InputError

_ONE_MIX = "solve-light is for one shot of surfaces under one mix, so it cannot take this {}."
_BEYOND_A_MATRIX = (
    "{correction} is fitted to three channels under each light, so it cannot be shared, nor take "
    "two shots.\nSet correction to linear."
)
# Two things that cannot go together, each a command or a key of `_asked`, and what to say.
_REFUSED = {
    ("shared", "target"): "one shared matrix cannot turn every light into the "
    "target_illuminant.\nRemove one of the two keys.",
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
