"""sisr's parameters, and its ruin by string removals.

After Christiaens and Vanden Berghe, Transportation Science 54(2), 2020.
"""

from __future__ import annotations

from typing import NamedTuple

from hvrp.kernels.by_reference import by_reference
from hvrp.kernels.insertion import eject
from hvrp.kernels.jit import inline, inner, wide
from hvrp.kernels.layout import NONE, NOWHERE, Data, State
from hvrp.kernels.random_choice import empty_route, random_route, random_stop
from hvrp.kernels.rng import Rng, below, uniform
from hvrp.kernels.routes import has_rider, swap_tails, unboard, unlink
from hvrp.kernels.trace import REMOVED, TAILS_SWAPPED, note
from hvrp.model.problem import Array

ADJACENT = 64  # needs around a ruin's centre whose routes it may reach
MOST_STRINGS = 16
RETRIED = 8  # of the needs that were unserved before a ruin, how many are tried again after it
BESIDE_UNSERVED = 0.3  # the share of ruins that centre on an unserved need, if there is one
WHOLE_SITES = 0.35  # the share of ruins in which a delivery takes its rescue stop along
FREEING_SEATS = 0.5  # the share of ruins that also take casualties off their deliveries
RIDERS_FREED = 0.5  # ... and the share of a route's groups that they take off
BETWEEN_GAPS = 0.9  # the share of tail exchanges between two ruined routes; the others split one
SHORTEST_LIMIT = 3.0  # on a string's length, however short the routes are


class Parameters(NamedTuple):
    removed: float = 10.0  # stops per ruin, on average; sisr adjusts it to the routes
    longest_string: float = 10.0
    split: float = 0.35  # the share of strings that spare some stops in their middle
    blink: float = 0.01
    tails: float = 0.35  # the share of ruins that also exchange two routes' tails
    two_opt: int = 1  # on large instances: stops at which 2-opt is tried, per iteration
    whole_route: float = 0.01  # the share of ruins that empty a short route
    new_route: float = 0.06  # ... after which a new route is opened
    long_leg: float = 2.5  # in mean legs between sites: how far insertion looks; 0 for everywhere
    start_temperature: float = 1.5  # all in mean distances to a need's ten nearest neighbours
    warm_temperature: float = 0.3  # for a run that starts from a good plan
    end_temperature: float = 0.1


@by_reference
class Ruins(NamedTuple):
    """What a ruin needs besides its state."""

    adjacent: Array  # [need, rank]: the nearest needs, whatever their windows
    cuts: Array  # scratch: the stop before each removed string


@inline
def _remove_string(data: Data, state: State, rng: Rng, need: int, length: int, spared: int) -> int:
    """Remove `length` stops around `need`, sparing a run among them. Returns the stop before."""
    stop, extent = state.stop, length + spared
    last, covered = wide(need), 1
    for _ in range(below(rng, extent)):
        if stop[last].next < data.needs:
            last, covered = stop[last].next, covered + 1
    first = wide(need)
    while covered < extent and stop[first].previous < data.needs:
        first, covered = stop[first].previous, covered + 1
    before, skip_from = stop[first].previous, 1 + below(rng, length - 1) if spared else extent
    for position in range(extent):
        following = stop[first].next
        if not skip_from <= position < skip_from + spared:
            unlink(data, state, first)
            note(data, state, REMOVED, first, need)
        first = following
    return int(before)


@inline
def _release_riders(data: Data, state: State, rng: Rng, route: int) -> None:
    """Free some seats, so that other casualties may have them."""
    need = state.stop[state.route[route].start].next
    while need < data.needs:
        if has_rider(data, state, need) and uniform(rng) < RIDERS_FREED:
            unboard(data, state, need)
            note(data, state, REMOVED, data.need[need].partner, need)
        need = state.stop[need].next


