"""2-opt between sisr's iterations, which turns far longer stretches than a ruin removes."""

from __future__ import annotations

from hvrp.kernels import two_opt
from hvrp.kernels.jit import inline
from hvrp.kernels.layout import Data, State
from hvrp.kernels.routes import leg
from hvrp.kernels.undo import commit, keep_if_sound

TWO_OPT_TARGETS = 10


@inline
def try_reversal(data: Data, state: State, accepted: State, need: int, allowed: float) -> None:
    """Try to let a near need, further along the route, follow this one, for under `allowed`."""
    here = state.stop[need]
    for rank in range(min(TWO_OPT_TARGETS, data.near.shape[1])):
        target = data.near[need, rank]
        if leg(data, state, need, target) > here.leg + allowed:
            return  # a move that gains shortens one of its two legs, and is found from that one
        if (
            state.stop[target].route == here.route
            and two_opt.reversal(data, state, need, target) < allowed
            and two_opt.reversal_fits(data, state, need, target)
        ):
            two_opt.reverse(data, state, need, target)
            if keep_if_sound(data, state, accepted):
                commit(data, state, accepted)
                return
