"""The operators of the improved genetic algorithm (Yang, Duan and Yu, 2023).

Each changes `state` in place and leaves a plan that breaks no rule.
"""

from __future__ import annotations

import numpy as np

from hvrp.kernels import trace
from hvrp.kernels.chromosome import clear, cost, decode, encode
from hvrp.kernels.insertion import GREEDY, place_queue, queue_waiting, repair
from hvrp.kernels.jit import inner, kernel
from hvrp.kernels.layout import END, FINE, NONE, NOWHERE, WAITING, Data, State
from hvrp.kernels.moves import swap_stops
from hvrp.kernels.ordering import CLOSEST, OPENING, RANDOM, sort_queue
from hvrp.kernels.random_choice import random_route, random_stop
from hvrp.kernels.rng import Rng, below
from hvrp.kernels.routes import board, link, touch, unboard, unlink, waits
from hvrp.kernels.trace import note
from hvrp.model.problem import Array


@kernel
def initialise(data: Data, state: State, rng: Rng, individual: int) -> None:
    """Insert all sites: individual 0 by window start, 1 by distance, the others at random."""
    clear(data, state)
    count = queue_waiting(state)
    sort_queue(
        data,
        state,
        rng,
        OPENING if individual == 0 else CLOSEST if individual == 1 else RANDOM,
        count,
    )
    place_queue(data, state, rng, GREEDY, count)


@inner
def _take_out(data: Data, state: State, need: int) -> None:
    if state.stop[need].route != NOWHERE:
        unlink(data, state, need)
    elif not waits(state, need):
        unboard(data, state, data.need[need].partner)


@inner
def _graft(data: Data, state: State, rng: Rng, donor: Array) -> None:
    """Append a random route of `donor` to a random route of its kind; the old copies go."""
    first, routes = NONE, 0
    for at in range(len(donor)):
        if donor[at] == WAITING:
            break
        if donor[at] >= data.needs:
            routes += 1
            first = at if below(rng, routes) == 0 else first
    if first == NONE:
        return
    route = random_route(state, rng, state.route[state.stop[donor[first]].route].kind)
    if route == NOWHERE:
        return
    note(
        state.log,
        data,
        state,
        trace.ROUTE_CHOSEN,
        donor[first],
        state.route[route].start,
        FINE,
        0.0,
        0.0,
    )
    for need in donor[first + 1 :]:
        if need >= data.needs or need in (WAITING, END):
            break
        _take_out(data, state, need)
        last = state.stop[state.route[route].end].previous
        if data.need[last].partner == need:
            board(data, state, last)
        else:
            link(data, state, need, last)
        note(state.log, data, state, trace.APPENDED, need, last, FINE, 0.0, 0.0)
    touch(state, route)


@kernel
def crossover(
    data: Data, state: State, rng: Rng, parent_a: Array, parent_b: Array, spare: Array
) -> None:
    """Graft a route of each parent onto the other, repair both children, and keep the shorter."""
    first_cost = np.inf
    for child in range(2):
        decode(data, state, parent_b if child else parent_a)
        _graft(data, state, rng, parent_a if child else parent_b)
        repair(data, state, rng)
        note(state.log, data, state, trace.CHILD, NONE, child, FINE, state.tally[0].distance, 0.0)
        if child == 0:
            first_cost = cost(data, state)
            encode(data, state, spare)
    kept = 0 if first_cost <= cost(data, state) else 1
    if kept == 0:
        decode(data, state, spare)
    note(state.log, data, state, trace.KEPT_CHILD, NONE, kept, FINE, 0.0, 0.0)


@kernel
def mutate(data: Data, state: State, rng: Rng) -> None:
    """Swap two random stops of one kind of helicopter, and repair."""
    one = random_stop(data, state, rng, NONE)
    other = random_stop(data, state, rng, one) if one != NONE else NONE
    if other != NONE:
        swap_stops(data, state, one, other)
        note(state.log, data, state, trace.SWAPPED, one, other, FINE, 0.0, 0.0)
        repair(data, state, rng)


@inner
def _remove_site(data: Data, state: State, need: int, neighbour_of: int) -> None:
    unlink(data, state, need)
    partner = data.need[need].partner
    if partner != NONE and state.stop[partner].route != NOWHERE:
        unlink(data, state, partner)
    note(state.log, data, state, trace.REMOVED, need, neighbour_of, FINE, 0.0, 0.0)


@inner
def _nearest_stop(data: Data, state: State, need: int) -> int:
    nearest, least, row = NONE, np.inf, data.distance[data.need[need].site]
    for other in range(data.needs):
        if row[state.stop[other].site] < least and state.stop[other].route != NOWHERE:
            nearest, least = other, row[state.stop[other].site]
    return nearest


@kernel
def local_search(data: Data, state: State, rng: Rng, removals: int) -> None:
    """Remove a random site, then `removals` times the nearest to a removed one; reinsert them."""
    need, beside = random_stop(data, state, rng, NONE), NONE
    for removed in range(removals + 1):
        if need == NONE:
            break
        _remove_site(data, state, need, beside)
        state.queue[removed] = need
        beside = state.queue[below(rng, removed + 1)]
        need = _nearest_stop(data, state, beside) if removed < removals else NONE
    repair(data, state, rng)


@kernel
def global_search(data: Data, state: State, rng: Rng, routes: int) -> None:
    """Empty `routes` random routes, and reinsert their sites."""
    for _ in range(routes):
        route = random_route(state, rng, NONE)
        if route == NOWHERE:
            break
        note(
            state.log,
            data,
            state,
            trace.ROUTE_CHOSEN,
            NONE,
            state.route[route].start,
            FINE,
            0.0,
            0.0,
        )
        while state.route[route].size:
            need = state.stop[state.route[route].start].next
            unlink(data, state, need)
            note(state.log, data, state, trace.REMOVED, need, NONE, FINE, 0.0, 0.0)
    repair(data, state, rng)
