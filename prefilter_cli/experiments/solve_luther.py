"""solve-luther: the ideal curve that comes nearest to the Luther condition."""

from prefilter_cli.experiments.solve_data import designed
from prefilter_cli.result.model import Result
from prefilter_cli.study import ideal
from prefilter_cli.study.model import Study
from prefilter_cli.support.runner import Runner

load = ideal.load


def run(study: Study, runner: Runner) -> Result:
    return designed(study, runner, "solve-luther", "luther")
