"""The classic neighbourhood moves, shared by tabu search, annealing and the descent.

A move names a need and a target stop. `change` prices it in constant time, and `plausible` rules
out most that break a rule. `attempt` makes it, and undoes it if a route then does break one.
"""

from __future__ import annotations

import numpy as np

from hvrp.kernels.insertion import insert_waiting
from hvrp.kernels.jit import inline, inner, wide
from hvrp.kernels.layout import EPSILON, FINE, NONE, NOWHERE, TRANSPORT, Data, State
from hvrp.kernels.random_choice import empty_route
from hvrp.kernels.rng import Rng, below
from hvrp.kernels.routes import (
    board,
    broken_rule,
    join,
    link,
    refresh_touched,
    swap_tails,
    touch,
    unboard,
    unlink,
    waits,
)
from hvrp.kernels.rules import detour, excess, lateness, pickup_refusal
from hvrp.kernels.undo import commit, undo

# BEHIND and AHEAD put the need beside the target; PAIR and TRIPLE take its next stops along.
# TAILS makes the target follow the need: 2-opt* between routes, 2-opt within one.
# RIDE moves casualties from a rescue route onto their delivery; BEHIND and AHEAD move them back.
BEHIND, AHEAD, PAIR, TRIPLE, SWAP, TAILS, RIDE = range(7)
MOVES = 6  # all but RIDE, which has no target
HOPEFUL_REVERSAL = 0.5  # a 2-opt that adds more than this share of the leg it cuts is not priced


@inline
def _leg(data: Data, state: State, origin: int, target: int) -> float:
    return float(data.distance[state.stop[origin].site, state.stop[target].site])


@inline
def _segment_end(data: Data, state: State, move: int, need: int, target: int) -> int:
    """The last stop that a relocation takes along; NONE if the centre or target is among them."""
    last = wide(need)
    for _ in range(move - AHEAD):
        last = state.stop[last].next
        if last >= data.needs or last == target:
            return NONE
    return int(last)


@inline
def _anchor(state: State, move: int, target: int) -> int:
    return int(state.stop[target].previous if move == AHEAD else target)


@inline
def _reversal(data: Data, state: State, need: int, target: int) -> float:
    stop = state.stop
    first, beyond = stop[need].next, stop[target].next
    if first == target or target >= data.needs or stop[target].earliest <= stop[need].earliest:
        return np.inf
    change = (
        _leg(data, state, need, target)
        + _leg(data, state, first, beyond)
        - stop[need].leg
        - stop[target].leg
    )
    if (
        change > HOPEFUL_REVERSAL * stop[need].leg
        or stop[need].leave + _leg(data, state, need, target) > data.need[target].closes
    ):
        return np.inf
    while first != target:
        change += _leg(data, state, stop[first].next, first) - stop[first].leg
        first = stop[first].next
    return float(change)


@inline
def change(data: Data, state: State, move: int, need: int, target: int) -> float:
    """The distance that a move would add; infinite if the move makes no sense."""
    stop = state.stop
    here, there = stop[need], stop[target]
    kind, target_kind = state.route[here.route].kind, state.route[there.route].kind
    if move == RIDE:
        if not kind or not target_kind or data.need[need].partner != target or kind == TRANSPORT:
            return np.inf
        return float(
            _leg(data, state, here.previous, here.next) - stop[here.previous].leg - here.leg
        )
    if not kind:
        if move > AHEAD or waits(state, need) or not target_kind & data.need[need].kinds:
            return np.inf
        return detour(data, state, need, _anchor(state, move, target))
    if not target_kind & data.need[need].kinds or (kind != target_kind and move > AHEAD):
        return np.inf
    if target >= data.needs and move in (AHEAD, SWAP):
        return np.inf
    if move == TAILS:
        if here.route == there.route:
            return _reversal(data, state, need, target)
        head, tail = there.previous, target if target < data.needs else there.next
        return float(
            _leg(data, state, need, tail)
            + _leg(data, state, head, here.next)
            - here.leg
            - stop[head].leg
        )
    if move == SWAP:
        if here.next == target or there.next == need:
            return np.inf
        added = _leg(data, state, here.previous, target) + _leg(data, state, target, here.next)
        added += _leg(data, state, there.previous, need) + _leg(data, state, need, there.next)
        return float(
            added - stop[here.previous].leg - here.leg - stop[there.previous].leg - there.leg
        )
    after = _anchor(state, move, target)
    last = _segment_end(data, state, move, need, after)
    if last == NONE or after in (need, wide(here.previous)):
        return np.inf
    added = (
        _leg(data, state, after, need) + _leg(data, state, last, stop[after].next) - stop[after].leg
    )
    return float(
        added
        + _leg(data, state, here.previous, stop[last].next)
        - stop[here.previous].leg
        - stop[last].leg
    )


@inline
def _tail_fits(data: Data, state: State, head: int, tail: int) -> bool:
    stop = state.stop
    route = state.route[stop[head].route]
    rest = state.route[stop[tail].route]
    cut = stop[stop[tail].previous]
    return bool(
        stop[head].leave + _leg(data, state, head, tail) <= stop[tail].latest
        and stop[head].delivered + rest.load - cut.delivered <= route.capacity
        and stop[head].seated + rest.seated - cut.seated <= route.seats
    )


