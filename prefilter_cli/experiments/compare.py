"""compare: every way to better colour, on the same data and noise, and which to choose."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf
from statistics import fmean

from prefilter_cli.config.loading import Override, load_config, parse_setting
from prefilter_cli.config.model import Config
from prefilter_cli.experiments import run_experiment
from prefilter_cli.result.kinds.compare import CORRECTIONS, NONE_HELPS, recommend
from prefilter_cli.result.kinds.design import Design
from prefilter_cli.result.model import Result, cautions_of, summary_of
from prefilter_cli.result.summary import Comparison, FormulaKey, Option, Records, formula_key
from prefilter_cli.scoring.errors import counts
from prefilter_cli.scoring.polynomial import why_no_polynomial, with_polynomial
from prefilter_cli.study.inputs import Inputs
from prefilter_cli.study.loading import COPY_STAND, load_study
from prefilter_cli.study.model import Study
from prefilter_cli.support.cautions import Code
from prefilter_cli.support.errors import InputError, PrefilterError
from prefilter_cli.support.runner import Runner
from prefilter_cli.support.tables import columns

_HELD_OUT = 0.3
_NOISY_SAMPLES = 100_000  # enough for the two decimals that are shown
_IN_THE_TABLE = (Code.DARK, Code.HIDDEN_STOPS, Code.UNCERTAIN_CAMERA, Code.NO_GAIN)
_DARKEST, _DARKEST_TO_ORDER = 3, 2  # stops, unless the config says otherwise
_LISTED = 5  # gels that are scored with the correction, having been ranked with a matrix
_CUSTOM = "a filter made to order"


@dataclass(frozen=True)
class _Route:
    """One row: a command, and the flags that it takes beyond the shared config."""

    option: str
    label: str
    command: str
    settings: Sequence[str] = ()
    buy: str = "nothing"


def load(config: Config) -> Study:
    """Return the study that every row starts from."""
    if not (config.reflectances or config.signals[0].radiances):
        raise InputError(
            "compare holds some surfaces or radiances out, and there are none.\n"
            "Name reflectances, or put a set of radiances first in signals."
        )
    inputs = Inputs.of(config)
    shared: list[Override] = [
        ("shots", 1),
        ("evaluate", None),
        ("solver", {"qp": config.solver.qp}),
    ]
    if not config.objective.startswith("delta-e"):
        inputs.notes.append("compare judges by ΔE*ab, so that is every row's objective")
        shared.append(("objective", "delta-e-76"))
    unseen = config.test.reflectances if config.reflectances else config.test.radiances
    if not (config.test.holdout or unseen):
        shared.append(("test.holdout", _HELD_OUT))
    if not config.noise:
        inputs.notes.append("the config gives no noise, so a well-lit copy stand's is assumed")
        shared.append(("noise", COPY_STAND))
    study = load_study(load_config(config, shared), inputs, noisy=True)
    assert study.config.noise
    draws = study.config.noise.draws or study.scene.draws_for(_NOISY_SAMPLES)
    return replace(study, config=load_config(study.config, [("noise.draws", draws)]))


def run(study: Study, runner: Runner) -> Result:
    assert study.test
    routes, missing = list(_routes(study)), list(_not_asked_for(study))
    key = formula_key(study.config.objective)
    options: list[Option] = []
    inputs: Records = dict(study.records)
    notes, warnings = list(study.notes), list(study.warnings)
    for done, route in enumerate(routes):
        runner.progress("comparing", done, len(routes))
        workers = runner if route.command == "solve-coating" else Runner()
        config = load_config(study.config, map(parse_setting, route.settings))
        try:
            result = run_experiment(route.command, config, workers, brief=True)
        except PrefilterError as error:
            if route.option == "bare":
                raise
            missing.append(f"{route.label}: {_why(error)}")
            continue
        options.append(_option(route, result, key))
        inputs = {**inputs, **result.summary["inputs"], **study.records}
        own = [found for found in cautions_of(result.summary) if found.code not in _IN_THE_TABLE]
        warnings += [warning for warning in own if warning not in warnings]

    if "light" in (option["option"] for option in options):
        notes.append(
            "the lamp takes the place of the lights, so its row is for XYZ under the target, or "
            "the first light, alone"
        )
    averaged = _two_bare_shots(study, options, key)
    comparison: Comparison = {
        "recommended": recommend(options, averaged),
        "for_one_shot": recommend([row for row in options if row["option"] != "two-shots"]),
        "formula": key,
        "correction": _one_shot(study).correction,
        "options": options,
        "missing": missing,
        "data": counts(study.scene),
        "test": counts(study.test),
    }
    if averaged < inf:
        comparison["two_bare_shots"] = averaged
    summary = summary_of("compare", {"compare": comparison}, inputs, notes)
    return Result.new(summary, warnings, study.config, {"options": columns(options)}, {})


def _one_shot(study: Study) -> Config:
    """Return the config with the correction that the free row and each one-shot purchase get."""
    return study.config if _why_only_a_matrix(study) else with_polynomial(study.config)


def _why_only_a_matrix(study: Study) -> str:
    if study.config.correction != "linear":
        return ""
    if not study.config.compare.polynomial:
        return "compare.polynomial is false"
    return why_no_polynomial(study)


def _routes(study: Study) -> Iterator[_Route]:
    """Yield the rows, the least trouble first."""
    config, free = study.config, _one_shot(study)
    matrix = ["correction=linear"] * (config.correction != "linear")
    corrected = [
        f"{key}={getattr(free, key)}"
        for key in ("correction", "fit")
        if getattr(free, key) != getattr(config, key)
    ]
    yield _Route("bare", "the bare camera", "evaluate", matrix)
    if free.correction != "linear":
        yield _Route("root-polynomial", CORRECTIONS[free.correction], "evaluate", corrected)

    # A gel is what it is, so the bounds that shape an ideal curve do not apply.
    gel = ["stock.max_stack=1", f"stock.listed={_LISTED}", "stock.keep=recommended"]
    if config.filter.min or config.filter.max < 1:
        gel += ["filter.min=0", "filter.max=1"]
    if config.filter.max_stops is None:
        gel.append(f"filter.max_stops={_DARKEST}")
    if not (config.stock.folder or config.stock.catalogue):
        gel.append("stock.catalogue=lee")
    kind = "stock filter" if config.stock.folder and not config.stock.catalogue else "gel"
    yield _Route("gel", f"one {kind}", "pick", [*gel, *corrected])
    if config.leds and not study.sole_light:
        mix = [f"mix.min_output={2**-_DARKEST}"] * (not config.mix.min_output) + corrected
        yield _Route("light", "the lamp's best mix", "solve-light", mix, "nothing but the lamp")
    yield _Route("two-shots", f"two shots, through a {kind}", "pick", [*gel, *matrix, "shots=2"])

    made = [*_bounded(study), *corrected]
    smooth = ["filter.basis=cosine"] * (config.filter.basis == "free")
    yield _Route("ideal", "a smooth ideal filter", "solve-noise", [*smooth, *made], _CUSTOM)
    if config.compare.coating:
        yield _Route("coating", "a coating", "solve-coating", made, _CUSTOM)


def _bounded(study: Study) -> list[str]:
    """Return the setting that keeps a filter made to order bright, if the config's do not."""
    limits = study.config.filter
    stops = (
        _DARKEST if study.bounds.floor or limits.max < 2**-_DARKEST_TO_ORDER else _DARKEST_TO_ORDER
    )
    is_open = limits.max_stops is None and limits.min < 2**-stops <= limits.max
    return [f"filter.max_stops={stops}"] * is_open


