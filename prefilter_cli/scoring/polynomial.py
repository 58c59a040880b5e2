"""The best correction that costs nothing to buy, against which a purchase is judged."""

from dataclasses import replace

from prefilter_cli.config.loading import load_config
from prefilter_cli.config.model import Config
from prefilter_cli.result.summary import RootPolynomial
from prefilter_cli.scoring.errors import mean_errors
from prefilter_cli.study.model import Study

_SURFACES = 24  # the fewest that it is fitted to


def why_no_polynomial(study: Study) -> str:
    if study.scene.matrices.serves_any_light:
        return "it is fitted to each light, and matrices is shared"
    if min(len(signals.training) for signals in study.scene.sets) < _SURFACES:
        return f"it needs {_SURFACES} signals in each set to be fitted to"
    return ""


def with_polynomial(config: Config) -> Config:
    """Return the config with a root-polynomial fitted to ΔE, unless it names its own."""
    if config.correction != "linear":
        return config
    needs_squares = config.ridge or (config.noise and config.noise.correlation == "model")
    fit = "xyz" if needs_squares else "delta-e"
    return load_config(config, [("correction", "rpcc2"), ("fit", fit)])


def root_polynomial(study: Study) -> RootPolynomial | None:
    """Return the bare camera's scores with it, if it can be fitted."""
    if why_no_polynomial(study):
        return None
    config = with_polynomial(study.config)
    scene = replace(study.scene.native(), correction=config.correction, fit_to=config.fit_to)
    errors = mean_errors(study, scene, scene.capture.clear)
    return {
        "correction": config.correction,
        "fit": config.fit,
        "delta_e_76": errors["delta_e_76"],
        "delta_e_2000": errors["delta_e_2000"],
    }