@inline
def _replacement_fits(data: Data, state: State, need: int, old: int) -> bool:
    there = state.stop[old]
    route = state.route[there.route]
    return bool(
        data.need[need].supplies - data.need[old].supplies <= route.room
        and route.seated + state.stop[need].boards - there.boards <= route.seats
        and max(lateness(data, state, need, there.previous, there.next)) <= 0
    )


@inline
def _order_fits(data: Data, state: State, move: int, need: int, target: int) -> bool:
    """Within a route: a stop that is overtaken must still be open afterwards."""
    first, second = (
        (need, target)
        if state.stop[need].earliest < state.stop[target].earliest
        else (target, need)
    )
    if move == TAILS:
        first = state.stop[need].next
    elif move == AHEAD and first == need:
        second = state.stop[target].previous
    elif move < SWAP and move != AHEAD and first == target:
        first = state.stop[target].next
    return bool(data.need[second].opens + data.need[second].service <= data.need[first].closes)


@inline
def plausible(data: Data, state: State, move: int, need: int, target: int) -> bool:
    """Whether a move passes the tests that take constant time."""
    here, there = state.stop[need], state.stop[target]
    if move == RIDE:
        return pickup_refusal(state, target, here.boards) == FINE
    after = _anchor(state, move, target)
    if here.route == there.route:
        return _order_fits(data, state, move, need, target)
    if move == SWAP:
        return _replacement_fits(data, state, need, target) and _replacement_fits(
            data, state, target, need
        )
    if move == TAILS:
        tail = target if target < data.needs else there.next
        return _tail_fits(data, state, need, tail) and _tail_fits(
            data, state, there.previous, here.next
        )
    if (
        excess(data, state, need, after, here.boards if here.route else data.need[need].casualties)
        > 0
    ):
        return False
    last = state.stop[_segment_end(data, state, move, need, after)]
    return move <= AHEAD or bool(
        last.delivered - state.stop[here.previous].delivered <= state.route[there.route].room
    )


@inline
def _shift(data: Data, state: State, need: int, after: int) -> None:
    """Move a stop, with any rider, behind another."""
    here = state.stop[need]
    touch(state, here.route)
    state.route[here.route].size -= 1
    join(data, state, here.previous, here.next)
    here.route = state.stop[after].route
    touch(state, here.route)
    state.route[here.route].size += 1
    join(data, state, need, state.stop[after].next)
    join(data, state, after, need)


@inner
def swap_stops(data: Data, state: State, one: int, other: int) -> None:
    if state.stop[other].next == one:
        one, other = other, one
    anchor = state.stop[one].previous
    _shift(data, state, one, other)
    _shift(data, state, other, anchor)


@inner
def attempt(data: Data, state: State, twin: State, move: int, need: int, target: int) -> bool:
    """Make a move on `state`, whose `twin` equals it. If it breaks a rule, undo it."""
    stop = state.stop
    if move == RIDE:
        unlink(data, state, need)
        board(data, state, target)
        touch(state, stop[target].route)
    elif stop[need].route == NOWHERE:
        unboard(data, state, data.need[need].partner)
        link(data, state, need, _anchor(state, move, target))
        touch(state, stop[need].route)
    elif move == SWAP:
        swap_stops(data, state, need, target)
    elif move == TAILS and stop[need].route != stop[target].route:
        swap_tails(data, state, need, stop[target].previous)
    elif move == TAILS:
        while stop[need].next != target:
            _shift(data, state, stop[need].next, target)
    else:
        after, moving = _anchor(state, move, target), wide(need)
        for _ in range(max(move, AHEAD)):
            following = stop[moving].next
            _shift(data, state, moving, after)
            after, moving = moving, following
    refresh_touched(data, state)
    for place in range(state.tally[0].touched):
        if broken_rule(state, state.touched[place]) != FINE:
            undo(data, state, twin)
            return False
    return True


@inner
def retry_waiting(data: Data, state: State, twin: State, rng: Rng) -> None:
    """Moves free up room, so needs that found none get another chance."""
    if state.tally[0].waiting:
        insert_waiting(data, state, rng)
        commit(data, state, twin)


@inline
def target_of(data: Data, state: State, rng: Rng, need: int, rank: int) -> int:
    """The need's neighbour of this rank; past the last, the start of an unused route (or NONE)."""
    if rank < data.near.shape[1]:
        return int(data.near[need, rank])
    route = empty_route(state, rng, data.need[need].kinds)
    return NONE if route == NOWHERE else int(state.route[route].start)


@inner
def descend(data: Data, state: State, twin: State, rng: Rng) -> None:
    """Make improving moves, first found first, until none is left."""
    commit(data, state, twin)
    idle, need = 0, below(rng, data.needs)
    while idle < data.needs:
        idle, need = idle + 1, (need + 1) % data.needs
        partner = data.need[need].partner
        for rank in range(-1, data.near.shape[1]):
            target = data.near[need, rank] if rank >= 0 else partner
            for move in range(MOVES) if rank >= 0 else range(RIDE, RIDE + (partner != NONE)):
                if (
                    change(data, state, move, need, target) < -EPSILON * (1 + state.stop[need].leg)
                    and plausible(data, state, move, need, target)
                    and attempt(data, state, twin, move, need, target)
                ):
                    commit(data, state, twin)
                    idle = 0
    retry_waiting(data, state, twin, rng)
