"""Trying a change. A second state holds the accepted plan, to commit to or undo from."""

from __future__ import annotations

from hvrp.kernels.jit import inline, inner, wide
from hvrp.kernels.layout import FINE, Data, State
from hvrp.kernels.routes import broken_rule, has_rider, refresh_touched


@inner
def _copy_touched(data: Data, state: State, source: State, target: State) -> None:
    """Copy the routes that `state` has touched, and forget that it did."""
    for place in range(state.tally[0].touched):
        route = state.touched[place]
        state.route[route].touched = 0
        target.route[route] = source.route[route]
        need, end = wide(source.route[route].start), source.route[route].end
        while need != end:
            target.stop[need] = source.stop[need]
            if data.pickups and has_rider(data, source, need):
                target.stop[data.need[need].partner] = source.stop[data.need[need].partner]
            need = source.stop[need].next
        target.stop[end] = source.stop[end]
    for place in range(source.tally[0].waiting):
        need = target.waiting[place] = source.waiting[place]
        target.stop[need] = source.stop[need]
    for tier in range(len(source.missing)):
        target.missing[tier] = source.missing[tier]
    state.tally[0].touched = 0
    target.tally[0] = source.tally[0]


@inline
def commit(data: Data, state: State, accepted: State) -> None:
    """Make `accepted` equal `state` again, after a change that is to stay."""
    _copy_touched(data, state, state, accepted)


@inline
def undo(data: Data, state: State, accepted: State) -> None:
    """Make `state` equal `accepted` again."""
    _copy_touched(data, state, accepted, state)


@inline
def keep_if_sound(data: Data, state: State, accepted: State) -> bool:
    """Refresh the touched routes. If one breaks a rule, undo the change."""
    refresh_touched(data, state)
    for place in range(state.tally[0].touched):
        if broken_rule(state, state.touched[place]) != FINE:
            undo(data, state, accepted)
            return False
    return True
