"""The kinds of result. Each declares its fields, tables, views, plots and loader in one class."""

from prefilter_cli.result.kinds.base import Kind
from prefilter_cli.result.kinds.compare import Compare
from prefilter_cli.result.kinds.design import Design, Sample
from prefilter_cli.result.kinds.lamp import Lamp
from prefilter_cli.result.kinds.making import (
    Coating,
    CoatingTolerance,
    MeasuredCoating,
    MeasuredPart,
    Tolerance,
)
from prefilter_cli.result.kinds.photos import Calibrate, Estimate, ProfileCheck, Verify
from prefilter_cli.result.kinds.stock import Pick
from prefilter_cli.result.kinds.sweep import Sweep
from prefilter_cli.result.model import Result

# By command; any other leaves a Design. Of several, it is the first whose fields are all there.
_KINDS: dict[str, tuple[type[Kind], ...]] = {
    "calibrate": (Calibrate,),
    "compare": (Compare,),
    "estimate": (Estimate,),
    "pick": (Pick,),
    "sample": (Sample,),
    "solve-coating": (Coating,),
    "solve-light": (Lamp,),
    "sweep": (Sweep,),
    "tolerance": (MeasuredCoating, MeasuredPart, CoatingTolerance, Tolerance),
    "verify": (ProfileCheck, Verify),
}


def kind_of(result: Result) -> Kind:
    *special, usual = _KINDS.get(result.summary["command"], (Design,))
    return next((kind for kind in special if result.summary.keys() >= set(kind.fields)), usual)(
        result
    )
