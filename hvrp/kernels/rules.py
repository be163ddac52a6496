"""Constant-time tests of a change to a sound route.

Each rule is a number: by how much the change would break it.
"""

from __future__ import annotations

from hvrp.kernels.jit import inline
from hvrp.kernels.layout import FINE, HALF_LOAD, NOWHERE, SEATS, Data, State


@inline
def detour(data: Data, state: State, need: int, after: int) -> float:
    """The distance that a stop for `need` would add behind the stop `after`."""
    site, here = data.need[need].site, state.stop[after]
    return float(
        data.inbound[site, here.site] + data.distance[site, state.stop[here.next].site] - here.leg
    )


@inline
def start_behind(data: Data, state: State, need: int, after: int) -> float:
    """When service for `need` could start behind the stop `after`."""
    wanted, here = data.need[need], state.stop[after]
    return float(max(here.leave + data.inbound[wanted.site, here.site], wanted.opens))


@inline
def lateness(data: Data, state: State, need: int, after: int, before: int) -> tuple[float, float]:
    """How late `need` would be between two stops of one route, and how late the stops behind it."""
    wanted, there = data.need[need], state.stop[before]
    start = start_behind(data, state, need, after)
    onward = start + wanted.service + data.distance[wanted.site, there.site]
    return start - wanted.closes, onward - there.latest


@inline
def _pickup_excess(state: State, after: int, boards: int) -> tuple[float, float]:
    route = state.route[state.stop[after].route]
    on_board = route.load - state.stop[after].delivered
    return float(route.seated + boards - route.seats), on_board - route.pickup_limit


@inline
def _excesses(data: Data, state: State, need: int, after: int, boards: int) -> tuple[float, ...]:
    """One number per rule, in the order of the rules' codes."""
    here, supplies = state.stop[after], data.need[need].supplies
    route = state.route[here.route]
    late, others_late = lateness(data, state, need, after, here.next)
    seats, half_load = _pickup_excess(state, after, boards) if boards else (0.0, 0.0)
    if data.pickups:
        # These supplies are still on board at every earlier pickup.
        half_load = max(half_load, min(float(here.seated), supplies - max(route.pickup_room, 0.0)))
    return late, others_late, supplies - route.room, seats, half_load


@inline
def excess(data: Data, state: State, need: int, after: int, boards: int) -> float:
    """Zero if `need` may have a stop behind `after`, with `boards` boarding; otherwise positive."""
    late, others_late, load, seats, half_load = _excesses(data, state, need, after, boards)
    return max(max(max(late, others_late), load), max(max(seats, half_load), 0.0))


@inline
def refusal(data: Data, state: State, need: int, after: int, boards: int) -> int:
    """The first rule behind a positive `excess`, or FINE."""
    for rule, amount in enumerate(_excesses(data, state, need, after, boards), 1):
        if amount > 0:
            return rule
    return FINE


@inline
def pickup_refusal(state: State, after: int, boards: int) -> int:
    """Why `boards` more casualties may not board at the stop `after`, or FINE."""
    seats, half_load = _pickup_excess(state, after, boards)
    return SEATS if seats > 0 else HALF_LOAD if half_load > 0 else FINE


@inline
def may_ride(data: Data, state: State, casualties: int) -> bool:
    """Whether waiting casualties may board at the delivery stop of their site."""
    delivery = data.need[casualties].partner
    if delivery < 0 or state.stop[delivery].route == NOWHERE:
        return False
    return pickup_refusal(state, delivery, data.need[casualties].casualties) == FINE