@inline
def _remove_rescue_stops(data: Data, state: State, old: int) -> None:
    """Those at the sites of the removed deliveries, whose new routes may have seats to spare."""
    for place in range(old, state.tally[0].waiting):
        delivery = state.waiting[place]
        group = data.need[delivery].partner
        if group > delivery and state.stop[group].route != NOWHERE:
            unlink(data, state, group)
            note(data, state, REMOVED, group, delivery)


@inline
def _exchange_tails(data: Data, state: State, rng: Rng, cuts: Array, count: int) -> None:
    """At two of the gaps, let the routes trade all that follows: no insertion can do that."""
    first = below(rng, count)
    one = cuts[first]
    route = state.route[state.stop[one].route]
    if count > 1 and uniform(rng) < BETWEEN_GAPS:
        other = cuts[(first + 1 + below(rng, count - 1)) % count]
    else:
        other = state.route[empty_route(state, rng, route.kind)].start
    here, there = state.stop[one], state.stop[other]
    if state.route[there.route].kind != route.kind or here.route == there.route:
        return
    for head, tail in ((here, state.stop[there.next]), (there, state.stop[here.next])):
        if head.leave + data.distance[head.site, tail.site] > tail.latest:
            return
    swap_tails(data, state, one, other)
    note(data, state, TAILS_SWAPPED, one, other)


@inner
def vary_seed(data: Data, state: State, rng: Rng, parameters: Parameters, seed: int) -> int:
    """Now and then, a ruin centres on an unserved need instead, or on a route that it empties."""
    if state.tally[0].waiting and uniform(rng) < BESIDE_UNSERVED:
        return wide(state.waiting[below(rng, state.tally[0].waiting)])
    if uniform(rng) < parameters.whole_route:
        route = state.route[random_route(state, rng, NONE)]
        if 0 < route.size <= 2 * parameters.removed:
            seed = state.stop[route.start].next
            _remove_string(data, state, rng, seed, route.size, 0)
    return seed


@inline
def string_sizes(rng: Rng, parameters: Parameters, route_size: int) -> tuple[int, float]:
    """How many strings to remove and their greatest length, for `removed` stops on average."""
    longest = min(parameters.longest_string, max(route_size, SHORTEST_LIMIT))
    if 4 * parameters.removed < 1 + longest:  # not even one string of that length is wanted
        longest = 2 * parameters.removed - 1
    return int(1 + uniform(rng) * (4 * parameters.removed / (1 + longest) - 1)), longest


@inner
def ruin(
    data: Data, state: State, rng: Rng, parameters: Parameters, ruins: Ruins, seed: int
) -> None:
    """Remove strings from routes near the need `seed` (NONE: any). No route may be touched."""
    if seed == NONE:
        seed = random_stop(data, state, rng, NONE)
        if seed == NONE:
            return
        seed = vary_seed(data, state, rng, parameters, seed)
    if NONE < data.need[seed].partner < seed and state.stop[seed].route == NOWHERE:
        seed = data.need[seed].partner  # riders have no stop
    waiting = state.tally[0].waiting
    strings, longest = string_sizes(rng, parameters, state.route[state.stop[seed].route].size)
    count, release = 0, uniform(rng) < FREEING_SEATS
    for rank in range(-1, ruins.adjacent.shape[1]):
        if count >= min(strings, MOST_STRINGS):
            break
        need = ruins.adjacent[seed, rank] if rank >= 0 else seed
        route_number = state.stop[need].route
        route = state.route[route_number]
        if route_number == NOWHERE or route.touched:
            continue
        length, spared = int(1 + uniform(rng) * min(route.size, longest)), 0
        if 1 < length < route.size and uniform(rng) < parameters.split:
            spared = 1 + below(rng, route.size - length)
        ruins.cuts[count] = _remove_string(data, state, rng, need, length, spared)
        count += 1
        if release and route.seated:
            _release_riders(data, state, rng, route_number)
    if count and uniform(rng) < parameters.tails:
        _exchange_tails(data, state, rng, ruins.cuts, count)
    if data.pickups and uniform(rng) < WHOLE_SITES:
        _remove_rescue_stops(data, state, waiting)
    eject(data, state)