def _not_asked_for(study: Study) -> Iterator[str]:
    if why := _why_only_a_matrix(study):
        yield f"a root-polynomial: {why}"
    if study.sole_light:
        yield f"a tunable lamp: {study.sole_light}"
    elif not study.config.leds and study.config.reflectances:
        yield "a tunable lamp: name its channels with --set leds=my-lamp.csv"
    if not study.config.compare.coating:
        yield "a coating: add --set compare.coating=true, and allow some minutes"


def _option(route: _Route, result: Result, key: FormulaKey) -> Option:
    summary = result.summary
    held_out = summary["test"][key]["filtered"]
    stops = fmean(summary["transmittance"]["channel_stops"])
    if "light" in summary:
        stops = summary["light"]["mix"]["stops"]
    if "pick" in summary:
        maker = "Lee " if result.config["stock"]["catalogue"] else ""
        name = maker + summary["pick"]["recommended"]["stack"][0]
        route = replace(route, buy=name if summary["filter_helps"] else NONE_HELPS)
    return {
        "option": route.option,
        "label": route.label,
        "delta_e": held_out["mean"],
        "delta_e_p95": held_out["p95"],
        "expected": _expected(result, key),
        "stops": stops,
        "buy": route.buy,
        "command": _command_line(route.command, route.settings, route.option),
    }


def _two_bare_shots(study: Study, options: Sequence[Option], key: FormulaKey) -> float:
    """Return their expected error, or infinity if no row has to beat it."""
    if "two-shots" not in (option["option"] for option in options):
        return inf
    twice = load_config(study.config, [("shots", 2), ("correction", "linear")])
    return _expected(run_experiment("evaluate", twice, Runner(), brief=True), key)


def _expected(result: Result, key: FormulaKey) -> float:
    found = Design(result).expected_on_test(key)
    assert found
    return found["mean"]


def _command_line(command: str, settings: Sequence[str], option: str) -> str:
    flags = [part for setting in settings for part in ("--set", setting)]
    return shlex.join(["prefilter", command, "--config", "config.yaml", *flags, "--out", option])


def _why(error: PrefilterError) -> str:
    cause = str(error).splitlines()[0]
    if cause.startswith("lee "):
        return f"{cause} `prefilter datasets fetch lee` gets the gels, or set stock.folder."
    return " ".join(str(error).splitlines())
