"""How a curve was found."""

from dataclasses import dataclass

from prefilter_cli.design.descent import StopReason
from prefilter_cli.design.solve import Solution


@dataclass(frozen=True)
class Effort:
    """By default the curve was given, and took none."""

    method: str = "none"
    seconds: float = 0.0
    history: tuple[float, ...] = ()  # a solver's objective, at the start and after each step
    stop: StopReason = "converged"

    @classmethod
    def of(cls, solution: Solution, seconds: float) -> "Effort":
        return cls(solution.method, seconds, solution.history, solution.stop)

    @property
    def iterations(self) -> int:
        return max(len(self.history) - 1, 0)
