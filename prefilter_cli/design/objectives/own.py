"""An objective that is the user's own function of a transmittance."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from prefilter_cli.design.problem import Objective
from prefilter_cli.support.arrays import Array
from prefilter_cli.support.errors import InputError

_WANTED = "Return one number, or a tuple of that number and its gradient by the transmittance."


@dataclass(frozen=True)
class OwnObjective:
    """Checks what the function returns, and takes differences where it gives no gradient."""

    function: Callable[[Array], Any] | None  # None in a saved config, which cannot hold it
    may_be_negative: bool = True

    def __str__(self) -> str:
        return "own"

    @property
    def name(self) -> str:
        return str(getattr(self.function, "__name__", type(self.function).__name__))

    def __call__(self, transmittance: Array) -> tuple[float, Array]:
        value, gradient = self._checked(transmittance)
        if gradient is not None:
            return float(value), gradient
        # The step suits the value's precision, and leads away from 0 and 1, where roots break.
        step = float(np.finfo(np.float32 if value.dtype == np.float32 else float).eps) ** 0.5
        steps = np.where(transmittance > 0.5, -step, step)
        nudged = [self.value(transmittance + nudge) for nudge in np.diag(steps)]
        return float(value), (np.array(nudged) - float(value)) / steps

    def value(self, transmittance: Array) -> float:
        return float(self._checked(transmittance)[0])

    def _checked(self, transmittance: Array) -> tuple[Array, Array | None]:
        assert self.function
        # A copy, which the function may change, without the solver's rounding below zero.
        returned = self.function(np.maximum(transmittance, 0))
        is_pair = isinstance(returned, tuple | list) and len(returned) == 2
        value = self._numbers(returned[0] if is_pair else returned, "value", (), transmittance)
        if value < 0 and not self.may_be_negative:
            raise InputError(
                f"the objective {self.name} returned {value:g}, but the search for a coating "
                "compares values by their ratios.\nAdd a constant, so that it is never negative."
            )
        if not is_pair:
            return value, None
        gradient = self._numbers(returned[1], "gradient", transmittance.shape, transmittance)
        return value, gradient.astype(float)

    def _numbers(self, given: Any, what: str, shape: tuple[int, ...], at: Array) -> Array:
        opening = f"the objective {self.name} returned"
        try:
            numbers = np.asarray(given)
        except ValueError:  # it is ragged
            numbers = np.asarray(None)
        if numbers.dtype.kind not in "fiu":
            raise InputError(f"{opening} {given!r:.60} as its {what}.\n{_WANTED}")
        if numbers.shape != shape:
            wanted = f"one for each of the {len(at)} wavelengths" if shape else "one number"
            raise InputError(
                f"{opening} a {what} of shape {numbers.shape}, not {wanted}.\n{_WANTED}"
            )
        if not np.isfinite(numbers).all():
            raise InputError(
                f"{opening} a {what} that is NaN or infinite, for a transmittance from "
                f"{max(at.min(), 0):.3g} to {at.max():.3g}.\nMake it finite for every filter; "
                "if it cannot take zeros, set filter.min."
            )
        return numbers


def value_at(objective: Objective, curve: Array) -> float:
    """Return the value alone, with no differences taken for a gradient that nobody wants."""
    return objective.value(curve) if isinstance(objective, OwnObjective) else objective(curve)[0]
