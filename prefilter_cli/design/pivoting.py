"""A QP step for many parameters that each have their own bounds, as a free filter's do.

A dense solver starts from no active bound and adds them one by one, while from one step to the
next they hardly change. Block pivoting (Júdice and Pires 1994) starts from those that the
parameters touch, and exchanges all the wrong ones at once.
"""

import numpy as np
from numpy.typing import NDArray

from prefilter_cli.support.arrays import Array

_TOUCHING = 1e-10
_ROUNDS = 100
_PATIENCE = 3  # exchanges that may fail to lower the count of wrong bounds


def pivoted_step(
    hessian: Array, gradient: Array, low: Array, high: Array, rows: Array, room: Array
) -> Array | None:
    """Return the d that minimises g·d + ½ dᵀHd, with low ≤ d ≤ high and a few rows · d ≤ room.

    H is definite. The answer meets the optimality conditions, or it is None.
    """
    size = len(gradient)
    at_low = low > -_TOUCHING
    active = np.concatenate([at_low, (high < _TOUCHING) & ~at_low, room < _TOUCHING])
    tiny = 1e-12 * float(np.abs(gradient).max())
    fewest, patience = len(active) + 1, _PATIENCE
    for _ in range(_ROUNDS):
        at_low, at_high, binding = np.split(active, [size, 2 * size])
        held = np.where(at_low, low, np.where(at_high, high, 0.0))
        try:
            step, multipliers = _on_face(
                hessian, gradient, held, ~(at_low | at_high), rows[binding], room[binding]
            )
        except np.linalg.LinAlgError:
            return None
        slope = gradient + hessian @ step + multipliers @ rows[binding]
        by_row = np.zeros(len(room))
        by_row[binding] = multipliers
        forces = np.concatenate([slope, -slope, by_row])
        slack = np.concatenate([step - low, high - step, room - rows @ step])
        wrong = np.flatnonzero(np.where(active, forces < -tiny, slack < -1e-12))
        if not len(wrong):
            return step
        if len(wrong) < fewest:
            fewest, patience = len(wrong), _PATIENCE
        elif patience:
            patience -= 1
        else:  # whole blocks can go round in a circle
            wrong = wrong[-1:]
        active[wrong] ^= True
    return None


def _on_face(
    hessian: Array, gradient: Array, held: Array, free: NDArray[np.bool_], rows: Array, room: Array
) -> tuple[Array, Array]:
    """Return the minimum over the free parameters with rows · d = room, and its multipliers."""
    count, edge = np.count_nonzero(free), rows[:, free]
    system = np.block([[hessian[free][:, free], edge.T], [edge, np.zeros((len(rows),) * 2)]])
    right = np.concatenate([-(gradient + hessian @ held)[free], room - rows @ held])
    solved, step = np.linalg.solve(system, right), held.copy()
    step[free] = solved[:count]
    return step, solved[count:]
