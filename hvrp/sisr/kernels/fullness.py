"""What the reward for full routes is paid for."""

from __future__ import annotations

from hvrp.kernels.jit import inner
from hvrp.kernels.layout import State


@inner
def gathered(state: State, accepted: State) -> float:
    """How much a change raises the sum of the routes' squared shares of a full load."""
    total = 0.0
    for place in range(state.tally[0].touched):
        new, old = state.route[state.touched[place]], accepted.route[state.touched[place]]
        if new.load != old.load:
            total += (new.load - old.load) * (new.load + old.load) / (new.capacity * new.capacity)
    return total
