"""compare: every way to better colour, on the same data and noise, and which to choose."""

import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf
from statistics import fmean

from prefilter_cli.config.loading import Override, load_config, parse_setting
from prefilter_cli.config.model import Config
from prefilter_cli.experiments import run_experiment
from prefilter_cli.result.kinds.compare import recommend
from prefilter_cli.result.model import Result, cautions_of, summary_of
from prefilter_cli.result.summary import Comparison, Option, Records, Summary
from prefilter_cli.scoring.errors import counts
from prefilter_cli.scoring.polynomial import best_root_polynomial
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
_CUSTOM = "a filter made to order"


@dataclass(frozen=True)
class _Route:
    """One row: a command, and the flags that it takes beyond the shared config."""

    option: str
    label: str
    command: str
    settings: tuple[str, ...] = ()
    buy: str = "nothing"


def load(config: Config) -> Study:
    """Return the study that every row starts from."""
    if not config.reflectances:
        raise InputError("compare holds some surfaces out, and there are none.\nName reflectances.")
    inputs = Inputs.of(config)
    shared: list[Override] = [
        ("shots", 1),
        ("correction", "linear"),
        ("fit", "xyz"),
        ("evaluate", None),
        ("solver", {"qp": config.solver.qp}),
    ]
    if config.objective != "delta-e-76":
        inputs.notes.append("compare judges by ΔE*ab, so that is every row's objective")
    shared.append(("objective", "delta-e-76"))
    if not (config.test.holdout or config.test.reflectances):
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
    routes, missing = list(_routes(study)), list(_not_asked_for(study.config))
    options: list[Option] = []
    inputs: Records = dict(study.records)
    notes, warnings = list(study.notes), list(study.warnings)
    for done, route in enumerate(routes):
        runner.progress("comparing", done, len(routes))
        workers = runner if route.command == "solve-coating" else Runner()
        settings = [*map(parse_setting, route.settings), ("stock.listed", 2)]  # one is shown
        config = load_config(study.config, settings)
        try:
            result = run_experiment(route.command, config, workers)
        except PrefilterError as error:
            if route.option == "bare":
                raise
            missing.append(f"{route.label}: {_why(error)}")
            continue
        options.append(_option(route, result))
        inputs = {**inputs, **result.summary["inputs"], **study.records}
        own = [found for found in cautions_of(result.summary) if found.code not in _IN_THE_TABLE]
        warnings += [warning for warning in own if warning not in warnings]

    if "light" in (option["option"] for option in options):
        notes.append(
            "the lamp takes the place of the lights, so its row is for XYZ under the target, or "
            "the first light, alone"
        )
    averaged = _two_bare_shots(study, options)
    comparison: Comparison = {
        "recommended": recommend(options, averaged),
        "for_one_shot": recommend([row for row in options if row["option"] != "two-shots"]),
        "options": options,
        "missing": missing,
        "data": counts(study.scene),
        "test": counts(study.test),
    }
    if averaged < inf:
        comparison["two_bare_shots"] = averaged
    summary = summary_of("compare", {"compare": comparison}, inputs, notes)
    return Result.new(summary, warnings, study.config, {"options": columns(options)}, {})


def _routes(study: Study) -> Iterator[_Route]:
    """Yield the rows, the least trouble first."""
    config = study.config
    yield _Route("bare", "the bare camera", "evaluate")
    if free := best_root_polynomial(study):
        correction = (f"correction={free['correction']}",)
        yield _Route("root-polynomial", "a root-polynomial", "evaluate", correction)

    # A gel is what it is, so the bounds that shape an ideal curve do not apply.
    gel = ["stock.max_stack=1"]
    if config.filter.min or config.filter.max < 1:
        gel += ["filter.min=0", "filter.max=1"]
    if not (config.stock.folder or config.stock.catalogue):
        gel.append("stock.catalogue=lee")
    kind = "stock filter" if config.stock.folder and not config.stock.catalogue else "gel"
    yield _Route("gel", f"the best {kind}", "pick", tuple(gel))
    if config.leds:
        yield _Route("light", "the lamp's best mix", "solve-light", buy="nothing but the lamp")
    yield _Route("two-shots", f"two shots, through a {kind}", "pick", (*gel, "shots=2"))

    bounded = () if study.bounds.floor or config.filter.max < 0.25 else ("filter.max_stops=2",)
    smooth = ("filter.basis=cosine",) if config.filter.basis == "free" else ()
    yield _Route("ideal", "a smooth ideal filter", "solve-noise", (*smooth, *bounded), _CUSTOM)
    if config.compare.coating:
        yield _Route("coating", "a coating", "solve-coating", bounded, _CUSTOM)


def _not_asked_for(config: Config) -> Iterator[str]:
    if config.matrices == "shared":
        yield "a root-polynomial: it is fitted to each light, and matrices is shared"
    if not config.leds:
        yield "a tunable lamp: name its channels with --set leds=my-lamp.csv"
    if not config.compare.coating:
        yield "a coating: add --set compare.coating=true, and allow some minutes"


def _option(route: _Route, result: Result) -> Option:
    summary = result.summary
    held_out = summary["test"]["delta_e_76"]["filtered"]
    stops = fmean(summary["transmittance"]["channel_stops"])
    if "light" in summary:
        stops = summary["light"]["mix"]["stops"]
    if "pick" in summary:
        maker = "Lee " if result.config["stock"]["catalogue"] else ""
        name = maker + summary["pick"]["stack"][0]
        route = replace(route, buy=name if summary["filter_helps"] else "none of them helps")
    return {
        "option": route.option,
        "label": route.label,
        "delta_e": held_out["mean"],
        "delta_e_p95": held_out["p95"],
        "expected": _expected(summary),
        "stops": stops,
        "buy": route.buy,
        "command": _command_line(route.command, route.settings, route.option),
    }


def _two_bare_shots(study: Study, options: Sequence[Option]) -> float:
    """Return their expected error, or infinity if no row has to beat it."""
    if "two-shots" not in (option["option"] for option in options):
        return inf
    twice = load_config(study.config, [("shots", 2)])
    return _expected(run_experiment("evaluate", twice, Runner()).summary)


def _expected(summary: Summary) -> float:
    """It is found on the training surfaces, so it is carried over to the others as a ratio."""
    penalty = summary["expected"]["mean"] / max(summary["delta_e_76"]["filtered"]["mean"], 1e-300)
    return summary["test"]["delta_e_76"]["filtered"]["mean"] * penalty


def _command_line(command: str, settings: Sequence[str], option: str) -> str:
    flags = [part for setting in settings for part in ("--set", setting)]
    return shlex.join(["prefilter", command, "--config", "config.yaml", *flags, "--out", option])


def _why(error: PrefilterError) -> str:
    cause = str(error).splitlines()[0]
    if cause.startswith("lee "):
        return f"{cause} `prefilter datasets fetch lee` gets the gels, or set stock.folder."
    return " ".join(str(error).splitlines())
