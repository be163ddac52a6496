"""Moves between sisr's iterations, which turn or trade far longer stretches than a ruin removes.

Each is kept if it adds less than `allowed`.
"""

from __future__ import annotations

from hvrp.kernels import two_opt
from hvrp.kernels.jit import inline
from hvrp.kernels.layout import NONE, Data, State
from hvrp.kernels.routes import leg
from hvrp.kernels.undo import commit, keep_if_sound, undo
from hvrp.sisr.kernels import chains
from hvrp.sisr.kernels.chains import Chains
from hvrp.sisr.kernels.fullness import gathered

TWO_OPT_TARGETS = 10


@inline
def try_reversal(data: Data, state: State, accepted: State, need: int, allowed: float) -> None:
    """Try to let a near need, further along the route, follow this one."""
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


@inline
def try_chain(
    data: Data,
    state: State,
    accepted: State,
    scratch: Chains,
    need: int,
    allowed: float,
    pull: float,
) -> None:
    """Try to give the need another tail. `pull` is what gathering supplies is worth."""
    last = chains.find(data, state, scratch, need, allowed)
    if last == NONE:
        return
    if not chains.make(data, state, scratch, last):
        undo(data, state, accepted)
    elif keep_if_sound(data, state, accepted):
        if state.tally[0].distance - accepted.tally[0].distance < allowed + pull * gathered(
            state, accepted
        ):
            commit(data, state, accepted)
        else:
            undo(data, state, accepted)
