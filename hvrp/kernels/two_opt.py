"""Letting a target follow a need: 2-opt within a route, and 2-opt* between two."""

from __future__ import annotations

import numpy as np

from hvrp.kernels.jit import inline, wide
from hvrp.kernels.layout import Data, State
from hvrp.kernels.routes import leg, shift, swap_tails

HOPEFUL_REVERSAL = 0.5  # a 2-opt that adds more than this share of the leg it cuts is not priced


@inline
def reversal(data: Data, state: State, need: int, target: int) -> float:
    """The distance that a move within one route would add."""
    stop = state.stop
    first, beyond = stop[need].next, stop[target].next
    if first == target or target >= data.needs or stop[target].earliest <= stop[need].earliest:
        return np.inf
    change = (
        leg(data, state, need, target)
        + leg(data, state, first, beyond)
        - stop[need].leg
        - stop[target].leg
    )
    if (
        change > HOPEFUL_REVERSAL * stop[need].leg
        or stop[need].leave + leg(data, state, need, target) > data.need[target].closes
    ):
        return np.inf
    while first != target:
        change += leg(data, state, stop[first].next, first) - stop[first].leg
        first = stop[first].next
    return float(change)


@inline
def change(data: Data, state: State, need: int, target: int) -> float:
    """The distance that the move would add, for two stops on one kind of helicopter."""
    here, there = state.stop[need], state.stop[target]
    if here.route == there.route:
        return reversal(data, state, need, target)
    head, tail = there.previous, target if target < data.needs else there.next
    added = leg(data, state, need, tail) + leg(data, state, head, here.next)
    return float(added - here.leg - state.stop[head].leg)


@inline
def tail_fits(data: Data, state: State, head: int, tail: int) -> bool:
    stop = state.stop
    route = state.route[stop[head].route]
    rest = state.route[stop[tail].route]
    cut = stop[stop[tail].previous]
    return bool(
        stop[head].leave + leg(data, state, head, tail) <= stop[tail].latest
        and stop[head].delivered + rest.load - cut.delivered <= route.capacity
        and stop[head].seated + rest.seated - cut.seated <= route.seats
    )


@inline
def tails_fit(data: Data, state: State, need: int, target: int) -> bool:
    """Whether a move between two routes passes the tests that take constant time."""
    there = state.stop[target]
    tail = target if target < data.needs else there.next
    return tail_fits(data, state, need, tail) and tail_fits(
        data, state, there.previous, state.stop[need].next
    )


@inline
def reversal_fits(data: Data, state: State, need: int, target: int) -> bool:
    last, time, at = wide(need), state.stop[need].leave, wide(target)
    while at != need:
        time = max(time + leg(data, state, last, at), data.need[at].opens)
        if time > data.need[at].closes:
            return False
        last, time, at = at, time + data.need[at].service, state.stop[at].previous
    beyond = state.stop[target].next
    return bool(time + leg(data, state, last, beyond) <= state.stop[beyond].latest)


@inline
def reverse(data: Data, state: State, need: int, target: int) -> None:
    while state.stop[need].next != target:
        shift(data, state, state.stop[need].next, target)


@inline
def make(data: Data, state: State, need: int, target: int) -> None:
    """The routes are left to be refreshed."""
    stop = state.stop
    if stop[need].route != stop[target].route:
        swap_tails(data, state, need, stop[target].previous)
    else:
        reverse(data, state, need, target)
