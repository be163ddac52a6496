"""Selective route exchange: a child has some of one parent's routes, and what is left of the other.

After Nagata and Kobayashi, Parallel Problem Solving from Nature XI, 2010.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hvrp.kernels.by_reference import by_reference
from hvrp.kernels.chromosome import decode
from hvrp.kernels.jit import inline, kernel, wide
from hvrp.kernels.layout import NONE, NOWHERE, WAITING, Data, State
from hvrp.kernels.random_choice import empty_route
from hvrp.kernels.rng import Rng, below, shuffle, uniform
from hvrp.kernels.routes import board, has_rider, link, refresh, unboard, unlink, waits
from hvrp.kernels.undo import commit
from hvrp.model.problem import Array

FOLLOWING = 0.7  # the share of children whose routes follow the damage, and not the map
WHIM = 0.5  # random, and added to the share of a route that is left, to choose the one to follow
DISSOLVED = 0.4  # a route that keeps no more than this share of its stops loses the rest


@by_reference
class Crossing(NamedTuple):
    """What a crossing needs besides the child's state."""

    donor: State  # scratch for the parent that gives routes
    base: State  # receives the other parent
    adjacent: Array  # see `Ruins`
    taken: Array  # scratch: by route of the donor, whether it is given
    given: Array  # scratch: by route of the child, its length when it was given
    changed: Array  # receives the stops of the routes that neither parent has


@inline
def _route_of(data: Data, state: State, need: int) -> int:
    rides = state.stop[need].route == NOWHERE and not waits(state, need)
    return wide(state.stop[data.need[need].partner if rides else need].route)


@inline
def _release(data: Data, state: State, donor: State, route: int) -> None:
    """Let all needs of the donor's route wait."""
    need = wide(donor.stop[donor.route[route].start].next)
    while need < data.needs:
        partner = wide(data.need[need].partner)
        for each in (need, partner if has_rider(data, donor, need) else need):
            if state.stop[each].route != NOWHERE:
                unlink(data, state, each)
            elif not waits(state, each):
                unboard(data, state, data.need[each].partner)
        need = wide(donor.stop[need].next)


@inline
def _left_behind(state: State, base: State, rng: Rng, otherwise: int) -> int:
    """A stop of a route that has little else left. Its route in the donor may close the gap."""
    least, need = np.inf, otherwise
    for number in state.touched[: state.tally[0].touched]:
        route = state.route[number]
        left = route.size / base.route[number].size + WHIM * uniform(rng)
        if route.size and left < least:
            least, need = left, wide(route.start)
            for _ in range(1 + below(rng, route.size)):
                need = wide(state.stop[need].next)
    return need


@inline
def _make_room(data: Data, state: State, rng: Rng, crossing: Crossing, most: int) -> None:
    """Choose up to `most` routes of the donor, and take their needs out of the child."""
    need = seed = below(rng, data.needs)
    following = uniform(rng) < FOLLOWING
    for neighbour in crossing.adjacent[seed]:
        route = _route_of(data, crossing.donor, need)
        if route != NOWHERE and not crossing.taken[route]:
            crossing.taken[route], most = True, most - 1
            _release(data, state, crossing.donor, route)
        if not most:
            break
        need = _left_behind(state, crossing.base, rng, neighbour) if following else wide(neighbour)
    for number in state.touched[: state.tally[0].touched]:
        flight = state.route[number]
        while 0 < flight.size <= DISSOLVED * crossing.base.route[number].size:
            unlink(data, state, state.stop[flight.start].next)


@inline
def _give(data: Data, state: State, rng: Rng, crossing: Crossing, route: int) -> None:
    """Copy a route of the donor, if the child has a helicopter to spare."""
    donor = crossing.donor
    number = empty_route(state, rng, donor.route[route].kind)
    if number != NOWHERE:
        last, need = wide(state.route[number].start), donor.stop[donor.route[route].start].next
        while need < data.needs:
            link(data, state, need, last)
            if has_rider(data, donor, need):
                board(data, state, need)
            last, need = wide(need), donor.stop[need].next
        refresh(data, state, number)
        crossing.given[number] = state.route[number].length


@kernel
def cross(
    data: Data, state: State, rng: Rng, crossing: Crossing, base: Array, donor: Array, most: int
) -> None:
    """Make `state` a child of two chromosomes, with up to `most` routes of the donor.

    The repair is left to the caller: linked in here, it would be compiled a second time.
    """
    decode(data, crossing.donor, donor)
    decode(data, state, base)
    commit(data, state, crossing.base)
    for route in range(len(state.route)):
        crossing.taken[route], crossing.given[route] = False, -1.0
    _make_room(data, state, rng, crossing, most)
    for route in range(len(state.route)):
        if crossing.taken[route]:
            _give(data, state, rng, crossing, route)


@kernel
def list_changed(data: Data, state: State, rng: Rng, crossing: Crossing) -> int:
    """After the child's repair: fill `changed`, in random order, and return the count."""
    count = 0
    for number in state.touched[: state.tally[0].touched]:
        need = state.stop[state.route[number].start].next
        while need < data.needs and state.route[number].length != crossing.given[number]:
            crossing.changed[count], count = need, count + 1
            need = state.stop[need].next
    if not count:  # a place to start from, or a population of clones would never change
        crossing.changed[0], count = below(rng, data.needs), 1
    shuffle(rng, crossing.changed, count)
    return count


@kernel
def list_successors(genes: Array, successor: Array) -> None:
    """For each need, the next on its route; or NONE. A rider counts as the next of its delivery."""
    for need in range(len(successor)):
        successor[need] = NONE
    at = 0
    while genes[at] != WAITING:
        if genes[at] < len(successor) and 0 <= genes[at + 1] < len(successor):
            successor[genes[at]] = genes[at + 1]
        at += 1
