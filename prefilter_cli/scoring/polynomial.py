"""What the bare camera gains from a root-polynomial, which costs nothing to buy."""

from dataclasses import replace

from prefilter_cli.assess.correction import CorrectionName
from prefilter_cli.result.summary import RootPolynomial
from prefilter_cli.scoring.errors import mean_errors
from prefilter_cli.study.model import Study

_SURFACES: dict[CorrectionName, int] = {
    "rpcc2": 24,
    "rpcc3": 100,
}  # the fewest that each is fitted to


def best_root_polynomial(study: Study) -> RootPolynomial | None:
    """Return the better degree and its scores; None if there is no fitting one to each light."""
    scene = study.scene.native()
    if scene.matrices.serves_any_light:
        return None
    surfaces = min(len(signals.training) for signals in scene.sets)
    found: list[RootPolynomial] = []
    for correction in (name for name, fewest in _SURFACES.items() if surfaces >= fewest):
        errors = mean_errors(study, replace(scene, correction=correction), scene.capture.clear)
        found.append(
            {
                "correction": correction,
                "delta_e_76": errors["delta_e_76"],
                "delta_e_2000": errors["delta_e_2000"],
            }
        )
    return min(found, key=lambda scores: scores["delta_e_76"], default=None)
