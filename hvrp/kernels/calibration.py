"""How a user's own cost varies among the positions of a need, beside how the distance does."""

from __future__ import annotations

from hvrp.kernels.jit import kernel, wide
from hvrp.kernels.layout import NOWHERE, Data, State
from hvrp.kernels.own_insertion import added_cost, list_positions
from hvrp.kernels.routes import board, has_rider, link, refresh, unlink
from hvrp.kernels.rules import detour
from hvrp.model.problem import Array


@kernel
def sample_positions(data: Data, state: State, need: int, added: Array, detours: Array) -> int:
    """What each position would add if the need's stop were taken out. Returns their number."""
    route, before = wide(state.stop[need].route), wide(state.stop[need].previous)
    if route == NOWHERE:
        return 0
    had_rider, boards = has_rider(data, state, need), wide(data.need[need].casualties)
    unlink(data, state, need)
    refresh(data, state, route)
    count = list_positions(data, state, need, boards, len(added))
    for at in range(count):
        after = wide(state.scratch.positions[at])
        added[at], detours[at] = (
            added_cost(data, state, after, need, boards),
            detour(data, state, need, after),
        )
    link(data, state, need, before)
    if had_rider:
        board(data, state, need)
    refresh(data, state, route)
    return count
