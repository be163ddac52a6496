"""Which of two plans is better, and the record of the best."""

from __future__ import annotations

from hvrp.kernels.chromosome import encode
from hvrp.kernels.jit import inline, inner
from hvrp.kernels.layout import EPSILON, Best, Data, State
from hvrp.kernels.routes import is_sound
from hvrp.model.problem import Array


@inline
def cost(data: Data, state: State) -> float:
    """An instance's plan as one number: casualties left, then deliveries left, then distance."""
    left = state.missing[0] * (data.needs + 1.0) + state.missing[1]
    return float(state.tally[0].distance + data.penalty * left)


@inline
def compare_missing(one: Array, other: Array) -> int:
    """Negative if `one` leaves less unserved, tier by tier; zero on a tie."""
    for tier in range(len(one)):
        if one[tier] != other[tier]:
            return -1 if one[tier] < other[tier] else 1
    return 0


@inline
def beats(state: State, best: Best) -> bool:
    order = compare_missing(state.missing, best.missing)
    return bool(
        order < 0 or (order == 0 and state.tally[0].distance < best.score[0].distance - EPSILON)
    )


@inner
def keep_if_best(data: Data, state: State, best: Best, step: int) -> bool:
    if not beats(state, best) or not is_sound(state):
        return False
    encode(data, state, best.genes)
    for tier in range(len(state.missing)):
        best.missing[tier] = state.missing[tier]
    best.score[0].distance, best.score[0].step = state.tally[0].distance, step
    return True
